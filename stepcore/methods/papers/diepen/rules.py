"""Sections 3 to 5: what the paper does with a fractional solution, with its misprints corrected."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from stepcore.dual.fixed_point import FloatArray
from stepcore.problem import Instance, IntArray, Objective
from stepcore.relaxations.time_indexed.program import TimeIndexed

_TOLERANCE = 1e-6
# No solution's perturbation is larger. Below 1, it cannot reorder schedules, whose costs are whole.
MOST_PERTURBATION = 0.9


def complicating(instance: Instance, release: IntArray) -> NDArray[np.bool_]:
    """Entry (i, j): job i is released later than job j, is due earlier and, for tardiness, is lighter."""
    pairs = (release[:, None] > release) & (instance.due_date[:, None] < instance.due_date)
    if instance.objective is Objective.TARDINESS:
        pairs &= instance.weight[:, None] < instance.weight
    return pairs


def perturbation(model: TimeIndexed, release: IntArray) -> FloatArray:
    """ε g_j t for each column, with g from n to 1 along the due dates. The printed jε adds a constant."""
    instance = model.instance
    ties = (release, -instance.weight)
    order = np.lexsort(
        (*(ties if instance.objective is Objective.TARDINESS else ties[::-1]), instance.due_date)
    )
    urgency = instance.jobs - np.argsort(order)
    # The rank of a time serves as well as the time, and keeps ε clear of the solver's tolerances.
    rank = np.searchsorted(model.times, model.completion)
    return urgency[model.job] * rank * (MOST_PERTURBATION / (float(urgency.sum()) * max(len(model.times), 1)))


@dataclass(frozen=True)
class Solution:
    """The positive values of an LP solution, in order of time."""

    instance: Instance
    job: IntArray
    end: IntArray
    share: FloatArray

    @classmethod
    def of(cls, model: TimeIndexed, values: FloatArray) -> "Solution":
        used = np.flatnonzero(values[: len(model.job)] > _TOLERANCE)
        used = used[np.argsort(model.completion[used], kind="stable")]
        return cls(model.instance, model.job[used], model.completion[used], values[used])

    @cached_property
    def split(self) -> NDArray[np.bool_]:
        """The values whose job has others too."""
        return np.bincount(self.job)[self.job] > 1

    @cached_property
    def ends_of(self) -> dict[int, IntArray]:
        """The completion times of each job that has several."""
        return {job: self.end[self.job == job] for job in np.unique(self.job[self.split]).tolist()}

    def rewritten(self) -> IntArray | None:
        """Completion times of the same cost, if every job with several is always on time.

        Whole jobs stay. A slot opens whenever the running total of the fractions passes a whole number, and
        goes to the earliest-due job that is released by its start. The printed rule can make a job late.
        """
        instance, split = self.instance, self.split
        if (self.end[split] > instance.due_date[self.job[split]]).any():
            return None
        ends = np.zeros(instance.jobs, np.int64)
        ends[self.job] = self.end
        opened = np.diff(np.ceil(np.cumsum(self.share[split]) - 100 * _TOLERANCE), prepend=0) > 0
        first = (instance.release_date + instance.processing_time).tolist()
        due = np.minimum(instance.due_date, instance.deadline).tolist()
        unreleased = sorted(self.ends_of, key=lambda job: -first[job])
        waiting: list[tuple[int, int]] = []
        for slot in self.end[split][opened].tolist():
            while unreleased and first[unreleased[-1]] <= slot:
                heappush(waiting, (due[unreleased[-1]], unreleased.pop()))
            if waiting:
                ends[heappop(waiting)[1]] = slot
        return ends

    def tight_window(self, release: IntArray) -> tuple[int, int] | None:
        """A partly late job that has under two lengths in which to be on time, and its due date."""
        for job, ends in self.ends_of.items():
            due, length = int(self.instance.due_date[job]), self.instance.processing_time[job]
            if due - release[job] < 2 * length and ends[0] <= due < ends[-1]:
                return job, due
        return None

    def widest_pair(self, release: IntArray) -> tuple[int, int] | None:
        """Where to branch on the eligible pair that spans the most values.

        That is the job released first, and the last time at which it completes if it starts before the
        other's release.
        """

        def span(pair: tuple[int, int]) -> int:
            ends = np.append(self.ends_of[pair[0]], self.ends_of[pair[1]])
            return int(np.count_nonzero((ends.min() <= self.end) & (self.end <= ends.max())))

        if (pair := max(self._eligible_pairs(release), key=span, default=None)) is None:
            return None
        return pair[1], int(release[pair[0]] + self.instance.processing_time[0] - 1)

    def earliest_fraction(self) -> tuple[int, int]:
        at = np.argmax(self.split)
        return int(self.job[at]), int(self.end[at])

    def _eligible_pairs(self, release: IntArray) -> Iterator[tuple[int, int]]:
        """Complicating pairs that are nested in each other, with some part late."""
        jobs = np.array(list(self.ends_of), np.int64)
        for pair in jobs[np.argwhere(complicating(self.instance, release)[np.ix_(jobs, jobs)])].tolist():
            one, other = (self.ends_of[job] for job in pair)
            late = any(self.ends_of[job][-1] > self.instance.due_date[job] for job in pair)
            if late and _nested(one, other) and _nested(other, one):
                yield pair[0], pair[1]


def _nested(inner: IntArray, outer: IntArray) -> bool:
    return bool(((outer[0] < inner) & (inner < outer[-1])).any())
