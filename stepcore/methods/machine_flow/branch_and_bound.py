"""Branch-and-bound on the jobs' windows, with dual ascent and reduced-cost fixing at every node.

It looks only for schedules within a target just above the bound, which lets fixing remove most arcs. Each
target that it refutes raises the bound, and the next is twice as far from the root's.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from stepcore.dual._r_algorithm import RAlgorithm
from stepcore.dual.fixed_point import FloatArray
from stepcore.heuristics.construction import near, offer
from stepcore.methods.machine_flow import tuning
from stepcore.problem import IntArray
from stepcore.problem.dominance import Dominance
from stepcore.relaxations.time_indexed.diagram import Diagram
from stepcore.relaxations.time_indexed.fractional import Branch, FractionalSolution, Model
from stepcore.relaxations.time_indexed.network import Network, Windows
from stepcore.runtime.run import Run

Guess = Callable[[Run, FractionalSolution], None]


@dataclass(frozen=True)
class _Node:
    model: Model
    value: int
    prices: IntArray
    fractional: FractionalSolution


class BranchAndBound:
    """``guess`` gets the nodes' fractional solutions, and may offer the run schedules."""

    def __init__(self, run: Run, model: Model, guess: Guess, dominance: Dominance) -> None:
        self.run, self.model, self.guess, self.ordered_pairs = run, model, guess, dominance.pairs()
        self.fixed_point, self.offset, self.target = model.fixed_point, model.offset, run.cutoff
        # A price grows with its job's length, and so should its steps.
        self.weight = run.instance.processing_time / run.instance.processing_time.mean()
        # For each job, the gains of its branches so far and their doubts.
        self.gains, self.doubts = np.zeros((2, run.instance.jobs))
        per_job = max(
            tuning.CORE_NODES_PER_JOB, tuning.CORE_NODES_PER_TICK * run.instance.processing_time.mean()
        )
        self.core_size = self.least_core = int(per_job * run.instance.jobs)
        run.stats |= {"nodes": 0, "iterations": 0, "arcs": len(model)}

    @property
    def goal(self) -> int:
        """The highest Lagrangean value that leaves room for a schedule within the target."""
        return min((min(self.target, self.run.cutoff) - self.offset) * self.fixed_point.scale, 2**60)

    def search(self, *multipliers: FloatArray | None) -> None:
        """The root's ascent starts from the best of these."""
        run, scale = self.run, self.fixed_point.scale
        paths = self.model.paths
        guesses = [
            self.fixed_point.prices(each + self.model.least) for each in multipliers if each is not None
        ]
        guesses = [np.maximum(each, paths.floor) for each in guesses]
        value, best = max((paths.evaluate(each)[0], number) for number, each in enumerate(guesses))
        gap = min(run.cutoff - (run.lower_bound or 0), (self.goal - value) / scale)
        prices, step = guesses[best], max(gap, 1) * scale / run.instance.jobs
        root = self._bound(self.model, RAlgorithm(prices, step, self.weight), at_root=True)
        if root is None:
            if not run.done:
                run.rule_out(self.target)
            return
        self.model, bound = root.model, run.lower_bound or 0
        slack = int((run.cutoff - bound) * tuning.FIRST_TARGET)
        while not run.done:
            self.target = bound + slack if bound + 1.5 * slack < run.cutoff else run.cutoff
            self._exhaust(root)
            if not run.done:
                run.rule_out(self.target)
            slack = 2 * slack + 1

    def _exhaust(self, root: _Node) -> None:
        if root.value > self.goal:
            return
        narrow = replace(root, model=root.model.fixed(root.prices, self.goal - root.value))
        stack = self._solved(narrow, narrow.model.windows)
        while stack and not self.run.done:
            if (node := stack.pop()).value <= self.goal:
                stack += self._children(node)

    def _children(self, node: _Node) -> list[_Node]:
        """The halves that are left open, the likelier one last."""
        branch = max(node.fractional.branches(node.model, node.prices), key=self._pseudocost)
        halves, gap = node.model.windows.split(branch.job, branch.time), self.goal - node.value + 1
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

    def _solved(self, parent: _Node, windows: Windows) -> list[_Node]:
        """The node with these windows, unless nothing is left in it."""
        self.run.count("nodes")
        step = tuning.NODE_STEP * max(self.goal - parent.value, self.fixed_point.scale / 4)
        ascent = RAlgorithm(parent.prices, step, self.weight)
        node = self._bound(parent.model.narrowed(windows.ordered(*self.ordered_pairs)), ascent, at_root=False)
        return [node] if node else []

    def _bound(self, model: Model, ascent: RAlgorithm, at_root: bool) -> _Node | None:
        """The node once its ascent has converged. ``None`` if nothing is left in it, or the search stops."""
        run, node, converged = self.run, None, False
        self.core_size = max(self.core_size // 2, self.least_core)
        calm, rounds = (
            (tuning.ROOT_CALM, tuning.MOST_ROOT_ROUNDS)
            if at_root
            else (tuning.NODE_CALM, tuning.MOST_NODE_ROUNDS)
        )
        while not self._settled(model):
            if converged:
                return node
            core, value, promised = self._ascend(model, ascent)
            prices, done = ascent.prices.copy(), ascent.passes
            run.count("iterations", done)
            run.clock.expired(tuning.ROUND_WORK + 60 * len(model))
            gain = math.inf if node is None else max(value - node.value, 0)
            if node is not None and value < node.value:
                value, prices = node.value, node.prices
            if at_root:
                run.rule_out(self.offset + self.fixed_point.bound(value) - 1)
                run.multipliers = self.fixed_point.multipliers(prices) - model.least
            if value > (goal := self.goal) or run.done:
                return None

            if ascent.feasible:
                core.paths.visits[:], done = 0, 1
                core.paths.evaluate(ascent.prices)
            fractional, rounds = FractionalSolution(core, done), rounds - 1
            unrest = gain + max(promised, value) - ascent.mean + max(promised - value, 0)
            converged = unrest <= calm * max(goal - value, self.fixed_point.scale / 2)
            if ascent.feasible:
                offer(run, near(run.instance, fractional.ends()))
            elif at_root or (converged and run.stats["nodes"] % tuning.GUESS_EVERY == 0):
                self.guess(run, fractional)
            if value > (new_goal := self.goal):
                return None
            # A better schedule leaves a smaller gap, which the ascent may yet close.
            converged = (converged and new_goal == goal) or (ascent.feasible and core is model) or rounds == 0
            model = model.fixed(prices, new_goal - value)
            node = _Node(model, value, prices, fractional)
        return None

    def _ascend(self, model: Model, ascent: RAlgorithm) -> tuple[Model, int, int]:
        """Raise the prices on a core of the model. Returns that core, the model's value, and the core's."""
        clock, passes = self.run.clock, self.run.instance.jobs + 10
        prices, goal = np.maximum(ascent.prices, model.paths.floor), self.goal
        large = len(model) > tuning.CORE_RATIO * self.core_size
        if not (large and isinstance(model, Diagram)) or (before := model.paths.evaluate(prices)[0]) > goal:
            value = ascent.run(
                model.paths, passes, goal, clock, resume=not large or isinstance(model, Network)
            )
            return model, value, value
        core = model.core(prices, goal - before, self.core_size)
        promised = ascent.run(core.paths, passes, goal, clock)
        value = model.paths.evaluate(ascent.prices)[0]
        clock.expired(5 * model.paths.work)
        if value - before < tuning.TRUSTED_SHARE * (promised - before):
            self.core_size *= 2
        if value < before:
            value, ascent.prices[:], ascent.step = before, prices, ascent.step / 2
        return core, value, promised

    def _settled(self, model: Model) -> bool:
        """Whether at most one schedule is left, which the run has then been offered."""
        windows, instance = model.windows, self.run.instance
        if windows.empty:
            return True
        if windows.undecided.any():
            return False
        ends = np.where(windows.earliest == windows.latest, windows.latest, 2 * instance.horizon)
        offer(self.run, near(instance, ends))
        return True
