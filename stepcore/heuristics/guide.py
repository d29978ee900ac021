"""A relaxation's fractional schedule and its prices of machine time, and their rounding to a schedule."""

from dataclasses import dataclass

import numpy as np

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
        self, search: WindowSearch, jobs: Jobs, instance: Instance, draws: np.random.RandomState | None = None
    ) -> None:
        """Start the search from the best of some list schedules, improved by squeaky-wheel optimisation.

        With ``draws`` the rounding is randomised.
        """
        lengths, weights = instance.processing_time, self.weights * (self.ends > 0)
        placed = weights.sum(axis=1) > 0.5
        if draws is not None:
            placed = weights.sum(axis=1) > draws.uniform(0.2, 0.8, instance.jobs)
            weights = weights * draws.uniform(0.3, 1, weights.shape)
        likeliest = self.ends[np.arange(instance.jobs), weights.argmax(axis=1)]
        latest = (self.ends * (weights > _NEGLIGIBLE_WEIGHT)).max(axis=1)
        target, listed = jobs.next_jumps(likeliest), np.flatnonzero(placed)
        least, best = np.inf, listed
        for suggested in (likeliest, latest, self.mean_ends()):
            keys = suggested - lengths / 2
            for _ in range(_PASSES):
                order = listed[np.argsort(keys[listed], kind="stable")]
                search.start_from(order)
                if search.total < least:
                    least, best = search.total, order
                miss = (search.schedule()[0] - target) * placed
                if miss.max() <= 0:
                    break
                keys -= (miss > 0) * (
                    _MISS_SHARE * np.minimum(miss, lengths.mean()) + _LENGTH_SHARE * lengths.mean()
                )
        search.start_from(best)
