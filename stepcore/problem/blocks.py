"""Sets of jobs that need not compete for time, and so can be solved one by one."""

from bisect import bisect_left

import numpy as np

from stepcore.problem.features import CLASSICAL
from stepcore.problem.instance import Instance
from stepcore.problem.limits import NO_DEADLINE, IntArray
from stepcore.problem.omission import Omission
from stepcore.problem.rebuilding import rebuilt

# Smaller blocks are joined, since a solve has a fixed cost. One block with most of the jobs gains nothing.
_FEWEST_JOBS, _LARGEST_SHARE = 10, 0.9


def earliest_starts(instance: Instance) -> IntArray:
    """On one machine, a job that does not fit in the time that earlier deadlines leave follows their jobs."""
    if instance.machines > 1 or not instance.has_deadlines:
        return instance.release_date
    lengths, deadlines = instance.processing_time.tolist(), instance.deadline.tolist()
    starts, load = [0] * instance.jobs, 0
    # For the deadlines that leave less free time than every later one: that time, and the work due by then.
    free: list[int] = []
    due: list[int] = []
    for job in np.argsort(instance.deadline, kind="stable").tolist():
        if tight := bisect_left(free, lengths[job]):
            starts[job] = due[tight - 1]
        load += lengths[job]
        while free and free[-1] >= deadlines[job] - load:
            del free[-1], due[-1]
        free.append(deadlines[job] - load)
        due.append(load)
    return np.maximum(starts, instance.release_date)


def independent_blocks(instance: Instance) -> list[IntArray]:
    """The jobs of each block in order of time, or nothing if the instance is one block.

    A block ends where its jobs can all be done before the next is released, though its optimum may take
    longer. A job that can be left out is done with once it is too late to save anything.
    """
    if not instance.features <= CLASSICAL or not (earliest := earliest_starts(instance)).any():
        return []
    omission, order = Omission.of(instance), np.argsort(earliest, kind="stable")
    limits = np.minimum(instance.deadline, np.where(omission.allowed, omission.after, NO_DEADLINE)).tolist()
    releases, lengths = earliest.tolist(), instance.processing_time.tolist()
    starts, reach, busy_until, regular = [0], 0, 0, instance.costs.regular
    for place, job in enumerate(order.tolist()):
        if releases[job] >= min(reach, busy_until) and place - starts[-1] >= _FEWEST_JOBS:
            starts.append(place)
            reach = busy_until = 0
        waits_until = releases[job] if regular else max(releases[job], instance.costs.last_fall(job))
        # As if one machine ran them all, in order of release.
        busy_until = max(busy_until, waits_until) + lengths[job]
        reach = max(reach, limits[job])
    blocks = np.split(order, starts[1:])
    return blocks if max(map(len, blocks)) <= _LARGEST_SHARE * instance.jobs else []


def parts(instance: Instance, blocks: list[IntArray]) -> list[Instance]:
    """For each block, the instance with only its jobs, which start no earlier than the others let them."""
    earliest = earliest_starts(instance)
    return [rebuilt(instance, jobs=block, release_date=earliest[block]) for block in blocks]
