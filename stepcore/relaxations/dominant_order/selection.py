"""Step costs as a choice of occurrences, in which a job's last step is to leave it out."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stepcore.dual.fixed_point import REQUIRED, FixedPoint, FloatArray
from stepcore.problem import Instance, IntArray
from stepcore.problem.blocks import earliest_starts
from stepcore.relaxations.dominant_order.occurrences import Occurrences


@dataclass(frozen=True)
class Selection:
    """Take at most one occurrence a job, each within its window in this order, and pay for the other jobs.

    An occurrence that is due at the horizon needs no place in the order: its job can run after all others.
    Its cost is the job's ``omission``, which is `REQUIRED` where a deadline forbids that.
    """

    occurrences: Occurrences
    omission: IntArray

    @classmethod
    def of(cls, instance: Instance) -> "Selection":
        every = Occurrences.of(instance)
        if instance.has_deadlines:
            every = every.select(every.deadline - every.length >= earliest_starts(instance)[every.job])
        last = every.deadline == instance.horizon
        omission = np.full(instance.jobs, REQUIRED)
        omission[every.job[last]] = every.cost[last]
        return cls(every.select(~last), omission)

    @property
    def jobs(self) -> int:
        return len(self.omission)

    @cached_property
    def single_step(self) -> bool:
        """Whether each job is simply taken or left out, as late jobs are."""
        return np.bincount(self.occurrences.job[self.occurrences.generators]).max(initial=0) <= 1

    @cached_property
    def fixed_point(self) -> FixedPoint:
        return FixedPoint.fitting(self.occurrences.cost, np.where(self.omission < REQUIRED, self.omission, 0))

    @cached_property
    def fixed_omission(self) -> IntArray:
        return self.omission_times(self.fixed_point.scale)

    def omission_times(self, scale: int) -> IntArray:
        optional = self.omission < REQUIRED
        return np.where(optional, np.where(optional, self.omission, 0) * scale, REQUIRED)

    @cached_property
    def float_omission(self) -> FloatArray:
        return np.where(self.omission < REQUIRED, self.omission, np.inf)

    @cached_property
    def typical_step(self) -> float:
        """The median rise in cost from one of a job's choices to the next, which sets every tolerance."""
        return float(self._rises[len(self._rises) // 2])

    @property
    def largest_step(self) -> float:
        return float(self._rises[-1])

    @cached_property
    def _rises(self) -> IntArray:
        optional = np.flatnonzero(self.omission < REQUIRED)
        own = self.occurrences.generators
        job = np.append(self.occurrences.job[own], optional)
        cost = np.append(self.occurrences.cost[own], self.omission[optional])
        order = np.lexsort((cost, job))
        rises = np.diff(cost[order])[np.diff(job[order]) == 0]
        return np.sort(rises[rises > 0]) if rises.any() else np.ones(1, np.int64)

    def compacted(self) -> tuple["Selection", IntArray]:
        """The same with only the jobs that have an occurrence, and their old numbers.

        One more job, the last, has the omission of all the others.
        """
        jobs, renumbered = np.unique(self.occurrences.job, return_inverse=True)
        others = np.delete(self.omission, jobs)
        rest = REQUIRED if (others == REQUIRED).any() else others.sum()
        return Selection(
            replace(self.occurrences, job=renumbered), np.append(self.omission[jobs], rest)
        ), jobs

    @cached_property
    def lengths(self) -> IntArray:
        """Each job's length, or 0 if it has no occurrence."""
        lengths = np.zeros(self.jobs, np.int64)
        lengths[self.occurrences.job] = self.occurrences.length
        return lengths

    def prices(self, multipliers: FloatArray) -> IntArray:
        """The multipliers in fixed point. An optional job that cannot be taken twice is best at its floor."""
        floor = -self.fixed_omission
        once = np.bincount(self.occurrences.job, minlength=self.jobs) <= 1
        prices = np.maximum(self.fixed_point.prices(multipliers), floor)
        return np.where(once & (self.omission < REQUIRED), floor, prices)

    def cost(self, taken: IntArray) -> int:
        """The cost of these occurrences, each of another job, and of leaving the other jobs out."""
        left_out = np.delete(self.omission, self.occurrences.job[taken])
        return sum(self.occurrences.cost[taken].tolist()) + sum(left_out.tolist())

    def sequence(self, taken: IntArray) -> IntArray:
        """The jobs of these occurrences, each at its first one, and then the jobs that were left out."""
        return self.followed_by_rest(self.occurrences.job[np.sort(taken)])

    def followed_by_rest(self, jobs: IntArray) -> IntArray:
        position = np.full(self.jobs, len(jobs))
        np.minimum.at(position, jobs, np.arange(len(jobs)))
        return np.argsort(position, kind="stable")

    def each_job_once(self, taken: IntArray) -> IntArray:
        """For each occurrence, 1 if it is its job's first among ``taken`` that is no copy, else 0."""
        taken = taken[~self.occurrences.is_copy[taken]]
        marks = np.zeros(len(self.occurrences), np.int64)
        marks[taken[np.unique(self.occurrences.job[taken], return_index=True)[1]]] = 1
        return marks

    def can_meet_deadlines(self) -> bool:
        """Without release dates: whether the required jobs fit, each at its last occurrence."""
        occurrences, last = self.occurrences, np.full(self.jobs, -1)
        np.maximum.at(last, occurrences.job, np.arange(len(occurrences)))
        needed = np.sort(last[self.omission == REQUIRED])
        if len(needed) and needed[0] < 0:
            return False
        return bool((np.cumsum(occurrences.length[needed]) <= occurrences.deadline[needed]).all())
