"""Nearly optimal Lagrangean multipliers for step costs without release dates, in milliseconds.

Choosing them is heuristic, but any multipliers give a valid bound.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from stepcore.dual._relaxation import NO_SOLUTION
from stepcore.dual._volume import Volume
from stepcore.dual.fixed_point import FloatArray
from stepcore.problem import IntArray
from stepcore.relaxations.dominant_order._dense import DenseRelaxation
from stepcore.relaxations.dominant_order._newton import SmoothedDual
from stepcore.relaxations.dominant_order.selection import Selection
from stepcore.runtime._clock import Clock

# The band reaches this many mean lengths to each side of the LP's load, on a grid of this many cells a job.
_BAND_LENGTHS = 5
_CELLS_PER_LENGTH = 64
# In typical steps: the reduced cost up to which an occurrence is in the band, and the first dual step.
_PROMISING = 0.6
_FIRST_STEP = 0.15
# The largest step in typical steps that needs no hot start, and the share of Newton steps for each halving.
_USUAL_SPREAD, _STEPS_PER_DOUBLING = 8, 0.3


@dataclass(frozen=True)
class LinearSolution:
    """An approximate optimum of the dominant-order LP.

    ``priced`` is each occurrence's cost with its machine time, and ``cheapest`` each job's least such cost.
    Despite rounding, a schedule costs at least ``value`` plus what its choices exceed ``cheapest`` by.
    """

    multipliers: FloatArray
    priced: FloatArray
    share: FloatArray
    cheapest: FloatArray
    value: float

    @property
    def bound(self) -> int:
        return math.ceil(self.value)

    def select(self, occurrences: IntArray, jobs: IntArray) -> "LinearSolution":
        """The part for a selection that is `Selection.compacted` to these."""
        multipliers, cheapest = (np.append(each[jobs], 0) for each in (self.multipliers, self.cheapest))
        return LinearSolution(
            multipliers, self.priced[occurrences], self.share[occurrences], cheapest, self.value
        )


def solve_linear(
    selection: Selection, precision: float = 40, steps: int = 50, clock: Clock | None = None
) -> LinearSolution:
    """Smooth down to a typical step over ``precision``. Deadlines must be sorted, and possible to meet."""
    occurrences, step = selection.occurrences, selection.typical_step
    dual = SmoothedDual(occurrences, selection.float_omission)
    # Prices move by about the temperature in a step, so jobs that dwarf the others need a hot start.
    if (heat := selection.largest_step / step) > _USUAL_SPREAD:
        hot_steps = int(_STEPS_PER_DOUBLING * steps * math.log2(heat))
        dual.anneal(heat * step, heat ** (-1 / hot_steps), hot_steps, clock or Clock())
    dual.anneal(step, precision ** (-1 / steps), steps, clock or Clock())
    time_price = np.minimum.accumulate(np.nan_to_num(dual.time_price, posinf=0))
    priced = np.add(occurrences.cost, occurrences.length * time_price, dtype=np.float64)

    # Any multiplier between a job's two cheapest choices is optimal. Their middle leaves the most room.
    job = np.append(occurrences.job, [np.arange(selection.jobs)] * 2)
    choices = np.concatenate([priced, selection.float_omission, np.full(selection.jobs, np.inf)])
    order = np.lexsort((choices, job))
    first = np.searchsorted(job[order], np.arange(selection.jobs))
    best, second = choices[order[first]], choices[order[first + 1]]
    multipliers = -np.minimum((best + second) / 2, best + step)

    paid, refunded = math.fsum(best), math.fsum(time_price * np.diff(occurrences.deadline, prepend=0))
    rounding_error = 1e-14 * (abs(paid) + refunded)
    return LinearSolution(
        multipliers,
        priced,
        np.nan_to_num(dual.share),
        best,
        paid - refunded - rounding_error,
    )


def banded_ascent(
    selection: Selection, linear: LinearSolution, passes: int, clock: Clock
) -> tuple[IntArray, IntArray]:
    """Raise the bound on the promising occurrences, near the LP's load. Returns prices, and their path."""
    occurrences, fixed_point = selection.occurrences, selection.fixed_point
    length = float(occurrences.length.mean())
    load = np.minimum(np.cumsum(linear.share * occurrences.length), occurrences.deadline).astype(np.int64)
    reach = int(_BAND_LENGTHS * length * max(1, len(occurrences) / 5000) ** 0.5)
    reduced_cost = linear.priced + linear.multipliers[occurrences.job]
    promising = np.flatnonzero(reduced_cost < _PROMISING * selection.typical_step)
    band = occurrences.within(load - reach - occurrences.length, load + reach).select(promising)
    unit = max(1, round(length / _CELLS_PER_LENGTH))
    band = replace(band, length=band.length + unit // 2).coarsened(unit)

    relaxation = DenseRelaxation(band, selection.jobs, fixed_point, selection.fixed_omission).keep_decisions()
    step = _FIRST_STEP * selection.typical_step * fixed_point.scale
    ascent = Volume(selection.prices(linear.multipliers), step)
    ascent.run(relaxation, passes, NO_SOLUTION, clock)
    relaxation.evaluate(ascent.prices)
    return ascent.prices, promising[relaxation.last_path()]
