"""Searches of ever larger graphs. A small one finds a good schedule, and that keeps the proof small."""

from stepcore.diagrams._graph import Graph
from stepcore.diagrams.refinement import Offer, Refinement
from stepcore.methods.refine import tuning
from stepcore.problem import MAX_COST, IntArray
from stepcore.relaxations.dominant_order._dense import DenseRelaxation
from stepcore.relaxations.dominant_order._unfold import Unfolder
from stepcore.relaxations.dominant_order.selection import Selection
from stepcore.runtime.run import Run, Stop


def time_unit(run: Run, selection: Selection) -> int:
    """1, unless the dense table would then be too slow or too large. A graph keeps exact times anyway."""
    occurrences = selection.occurrences
    width = int(occurrences.deadline.max())
    cells = float((occurrences.deadline - occurrences.release).sum(dtype=float))
    rows_kept = 2 * len(occurrences) ** 0.5 + 32 + selection.jobs * occurrences.is_copy.any()
    return 1 + int(
        max(
            min(width, cells / len(occurrences) * 20) / (tuning.CELLS_PER_JOB * max(selection.jobs, 50)),
            cells / tuning.MOST_CELLS,
            width * tuning.BYTES_PER_CELL * rows_kept / max(min(run.bytes_left, 2**31), 2**20),
        )
    )


class GraphSearch:
    """Searches a selection that holds every schedule of cost up to ``ceiling``.

    ``path`` is a good relaxed path at ``prices``, and ``offer`` gives the run the schedule of a path.
    """

    def __init__(
        self,
        run: Run,
        selection: Selection,
        prices: IntArray,
        path: IntArray,
        offer: Offer,
        ceiling: int = MAX_COST,
    ) -> None:
        self.run, self.prices, self.ceiling, self.fixed_point = run, prices, ceiling, selection.fixed_point
        self.usual, self.last_path = selection.each_job_once(path), path
        self.refinement = Refinement(
            run, self.fixed_point, selection.lengths, tuning.GRAPH_STEP * selection.typical_step, offer
        )
        self.slack = tuning.FIRST_SLACK * selection.typical_step
        self.budget = tuning.FIRST_NODES_PER_JOB * min(
            selection.jobs, len(selection.occurrences), tuning.MOST_BUDGETED_JOBS
        )
        self.searches = 0

        unit = time_unit(run, selection)
        coarse = selection.occurrences.coarsened(unit)
        dense = DenseRelaxation(coarse, selection.jobs, self.fixed_point, selection.fixed_omission)
        self.unfolder = Unfolder(dense, selection.occurrences, unit)
        self.root = 0
        if self.unfolder.set_prices(prices, run.clock):
            self.root = self.fixed_point.bound(self.unfolder.value)
            run.raise_bound(min(self.root, ceiling + 1))
            run.stats.setdefault("relaxation", self.unfolder.value / self.fixed_point.scale)

    def search(self) -> None:
        """Search once, then raise the budget. At the memory limit, no progress ends the run."""
        run, refinement = self.run, self.refinement
        if run.done:
            return
        graph = self._unfold()
        if not self.searches and graph is not None and len(graph) < self.budget // 2:
            self.slack *= min(self.budget / len(graph), 8)
            graph = self._unfold()
        if graph is None:
            return
        before = run.lower_bound, run.objective
        complete_to = min(self.fixed_point.bound(self.unfolder.lowest_dropped) - 1, self.ceiling)
        refinement.search(graph, self.prices, complete_to, self.budget)
        self.last_path, self.searches = refinement.last_path, self.searches + 1
        cramped = refinement.cramped or self.budget > tuning.HOPELESS_BUDGET * refinement.most_nodes
        if cramped and before == (run.lower_bound, run.objective) and not run.done:
            run.halt(Stop.MEMORY_LIMIT)

        closed = (run.lower_bound or 0) - self.root
        self.slack, self.budget = max(self.slack, 1.5 * closed + 1), self.budget * tuning.BUDGET_GROWTH
        if run.cutoff - self.root < 3 * closed:
            # The best schedule is probably optimal, so stopping short of the proof would be a waste.
            self.slack, self.budget = run.cutoff - self.root, self.budget * tuning.BUDGET_GROWTH

    def _unfold(self) -> Graph | None:
        limit = min(self.root + int(self.slack), self.run.cutoff) * self.fixed_point.scale
        width = min(
            tuning.STATES_PER_NODE * self.budget // len(self.usual),
            self.run.bytes_left // tuning.BYTES_PER_STATE,
        )
        return self.unfolder.unfold(
            self.usual, limit, max(width, 1), self.refinement.most_nodes // 2, self.run.clock
        )
