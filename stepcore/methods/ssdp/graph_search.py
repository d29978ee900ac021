"""The last stage: finds the best schedule in a graph, by dual ascent, a search over sets, and splitting."""

import numpy as np

from stepcore.diagrams._filter import PathFilter
from stepcore.diagrams._graph import Graph
from stepcore.diagrams.refinement import Refinement
from stepcore.dual._r_algorithm import RAlgorithm
from stepcore.dual.fixed_point import FixedPoint
from stepcore.exact.subsets._beam import bytes_per_width
from stepcore.exact.subsets._paths import PathBeam
from stepcore.heuristics.moves import anneal
from stepcore.methods.ssdp import tuning
from stepcore.problem import IntArray, Schedule
from stepcore.problem._jobs import Jobs
from stepcore.problem.dominance import Dominance
from stepcore.relaxations.time_indexed.sifting import Sifting, passes_per_round
from stepcore.runtime.run import Run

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

    def probe(self, graph: Graph, prices: IntArray) -> None:
        """Look briefly for a better schedule in a graph that may lack the best."""
        stage = self._sifting(graph, self._ascent(prices), self.run.instance.least_cost - 1)
        if not self._beam(stage, tuning.PROBE_WIDTH):
            stage.advance(self.passes)
            self._beam(stage, 2 * tuning.PROBE_WIDTH)

    def exhaust(self, graph: Graph, prices: IntArray, complete_to: int) -> None:
        """Search a graph that holds every schedule of cost up to ``complete_to``, or one as good."""
        run, width = self.run, tuning.FIRST_WIDTH
        stage = self._sifting(graph, self._ascent(prices), complete_to)
        del graph
        while not self._beam(stage, width):
            gain = stage.advance(self.passes)
            if width >= tuning.WIDTH_BEFORE_SPLITTING and gain <= tuning.LEAST_GRAPH_GAIN * stage.gap:
                break
            width = min(2 * width, 4 * tuning.WIDTH_BEFORE_SPLITTING)
        else:
            return

        # A small budget finds a good schedule, and that schedule keeps the proof small.
        budget, lengths = tuning.FIRST_NODES_PER_JOB * self.jobs.count, run.instance.processing_time
        step, passes = (
            tuning.STEP_AFTER_SPLIT * self.step / self.fixed_point.scale,
            int(tuning.PASSES_AFTER_SPLIT * self.passes),
        )
        refinement = Refinement(run, self.fixed_point, lengths, step, self._offer, self._ascent, passes)
        while (
            not self._beam(stage, budget // (4 * self.jobs.count) + 1)
            and (run.lower_bound or 0) <= complete_to
        ):
            refinement.search(stage.filtered.extract(), stage.prices, complete_to, budget)
            if refinement.cramped or budget > refinement.most_nodes:
                break
            budget *= tuning.BUDGET_GROWTH
            stage.look()

    def _offer(self, labels: IntArray, value: int) -> None:
        if len(labels) == self.jobs.count:
            starts = np.empty(self.jobs.count, np.int64)
            starts[labels % self.jobs.count] = labels // self.jobs.count
            self.run.offer(Schedule.on_one_machine(starts), value)

    def _beam(self, stage: GraphSifting, width: int) -> bool:
        """Search over the sets of jobs, and return whether that leaves nothing to do in this graph."""
        if stage.over:
            return True
        run = self.run
        beam = PathBeam(self.jobs, self.before, stage.filtered)
        width = max(min(width, run.bytes_left // bytes_per_width(self.jobs.count)), 1)
        limit = stage.limit
        if (ends := beam.run(width, limit, run.clock)) is not None:
            starts = ends - run.instance.processing_time
            run.offer(Schedule.on_one_machine(starts), self.fixed_point.bound(beam.value))
        stage.report(min(beam.value, limit + 1, beam.lowest_dropped))
        self.run.count("labels", beam.labels)
        finished = beam.lowest_dropped > stage.limit
        if ends is not None and run.schedule is not None and not finished:
            anneal(run, run.schedule, tuning.MOVES_PER_LABEL * beam.labels, tuning.BEAM_HEAT)
        return finished or stage.over

    def _ascent(self, prices: IntArray, step: float | None = None) -> RAlgorithm:
        return RAlgorithm(prices, step or self.step, self.weight)

    def _sifting(self, graph: Graph, ascent: RAlgorithm, complete_to: int) -> GraphSifting:
        self.run.count("nodes", len(graph))
        length = self.run.instance.processing_time.mean()
        core_size = int(max(tuning.CORE_NODES_PER_JOB, tuning.CORE_NODES_PER_TICK * length) * self.jobs.count)
        return Sifting(self.run, self.fixed_point, graph, PathFilter, ascent, core_size, complete_to)
