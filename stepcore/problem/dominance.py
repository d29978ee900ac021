"""Pairs of jobs whose order is known, and the windows that follow from them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stepcore.problem import Instance, IntArray, Objective

_CONVEX = (Objective.TARDINESS, Objective.EARLINESS_TARDINESS, Objective.COMPLETION)


@dataclass(frozen=True)
class Dominance:
    """Of the optimal schedules, take one with the least sum of completion times, each weighted by its job's
    length times a factor that falls steeply with its rank.

    In it, ``before[j, i]`` means that job i ends no later than job j. Otherwise swapping the two would cost
    no more, and bring the lower rank forward.
    """

    rank: IntArray
    before: NDArray[np.bool_]

    @classmethod
    def of(cls, instance: Instance) -> "Dominance":
        lengths = instance.processing_time
        keys, alike = _urgency(instance)
        keys += [lengths, instance.release_date, instance.deadline]
        if instance.machines > 1 or instance.has_release_dates or not instance.costs.regular:
            # The jobs between the two must then stay where they are.
            alike.append(lengths)
        rank = np.argsort(np.lexsort([*keys[::-1], first_dates(instance)]))
        before = rank < rank[:, None]
        for key in keys:
            before &= key <= key[:, None]
        for key in alike:
            before &= key == key[:, None]
        return cls(rank, before)

    def as_bits(self) -> NDArray[np.uint64]:
        jobs = len(self.rank)
        padded = np.zeros((jobs, 64 * (jobs // 64 + 1)), bool)
        padded[:, :jobs] = self.before
        return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64)

    def pairs(self) -> tuple[IntArray, IntArray]:
        """The job that comes first in each ordered pair, and the other."""
        second, first = np.nonzero(self.before)
        return first, second

    def windows(self, instance: Instance) -> tuple[IntArray, IntArray]:
        """Each job's first and last completion time on one machine, with room for the others."""
        lengths = instance.processing_time
        earliest = np.maximum(instance.release_date, self.before @ lengths) + lengths
        return earliest, np.minimum(instance.deadline, instance.horizon - lengths @ self.before)


def _urgency(instance: Instance) -> tuple[list[IntArray], list[IntArray]]:
    """One job's cost never rises more slowly than another's if it is no higher in the first list of
    columns, and equal in the second.
    """
    if instance.objective in _CONVEX:
        return [instance.due_date, instance.due_from, -instance.weight, instance.earliness_weight], []
    if instance.objective is Objective.LATE_JOBS:
        return [-instance.weight], [instance.due_date]
    if instance.objective is Objective.LATE_WORK:
        return [-instance.weight], [instance.due_date, instance.processing_time]
    kinds: dict[object, int] = {}
    return [], [np.array([kinds.setdefault(pieces, len(kinds)) for pieces in instance.costs.pieces])]


def first_dates(instance: Instance) -> IntArray:
    """Each job's first due date. Ties go by it, since jobs that cost nothing yet fit best in that order."""
    if instance.objective in (Objective.STEP, Objective.PIECEWISE):
        costs = instance.costs
        return costs.after[np.minimum(costs.first[:-1] + 1, costs.first[1:] - 1)]
    return instance.due_date
