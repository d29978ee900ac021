"""Branch-and-bound on the jobs' windows, which takes turns with ever wider searches over the root's sets.

It looks only for schedules within a target just above the bound, which lets fixing remove most arcs. Each
target that it refutes raises the bound, and the next is twice as far from the root's.
"""

import math
from dataclasses import replace

import numpy as np

from stepcore.diagrams.ng_paths import NgPaths
from stepcore.methods.machine_flow import tuning
from stepcore.methods.machine_flow.bounds import Bounds, Node, Priced
from stepcore.problem import IntArray
from stepcore.relaxations.time_indexed.diagram import Diagram
from stepcore.relaxations.time_indexed.fractional import Branch
from stepcore.relaxations.time_indexed.network import Windows


class BranchAndBound:
    """In each of the ``ordered_pairs``, the first job ends no later than the second."""

    def __init__(self, bounds: Bounds, ordered_pairs: tuple[IntArray, IntArray]) -> None:
        self.run, self.bounds, self.sets, self.ordered_pairs = bounds.run, bounds, bounds.sets, ordered_pairs
        # For each job, the gains of its branches so far and their doubts.
        self.gains, self.doubts = np.zeros((2, self.run.instance.jobs))

    @property
    def over(self) -> bool:
        return self.run.done or (self.run.lower_bound or 0) > self.bounds.ceiling

    def search(self, start: Priced) -> None:
        run, bounds, scale = self.run, self.bounds, self.bounds.fixed_point.scale
        gap = min(run.cutoff - (run.lower_bound or 0), (bounds.goal - start.value) / scale)
        self._close(bounds.raised(start, max(gap, 1) * scale / run.instance.jobs, at_root=True, cold=True))

    def search_without_cycles(self, start: Priced) -> None:
        """From prices that are optimal already, first remove the root's cycles, while that pays."""
        self._close(self._without_cycles(start))

    def _close(self, root: Priced | None) -> None:
        run, bounds = self.run, self.bounds
        if root is None:
            if not run.done:
                run.rule_out(bounds.target)
            return
        while self.sets is not None and self.sets.is_due and not self.over:
            root = self._searched(root)
        bound, last = bounds.cost_of(root.value), min(run.cutoff, bounds.ceiling)
        slack = int(max((last - bound) * tuning.FIRST_TARGET, 1.5 * ((run.lower_bound or 0) - bound)))
        while not self.over:
            last = min(run.cutoff, bounds.ceiling)
            bounds.target = bound + slack if bound + 1.5 * slack < last else last
            root = self._exhaust(root)
            if not run.done:
                run.rule_out(bounds.target)
            slack = 2 * slack + 1

    def _without_cycles(self, root: Priced) -> Priced | None:
        bounds, cycles = self.bounds, NgPaths(self.run)
        while (
            isinstance(model := root.model, Diagram)
            and len(model) <= tuning.MOST_CYCLE_NODES
            and not self.over
        ):
            if (slack := bounds.goal - root.value) < 0:
                return None
            core = model.core(root.prices, slack, bounds.least_core).paths.graph
            most = max(tuning.CYCLE_GROWTH * len(model), tuning.FEW_NODES)
            if (graph := cycles.tightened(model.paths.graph, core, root.prices, slack, most)) is None:
                break
            self.run.count("rounds")
            start = Priced(model.with_graph(graph), root.value, root.prices)
            if (node := bounds.raised(start, tuning.CYCLE_STEP * slack, at_root=True)) is None:
                return None
            root, doublings = self._searched(node), math.log2(len(node.model) / len(model))
            if node.value - start.value < slack * (
                tuning.LEAST_CYCLE_GAIN + tuning.GAIN_PER_GROWTH * doublings
            ):
                break
        return root

    def _searched(self, root: Priced) -> Priced:
        """Search the root's sets if that is due, and return it without what has become too dear."""
        bounds, model, goal = self.bounds, root.model, self.bounds.value_of(self.bounds.ceiling)
        if self.sets is None or not isinstance(model, Diagram) or not self.sets.is_due or self.over:
            return root
        bounds.report(self.sets.widen(model, root.prices, root.value, goal))
        if root.value <= (new_goal := bounds.value_of(bounds.ceiling)) < goal:
            return replace(root, model=model.fixed(root.prices, new_goal - root.value))
        return root

    def _exhaust(self, root: Priced) -> Priced:
        if root.value > self.bounds.goal:
            return root
        narrow = replace(root, model=root.model.fixed(root.prices, self.bounds.goal - root.value))
        stack = self._solved(narrow, narrow.model.windows)
        while stack and not self.over:
            if (node := stack.pop()).value <= self.bounds.goal:
                stack += self._children(node)
            root = self._searched(root)
        return root

    def _children(self, node: Node) -> list[Node]:
        """The halves that are left open, the likelier one last."""
        branch = max(node.fractional.branches(node.model, node.prices), key=self._pseudocost)
        halves, gap = node.model.windows.split(branch.job, branch.time), self.bounds.goal - node.value + 1
        solved = [self._solved(node, half) for half in (halves[::-1] if branch.early >= 0.5 else halves)]
        gains = [max(half[0].value - node.value, 0) if half else tuning.CLOSED_GAIN * gap for half in solved]
        self.gains[branch.job] += math.sqrt(math.prod(gain + tuning.LEAST_GAIN * gap for gain in gains))
        self.doubts[branch.job] += branch.doubt
        return solved[0] + solved[1]

    def _pseudocost(self, branch: Branch) -> float:
        """Its doubt, times what the job's branches have gained for theirs, at first the mean of all jobs."""
        nodes = self.run.stats["nodes"]
        gain, doubt = (each[branch.job] + each.sum() / nodes + 1e-9 for each in (self.gains, self.doubts))
        return branch.doubt * gain / doubt

    def _solved(self, parent: Priced, windows: Windows) -> list[Node]:
        """The node with these windows, unless nothing is left in it."""
        bounds, began = self.bounds, self.run.clock.work
        self.run.count("nodes")
        start = Priced(
            parent.model.narrowed(windows.ordered(*self.ordered_pairs)), parent.value, parent.prices
        )
        step = tuning.NODE_STEP * max(bounds.goal - parent.value, bounds.fixed_point.scale / 4)
        if (node := bounds.raised(start, step, at_root=False)) is None:
            return []
        if self.sets is not None and isinstance(node.model, Diagram):
            work = self.run.clock.work - began
            return [] if self.sets.closes(node.model, node.prices, bounds.goal, work) else [node]
        return [node]
