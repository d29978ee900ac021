"""The Lagrangean bound and heuristic of section 2, which price out "one occurrence a job"."""

from dataclasses import replace

import numpy as np

from stepcore.dual._relaxation import Relaxation
from stepcore.dual._volume import Volume
from stepcore.dual.fixed_point import FixedPoint
from stepcore.errors import InputError, UnsupportedProblemError
from stepcore.methods.papers.detienne._insertion import Insertion, Repaired
from stepcore.methods.papers.detienne._waiting import WaitingInsertion
from stepcore.problem import Instance, IntArray
from stepcore.relaxations.dominant_order._dense import DenseRelaxation
from stepcore.relaxations.dominant_order.copies import with_copies
from stepcore.relaxations.dominant_order.linear import banded_ascent, solve_linear
from stepcore.relaxations.dominant_order.occurrences import Occurrences
from stepcore.relaxations.dominant_order.selection import Selection
from stepcore.runtime._clock import Clock
from stepcore.runtime.run import Run

ASCENTS = ("volume", "subgradient")

# One pass cannot be interrupted, and this many cells take about half a second.
_MOST_CELLS = 2**32
# Listing this many copies of jobs takes under a second.
_MOST_COPIES = 10**6
# The run hears of better bounds and schedules this often.
_PASSES_AT_ONCE = 50
# As in the paper, the heuristic waits for the subgradient method to settle.
_SETTLING_PASSES = 100
_PASSES_BEFORE_HALVING = 15


def solve_bound(run: Run, *, ascent: str = "volume", iterations: int = 600) -> None:
    """The bound alone. The subgradient method still needs schedules for its step, but reports none."""
    Lagrangean(run, runs=int(ascent == "subgradient"), offers=False).maximise(ascent, iterations)


def solve_heuristic(
    run: Run, *, runs: int = 200, local_search: bool = True, ascent: str = "volume", iterations: int = 600
) -> None:
    """The best of ``runs`` random repairs of the Lagrangean solution at each iteration."""
    require_positive(runs=runs)
    dual = Lagrangean(run, runs, local_search)
    dual.maximise(ascent, iterations)
    heuristic = dual.heuristic
    run.stats["heuristic_seconds"] = heuristic.seconds
    run.stats["local_search_gain"] = 1 - heuristic.cost / heuristic.plain_cost if heuristic.plain_cost else 0


def require_positive(**parameters: int) -> None:
    for name, value in parameters.items():
        if not 1 <= value < 2**31:
            raise InputError(f"the parameter {name} must be from 1 to {2**31 - 1:,}, not {value:,}")


def require_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"the parameter {name} must be one of {', '.join(choices)}, not {value!r}")


def ordered_occurrences(instance: Instance) -> Occurrences:
    """An order of occurrences that holds an optimal schedule as a subsequence.

    With release dates it needs copies. Here each is an occurrence of its own, and so a layer of the graph.
    """
    occurrences = Occurrences.of(instance)
    if not instance.release_date.any():
        return occurrences
    if (ordered := with_copies(occurrences, _MOST_COPIES, Clock())) is None:
        raise UnsupportedProblemError(
            f"the release dates make over {_MOST_COPIES:,} occurrences of the jobs; use refine"
        )
    return replace(ordered, is_copy=np.zeros(len(ordered), bool))


