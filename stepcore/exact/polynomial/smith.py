"""The instances that need no search."""

from heapq import heappop, heappush

import numpy as np

from stepcore.runtime.run import Run

# Two ratios of numbers below 2**53 that differ do so within this many binary places.
_RATIO_BITS = 107


def settle_if_easy(run: Run) -> None:
    instance = run.instance
    if _overloaded(run):
        run.prove_infeasible()
    elif not instance.has_release_dates and not instance.has_deadlines and instance.costs.regular:
        _smith_rule(run)


def _overloaded(run: Run) -> bool:
    """Whether the jobs would miss a deadline even if they could be interrupted."""
    instance = run.instance
    if not instance.has_deadlines:
        return False
    columns = (instance.release_date, instance.deadline, instance.processing_time)
    arrivals = sorted(zip(*(column.tolist() for column in columns), strict=True))
    waiting: list[tuple[int, int]] = []
    time = 0
    for release, deadline, length in [*arrivals, (instance.horizon, 0, 0)]:
        while waiting and time < release:
            due, left = heappop(waiting)
            if time + left > due:
                return True
            if time + left > release:
                heappush(waiting, (due, time + left - release))
            time += left
        time = release
        heappush(waiting, (deadline, length))
    return False


def _smith_rule(run: Run) -> None:
    """If every cost is linear, the order of falling slope per unit of length is optimal."""
    instance, costs = run.instance, run.instance.costs
    last = costs.first[1:] - 1
    if (costs.after[last] > instance.processing_time).any():
        return
    lengths = instance.processing_time.tolist()
    for job in np.flatnonzero(costs.after[last] == instance.processing_time).tolist():
        if costs.at(job, lengths[job]) != costs.pieces[job][-1].value:
            return
    slopes = costs.slope[last].tolist()
    order = sorted(range(instance.jobs), key=lambda job: -((slopes[job] << _RATIO_BITS) // lengths[job]))
    run.offer_sequence(order)
    run.rule_out(run.cutoff)
