"""First schedules: by dispatching rules, and from the completion times that a relaxation suggests."""

from heapq import heappop, heappush, heapreplace

import numpy as np

from stepcore.dual.fixed_point import FloatArray
from stepcore.errors import ScheduleError, UnsupportedProblemError
from stepcore.heuristics.list_search import ListSearch, predecessors_first
from stepcore.problem import Instance, IntArray, Schedule, left_shifted
from stepcore.problem._jobs import Jobs
from stepcore.problem._shop import Shop
from stepcore.problem.dominance import first_dates
from stepcore.problem.limits import MAX_SHOP_WINDOWS, MAX_WINDOWS
from stepcore.problem.rebuilding import rebuilt
from stepcore.problem.schedule import job_times
from stepcore.runtime.run import Run


def offer(run: Run, schedule: Schedule) -> bool:
    """Offer a schedule unless it misses a deadline, and return whether it met them all."""
    if run.instance.is_shop:
        try:
            job_times(run.instance, schedule)
        except ScheduleError:
            return False
        run.offer(schedule)
        return True
    timely = bool((schedule.start + run.instance.processing_time <= run.instance.deadline).all())
    if timely:
        run.offer(schedule)
    return timely


def first_schedule(run: Run, jobs: Jobs) -> Schedule:
    """The best of a few dispatching rules, or the deadline order if none of them meets the deadlines."""
    instance = run.instance
    rise = jobs.costs_at(np.full(jobs.count, instance.horizon)) - jobs.costs_at(instance.processing_time)
    rules = [np.minimum(first_dates(instance), instance.deadline), -rise / instance.processing_time]
    if instance.is_shop:
        priorities = [instance.deadline] * instance.has_deadlines + rules
        first = ListSearch(run, jobs, run.seed).dispatch(dispatched(instance, each) for each in priorities)
        if run.schedule is None and Shop.of(instance).reach < instance.horizon:
            _refuse_past_the_shifts(run)
        return first
    first = left_shifted(
        instance, dispatched(instance, instance.deadline if instance.has_deadlines else rules.pop(0))
    )
    offer(run, first)
    for priority in rules:
        if not run.done:
            run.offer_sequence(dispatched(instance, priority))
    return run.schedule or first


def _refuse_past_the_shifts(run: Run) -> None:
    """The kernels list only so many shifts. They are too few if dispatching fails even without deadlines."""
    if not run.instance.has_deadlines:
        raise UnsupportedProblemError(
            f"the jobs run past the limit of {MAX_WINDOWS:,} shifts of a calendar, or {MAX_SHOP_WINDOWS:,} "
            "of all calendars together; check the release dates and the time unit"
        )
    relaxed = rebuilt(run.instance, deadline=None)
    first_schedule(run.aside(relaxed), Jobs(relaxed))


def dispatched(instance: Instance, priority: np.ndarray) -> IntArray:
    """Whenever the machines have room, the released job of least priority."""
    if not instance.has_release_dates:
        return np.argsort(priority, kind="stable")
    by_release = np.argsort(instance.release_date, kind="stable").tolist()[::-1]
    releases, lengths, keys = (
        instance.release_date.tolist(),
        instance.processing_time.tolist(),
        priority.tolist(),
    )
    waiting: list[tuple[float, int]] = []
    sequence, time = [], 0.0
    while by_release or waiting:
        if not waiting:
            time = max(time, releases[by_release[-1]])
        while by_release and releases[by_release[-1]] <= time:
            heappush(waiting, (keys[by_release[-1]], by_release.pop()))
        sequence.append(heappop(waiting)[1])
        time += lengths[sequence[-1]] / instance.machines
    return np.array(sequence, np.int64)


def near(instance: Instance, ends: IntArray | FloatArray) -> Schedule:
    """The jobs in order of suggested start, which they wait for only if waiting can pay.

    If some schedule has these completion times, this one is no worse. Otherwise it may miss deadlines.
    In a shop only the order is kept.
    """
    wanted = (ends if ends.dtype.kind == "i" else np.rint(ends)).astype(np.int64) - instance.processing_time
    order = np.argsort(wanted, kind="stable")
    if instance.is_shop:
        return left_shifted(instance, predecessors_first(instance, order))
    if instance.costs.regular:
        return left_shifted(instance, order)
    starts, lengths = np.maximum(wanted, instance.release_date).tolist(), instance.processing_time.tolist()
    machines, free = [0] * instance.jobs, [(0, each) for each in range(min(instance.machines, instance.jobs))]
    for job in order.tolist():
        time, machines[job] = free[0]
        starts[job] = max(starts[job], time)
        heapreplace(free, (starts[job] + lengths[job], machines[job]))
    return Schedule(np.array(starts, np.int64), np.array(machines, np.int64))
