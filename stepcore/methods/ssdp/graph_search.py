"""The last stage: finds the best schedule in a graph, by dual ascent, a search over sets, and splitting."""

import numpy as np

from stepcore.diagrams._filter import PathFilter
from stepcore.diagrams._graph import Graph, Spans
from stepcore.diagrams._split import MOST_NODES, Splitter
from stepcore.dual._r_algorithm import RAlgorithm
from stepcore.dual._relaxation import NO_SOLUTION
from stepcore.dual.fixed_point import FixedPoint, FloatArray
from stepcore.exact.subsets._beam import bytes_per_width
from stepcore.exact.subsets._paths import PathBeam
from stepcore.heuristics.moves import anneal
from stepcore.problem import IntArray, Schedule
from stepcore.problem._jobs import Jobs
from stepcore.problem.dominance import Dominance
from stepcore.relaxations.time_indexed.sifting import Sifting, passes_per_round
from stepcore.runtime.run import Run

_CORE_NODES_PER_JOB = 100
_PROBE_WIDTH, _FIRST_WIDTH, _WIDTH_BEFORE_SPLITTING = 5, 10, 160
# Splitting starts after a round that gains less than this share of the gap that is left.
_LEAST_GAIN = 0.05
_FIRST_NODES_PER_JOB, _BUDGET_GROWTH = 1000, 4
# Both kinds of filter, and the graphs before and after a split.
_BYTES_PER_NODE = 400
_SAMPLED_NODES = 2048
_SPAN_PENALTY, _LEAST_SCORE = 20, 0.003
# While splitting, a search over sets follows rounds on this many budgets of nodes.
_BUDGETS_PER_BEAM = 4
# As multiples of the usual step and passes.
_STEP_AFTER_SPLIT, _PASSES_AFTER_SPLIT = 0.15, 1.5
_MOVES_PER_LABEL, _HEAT = 3, 0.03

GraphSifting = Sifting[Graph, PathFilter]


