"""Linear and mixed-integer programs on HiGHS, on one thread and within the limits of a run."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from stepcore.dual.fixed_point import FloatArray
from stepcore.errors import SolverError, UnsupportedProblemError
from stepcore.lp.limits import run_lp, run_mip
from stepcore.lp.model import Certificate, Columns
from stepcore.runtime.memory import MEGABYTE
from stepcore.runtime.run import Run

__all__ = ["Columns", "LpSolution", "Program", "require_room"]

_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)

# A MIP's proof cannot be checked, and rests on tolerances of 1e-6. Past these sizes, they hide whole units.
_LARGEST_MIP_COEFFICIENT = 10**5
_LARGEST_MIP_COST = 10**8
_LARGEST_MIP_PRODUCT = 10**9
# HiGHS rejects a matrix with larger entries.
_LARGEST_COEFFICIENT = 10**14
# Costs are scaled down to this by a power of two, since the simplex method fails on much larger ones.
_COMFORTABLE_COST = 2**24
# HiGHS prunes a node whose bound is 1e-6 above the next better cost, and with large costs the rounding of
# the LP is more than that. Scaling a MIP's costs down to this widens the margin in step with them. But it
# also coarsens the tolerance on prices, which long times multiply: hence the limit on the product.
_COMFORTABLE_MIP_COST = 2**12

# Peak bytes for each column or row, and for each nonzero, from building the model to solving its root.
_LP_BYTES = (700, 120)
_MIP_BYTES = (2500, 200)


def require_room(run: Run, model: str, columns: int, rows: int, nonzeros: int, integer: bool = False) -> None:
    """Refuse a model that will not fit in memory. Call this before building its arrays."""
    per_line, per_nonzero = _MIP_BYTES if integer else _LP_BYTES
    needed, left = per_line * (columns + rows) + per_nonzero * nonzeros, run.bytes_left
    if needed > left or nonzeros >= 2**31:
        raise UnsupportedProblemError(
            f"the {model} model is too large: {columns:,} columns, {rows:,} rows and {nonzeros:,} nonzeros "
            f"need about {math.ceil(needed / MEGABYTE):,} MB, and the memory limit leaves "
            f"{left // MEGABYTE:,} MB; use another method"
        )


@dataclass(frozen=True)
class LpSolution:
    """The end of one LP solve. If it is neither optimal nor infeasible, a limit or rounding ended it.

    Attributes
    ----------
    optimal
        Whether ``value``, ``primal`` and ``dual`` are optimal, within HiGHS's tolerances.
    infeasible
        Whether a dual ray proves that there is no solution.
    certificate
        What the duals prove, in any case.
    """

    optimal: bool
    infeasible: bool
    value: float
    primal: FloatArray
    dual: FloatArray
    certificate: Certificate

    @property
    def bound(self) -> int:
        """A proven bound on every solution whose cost is a whole number."""
        return math.ceil(max(self.certificate.value, -(2.0**62)))


class Program:
    """Minimise the cost of the columns, with each row's sum between its two bounds, which may be infinite.

    The basis is kept, so an LP solve after a change starts warm. ``options`` are those of HiGHS.
    Work is added to ``run.stats``, as ``iterations`` and, for a MIP, ``nodes``.
    """

    def __init__(
        self, run: Run, columns: Columns, row_lower: ArrayLike, row_upper: ArrayLike, **options: Any
    ) -> None:
        self.run = run
        self.columns = replace(columns, lower=columns.lower.copy(), upper=columns.upper.copy())
        self.row_lower, self.row_upper = np.array(row_lower, np.float64), np.array(row_upper, np.float64)
        run.stats |= {"columns": len(columns), "rows": len(self.row_lower), "nonzeros": len(columns.row)}
        _refuse_above(_LARGEST_COEFFICIENT, columns.value, "time")
        self._options = {"output_flag": False, "threads": 1, "random_seed": run.seed % 2**31} | options
        self._cost_unit = _scale(columns.cost, _COMFORTABLE_COST)
        self._lp: Any = None

    def set_bounds(self, which: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change the bounds of the columns at these distinct positions."""
        which = np.asarray(which, np.int32)
        self.columns.lower[which], self.columns.upper[which] = lower, upper
        if self._lp is not None:
            self._lp.changeColsBounds(len(which), which, self.columns.lower[which], self.columns.upper[which])

    def set_costs(self, cost: ArrayLike) -> None:
        self.columns = replace(self.columns, cost=np.array(cost, np.float64))
        if self._lp is not None:
            every = np.arange(len(self.columns), dtype=np.int32)
            self._lp.changeColsCost(len(every), every, self.columns.cost / self._cost_unit)

    def add_columns(self, more: Columns) -> None:
        _refuse_above(_LARGEST_COEFFICIENT, more.value, "time")
        self.columns = self.columns.extended(more)
        if self._lp is not None:
            matrix = len(more.row), more.first[:-1], more.row, more.value
            _require(
                self._lp.addCols(len(more), more.cost / self._cost_unit, more.lower, more.upper, *matrix)
            )

    def solve_lp(self, **options: Any) -> LpSolution:
        """Solve the linear relaxation. ``options`` hold for this and later solves."""
        if self._lp is None:
            self._lp = self._load(self.columns.cost / self._cost_unit, np.zeros(len(self.columns), np.int32))
        highs, rows = self._lp, len(self.row_lower)
        _set_options(highs, options)
        run_lp(highs, self.run)
        status, solution = highs.getModelStatus(), highs.getSolution()
        primal = np.array(solution.col_value) if solution.value_valid else np.zeros(len(self.columns))
        dual = np.array(solution.row_dual) * self._cost_unit if solution.dual_valid else np.zeros(rows)
        infeasible = self._plainly_infeasible() or (status in _INFEASIBLE and self._ray_is_proof(highs))
        optimal = status in (_Status.kOptimal, _Status.kModelEmpty) and not infeasible
        certificate = Certificate.of(self.columns, self.columns.cost, self.row_lower, self.row_upper, dual)
        value = float(self.columns.cost @ primal) if optimal else certificate.value
        return LpSolution(optimal, infeasible, value, primal, dual, certificate)

    def report_lp(self, offset: int = 0) -> LpSolution:
        """Solve a relaxation of the whole instance, whose cost is ``offset`` more, and tell the run."""
        solution = self.solve_lp()
        if solution.infeasible:
            self.run.prove_infeasible()
        else:
            self.run.raise_bound(solution.bound + offset)
        if solution.optimal:
            self.run.stats["relaxation"] = solution.value + offset
        return solution

    def solve_mip(
        self,
        offer: Callable[[FloatArray], object],
        offset: int = 0,
        start: ArrayLike | None = None,
        proof: bool = True,
    ) -> None:
        """Solve a model of the whole instance to a zero gap, and tell the run each better bound.

        Costs are whole numbers, and a schedule costs ``offset`` more than its solution. ``offer`` gets each
        better solution, with its integer columns rounded, and should offer the run its schedule and value.
        Without ``proof``, only the solutions are wanted, and no bound is told.
        """
        run, columns = self.run, self.columns
        unit = max(int(np.gcd.reduce(columns.cost.astype(np.int64))), 1)
        if columns.cost[~columns.integer].any():
            unit = 1  # The total need not be a multiple of the costs' common factor.
        cost = columns.cost / unit
        _refuse_above(_LARGEST_MIP_COST, cost, "cost")
        _refuse_above(_LARGEST_MIP_COEFFICIENT, columns.value, "time")
        largest_cost, largest_time = _largest(cost), _largest(columns.value)
        if proof and largest_cost * largest_time > _LARGEST_MIP_PRODUCT:
            raise UnsupportedProblemError(
                f"the model has a cost of {largest_cost:,.0f} and a time of {largest_time:,.0f}, "
                f"and HiGHS can be trusted only up to a product of {_LARGEST_MIP_PRODUCT:,}; "
                "use a coarser unit of cost or time, or another method"
            )
        if self._plainly_infeasible():
            run.prove_infeasible()
            return
        scale = _scale(cost, _COMFORTABLE_MIP_COST)

        def take(values: ArrayLike) -> None:
            offer(np.where(columns.integer, np.rint(values), values))

        def report(bound: float) -> None:
            if proof and math.isfinite(bound):
                doubt = 0.01 + 5e-9 * max(abs(bound) * scale, largest_cost)
                run.raise_bound(math.ceil(bound * scale - doubt) * unit + offset)

        highs = self._load(cost / scale, columns.integer.astype(np.int32))
        _set_options(highs, {"mip_rel_gap": 0.0})
        if start is not None:
            highs.setSolution(len(columns), np.arange(len(columns), dtype=np.int32), np.array(start, float))
        if not run_mip(highs, run, take, report):
            return
        status, info = highs.getModelStatus(), highs.getInfo()
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            take(highs.getSolution().col_value)
        if status in _INFEASIBLE:
            run.prove_infeasible()
        elif status == _Status.kModelEmpty:
            take(np.zeros(0))
            report(0)
        elif status == _Status.kOptimal:
            report(info.mip_dual_bound if columns.integer.any() else info.objective_function_value)
        elif status in (_Status.kTimeLimit, _Status.kInterrupt) and info.mip_node_count > 0:
            report(info.mip_dual_bound)

    def _load(self, cost: FloatArray, integer: ArrayLike) -> Any:
        highs, columns = highspy._core._Highs(), self.columns
        _set_options(highs, self._options)
        sizes = len(columns), len(self.row_lower), len(columns.row)
        form = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0
        bounds = columns.lower, columns.upper, self.row_lower, self.row_upper
        _require(
            highs.passModel(*sizes, *form, cost, *bounds, columns.first, columns.row, columns.value, integer)
        )
        return highs

    def _plainly_infeasible(self) -> bool:
        """Crossed bounds, or an empty row that excludes 0. HiGHS gives no ray for these."""
        empty = np.bincount(self.columns.row, minlength=len(self.row_lower)) == 0
        rows = (self.row_lower > self.row_upper) | empty & ((self.row_lower > 0) | (self.row_upper < 0))
        return bool(rows.any() or (self.columns.lower > self.columns.upper).any())

    def _ray_is_proof(self, highs: Any) -> bool:
        _, found, ray = highs.getDualRay()
        free = np.zeros(len(self.columns))
        return found and Certificate.of(self.columns, free, self.row_lower, self.row_upper, ray).value > 0


def _largest(values: FloatArray) -> float:
    return float(max(values.max(initial=0), -values.min(initial=0)))


def _scale(values: FloatArray, limit: int) -> float:
    """The least power of two, from 1 up, that divides the values to below the limit. No digit is lost."""
    return 2.0 ** max(math.frexp(_largest(values) / limit)[1], 0)


def _refuse_above(limit: int, values: FloatArray, quantity: str) -> None:
    if (largest := _largest(values)) > limit:
        raise UnsupportedProblemError(
            f"the model has a coefficient of {largest:,.0f}, and HiGHS can be trusted only up to {limit:,}; "
            f"use a coarser unit of {quantity} or another method"
        )


def _set_options(highs: Any, options: dict[str, Any]) -> None:
    for name, value in options.items():
        _require(highs.setOptionValue(name, value), f"the option {name}={value!r}")


def _require(status: Any, subject: str = "a model") -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS rejected {subject}")
