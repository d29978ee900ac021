"""The dominant order with release dates: the master sequence, with time reversed."""

from dataclasses import replace

import numpy as np

from stepcore.relaxations.dominant_order.occurrences import Occurrences
from stepcore.runtime._clock import Clock


def with_copies(occurrences: Occurrences, most: int, clock: Clock) -> Occurrences | None:
    """Put before each occurrence a copy of the jobs that may have to run there. None past ``most``, or late.

    In a feasible order, call an occurrence a generator if all that follow it come later in the order of
    deadlines. The others between two generators end before the second starts, so their own deadlines do not
    matter and they can run in order of release date. One that starts once that generator is released can move
    behind it. So a copy starts before its generator's release date, and is its job's next occurrence.
    """
    jobs = int(occurrences.job.max(initial=-1)) + 1
    release, length, following = np.zeros(jobs, np.int64), np.zeros(jobs, np.int64), np.full(jobs, -1)
    release[occurrences.job], length[occurrences.job] = occurrences.release, occurrences.length
    by_release = np.argsort(release, kind="stable")
    released_before = np.searchsorted(release[by_release], occurrences.release)
    last_start = occurrences.deadline - occurrences.length

    blocks, size = [], 0
    for generator in range(len(occurrences) - 1, -1, -1):
        earlier = by_release[: released_before[generator]]
        earlier = earlier[
            (following[earlier] >= 0) & (release[earlier] + length[earlier] <= last_start[generator])
        ]
        blocks.append(np.append(following[earlier], generator))
        following[occurrences.job[generator]] = generator
        size += len(earlier) + 1
        if size > most or clock.expired(8000 + 5 * jobs):
            return None

    blocks.reverse()
    ordered = occurrences.select(np.concatenate(blocks))
    owner = np.repeat(np.arange(len(occurrences)), [len(block) for block in blocks])
    is_copy = np.concatenate(blocks) != owner
    copy_deadline = np.minimum(occurrences.release[owner] - 1 + ordered.length, last_start[owner])
    return replace(ordered, deadline=np.where(is_copy, copy_deadline, ordered.deadline), is_copy=is_copy)