class GraphSearch:
    """``step`` is the first dual step, in fixed point."""

    def __init__(
        self, run: Run, jobs: Jobs, fixed_point: FixedPoint, dominance: Dominance, step: float
    ) -> None:
        self.run, self.jobs, self.fixed_point, self.step = run, jobs, fixed_point, step
        self.before = dominance.as_bits()
        self.weight = run.instance.processing_time / run.instance.processing_time.mean()
        self.passes = passes_per_round(jobs.count)
        self._splitter = Splitter()

    def probe(self, graph: Graph, prices: IntArray) -> None:
        """Look briefly for a better schedule in a graph that may lack the best."""
        stage = self._sifting(graph, self._ascent(prices), self.run.instance.least_cost - 1)
        if not self._beam(stage, _PROBE_WIDTH):
            stage.advance(self.passes)
            self._beam(stage, 2 * _PROBE_WIDTH)

    def exhaust(self, graph: Graph, prices: IntArray, complete_to: int) -> None:
        """Search a graph that holds every schedule of cost up to ``complete_to``, or one as good."""
        run, width = self.run, _FIRST_WIDTH
        stage = self._sifting(graph, self._ascent(prices), complete_to)
        del graph
        while not self._beam(stage, width):
            gain = stage.advance(self.passes)
            if width >= _WIDTH_BEFORE_SPLITTING and gain < _LEAST_GAIN * stage.gap:
                break
            width = min(2 * width, 4 * _WIDTH_BEFORE_SPLITTING)
        else:
            return

        # A small budget finds a good schedule, and that schedule keeps the proof small.
        budget = _FIRST_NODES_PER_JOB * self.jobs.count
        while not stage.over and (run.lower_bound or 0) <= complete_to:
            most_nodes = min(run.bytes_left // _BYTES_PER_NODE, MOST_NODES // 2)
            self._refine(stage, min(budget, most_nodes))
            if budget >= most_nodes:
                break
            budget *= _BUDGET_GROWTH
            stage.look()

    def _refine(self, root: GraphSifting, budget: int) -> None:
        """Make a few violated jobs exact in each round. Past ``budget`` nodes only the cheapest stay."""
        stage = self._sifting(root.filtered.extract(), root.ascent.copy(), root.complete_to)
        exact, work = np.zeros(self.jobs.count, bool), 0
        width = max(budget // (4 * self.jobs.count), 1)
        while not stage.over and not exact.all():
            self._split(stage, exact, budget)
            work += len(stage.relaxation)
            if work > _BUDGETS_PER_BEAM * budget:
                work = 0
                if self._beam(stage, width):
                    return
            if not stage.over:
                stage.advance(int(_PASSES_AFTER_SPLIT * self.passes))
        self._beam(stage, width)

    def _split(self, stage: GraphSifting, exact: np.ndarray, budget: int) -> None:
        graph, ascent, splitter = stage.relaxation, stage.ascent, self._splitter
        spans = graph.spans()
        jobs = _disjoint_jobs(spans, (ascent.violation + 1e-9) * ~exact * self.weight**0.25, len(graph))
        settled = ~exact & (spans.layers <= 1)
        settled[jobs] = True
        exact |= settled
        # No path takes these jobs twice, so a lower price only drives out the paths that omit them.
        ascent.prices[settled] = np.maximum(ascent.prices[settled] - (stage.gap + 1), -self.fixed_point.limit)
        ascent.restart(_STEP_AFTER_SPLIT * self.step, exact)

        splitter.split(graph, ascent.prices, jobs)
        stride, limit = max(1, len(graph) // _SAMPLED_NODES), stage.limit
        values = np.append(np.sort(splitter.sample_values(stride)), NO_SOLUTION)
        if (within_budget := int(values[min(budget // stride, len(values) - 1)])) < limit:
            limit = within_budget
            stage.complete_to = min(stage.complete_to, limit // self.fixed_point.scale)
        stage.relaxation = splitter.extract(limit)
        stage.look()
        self._count("splits", len(jobs))

    def _beam(self, stage: GraphSifting, width: int) -> bool:
        """Search over the sets of jobs, and return whether that leaves nothing to do in this graph."""
        if stage.over:
            return True
        run = self.run
        beam = PathBeam(self.jobs, self.before, stage.filtered)
        width = max(min(width, run.bytes_left // bytes_per_width(self.jobs.count)), 1)
        if (ends := beam.run(width, stage.limit, run.clock)) is not None:
            run.offer(Schedule.on_one_machine(ends - run.instance.processing_time))
        stage.report(beam.lowest_dropped)
        self._count("labels", beam.labels)
        finished = beam.lowest_dropped > stage.limit
        if ends is not None and run.schedule is not None and not finished:
            anneal(run, run.schedule, _MOVES_PER_LABEL * beam.labels, _HEAT)
        return finished or stage.over

    def _ascent(self, prices: IntArray) -> RAlgorithm:
        return RAlgorithm(prices, self.step, self.weight)

    def _sifting(self, graph: Graph, ascent: RAlgorithm, complete_to: int) -> GraphSifting:
        self._count("nodes", len(graph))
        core_size = _CORE_NODES_PER_JOB * self.jobs.count
        return Sifting(self.run, self.fixed_point, graph, PathFilter, ascent, core_size, complete_to)

    def _count(self, name: str, amount: int) -> None:
        self.run.stats[name] = self.run.stats.get(name, 0) + amount


def _disjoint_jobs(spans: Spans, urgency: FloatArray, nodes: int) -> list[int]:
    score = urgency / (1 + _SPAN_PENALTY * spans.nodes / nodes) ** 2
    chosen: list[int] = []
    free = score > _LEAST_SCORE * score.max()
    while free.any():
        chosen.append(job := int(np.argmax(score * free)))
        free &= (spans.first < spans.last[job]) | (spans.last > spans.first[job])
    return chosen
