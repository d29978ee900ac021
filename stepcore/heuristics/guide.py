"""A relaxation's fractional schedule and its prices of machine time, and their rounding to a schedule."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from stepcore.dual.fixed_point import FloatArray
from stepcore.heuristics._windows import WindowSearch
from stepcore.problem import Instance, IntArray, Schedule
from stepcore.problem._jobs import Jobs
from stepcore.problem.omission import Omission

# How often the jobs that miss their target move up the list, and by what share of the miss and of a length.
_PASSES, _MISS_SHARE, _LENGTH_SHARE = 8, 0.5, 0.3
_NEGLIGIBLE_WEIGHT = 0.05


@dataclass(frozen=True)
class Guide:
    """Job j completes at ``ends[j, k]`` with ``weights[j, k]``, or is left out where that end is 0.

    A unit of time between two ``edges`` is worth their entry of ``rate``.
    """

    ends: IntArray
    weights: FloatArray
    edges: IntArray
    rate: FloatArray

    def rounded(self, jobs: Jobs, instance: Instance) -> Schedule:
        """A schedule near the fractional one, which may miss deadlines."""
        search = WindowSearch(instance, jobs, Omission.of(instance).allowed, 0)
        self.round_into(search, jobs, instance)
        ends, machines = search.schedule()
        return Schedule(ends - instance.processing_time, machines)

    def mean_ends(self) -> FloatArray:
        weights = self.weights * (self.ends > 0)
        return (weights * self.ends).sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-300)

    def round_into(
        self,
        search: WindowSearch,
        jobs: Jobs,
        instance: Instance,
        draws: "np.random.RandomState | None" = None,
    ) -> None:
        """Start the search from the best of some list schedules.

        With ``draws`` the rounding is randomised.
        """
        weights = self.weights * (self.ends > 0)
        placed = weights.sum(axis=1) > 0.5
        if draws is not None:
            placed = weights.sum(axis=1) > draws.uniform(0.2, 0.8, instance.jobs)
            weights = weights * draws.uniform(0.3, 1, weights.shape)
        likeliest = self.ends[np.arange(instance.jobs), weights.argmax(axis=1)]
        latest = (self.ends * (weights > _NEGLIGIBLE_WEIGHT)).max(axis=1)
        target, used = jobs.next_jumps(likeliest), np.flatnonzero(weights.sum(axis=1) > _NEGLIGIBLE_WEIGHT)
        suggestions = (likeliest, latest, self.mean_ends())
        roundings = [_squeaky_wheel(search, instance, ends, target, placed) for ends in suggestions]
        if Omission.of(instance).allowed.any():
            roundings += [_on_time(search, jobs, instance, ends, used) for ends in (likeliest, latest)]
        least = np.inf
        for _ in chain(*roundings):
            if search.total < least:
                least, (ends, machines) = search.total, search.schedule()
        search.start_from(np.argsort(ends, kind="stable"), machines)


def _squeaky_wheel(
    search: WindowSearch,
    instance: Instance,
    ends: IntArray | FloatArray,
    target: IntArray,
    placed: NDArray[np.bool_],
) -> Iterator[None]:
    """Give the search list schedules, in each of which the jobs that missed their target have moved up."""
    lengths, listed = instance.processing_time, np.flatnonzero(placed)
    keys = ends - lengths / 2
    for _ in range(_PASSES):
        search.start_from(listed[np.argsort(keys[listed], kind="stable")])
        yield
        miss = (search.schedule()[0] - target) * placed
        if miss.max() <= 0:
            return
        keys -= (miss > 0) * (_MISS_SHARE * np.minimum(miss, lengths.mean()) + _LENGTH_SHARE * lengths.mean())


def _on_time(
    search: WindowSearch, jobs: Jobs, instance: Instance, ends: IntArray, listed: IntArray
) -> Iterator[None]:
    """Give the search schedules that leave jobs out to meet the targets. Overdue jobs move up each time."""
    lengths, targets = instance.processing_time, jobs.next_jumps(ends)
    losses = jobs.costs_at(np.full(jobs.count, instance.horizon)) - jobs.costs_at(ends)
    keys = ends - lengths / 2
    for _ in range(_PASSES):
        search.start_on_time(listed[np.argsort(keys[listed], kind="stable")], targets, losses.astype(float))
        yield
        if not search.overdue_at:
            return
        miss = search.schedule()[0] - instance.deadline
        keys -= (miss > 0) * (miss + lengths.mean())
