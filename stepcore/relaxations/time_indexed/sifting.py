"""Dual ascent on a small core of a relaxation, checked now and then against the whole of it."""

from collections.abc import Callable
from typing import Generic, TypeVar, cast

import numpy as np

from stepcore.diagrams._filter import PathFilter
from stepcore.diagrams._graph import Graph
from stepcore.dual._r_algorithm import RAlgorithm
from stepcore.dual.fixed_point import FixedPoint
from stepcore.problem import IntArray
from stepcore.relaxations.time_indexed._tiles import Tiles
from stepcore.runtime.run import Run

# A core that keeps less than this share of the gain that it promised is enlarged.
_TRUSTED_SHARE = 0.3
_PASSES_PER_JOB = 0.6
_SAMPLE_STRIDE = 17


def passes_per_round(jobs: int) -> int:
    return int(_PASSES_PER_JOB * jobs) + 10


class TileFilter:
    """For tiles, what `PathFilter` is for a graph. A core also holds the times near ``ends``."""

    def __init__(self, tiles: Tiles, prices: IntArray, limit: int, ends: IntArray, radius: int) -> None:
        self.tiles, self.ends, self.radius = tiles, ends, radius
        self.value, self.through = tiles.path_values(prices)
        self.within = self.through <= limit
        self.least, self.favourite_ends = tiles.favourites(self.through)

    def __len__(self) -> int:
        return int(np.count_nonzero(self.within))

    def extract(self) -> Tiles:
        return self.tiles.part(self.within)

    def core(self, size: int) -> Tiles:
        regrets = self.tiles.regrets(self.through, self.least, self.ends, self.radius)
        sample = np.sort(regrets[::_SAMPLE_STRIDE])
        return self.tiles.part(regrets <= sample[min(size // _SAMPLE_STRIDE, len(sample) - 1)])


RelaxationT = TypeVar("RelaxationT", Tiles, Graph)
FilterT = TypeVar("FilterT", TileFilter, PathFilter)


class Sifting(Generic[RelaxationT, FilterT]):
    """Raises a relaxation's value, reports it, and drops what cannot beat the run's schedule.

    The relaxation holds every schedule of cost up to ``complete_to``, or one as good. ``filtered`` is its
    cheap paths at ``prices``, which are the best so far.
    """

    def __init__(
        self,
        run: Run,
        fixed_point: FixedPoint,
        relaxation: RelaxationT,
        sift: Callable[[RelaxationT, IntArray, int], FilterT],
        ascent: RAlgorithm,
        core_size: int,
        complete_to: int,
    ) -> None:
        self.run, self.fixed_point, self.complete_to = run, fixed_point, complete_to
        self.relaxation: RelaxationT = relaxation
        self.sift: Callable[[RelaxationT, IntArray, int], FilterT] = sift
        self.ascent, self.core_size = ascent, core_size
        self.look()

    @property
    def limit(self) -> int:
        return self.run.cutoff * self.fixed_point.scale

    @property
    def gap(self) -> int:
        return self.limit - self.filtered.value

    @property
    def over(self) -> bool:
        """Whether nothing is left to find here, or no time to find it."""
        return self.gap < 0 or self.run.done

    def report(self, value: int) -> None:
        """Record that no path that is a schedule has less than this value."""
        self.run.raise_bound(min(self.fixed_point.bound(value), self.complete_to + 1))

    def look(self) -> None:
        """Sift the relaxation at the ascent's prices, and shrink it if that halves it."""
        self._sift()
        if not self.over and 2 * len(self.filtered) < len(self.relaxation):
            self.relaxation = cast(RelaxationT, self.filtered.extract())
            self.complete_to = min(self.complete_to, self._sifted_to)
            self._sift()

    def advance(self, passes: int) -> int:
        """RAlgorithm on a core, and return by how much the value has risen."""
        ascent, prices, before = self.ascent, self.prices, self.filtered.value
        partial = len(self.filtered) > 2 * self.core_size
        core = self.filtered.core(self.core_size) if partial else self.relaxation
        promised = ascent.run(core, passes, self.limit, self.run.clock)
        reached = self.relaxation.evaluate(ascent.prices)[0] if partial else promised
        if reached - before < _TRUSTED_SHARE * (promised - before):
            self.core_size *= 2
        if reached < before:
            # The value is concave, so a shorter way in the same direction may still gain.
            ascent.prices[:] = prices + (ascent.prices - prices) // 3
            ascent.step /= 2
            if self.relaxation.evaluate(ascent.prices)[0] < before:
                ascent.prices[:] = prices
        self.look()
        return self.filtered.value - before

    def _sift(self) -> None:
        self.prices, self._sifted_to = self.ascent.prices.copy(), self.run.cutoff
        limit = self._sifted_to * self.fixed_point.scale
        self.filtered: FilterT = self.sift(self.relaxation, self.prices, limit)
        self.report(self.filtered.value)
        self.run.clock.expired(100_000 + 10 * self.relaxation.work)
