"""The algorithm of Moore and Hodgson (1968), for late jobs of equal weight that are all ready at time 0."""

from heapq import heappop, heappush

import numpy as np

from stepcore.dual.fixed_point import REQUIRED
from stepcore.problem import IntArray
from stepcore.relaxations.dominant_order.selection import Selection


def applies(selection: Selection) -> bool:
    occurrences = selection.occurrences
    omission = selection.omission[occurrences.job]
    equal_gains = len(np.unique(omission - occurrences.cost)) <= 1 and (omission < REQUIRED).all()
    return bool(selection.single_step and equal_gains and not occurrences.release.any())


def most_on_time(selection: Selection) -> IntArray:
    """Add jobs in order of due date, and whenever one would be late, give up the longest so far."""
    longest_first: list[tuple[int, int]] = []
    load = 0
    windows = zip(selection.occurrences.length.tolist(), selection.occurrences.deadline.tolist(), strict=True)
    for position, (length, due) in enumerate(windows):
        heappush(longest_first, (-length, position))
        load += length
        if load > due:
            load += heappop(longest_first)[0]
    return np.array([position for _, position in longest_first], np.int64)
