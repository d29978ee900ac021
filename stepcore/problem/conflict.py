"""Which jobs to blame when deadlines cannot all be met."""

import numpy as np

from stepcore.problem.instance import Instance
from stepcore.problem.limits import MUST_RUN, NO_DEADLINE, IntArray

# Windows tried, times the jobs in each: a few hundredths of a second.
_WORK = 5_000_000


def conflicting_jobs(instance: Instance) -> tuple[int, ...]:
    """Jobs of an infeasible instance that are infeasible on their own.

    They are the fewest that overload one window of time. If no window is overloaded, they are all the
    jobs that have a deadline.
    """
    jobs = np.flatnonzero(instance.deadline != NO_DEADLINE)
    everyone = jobs
    if instance.is_shop:
        jobs = jobs[instance.shop.rejection_cost[jobs] == MUST_RUN]
    jobs = jobs[np.argsort(instance.deadline[jobs], kind="stable")]
    too_long = instance.release_date[jobs] + instance.processing_time[jobs] > instance.deadline[jobs]
    if too_long.any():
        return (int(jobs[too_long][0]),)
    openings = np.unique(instance.release_date[jobs])
    tried = openings[:: 1 + len(openings) * len(jobs) // _WORK].tolist()
    overloads = (_overload(instance, jobs[instance.release_date[jobs] >= time], time) for time in tried)
    fewest = min((found for found in overloads if len(found)), key=len, default=everyone)
    return tuple(sorted(fewest.tolist()))


def _overload(instance: Instance, jobs: IntArray, opening: int) -> IntArray:
    """Of jobs released from ``opening`` and in order of deadline, the longest ones that cannot fit."""

    def least_span(listed: IntArray) -> IntArray:
        return -(-instance.processing_time[listed].cumsum() // instance.machines)

    overloaded = np.flatnonzero(opening + least_span(jobs) > instance.deadline[jobs])
    if not len(overloaded):
        return overloaded
    inside = jobs[: overloaded[0] + 1]
    room = instance.deadline[inside[-1]] - opening
    longest_first = inside[np.argsort(-instance.processing_time[inside], kind="stable")]
    return longest_first[: np.argmax(least_span(longest_first) > room) + 1]
