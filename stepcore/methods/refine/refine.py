"""``refine``: bound by dual ascent, then search graphs of growing size until one proves the optimum."""

import numpy as np

from stepcore.problem import IntArray, left_shifted
from stepcore.search._dense import DenseRelaxation
from stepcore.search._graph import Graph
from stepcore.search._unfold import Unfolder
from stepcore.search.insertion import improve
from stepcore.search.refinement import Refinement
from stepcore.search.run import Run, Stop
from stepcore.search.selection import Selection
from stepcore.search.warm_start import banded_ascent, solve_linear

_BAND_PASSES = 250
_FIRST_NODES_PER_JOB = 100
_BUDGET_GROWTH = 4
# In typical steps: the first slack above the bound, and the dual step on a graph.
_FIRST_SLACK = 0.04
_GRAPH_STEP = 0.015

# Limits on the dense table, past which it counts time in a larger unit.
_CELLS_PER_JOB = 1000
_CELLS_PER_SECOND = 1e9
_MOST_CELLS = 3e10


def solve(run: Run) -> None:
    selection = Selection.of(run.instance)
    run.offer_sequence(selection.sequence(np.zeros(0, np.int64)))
    if run.proven:
        return
    linear = solve_linear(selection)
    run.raise_bound(linear.bound)
    prices, path = banded_ascent(selection, linear, _BAND_PASSES, run.clock)
    run.offer_sequence(selection.sequence(path))
    run.multipliers = selection.fixed_point.multipliers(prices)
    if not run.done:
        _Search(run, selection, prices, path).until_done()


class _Search:
    def __init__(self, run: Run, selection: Selection, prices: IntArray, path: IntArray) -> None:
        self.run, self.selection, self.prices = run, selection, prices
        self.usual = selection.each_job_once(path)
        unit = _time_unit(run, selection)
        coarse = selection.occurrences.coarsened(unit)
        dense = DenseRelaxation(coarse, selection.jobs, selection.fixed_point, selection.fixed_omission)
        self.unfolder = Unfolder(dense, selection.occurrences, unit)

    def until_done(self) -> None:
        """A search on a small budget finds a good schedule, and that schedule keeps the proof small."""
        run, selection, fixed_point = self.run, self.selection, self.selection.fixed_point
        if not self.unfolder.set_prices(self.prices, run.clock):
            return
        root = fixed_point.bound(self.unfolder.value)
        run.stats["relaxation"] = self.unfolder.value / fixed_point.scale
        run.rule_out(root - 1)
        refinement = Refinement(run, fixed_point, _GRAPH_STEP * selection.typical_step, self._offer)
        slack, budget = _FIRST_SLACK * selection.typical_step, _FIRST_NODES_PER_JOB * selection.jobs
        while not run.done:
            budget = min(budget, refinement.most_nodes // 2)
            graph = self._unfold(root + slack, budget)
            if (
                graph is not None
                and len(graph) < budget // 2
                and root + slack < run.cutoff
                and not run.stats.get("rounds")
            ):
                slack *= min(budget / len(graph), 8)
                graph = self._unfold(root + slack, budget)
            if graph is None:
                return
            complete_to = fixed_point.bound(self.unfolder.lowest_dropped) - 1
            before = run.lower_bound
            path = refinement.search(graph, self.prices, complete_to, budget)
            if not run.done:
                improve(run, left_shifted(run.instance, selection.sequence(path)), 0)
            if budget == refinement.most_nodes // 2 and run.lower_bound == before and not run.done:
                run.halt(Stop.MEMORY_LIMIT)

            closed = (run.lower_bound or 0) - root
            slack, budget = max(slack, 1.5 * closed + 1), budget * _BUDGET_GROWTH
            if run.cutoff - root < 3 * closed:
                slack, budget = run.cutoff - root + 1, budget * _BUDGET_GROWTH

    def _unfold(self, target: float, budget: int) -> Graph | None:
        limit = min(int(target), self.run.cutoff) * self.selection.fixed_point.scale
        width = max(1, min(16 * budget, self.run.bytes_left // 256) // len(self.usual))
        return self.unfolder.unfold(self.usual, limit, width, self.run.clock)

    def _offer(self, path: IntArray) -> None:
        self.run.offer_sequence(self.selection.sequence(path))


def _time_unit(run: Run, selection: Selection) -> int:
    """1, unless the dense table would then be too slow or too large. The graph keeps exact times anyway."""
    layers, width = len(selection.occurrences), int(selection.occurrences.deadline.max())
    cells = min(_MOST_CELLS, _CELLS_PER_SECOND * run.seconds_left)
    rows_kept = 2 * layers**0.5 + 32
    widest = min(_CELLS_PER_JOB * selection.jobs, cells / layers, run.bytes_left / (16 * rows_kept))
    return int(width // max(widest, 1)) + 1
