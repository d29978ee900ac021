"""Dual ascent on a small core of a relaxation, checked now and then against the whole of it."""

from collections.abc import Callable
from typing import Generic, TypeVar, cast

import numpy as np

from stepcore.methods.ssdp._climb import Climb
from stepcore.methods.ssdp._sieve import Sieve
from stepcore.methods.ssdp._tiles import Tiles
from stepcore.problem import IntArray
from stepcore.search._graph import Graph
from stepcore.search.prices import FixedPoint
from stepcore.search.run import Run

# A core that keeps less than this share of the gain that it promised is enlarged.
_TRUSTED_SHARE = 0.3
_PASSES_PER_JOB = 0.6
_SAMPLE_STRIDE = 17


def passes_per_round(jobs: int) -> int:
    return int(_PASSES_PER_JOB * jobs) + 10


class TileSieve:
    """For tiles, what `Sieve` is for a graph. A core also holds the times near ``ends``."""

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
SieveT = TypeVar("SieveT", TileSieve, Sieve)


class Sifting(Generic[RelaxationT, SieveT]):
    """Raises a relaxation's value, reports it, and drops what cannot beat the run's schedule.

    The relaxation holds every schedule of cost up to ``complete_to``, or one as good. ``sieve`` describes it
    at ``prices``, which are the best so far.
    """

    def __init__(
        self,
        run: Run,
        fixed_point: FixedPoint,
        relaxation: RelaxationT,
        sift: Callable[[RelaxationT, IntArray, int], SieveT],
        climb: Climb,
        core_size: int,
        complete_to: int,
    ) -> None:
        self.run, self.fixed_point, self.complete_to = run, fixed_point, complete_to
        self.relaxation: RelaxationT = relaxation
        self.sift: Callable[[RelaxationT, IntArray, int], SieveT] = sift
        self.climb, self.core_size = climb, core_size
        self.look()

    @property
    def limit(self) -> int:
        return self.run.cutoff * self.fixed_point.scale

    @property
    def gap(self) -> int:
        return self.limit - self.sieve.value

    @property
    def over(self) -> bool:
        """Whether nothing is left to find here, or no time to find it."""
        return self.gap < 0 or self.run.done

    def report(self, value: int) -> None:
        """Record that no path that is a schedule has less than this value."""
        self.run.rule_out(min(self.complete_to, self.fixed_point.bound(value) - 1))

    def look(self) -> None:
        """Sift the relaxation at the climb's prices, and shrink it if that halves it."""
        self._sift()
        if not self.over and 2 * len(self.sieve) < len(self.relaxation):
            self.relaxation = cast(RelaxationT, self.sieve.extract())
            self._sift()

    def advance(self, passes: int) -> int:
        """Climb on a core, and return by how much the value has risen."""
        climb, prices, before = self.climb, self.prices, self.sieve.value
        partial = len(self.sieve) > 2 * self.core_size
        core = self.sieve.core(self.core_size) if partial else self.relaxation
        promised = climb.run(core, passes, self.limit, self.run.clock)
        reached = self.relaxation.evaluate(climb.prices)[0] if partial else promised
        if reached - before < _TRUSTED_SHARE * (promised - before):
            self.core_size *= 2
        if reached < before:
            # The value is concave, so a shorter way in the same direction may still gain.
            climb.prices[:] = prices + (climb.prices - prices) // 3
            climb.step /= 2
            if self.relaxation.evaluate(climb.prices)[0] < before:
                climb.prices[:] = prices
        self.look()
        return self.sieve.value - before

    def _sift(self) -> None:
        self.prices = self.climb.prices.copy()
        self.sieve: SieveT = self.sift(self.relaxation, self.prices, self.limit)
        self.report(self.sieve.value)
