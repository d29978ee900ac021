"""Refines a graph of relaxed schedules until its shortest path is a schedule, or too dear to matter.

Each round makes a few violated jobs exact, drops the paths that cannot beat the best schedule, and raises the
multipliers again. It knows nothing of what the graph's layers mean, so any scheduling graph can use it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from stepcore.diagrams._graph import Graph, Spans
from stepcore.diagrams._split import BYTES_PER_NODE, MOST_GROUPS, MOST_NODES, Splitter
from stepcore.dual._r_algorithm import RAlgorithm
from stepcore.dual._relaxation import NO_SOLUTION
from stepcore.dual._volume import Volume
from stepcore.dual.fixed_point import FixedPoint, FloatArray
from stepcore.problem import IntArray
from stepcore.runtime.run import Run

# A round's passes run on this share of the graph, so that they cost about as much as its split.
_PASSES, _CORE_SHARE, _SMALLEST_CORE = 60, 0.03, 3000
# Enough to place a budget's limit within a few per cent.
_SAMPLED_NODES = 2048
# A round splits on the best of so many jobs, and skips those whose score is a tiny share of the best.
_CANDIDATES, _SPAN_PENALTY, _LEAST_SCORE = 200, 20, 0.0003
# A search of halves gives up after the work of this many rounds at its whole budget.
_ROUNDS_PER_SEARCH = 100
# As multiples of the nodes that could be split in all the memory: the size from which a graph is halved, the
# most that a split may leave, and the nodes that may wait their turn, which take far less.
_HALVED_SHARE, _KEPT_SHARE, _WAITING_SHARE = 0.7, 0.85, 2.5
# Halving takes about three times the nodes. But a larger graph would take seconds a round, and gigabytes.
_MOST_UNHALVED_NODES = 30_000_000
# A job is made this many dual steps cheaper, to see where else it would run.
_TEMPTING_STEPS = 3
# What splitting a node and extracting it cost, and the rest of a round, as a `Clock` counts them.
_NODE_WORK, _ROUND_WORK = 45, 400_000

Ascent = Volume | RAlgorithm
# Takes the labels of a path that has no job twice, and the path's cost, and offers the run its schedule.
Offer = Callable[[IntArray, int], object]


def _volume(prices: IntArray, step: float) -> Volume:
    """With a long memory and a quick decay, since a round starts close to the optimum."""
    ascent = Volume(prices, step)
    ascent.memory, ascent.decay = 0.96, 0.95
    return ascent


@dataclass
class _Part:
    """Some of the schedules. The graph holds those of cost up to ``complete_to``, or ones as good.

    None of them both beats the best schedule and costs ``ruled_out`` or less.
    """

    graph: Graph
    prices: IntArray
    treated: NDArray[np.bool_]
    complete_to: int
    ruled_out: int
    halved_on: tuple[int, ...] = ()


class Refinement:
    """Searches graphs for one run, and reports schedules and bounds to it.

    ``step`` is the least step with which a round's dual ascent starts, in cost units. ``ascent`` makes the
    dual ascent from prices and a step, and each round runs it for so many ``passes``.

    Attributes
    ----------
    last_path
        The labels of the last relaxed path.
    cramped
        Whether the last search dropped paths for want of memory.
    """

    def __init__(
        self,
        run: Run,
        fixed_point: FixedPoint,
        lengths: IntArray,
        step: float,
        offer: Offer,
        ascent: Callable[[IntArray, float], Ascent] = _volume,
        passes: int = _PASSES,
    ) -> None:
        self.run, self.fixed_point, self.offer = run, fixed_point, offer
        self.ascent, self.passes = ascent, passes
        self.step = step * fixed_point.scale
        self.most_nodes = min(run.bytes_left // BYTES_PER_NODE, MOST_NODES)
        self.last_path, self.cramped = np.zeros(0, np.int64), False
        self._splitter, self._length_weight, self._work = Splitter(), lengths**0.25, 0

    def search(self, graph: Graph, prices: IntArray, complete_to: int, budget: int) -> None:
        """Search a graph that holds every schedule of cost up to ``complete_to``, or one as good.

        Past ``budget`` nodes only the cheapest stay. The search is then a heuristic, and reports no bound
        above the cheapest path that it dropped. A graph within the budget but too large to split is halved.
        """
        parts = [_Part(graph, prices, np.zeros(graph.jobs, bool), complete_to, -NO_SOLUTION)]
        self.cramped, self._work = len(graph) > self.most_nodes, 0
        del graph
        while parts and not self.run.done and self._work <= _ROUNDS_PER_SEARCH * budget:
            part = parts.pop()
            may_halve = sum(len(each.graph) for each in parts) < _WAITING_SHARE * self.most_nodes
            others = min([complete_to, *(each.ruled_out for each in parts)])
            halves = self._refine(part, others, budget, may_halve)
            parts += halves
            if not halves:
                complete_to = min(complete_to, part.ruled_out)

    def _refine(self, part: _Part, others: int, budget: int, may_halve: bool) -> list[_Part]:
        """Refine a part to its end, or return its halves. The other parts are ruled out up to ``others``."""
        run, scale, splitter = self.run, self.fixed_point.scale, self._splitter
        ascent = self.ascent(part.prices, self.step)
        groups: list[list[int]] = []
        core, core_growth = part.graph, 1.0
        last_prices, last_value = part.prices.copy(), -NO_SOLUTION
        most_kept = min(budget, int(_KEPT_SHARE * self.most_nodes))
        halved_above = min(_HALVED_SHARE * self.most_nodes, _MOST_UNHALVED_NODES)
        while len(part.graph) <= self.most_nodes and not run.done:
            limit = run.cutoff * scale
            value = splitter.split(part.graph, ascent.prices, groups, limit)
            core_growth = max(1.0, core_growth * (3 if value < last_value else 0.9))
            if value < last_value:
                ascent.prices[:], ascent.step = last_prices, min(ascent.step, self.step)
                value = splitter.split(part.graph, ascent.prices, groups, limit)
            part.ruled_out = max(part.ruled_out, min(part.complete_to, self.fixed_point.bound(value) - 1))
            run.rule_out(min(part.ruled_out, others))
            if value > limit:
                break

            stride = max(1, len(part.graph) // _SAMPLED_NODES)
            values = np.append(np.sort(splitter.sample_values(stride)), NO_SOLUTION)
            if (within_budget := int(values[min(most_kept // stride, len(values) - 1)])) < limit:
                limit = within_budget
                part.complete_to = min(part.complete_to, limit // scale)
                self.cramped |= most_kept < budget
            core = part.graph = graph = splitter.extract(limit)
            self._count(graph)

            # Short dual steps reach only the cheapest paths, so the passes run on that core of the graph.
            # If it misleads them, the next round finds a lower value, goes back, and takes a larger core.
            core_size = int(core_growth * max(_SMALLEST_CORE, _CORE_SHARE * len(graph)))
            if len(graph) > 2 * core_size:
                core = splitter.extract(min(int(values[min(core_size // stride, len(values) - 1)]), limit))
            last_prices, last_value = ascent.prices.copy(), value
            ascent.lengthen(self.step)
            ascent.run(core, self.passes, run.cutoff * scale, run.clock)
            if ascent.feasible:
                self.offer(core.shortest_path(ascent.prices), self.fixed_point.bound(ascent.value))

            too_dear = max(run.cutoff * scale - value, 0) + 1
            if may_halve and halved_above < min(len(graph), budget // 2):
                part.prices = last_prices
                if halves := self._halves(part, core, ascent.violation, too_dear):
                    return halves
            groups, direction = self._jobs_to_make_exact(graph, ascent, part.treated)
            for each in (ascent.prices, last_prices):
                moved = np.clip(each + direction * too_dear, -graph.price_limit, graph.price_limit)
                np.maximum(moved, graph.floor, out=each)
        self.last_path = core.shortest_path(last_prices)
        return []

    def _halves(self, part: _Part, core: Graph, violation: FloatArray, too_dear: int) -> list[_Part]:
        """Branch on the most violated job. That takes more rounds than splitting, but no graph grows."""
        graph, layers = part.graph, part.graph.spans().layers
        score = violation * self._length_weight * (layers > 1) * ~part.treated
        score[list(part.halved_on)] = 0
        job = int(np.argmax(score))
        if not score[job] or too_dear > graph.price_limit:
            return []
        tempting = part.prices.copy()
        tempting[job] -= min(int(_TEMPTING_STEPS * self.step), graph.price_limit)
        halves = graph.halves(job, core.shortest_path(tempting), too_dear)
        part.halved_on += (job,)
        return [replace(part, graph=half, treated=part.treated.copy()) for half in reversed(halves)]

    def _jobs_to_make_exact(
        self, graph: Graph, ascent: Ascent, treated: NDArray[np.bool_]
    ) -> tuple[list[list[int]], IntArray]:
        """The groups to split on, and for every job the direction in which its price can move without loss.

        If no path takes a job twice, lowering its price raises just the paths that omit it: to their true
        cost at the price floor, or else out of the graph. If every path takes it, raising its price removes
        just those that take it again.
        """
        spans = graph.spans()
        direction = np.where(spans.certain > 0, 1, -1) * (
            ~treated & ((spans.certain > 0) | (spans.layers <= 1))
        )
        ascent.settle(np.flatnonzero(direction))
        groups = self._violated_groups(spans, ascent.violation, len(graph))
        jobs = np.array([job for group in groups for job in group], np.int64)
        ascent.settle(jobs)
        direction[jobs] = -1
        treated |= direction != 0
        return groups, direction

    def _violated_groups(self, spans: Spans, violation: FloatArray, nodes: int) -> list[list[int]]:
        """Each of the best jobs joins the first group in which its span overlaps no other."""
        # A split doubles at worst the nodes in the job's span, and that growth compounds.
        score = violation * self._length_weight / (1 + _SPAN_PENALTY * spans.nodes / nodes) ** 2
        best = np.argsort(-score, kind="stable")[:_CANDIDATES]
        best = best[score[best] > _LEAST_SCORE * score[best[0]]]
        count = min(MOST_GROUPS, max(self.most_nodes // nodes, 1).bit_length())
        groups: list[dict[int, tuple[int, int]]] = [{} for _ in range(count)]
        for job, first, last in np.transpose([best, spans.first[best], spans.last[best]]).tolist():
            for group in groups:
                if all(
                    first < other_last or last > other_first for other_first, other_last in group.values()
                ):
                    group[job] = first, last
                    break
        return [list(group) for group in groups if group]

    def _count(self, graph: Graph) -> None:
        stats = self.run.stats
        self._work += len(graph)
        self.run.count("rounds")
        self.run.count("nodes", len(graph))
        self.run.clock.expired(_ROUND_WORK + _NODE_WORK * len(graph))
        stats["peak_nodes"] = max(stats.get("peak_nodes", 0), len(graph))
