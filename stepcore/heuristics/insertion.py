"""Local search for costs that never fall with time, with release dates, deadlines and any machine count."""

from heapq import heappop, heappush

import numpy as np

from stepcore.heuristics._insertion import InsertionSearch
from stepcore.problem import Instance, IntArray, Schedule, left_shifted
from stepcore.runtime.run import Run

_DESCENTS = 3
_TEMPERATURES = 20
# The first temperature, as a share of what a job costs on average, if it costs anything.
_HEAT = 0.1


def dispatched(instance: Instance, priority: np.ndarray) -> IntArray:
    """Whenever the machines have room, the released job of least priority."""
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


def first_schedule(run: Run) -> Schedule:
    """The best of a few dispatching rules, or the deadline order if none of them meets the deadlines."""
    instance = run.instance
    costs = instance.costs
    first_rise = costs.after[np.minimum(costs.first[:-1] + 1, costs.first[1:] - 1)]
    rise = [costs.at(job, instance.horizon) - costs.at(job, 1) for job in range(instance.jobs)]
    by_deadline = dispatched(instance, instance.deadline)
    run.offer_sequence(by_deadline)
    for priority in (np.minimum(first_rise, instance.deadline), -np.array(rise) / instance.processing_time):
        if not run.done:
            run.offer_sequence(dispatched(instance, priority))
    return run.schedule or left_shifted(instance, by_deadline)


def improve(run: Run, schedule: Schedule, iterations: int) -> None:
    """Descend from a schedule, which may miss deadlines, then anneal. The run is offered what is found."""
    instance = run.instance
    search = InsertionSearch(instance, schedule, run.seed)

    def offer() -> None:
        if search.best_total <= run.cutoff:
            start, machine = search.best_schedule()
            if (start + instance.processing_time <= instance.deadline).all():
                run.offer(Schedule(start, machine))

    # The last jobs go first: a poor schedule leaves the misplaced ones there.
    for _ in range(_DESCENTS):
        search.descend(np.argsort(-search.best_schedule()[0]), run.clock)
    offer()
    for stage in range(_TEMPERATURES if iterations else 0, 0, -1):
        if run.done or run.objective == instance.least_cost:
            break
        job_cost = search.typical_cost()
        search.anneal(-(-iterations // _TEMPERATURES), _HEAT * job_cost * stage / _TEMPERATURES, run.clock)
        offer()
