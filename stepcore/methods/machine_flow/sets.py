"""The search over sets of jobs along a diagram's paths, with the machines side by side.

It merges the many independent choices that would multiply the nodes of a tree. It runs forward in time, or
backward where that meets the jobs which cause the gap sooner, as it does under loose due dates.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from stepcore.diagrams._filter import PathFilter
from stepcore.diagrams._reverse import reverse
from stepcore.dual._relaxation import NO_SOLUTION
from stepcore.exact.subsets._beam import bytes_per_width
from stepcore.exact.subsets._paths import PathBeam
from stepcore.methods.machine_flow import tuning
from stepcore.problem import IntArray, Schedule
from stepcore.problem._jobs import Jobs
from stepcore.problem.dominance import Dominance
from stepcore.relaxations.time_indexed.diagram import Diagram
from stepcore.runtime.run import Run


class SetSearch:
    """``schedule`` takes each job's end, 0 if it is left out, and its machine. `PathBeam` has the others.

    Attributes
    ----------
    width, due_at
        The width of the root's next search, and the work on the clock at which that is due.
    directions
        Whether to search backward, for each direction that is still in use. The better comes first.
    """

    def __init__(
        self,
        run: Run,
        schedule: Callable[[IntArray, IntArray], Schedule],
        family: IntArray | None = None,
        weight: IntArray | None = None,
    ) -> None:
        instance = run.instance
        self.run, self.schedule, self.family, self.weight = run, schedule, family, weight
        self.jobs, self.machines = Jobs(instance), min(instance.machines, instance.jobs)
        self.width, self.due_at, self.credit = tuning.FIRST_WIDTH, 0.0, 0.0
        # If no machine ever waits, the jobs that are left fix when the others can start.
        reversible = family is None and instance.costs.regular and not instance.has_release_dates
        self.directions = [False, True] if reversible else [False]

    @property
    def is_due(self) -> bool:
        return self.run.clock.work >= self.due_at

    def widen(self, model: Diagram, prices: IntArray, value: int, goal: int) -> int:
        """Search the root, of this value, more widely than before. Returns what `search` does."""
        run, began, cutoff, lost = self.run, self.run.clock.work, self.run.cutoff, dict[bool, int]()
        allowed = max(tuning.LEAST_SEARCH_WORK, tuning.SEARCH_PER_PROOF * began)
        for backward in self.directions:
            goal = min(goal, run.cutoff * model.fixed_point.scale)
            ended = run.done or max(lost.values(), default=value) > goal
            lost[backward] = (
                value
                if ended
                else self.search(model, prices, goal, self.width, backward, allowed, at_root=True)
            )
        self.directions.sort(key=lost.__getitem__, reverse=True)
        closed = [(lost[each] - value) / max(goal - value, 1) for each in self.directions]
        if self.width >= tuning.WIDTH_BEFORE_TREE and closed[0] > tuning.CLEAR_LEAD * (closed[-1] + 0.01):
            del self.directions[1:]
        work = run.clock.work - began
        patience = tuning.TREE_PER_SEARCH[run.cutoff == cutoff and closed[0] < tuning.PROMISING_SEARCH]
        if self.width < tuning.WIDTH_BEFORE_TREE and 2 * work < allowed:
            patience = 0
        self.due_at = run.clock.work + patience * work if self.width < self._widest else math.inf
        self.width *= tuning.WIDER
        return max(lost.values())

    def closes(self, model: Diagram, prices: IntArray, goal: int, node_work: float) -> bool:
        """Whether a search that gives up at the first dropped label leaves nothing in the node.

        Such searches get a share of the nodes' own work, and more for each that succeeds.
        """
        self.credit += tuning.NODE_SHARE * node_work
        if self.credit < 0:
            return False
        began, allowed = self.run.clock.work, tuning.NODE_REWARD * node_work
        closed = self.search(model, prices, goal, tuning.NODE_WIDTH, self.directions[0], allowed, True) > goal
        self.credit += closed * allowed - (self.run.clock.work - began)
        return closed

    def search(
        self,
        model: Diagram,
        prices: IntArray,
        goal: int,
        width: int,
        backward: bool = False,
        work: float = math.inf,
        gives_up: bool = False,
        at_root: bool = False,
    ) -> int:
        """Offer the best schedule found of value up to ``goal``, and return the least that any other has."""
        run, graph, jobs = self.run, model.paths.graph, self.jobs.count
        if (value := model.paths.evaluate(prices)[0]) > goal:
            return value
        limit = graph.evaluate(prices)[0] + goal - value
        paths, weight, mirror = PathFilter(graph, prices, limit), self.weight, 0
        if backward:
            mirror, job = int(model.end.max()), model.paths.job
            order = np.lexsort((self._rank[job[1:]], model.end[1:])) + 1
            most_nodes = min(tuning.REVERSED_GROWTH * len(graph), run.bytes_left // tuning.NODE_BYTES)
            if (turned := reverse(paths, limit, order, most_nodes)) is None:
                return value
            turned.layer_array()["label"][1:] = (mirror - model.end[order]) * jobs + job[order]
            paths, weight = PathFilter(turned, prices, limit), None if weight is None else -weight
        omission = np.where(model.windows.optional, model.omission + prices, NO_SOLUTION)
        unordered = np.zeros((jobs, jobs // 64 + 1), np.uint64)
        beam = PathBeam(self.jobs, unordered, paths, self.machines, omission, self.family, weight)
        beam.gives_up, beam.busy_until, beam.work_left = gives_up, mirror, work
        run.clock.expired(200_000 + (15 + 30 * backward) * paths.graph.work)
        if (ends := beam.run(min(width, self._widest), goal, run.clock)) is not None:
            if backward:
                ends = np.where(ends > 0, mirror - ends + run.instance.processing_time, 0)
            run.offer(self.schedule(ends, beam.machine), cost := model.fixed_point.bound(beam.value))
            if at_root and beam.value <= beam.lowest_dropped:
                run.raise_bound(cost)
        run.count("labels", beam.labels)
        return max(beam.lowest_dropped, value)

    @property
    def _widest(self) -> int:
        return max(self.run.bytes_left // bytes_per_width(self.jobs.count, self.machines), 1)

    @cached_property
    def _rank(self) -> IntArray:
        return Dominance.of(self.run.instance).rank
