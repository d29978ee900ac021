"""Nearly optimal Lagrangean multipliers for step costs without release dates, in milliseconds.

Choosing them is heuristic, but any multipliers give a valid bound.
"""

import math
from dataclasses import dataclass, replace
from operator import mul

import numpy as np

from stepcore.dual._relaxation import NO_SOLUTION
from stepcore.dual._volume import Volume
from stepcore.dual.fixed_point import REQUIRED, SUM_LIMIT, FloatArray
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
    """An approximate optimum of the dominant-order LP, and what its prices on time prove in integers.

    ``priced`` is each occurrence's cost with its machine time, and ``cheapest`` the least of a job's choices.
    A schedule costs at least ``total`` plus its choices' reduced costs. All three are times ``scale``.
    """

    multipliers: FloatArray
    priced: IntArray
    share: FloatArray
    cheapest: IntArray
    total: int
    scale: int

    @property
    def bound(self) -> int:
        return -(-self.total // self.scale)

    def reduced_costs(self, selection: Selection) -> tuple[IntArray, IntArray]:
        """Those of the occurrences, and of leaving each job out, which is `REQUIRED` where it must run."""
        omission = selection.omission_times(self.scale)
        of_omissions = np.where(omission < REQUIRED, omission - self.cheapest, REQUIRED)
        return self.priced - self.cheapest[selection.occurrences.job], of_omissions

    def select(self, occurrences: IntArray, jobs: IntArray) -> "LinearSolution":
        """The part for a selection that is `Selection.compacted` to these."""
        return replace(
            self,
            multipliers=np.append(self.multipliers[jobs], 0),
            priced=self.priced[occurrences],
            share=self.share[occurrences],
            cheapest=np.append(self.cheapest[jobs], 0),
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
    time_price, scale = _in_fixed_point(selection, dual.time_price)
    priced = occurrences.cost * scale + occurrences.length * time_price

    # Any multiplier between a job's two cheapest choices is optimal. Their middle leaves the most room.
    job = np.append(occurrences.job, [np.arange(selection.jobs)] * 2)
    choices = np.concatenate([priced, selection.omission_times(scale), np.full(selection.jobs, REQUIRED)])
    order = np.lexsort((choices, job))
    first = np.searchsorted(job[order], np.arange(selection.jobs))
    best, second = choices[order[first]], choices[order[first + 1]]
    multipliers = -np.minimum((best + second) / (2 * scale), best / scale + step)

    refunded = sum(map(mul, time_price.tolist(), np.diff(occurrences.deadline, prepend=0).tolist()))
    total = sum(best.tolist()) - refunded
    return LinearSolution(multipliers, priced, np.nan_to_num(dual.share), best, total, scale)


def _in_fixed_point(selection: Selection, time_price: FloatArray) -> tuple[IntArray, int]:
    """Prices that never rise with time, which is all that a bound needs, and the finest scale that fits."""
    occurrences, omission = selection.occurrences, selection.omission
    highest = SUM_LIMIT / 2 / occurrences.length.max(initial=1)
    time_price = np.minimum.accumulate(np.nan_to_num(time_price, posinf=0).clip(0, highest))
    priced = occurrences.cost + occurrences.length * time_price
    dearest = int(max(priced.max(initial=1), omission.max(initial=1, where=omission < REQUIRED)))
    scale = SUM_LIMIT >> dearest.bit_length() or 1
    return (time_price * scale).astype(np.int64), scale


def banded_ascent(
    selection: Selection, linear: LinearSolution, passes: int, clock: Clock
) -> tuple[IntArray, IntArray]:
    """Raise the bound on the promising occurrences, near the LP's load. Returns prices, and their path."""
    occurrences, fixed_point = selection.occurrences, selection.fixed_point
    length = float(occurrences.length.mean())
    load = np.minimum(np.cumsum(linear.share * occurrences.length), occurrences.deadline).astype(np.int64)
    reach = int(_BAND_LENGTHS * length * max(1, len(occurrences) / 5000) ** 0.5)
    reduced_cost = linear.priced / linear.scale + linear.multipliers[occurrences.job]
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
