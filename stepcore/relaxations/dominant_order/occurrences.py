"""The dominant order: each step of each job as an occurrence with a deadline, sorted by deadline."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from stepcore.problem import Instance, IntArray


@dataclass(frozen=True)
class Occurrences:
    """Choosing one occurrence a job, such that each meets its deadline in this order, is a schedule.

    A job with s jump points has s + 1 occurrences, the last of which is due at the horizon.
    Those that the job cannot meet, and those past its own deadline, are left out.

    With release dates the order also needs copies: a run of them, sorted by release date, stands before the
    occurrence that generates it, and can be taken only together with that.
    """

    job: IntArray
    length: IntArray
    deadline: IntArray
    cost: IntArray
    release: IntArray
    is_copy: NDArray[np.bool_]

    def __len__(self) -> int:
        return len(self.job)

    @property
    def generators(self) -> IntArray:
        return np.flatnonzero(~self.is_copy)

    @classmethod
    def of(cls, instance: Instance) -> "Occurrences":
        costs = instance.costs
        job = np.repeat(np.arange(instance.jobs), np.diff(costs.first))
        next_jump = np.roll(costs.after, -1)
        next_jump[costs.first[1:] - 1] = instance.horizon
        deadline = np.minimum(next_jump, np.minimum(instance.deadline, instance.horizon)[job])
        earliest = (instance.release_date + instance.processing_time)[job]
        usable = np.flatnonzero((costs.after < deadline) & (earliest <= deadline))
        order = usable[np.argsort(deadline[usable], kind="stable")]
        job = job[order]
        length, release = instance.processing_time[job], instance.release_date[job]
        return cls(job, length, deadline[order], costs.value[order], release, np.zeros(len(job), bool))

    def select(self, chosen: IntArray | NDArray[np.bool_]) -> "Occurrences":
        """The occurrences at these positions, or under this mask."""
        columns = (self.job, self.length, self.deadline, self.cost, self.release)
        job, length, deadline, cost, release = (column[chosen] for column in columns)
        return Occurrences(job, length, deadline, cost, release, self.is_copy[chosen])

    def within(self, release: IntArray, deadline: IntArray) -> "Occurrences":
        """The same occurrences, with their windows narrowed to these."""
        return replace(
            self, release=np.maximum(self.release, release), deadline=np.minimum(self.deadline, deadline)
        )

    def coarsened(self, unit: int) -> "Occurrences":
        """Times in a larger unit. All are rounded down, so whatever fitted still fits."""
        return replace(
            self, length=self.length // unit, deadline=self.deadline // unit, release=self.release // unit
        )
