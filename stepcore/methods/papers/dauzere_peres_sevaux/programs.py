"""The master-sequence model on HiGHS."""

import numpy as np

from stepcore.dual.fixed_point import FloatArray
from stepcore.lp.program import Columns, Program, require_room
from stepcore.methods.papers.dauzere_peres_sevaux.model import Model, offer_on_time
from stepcore.runtime.run import Run

_PRIMAL_SIMPLEX = 4


def solve_lp(run: Run, *, reductions: bool = True, improvements: bool = True) -> None:
    """The linear relaxation, with the reductions of section 4 and the improvements of section 6."""
    if (model := Model.of(run, reductions, improvements)) is None:
        return
    # Leaving every job late is feasible, so the primal method starts at once, and is several times faster.
    solution = _program(run, model, integer=False).solve_lp(presolve="off", simplex_strategy=_PRIMAL_SIMPLEX)
    total = int(model.weight.sum())
    run.raise_bound(model.cost(max(total + solution.bound, 0)))
    if solution.optimal:
        run.stats["relaxation"] = model.fixed_cost + model.unit * (total + solution.value)


def solve_mip(run: Run, *, reductions: bool = True, improvements: bool = True) -> None:
    """The model (8) to (14), or (18) to (24) if the weights are equal."""
    offer_on_time(run, np.zeros(0, np.int64))
    if (model := Model.of(run, reductions, improvements)) is None:
        return
    run.raise_bound(model.fixed_cost)
    if run.done:
        return

    total = int(model.weight.sum())

    def offer(values: FloatArray) -> None:
        on_time = model.job[values[: len(model)] > 0]
        offer_on_time(run, on_time, model.cost(total - int(model.weight[on_time].sum())))

    program = _program(run, model, integer=True)
    program.set_costs(program.columns.cost * model.unit)
    program.solve_mip(offer, offset=model.cost(total))


def _program(run: Run, model: Model, integer: bool) -> Program:
    """The columns are each u, then each t. U is the slack of its job's row, so the cost is below zero.

    Each t counts from its position's earliest start, so that distant dates cost no precision.
    """
    count, jobs = len(model), len(model.weight)
    delayed = np.flatnonzero(model.delay)
    rows = jobs + 2 * count + len(delayed)
    require_room(run, "master-sequence", 2 * count, rows, 6 * count + 2 * len(delayed), integer)
    used, start = np.arange(count), count + np.arange(count)
    due_row = jobs + used
    delay_row = jobs + count + np.arange(len(delayed))
    order_row = jobs + count + len(delayed) + used[:-1]
    window = model.latest - model.earliest
    columns = Columns.of(
        np.append(-model.weight[model.job], np.zeros(count)),
        (model.job, used, 1),
        (due_row, start, 1),
        (due_row, used, model.advance),
        (delay_row, delayed, model.delay[delayed]),
        (delay_row, start[delayed], -1),
        (order_row, start[:-1], 1),
        (order_row, used[:-1], model.length[:-1]),
        (order_row, start[1:], -1),
        upper=np.append(np.ones(count), window),
        integer=np.arange(2 * count) < count,
    )
    upper = np.concatenate([np.ones(jobs), window, np.zeros(len(delayed)), np.diff(model.earliest)])
    return Program(run, columns, np.full(len(upper), -np.inf), upper)
