"""Schedules from the completion times that a relaxation suggests."""

from heapq import heapreplace

import numpy as np

from stepcore.problem import Instance, IntArray, Schedule, left_shifted
from stepcore.search.insertion import improve
from stepcore.search.moves import anneal
from stepcore.search.prices import FloatArray
from stepcore.search.run import Run

# The moves that take about as long as one iteration of the insertion search, and their first temperature.
_MOVES, _HEAT = 40, 0.3


def near(instance: Instance, ends: IntArray | FloatArray) -> Schedule:
    """The jobs in order of suggested start, which they wait for only if waiting can pay.

    If some schedule has these completion times, this one is no worse. Otherwise it may miss deadlines.
    """
    wanted = (ends if ends.dtype.kind == "i" else np.rint(ends)).astype(np.int64) - instance.processing_time
    order = np.argsort(wanted, kind="stable")
    if instance.costs.regular:
        return left_shifted(instance, order)
    starts, lengths = np.maximum(wanted, instance.release_date).tolist(), instance.processing_time.tolist()
    machines, free = [0] * instance.jobs, [(0, each) for each in range(min(instance.machines, instance.jobs))]
    for job in order.tolist():
        time, machines[job] = free[0]
        starts[job] = max(starts[job], time)
        heapreplace(free, (starts[job] + lengths[job], machines[job]))
    return Schedule(np.array(starts, np.int64), np.array(machines, np.int64))


def offer(run: Run, schedule: Schedule) -> bool:
    """Offer a schedule unless it misses a deadline, and return whether it met them all."""
    timely = bool((schedule.start + run.instance.processing_time <= run.instance.deadline).all())
    if timely:
        run.offer(schedule)
    return timely


def polish(run: Run, schedule: Schedule, iterations: int = 0) -> None:
    """Local search from a schedule that may miss deadlines. With no ``iterations``, just a descent."""
    instance = run.instance
    if instance.costs.regular:
        improve(run, schedule, iterations)
    elif offer(run, schedule):
        if (schedule.start + instance.processing_time <= instance.horizon).all():
            anneal(run, schedule, _MOVES * (iterations + instance.jobs), _HEAT if iterations else 0)
    elif run.schedule is None:
        # This search never waits, but it does repair deadlines.
        improve(run, left_shifted(instance, schedule.sequence()), iterations)
