"""Refines a graph of relaxed schedules until its shortest path is a schedule, or too dear to matter.

Each round makes a few violated jobs exact, drops the paths that cannot beat the best schedule, and raises the
multipliers again. It knows nothing of what the graph's layers mean, so any scheduling graph can use it.
"""

from collections.abc import Callable

import numpy as np

from stepcore.problem import IntArray
from stepcore.search._dual import NO_SOLUTION, Ascent
from stepcore.search._graph import Graph, Spans
from stepcore.search._split import BYTES_PER_NODE, MOST_NODES, Splitter
from stepcore.search.prices import FixedPoint, FloatArray
from stepcore.search.run import Run

_PASSES = 60
_CORE_SHARE = 0.03
_SMALLEST_CORE = 3000
_SAMPLED_NODES = 2048
_CANDIDATES, _SPAN_PENALTY, _LEAST_SCORE = 200, 20, 0.0003


class Refinement:
    """Searches graphs for one run, and reports schedules and bounds to it.

    ``step`` is the least step with which a round's dual ascent starts, in cost units. ``offer`` receives the
    labels of a path, which takes no job twice, and offers its schedule to the run.
    """

    def __init__(
        self,
        run: Run,
        fixed_point: FixedPoint,
        lengths: IntArray,
        step: float,
        offer: Callable[[IntArray], object],
    ) -> None:
        self.run, self.fixed_point, self.offer = run, fixed_point, offer
        self.step = step * fixed_point.scale
        self.most_nodes = min(run.bytes_left // BYTES_PER_NODE, MOST_NODES)
        self._splitter = Splitter()
        self._length_weight = lengths**0.25

    def search(self, graph: Graph, prices: IntArray, complete_to: int, budget: int) -> IntArray:
        """Search a graph that holds every schedule of cost up to ``complete_to``, or one as good.

        Past ``budget`` nodes only the cheapest stay. The search is then a heuristic, and reports no bound
        above the cheapest path that it dropped. Returns the labels of the last relaxed path.
        """
        run, scale, splitter = self.run, self.fixed_point.scale, self._splitter
        ascent = Ascent(prices, self.step)
        ascent.memory, ascent.decay = 0.96, 0.95
        treated = np.zeros(graph.jobs, bool)
        jobs: list[int] = []
        core, core_growth = graph, 1.0
        last_prices, last_value = prices.copy(), -NO_SOLUTION
        while len(graph) <= self.most_nodes and not run.done:
            value, limit = splitter.split(graph, ascent.prices, jobs), run.cutoff * scale
            core_growth = max(1.0, core_growth * (3 if value < last_value else 0.9))
            if value < last_value:
                ascent.prices[:], ascent.step = last_prices, self.step
                value = splitter.split(graph, ascent.prices, jobs)
            run.rule_out(min(complete_to, self.fixed_point.bound(value) - 1))
            if value > limit:
                break

            stride = max(1, len(graph) // _SAMPLED_NODES)
            values = np.append(np.sort(splitter.sample_values(stride)), NO_SOLUTION)
            if (within_budget := int(values[min(budget // stride, len(values) - 1)])) < limit:
                limit = within_budget
                complete_to = min(complete_to, limit // scale)
            core = graph = splitter.extract(limit)
            self._count(graph)

            # Short dual steps reach only the cheapest paths, so the passes run on that core of the graph.
            # If it misleads them, the next round finds a lower value, goes back, and takes a larger core.
            core_size = int(core_growth * max(_SMALLEST_CORE, _CORE_SHARE * len(graph)))
            if len(graph) > 2 * core_size:
                core = splitter.extract(min(int(values[min(core_size // stride, len(values) - 1)]), limit))
            last_prices, last_value = ascent.prices.copy(), value
            ascent.step = max(ascent.step, self.step)
            ascent.run(core, _PASSES, run.cutoff * scale, run.clock)
            if ascent.feasible:
                self.offer(core.shortest_path(ascent.prices))

            jobs, direction = self._jobs_to_make_exact(graph, ascent, treated)
            too_dear = max(run.cutoff * scale - value, 0) + 1
            for each in (ascent.prices, last_prices):
                moved = np.clip(each + direction * too_dear, -graph.price_limit, graph.price_limit)
                np.maximum(moved, graph.floor, out=each)
        return core.shortest_path(last_prices)

    def _jobs_to_make_exact(
        self, graph: Graph, ascent: Ascent, treated: np.ndarray
    ) -> tuple[list[int], IntArray]:
        """The jobs to split on, and for every job the direction in which its price can move without loss.

        If no path takes a job twice, lowering its price raises just the paths that omit it: to their true
        cost at the price floor, or else out of the graph. If every path takes it, raising its price removes
        just those that take it again.
        """
        spans = graph.spans()
        direction = np.where(spans.certain > 0, 1, -1) * (
            ~treated & ((spans.certain > 0) | (spans.layers <= 1))
        )
        ascent.settle(np.flatnonzero(direction))
        jobs = self._disjoint_violated_jobs(spans, ascent.violation, len(graph))
        ascent.settle(np.array(jobs, np.int64))
        direction[jobs] = -1
        treated |= direction != 0
        return jobs, direction

    def _disjoint_violated_jobs(self, spans: Spans, violation: FloatArray, nodes: int) -> list[int]:
        # A split doubles at worst the nodes in the job's span, and that growth compounds.
        score = violation * self._length_weight / (1 + _SPAN_PENALTY * spans.nodes / nodes) ** 2
        best = np.argsort(-score, kind="stable")[:_CANDIDATES]
        best = best[score[best] > _LEAST_SCORE * score[best[0]]]
        chosen: dict[int, tuple[int, int]] = {}
        for job, first, last in np.transpose([best, spans.first[best], spans.last[best]]).tolist():
            if all(first < other_last or last > other_first for other_first, other_last in chosen.values()):
                chosen[job] = first, last
        return list(chosen)

    def _count(self, graph: Graph) -> None:
        stats = self.run.stats
        stats["rounds"] = stats.get("rounds", 0) + 1
        stats["nodes"] = stats.get("nodes", 0) + len(graph)
        stats["peak_nodes"] = max(stats.get("peak_nodes", 0), len(graph))
