"""Algorithm 1: update the multipliers while filtering the graph, remove infeasible paths, and repeat."""

import numpy as np

from stepcore.dual._volume import Volume
from stepcore.methods.papers.detienne.lagrangian import Lagrangean, require_choice, require_positive
from stepcore.methods.papers.detienne.path_removal import _structure
from stepcore.methods.papers.detienne.path_removal._build import Builder
from stepcore.methods.papers.detienne.path_removal._graph import Graph
from stepcore.methods.papers.detienne.path_removal._once import remove_by_job
from stepcore.methods.papers.detienne.path_removal._removal import Remover
from stepcore.runtime.run import Run, Stop

# Each adds to the one before: Proposition 10, then 6 to 9, then 11 and 12.
RULE_SETS = ("basic", "structural", "all")

_STRUCTURE_PERIOD = 30
_ONCE_PERIOD = 60
# With its share of nodes, labels and the filters' tables.
_BYTES_PER_EDGE = 150


def solve(
    run: Run,
    *,
    rules: str = "all",
    runs: int = 50,
    iterations: int = 200,
    passes: int = 20,
    removals: int = 200,
    ascent: str = "volume",
) -> None:
    """Line 1 takes ``iterations`` steps of ``ascent``, and line 4 ``passes``. ``removals`` is MaxIter."""
    require_choice("rules", rules, RULE_SETS)
    require_positive(runs=runs, passes=passes, removals=removals)
    dual = Lagrangean(run, runs)
    dual.maximise(ascent, iterations)
    run.stats |= dict.fromkeys(
        ("paths_removed", "subpaths_removed", "initial_nodes", "initial_edges", "peak_edges"), 0
    )
    if run.done:
        return
    graph = Graph(dual.occurrences, run.instance.jobs, dual.fixed_point, dual.heuristic, run.cutoff)
    most_edges = min(run.bytes_left // _BYTES_PER_EDGE, 2**29)
    if not Builder(graph, dual.occurrences, run.instance.horizon).build(dual.prices, most_edges, run.clock):
        if not run.done:
            run.halt(Stop.MEMORY_LIMIT)
        return
    run.stats |= {"initial_nodes": graph.nodes, "initial_edges": len(graph), "peak_edges": len(graph)}
    search = _Search(run, dual, graph, rules)
    while not run.done:
        search.update_and_filter(passes)
        search.remove_paths(removals)


class _Search:
    def __init__(self, run: Run, dual: Lagrangean, graph: Graph, rules: str) -> None:
        self.run, self.dual, self.graph, self.rules = run, dual, graph, rules
        self.remover = Remover(graph)
        self.ascent = Volume(dual.prices, 0)
        self.ascent.memory, self.ascent.growth, self.ascent.decay = 0.95, 1.1, 0.98

    def update_and_filter(self, passes: int) -> None:
        run, ascent, graph = self.run, self.ascent, self.graph
        # The graph has changed, so the step that had settled is too short.
        ascent.step = max(ascent.step, 0.02 * self.dual.step)
        graph.merge_paths()
        last = ascent.passes + passes
        while ascent.passes < last and not run.done:
            batch = min(_STRUCTURE_PERIOD - ascent.passes % _STRUCTURE_PERIOD, last - ascent.passes)
            # A bound past the next whole number ends the batch, since it triggers Proposition 9.
            goal = (run.lower_bound or 0) * self.dual.fixed_point.scale
            self._record(ascent.run(graph, batch, goal, run.clock))
            if ascent.passes % _STRUCTURE_PERIOD == 0 and not run.done:
                self._filter()

    def remove_paths(self, removals: int) -> None:
        if not self.run.done:
            value = self.remover.remove_paths(self.ascent.prices, removals, self.run.clock)
            self.run.stats["paths_removed"] = self.remover.paths
            self.run.stats["subpaths_removed"] = self.remover.subpaths
            self.run.stats["peak_edges"] = max(self.run.stats["peak_edges"], len(self.graph))
            self._record(value)

    def _record(self, value: int) -> None:
        run, before = self.run, self.run.lower_bound
        self.dual.offer_best()
        run.rule_out(self.dual.fixed_point.bound(value) - 1)
        if self.rules != "basic" and run.lower_bound != before and not run.done:
            _structure.remove_cheap_edges(self.graph, run.lower_bound or 0)

    def _filter(self) -> None:
        graph = self.graph
        if self.rules != "basic":
            _structure.remove_skipping_edges(graph)
            _structure.remove_skipping_pairs(graph)
            _structure.remove_repeating_pairs(graph)
        if self.rules == "all" and self.ascent.passes % _ONCE_PERIOD == 0:
            # Proposition 6 has done all that can be done for a job with one occurrence left.
            left = np.bincount(self.dual.occurrences.job[_structure.live_occurrences(graph)])
            remove_by_job(graph, self.ascent.prices, np.flatnonzero(left > 1), self.run.clock)
        graph.merge_paths()
