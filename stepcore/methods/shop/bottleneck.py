"""Makespan and maximum lateness: a cost is out of reach if the deadlines that it implies cannot be met."""

from bisect import bisect_left
from collections import Counter

import numpy as np

from stepcore.methods.shop.deadlines import decided
from stepcore.problem import MAX_TIME, Instance
from stepcore.relaxations.machine_paths.windows import Windows
from stepcore.runtime.run import Run, Stop

_FIRST_WORK = 3e7
# The load is counted between this many release dates and as many due dates.
_DATES = 12


def prove(run: Run) -> None:
    """Each round bisects from the bound upwards, then tries to beat the best schedule, with more work."""
    instance, work, hopeful = run.instance, _FIRST_WORK, True
    run.raise_bound(_load_bound(instance))

    def decides(cost: int) -> bool:
        nonlocal hopeful
        trial = decided(
            run, np.minimum(instance.deadline, (instance.due_date + cost).clip(0, MAX_TIME)), work
        )
        if trial.schedule is not None:
            run.offer(trial.schedule, cost)
        elif trial.infeasible:
            run.raise_bound(cost + 1)
        hopeful |= trial.stop is Stop.INTERRUPTED
        return trial.proven

    while hopeful and not run.done:
        hopeful, undecided = False, run.cutoff + 1
        while not run.done and (low := run.lower_bound or 0) < min(undecided, run.cutoff + 1):
            if not decides(middle := (low + min(undecided - 1, run.cutoff)) // 2):
                undecided = middle
        while not run.done and undecided < run.cutoff and decides(run.cutoff):
            pass
        work *= 4


def _load_bound(instance: Instance) -> int:
    """No job ends sooner than it could alone, and no set of jobs sooner than the machines can do its work."""
    windows, shop = Windows(instance), instance.shop
    due, work = instance.due_date.copy(), instance.processing_time + shop.setups.shortest
    for job in reversed(shop.order):
        due[job] = min([due[job], *(due[other] - work[other] for other in shop.successors[job])])
    calendars, bound = Counter(shop.calendars), int((windows.earliest - due).max())

    def capacity(time: int) -> int:
        return sum(count * calendar.worked(time) for calendar, count in calendars.items())

    shares = np.linspace(0, 1, _DATES)
    for head in set(np.quantile(windows.head, shares, method="lower").tolist()):
        for date in set(np.quantile(due, shares, method="lower").tolist()):
            if load := sum(work[(windows.head >= head) & (due <= date)].tolist()):
                end = bisect_left(range(instance.horizon), capacity(head) + load, key=capacity)
                bound = max(bound, end - date)
    return bound