class Lagrangean:
    """The relaxation (11) and (12), its best multipliers so far, and the heuristic that follows it."""

    def __init__(self, run: Run, runs: int, local_search: bool = True, offers: bool = True) -> None:
        instance = run.instance
        self.run, self.offers = run, offers
        self.waits = bool(instance.release_date.any())
        self.occurrences = ordered_occurrences(instance)
        self.fixed_point = FixedPoint.fitting(self.occurrences.cost)
        self._refuse_if_too_large()
        self.selection = Selection.of(instance)
        insertion = WaitingInsertion if self.waits else Insertion
        self.heuristic = insertion(instance, runs, local_search, run.seed, run.clock)
        # Equation (10) speaks of the work done, which with idle time is not the time that a state holds.
        total_length = None if self.waits else instance.horizon
        self.dense = DenseRelaxation(
            self.occurrences, instance.jobs, self.fixed_point, total_length=total_length
        ).keep_decisions()
        self.repaired = Repaired(self.dense, self.occurrences.job, self.heuristic)
        self.prices = np.zeros(instance.jobs, np.int64)
        self.value = instance.least_cost * self.fixed_point.scale

    @property
    def step(self) -> float:
        """A typical rise in a job's cost, in fixed point. Step lengths are shares of it."""
        return self.selection.typical_step * self.fixed_point.scale

    def maximise(self, ascent: str, iterations: int) -> None:
        require_choice("ascent", ascent, ASCENTS)
        require_positive(iterations=iterations)
        self.run.stats["iterations"] = 0
        (self._volume if ascent == "volume" else self._subgradient)(iterations)
        self.run.stats["relaxation"] = self.value / self.fixed_point.scale
        self.run.multipliers = self.fixed_point.multipliers(self.prices)

    def offer_best(self) -> None:
        if self.offers and self.heuristic.cost <= self.run.cutoff:
            self.run.offer_sequence(self.heuristic.sequence)

    def _record(self, prices: IntArray, value: int) -> None:
        if value >= self.value:
            self.prices, self.value = prices.copy(), value
        self.offer_best()
        self.run.raise_bound(self.fixed_point.bound(self.value))

    def _volume(self, iterations: int) -> None:
        """The volume algorithm, from the better of the shared warm start and the run's own multipliers."""
        run, selection = self.run, self.selection
        starts = [] if run.multipliers is None else [run.multipliers]
        if len(selection.occurrences) and not self.waits:
            warm, _ = banded_ascent(selection, solve_linear(selection), 400, run.clock)
            starts.append(selection.fixed_point.multipliers(warm))
        else:
            starts.append(-selection.float_omission)
        prices = max(map(self.fixed_point.prices, starts), key=lambda each: self.dense.evaluate(each)[0])
        ascent = Volume(prices, 0.06 * self.step)
        ascent.memory, ascent.growth, ascent.decay = 0.97, 1.1, 0.99
        relaxation: Relaxation = self.repaired if self.heuristic.runs else self.dense
        while True:
            ascent.run(relaxation, min(_PASSES_AT_ONCE, iterations - ascent.passes), 2**60, run.clock)
            self._record(ascent.prices, ascent.value)
            run.stats["iterations"] = ascent.passes
            if ascent.feasible or ascent.passes >= iterations or run.done:
                return

    def _subgradient(self, iterations: int) -> None:
        """The method of Held, Wolfe and Crowder: Polyak's step, times a factor that halves at each stall."""
        run, fixed_point = self.run, self.fixed_point
        multipliers = np.zeros(run.instance.jobs) if run.multipliers is None else run.multipliers
        factor, stalled, best = 2.0, 0, -np.inf
        self.heuristic.derive(np.zeros(0, np.int64))
        for iteration in range(iterations):
            prices = fixed_point.prices(multipliers)
            value, counts = (self.dense if iteration < _SETTLING_PASSES else self.repaired).evaluate(prices)
            excess = counts - 1.0
            if not excess.any():
                self.heuristic.derive(self.occurrences.job[self.dense.last_path()])
            self._record(prices, value)
            run.stats["iterations"] += 1
            if not excess.any() or run.done:
                return
            best, stalled = (value, 0) if value > best else (best, stalled + 1)
            if stalled == _PASSES_BEFORE_HALVING:
                factor, stalled = factor / 2, 0
            gap = min(self.heuristic.cost, run.cutoff + 1) - value / fixed_point.scale
            multipliers = fixed_point.multipliers(prices) + factor * gap / (excess @ excess) * excess

    def _refuse_if_too_large(self) -> None:
        horizon, count = self.run.instance.horizon, len(self.occurrences)
        cells = float(self.occurrences.deadline.sum(dtype=np.float64))
        if cells > _MOST_CELLS or cells / 8 + 4 * horizon > self.run.bytes_left:
            raise UnsupportedProblemError(
                f"the dynamic program is too large for one pass in memory: {count:,} occurrences over "
                f"{horizon:,} time units make {cells:,.0f} states; use a coarser unit of time, or refine"
            )
