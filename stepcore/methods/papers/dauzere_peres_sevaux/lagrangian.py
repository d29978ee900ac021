"""The Lagrangean algorithm of sections 5 to 7, which prices out the order of the positions."""

import math
from typing import NamedTuple

import numpy as np

from stepcore.dual.fixed_point import FloatArray
from stepcore.errors import InputError
from stepcore.methods.papers.dauzere_peres_sevaux._fitting import GreedyFitting, LargestFitting
from stepcore.methods.papers.dauzere_peres_sevaux._subgradient import Subgradient
from stepcore.methods.papers.dauzere_peres_sevaux.model import Model, offer_on_time
from stepcore.runtime.run import Run

# The run hears of better bounds and schedules after this many positions are priced.
_POSITIONS_AT_ONCE = 2**22
# Keeps every multiplier finite.
_LARGEST_PARAMETER = 2**53


class Steps(NamedTuple):
    """The first step, which is multiplied by ``decay`` after ``patience`` iterations with no better bound."""

    first: float
    patience: int
    decay: float


WEIGHTED_STEPS = Steps(1.6, 40, 0.9)
UNWEIGHTED_STEPS = Steps(0.05, 60, 0.92)


def solve(
    run: Run,
    *,
    step: float = 0.0,
    patience: int = 0,
    decay: float = 0.0,
    start_factor: float = 0.4,
    least_step: float = 1e-5,
    iterations: int = 100_000,
    reductions: bool = True,
    improvements: bool = True,
    reset: bool = True,
) -> None:
    """Where ``step``, ``patience`` or ``decay`` is 0, it is the paper's for equal or for unequal weights.

    With ``reset``, a better bound is one above the best since the step last shrank.
    """
    _require_within(0, _LARGEST_PARAMETER, step=step, patience=patience)
    _require_within(0, _LARGEST_PARAMETER, start_factor=start_factor, least_step=least_step)
    _require_within(1, _LARGEST_PARAMETER, iterations=iterations)
    _require_within(0, 1, decay=decay)
    offer_on_time(run, np.zeros(0, np.int64))
    run.raise_bound(run.instance.least_cost)
    if (model := Model.of(run, reductions, improvements)) is None:
        return
    run.raise_bound(model.fixed_cost)
    run.stats |= {"relaxation": model.fixed_cost, "iterations": 0}
    if not len(model):
        return

    paper = UNWEIGHTED_STEPS if model.equal_weights else WEIGHTED_STEPS
    steps = Steps(step or paper.first, patience or paper.patience, decay or paper.decay)
    heuristic = LargestFitting if model.equal_weights else GreedyFitting
    fitting = heuristic(run.instance, model, run.clock)
    multipliers = start_factor * _first_multipliers(run, model)
    dual = Subgradient(model, fitting, multipliers, *steps, least_step, reset)
    at_once, offered = math.ceil(_POSITIONS_AT_ONCE / len(model)), 0
    while dual.iterations < iterations and not (dual.converged or run.done):
        dual.iterate(min(at_once, iterations - dual.iterations), run.clock)
        if fitting.weight > offered:
            offered = fitting.weight
            offer_on_time(run, fitting.on_time)
        value, scale = dual.exact_value()
        run.raise_bound(model.cost(-(-value // scale)))
        run.stats["relaxation"] = model.fixed_cost + model.unit * max(value, 0) / scale
        run.stats["iterations"] = dual.iterations


def _first_multipliers(run: Run, model: Model) -> FloatArray:
    """Step 1, without its factor f."""
    scale = float(run.instance.jobs) * float(model.length.max()) * float(model.weight.max())
    return model.length / (scale * model.weight[model.job])


def _require_within(lowest: int, highest: int, **parameters: float) -> None:
    for name, value in parameters.items():
        if not lowest <= value <= highest:
            raise InputError(f"the parameter {name} must be from {lowest} to {highest:,}, not {value:,}")
