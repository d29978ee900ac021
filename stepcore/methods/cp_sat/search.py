"""One call of CP-SAT, which tells of each better schedule and bound in the instance's whole numbers."""

import math
from dataclasses import dataclass, field
from typing import Any

from ortools.sat.python import cp_model

from stepcore.errors import SolverError, UnsupportedProblemError
from stepcore.methods.cp_sat.model import ShopModel
from stepcore.methods.cp_sat.objective import LinearObjective
from stepcore.methods.cp_sat.process import Line
from stepcore.problem import Schedule
from stepcore.runtime.run import Run

# Presolve drops optima once a coefficient times a variable's range passes 2**63.
_LARGEST_PRESOLVED_PRODUCT = 2**56
# The scheduling cuts drop optima once the square of the horizon passes what a float holds exactly.
_LONGEST_CUT_HORIZON = 2**20


@dataclass(frozen=True)
class News:
    """``value`` is what the model says that the schedule costs."""

    schedule: Schedule | None = None
    value: int | None = None
    bound: int | None = None
    infeasible: bool = False
    stats: dict[str, float] = field(default_factory=dict)


def search(run: Run, line: Line) -> None:
    """``run`` is the forked process's copy, and is only read."""
    shop = ShopModel(run.instance)
    if run.schedule is not None:
        shop.hint(run.schedule)
    if fault := shop.model.validate():
        raise UnsupportedProblemError(f"cp-sat refuses the numbers of this problem: {fault.splitlines()[0]}")
    objective = shop.objective

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            values = list(self.response_proto.solution)
            line.tell(News(shop.schedule(values), objective.value(values), stats=_stats(self)))

    def tell_bound(bound: float) -> None:
        if math.isfinite(bound):
            line.tell(News(bound=objective.constant + whole_bound(bound, objective.span)))

    solver: Any = cp_model.CpSolver()
    for name, value in _parameters(run, objective).items():
        setattr(solver.parameters, name, value)
    solver.best_bound_callback, line.on_stop = tell_bound, solver.stop_search
    status = solver.solve(shop.model, Listener())
    if status == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT rejected the model: {solver.solution_info()}")
    if status == cp_model.INFEASIBLE:
        line.tell(News(infeasible=True, stats=_stats(solver)))
    else:
        bound = objective.constant + solver.response_proto.inner_objective_lower_bound
        line.tell(News(bound=bound, stats=_stats(solver)))


def whole_bound(bound: float, span: int) -> int:
    """The whole number that CP-SAT has turned into this float, or a little less if that is in doubt.

    It comes from a sum whose terms may be as large as the objective's ``span``, and which may cancel.
    """
    return round(bound) - (span >> 48)


def _parameters(run: Run, objective: LinearObjective) -> dict[str, Any]:
    horizon = run.instance.horizon
    product = max(horizon**2, max(objective.prices, default=0) * objective.span)
    cuts = horizon <= _LONGEST_CUT_HORIZON
    return {
        "num_workers": run.threads,
        "random_seed": run.seed % 2**31,
        # The run's limits are kept from outside. With a time limit of its own, CP-SAT would give up early.
        "max_memory_in_mb": 2**40,
        "catch_sigint_signal": False,
        # The gap is measured in floats, which lose the last units of a large cost.
        "absolute_gap_limit": 0,
        "cp_model_presolve": product < _LARGEST_PRESOLVED_PRODUCT,
        # One of these presolve steps adds up coefficients in 32 bits, and drops optima where that overflows.
        "presolve_inclusion_work_limit": 0,
        # Without the scheduling cuts, one worker's bound seldom moves, and its cost may fall tick by tick.
        "linearization_level": 2 if cuts else 1,
        "cut_level": int(cuts),
    }


def _stats(source: Any) -> dict[str, float]:
    return {"branches": source.num_branches, "conflicts": source.num_conflicts}
