"""Schedules from the completion times that a relaxation suggests."""

from heapq import heapreplace

import numpy as np

from stepcore.dual.fixed_point import FloatArray
from stepcore.heuristics.insertion import improve
from stepcore.heuristics.moves import anneal
from stepcore.problem import Instance, IntArray, Schedule, left_shifted
from stepcore.runtime.run import Run

# A descent by insertion takes quadratic time.
_MOST_INSERTED_JOBS = 500
_DESCENT_MOVES, _DESCENT_HEAT, _HEAT = 40, 0.02, 0.1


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


def descend(run: Run, schedule: Schedule) -> None:
    """A quick local search from a schedule that may miss deadlines."""
    instance = run.instance
    if instance.costs.regular and instance.jobs <= _MOST_INSERTED_JOBS:
        improve(run, schedule, 0)
    elif offer(run, schedule):
        anneal(run, schedule, _DESCENT_MOVES * instance.jobs, _DESCENT_HEAT)
    elif run.schedule is None:
        # This search never waits, but it does repair deadlines.
        improve(run, left_shifted(instance, schedule.sequence()), 0)


def polish(run: Run, schedule: Schedule, moves: int) -> None:
    """Anneal the best schedule. If there is none, first repair the deadlines that this one misses."""
    if run.schedule is None:
        improve(run, left_shifted(run.instance, schedule.sequence()), moves // run.instance.jobs)
    if run.schedule is not None and not run.done:
        anneal(run, run.schedule, moves, _HEAT)
