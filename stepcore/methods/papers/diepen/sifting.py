"""Sifting: the simplex method sees a working set of columns, which grows until no other would enter.

The model has some fifty times more columns than rows, and each pivot of the whole model passes over them all.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stepcore.lp.model import Certificate, Columns
from stepcore.lp.program import LpSolution, Program
from stepcore.problem import IntArray, left_shifted
from stepcore.relaxations.time_indexed.program import TimeIndexed

_TOLERANCE = 1e-9
# HiGHS's simplex strategies. New columns or costs keep the basis primal feasible, and new bounds dual.
_PRIMAL, _DUAL = 4, 1


class Sifting(Program):
    """The same program as ``whole``, with the same proofs, since duals are certified on every column."""

    def __init__(self, model: TimeIndexed, whole: Program, **options: Any) -> None:
        run, jobs = whole.run, model.instance.jobs
        super().__init__(run, whole.columns, whole.row_lower, whole.row_upper, **options)
        self.model = model
        first = left_shifted(model.instance, np.argsort(model.instance.release_date, kind="stable"))
        idle = np.arange(len(model.job), len(self.columns))
        self.chosen = np.append(np.flatnonzero(model.start == first.start[model.job]), idle)
        # A job can be left out at a high price, so that the working set always has a solution.
        self.penalty = np.full(jobs, 2 * np.abs(self.columns.cost).max(initial=0) + 1)
        omissions = Columns.of(self.penalty, (np.arange(jobs), np.arange(jobs), 1), upper=2)
        sizes = {name: run.stats[name] for name in ("columns", "rows", "nonzeros")}
        columns = omissions.extended(self._selected(self.chosen))
        self.working = Program(run, columns, self.row_lower, self.row_upper, **options)
        run.stats |= sizes
        self.strategy = _PRIMAL

    def set_bounds(self, which: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        super().set_bounds(which, lower, upper)
        places = np.flatnonzero(np.isin(self.chosen, which))
        changed = self._selected(self.chosen[places])
        self.working.set_bounds(len(self.penalty) + places, changed.lower, changed.upper)
        self.strategy = _DUAL if len(places) else _PRIMAL

    def set_costs(self, cost: ArrayLike) -> None:
        super().set_costs(cost)
        self.working.set_costs(np.append(self.penalty, self.columns.cost[self.chosen]))

    def solve_lp(self, **options: Any) -> LpSolution:
        while True:
            lp = self.working.solve_lp(simplex_strategy=self.strategy, **options)
            self.strategy = _PRIMAL
            if not lp.optimal or not len(entering := self._entering(lp)):
                break
            self.chosen = np.append(self.chosen, entering)
            self.working.add_columns(self._selected(entering))
        omitted, values = np.split(lp.primal, [len(self.penalty)])
        certificate = Certificate.of(self.columns, self.columns.cost, self.row_lower, self.row_upper, lp.dual)
        optimal = lp.optimal and bool((omitted <= _TOLERANCE).all())
        if not (optimal or self.run.done or certificate.value > self.run.cutoff):
            # Only the whole program can tell whether it has no solution, or the penalty was too low.
            return super().solve_lp(**options)
        primal = np.zeros(len(self.columns))
        primal[self.chosen] = values
        return LpSolution(
            optimal, False, lp.value if optimal else certificate.value, primal, lp.dual, certificate
        )

    def _entering(self, lp: LpSolution) -> IntArray:
        """For each completion time, the column of least reduced cost, if that is negative."""
        columns = self.columns
        reduced = columns.cost - columns.sums(columns.value * lp.dual[columns.row])
        reduced[self.chosen] = 0
        gainful = np.flatnonzero((reduced < -_TOLERANCE) & (columns.upper > 0))
        gainful = gainful[np.argsort(reduced[gainful], kind="stable")]
        return gainful[np.unique(self.model.completion[gainful], return_index=True)[1]]

    def _selected(self, which: IntArray) -> Columns:
        """The rows imply the upper bounds. Doubled, they are never met, and so take no share of the duals."""
        columns = self.columns
        counts = columns.first[which + 1] - columns.first[which]
        first = np.append(0, np.cumsum(counts)).astype(np.int32)
        entries = np.repeat(columns.first[which] - first[:-1], counts) + np.arange(first[-1])
        each = {name: getattr(columns, name)[which] for name in ("cost", "lower", "integer")}
        matrix = {"first": first, "row": columns.row[entries], "value": columns.value[entries]}
        return replace(columns, upper=2 * columns.upper[which], **each, **matrix)
