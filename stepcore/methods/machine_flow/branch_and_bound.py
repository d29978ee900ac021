"""Branch-and-bound on the jobs' windows, with dual ascent and reduced-cost fixing at every node.

It looks only for schedules within a target just above the bound, which lets fixing remove most arcs. Each
target that it refutes raises the bound, and the next is twice as far from the root's.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from stepcore.diagrams.ng_paths import NgPaths
from stepcore.dual._r_algorithm import RAlgorithm
from stepcore.dual.fixed_point import FloatArray
from stepcore.heuristics.construction import near, offer
from stepcore.methods.machine_flow import tuning
from stepcore.methods.machine_flow.sets import SetSearch
from stepcore.problem import MAX_COST, IntArray
from stepcore.relaxations.time_indexed.diagram import Diagram
from stepcore.relaxations.time_indexed.fractional import Branch, FractionalSolution, Model
from stepcore.relaxations.time_indexed.network import Network, Windows
from stepcore.runtime.run import Run, Stop

Guess = Callable[[Run, FractionalSolution], None]


@dataclass(frozen=True)
class _Priced:
    model: Model
    value: int
    prices: IntArray


@dataclass(frozen=True)
class _Node(_Priced):
    fractional: FractionalSolution


class BranchAndBound:
    """The model holds every schedule of cost up to ``ceiling``, or one as good.

    ``guess`` gets the nodes' fractional solutions, and may offer the run schedules. In each of the
    ``ordered_pairs``, the first job ends no later than the second.
    """

    def __init__(
        self,
        run: Run,
        model: Model,
        guess: Guess,
        ordered_pairs: tuple[IntArray, IntArray],
        sets: SetSearch | None = None,
        ceiling: int = MAX_COST,
    ) -> None:
        self.run, self.model, self.guess, self.ordered_pairs = run, model, guess, ordered_pairs
        self.sets, self.ceiling = sets, ceiling
        self.fixed_point, self.offset, self.target = model.fixed_point, model.offset, ceiling
        # A price grows with its job's length, and so should its steps.
        self.weight = run.instance.processing_time / run.instance.processing_time.mean()
        # For each job, the gains of its branches so far and their doubts.
        self.gains, self.doubts = np.zeros((2, run.instance.jobs))
        per_job = max(
            tuning.CORE_NODES_PER_JOB, tuning.CORE_NODES_PER_TICK * run.instance.processing_time.mean()
        )
        self.core_size = self.least_core = int(per_job * run.instance.jobs)
        run.stats |= {"nodes": 0, "iterations": 0} | run.stats | {"arcs": len(model)}

    @property
    def goal(self) -> int:
        """The highest Lagrangean value that leaves room for a schedule within the target."""
        return self._value_of(self.target)

    @property
    def over(self) -> bool:
        return self.run.done or (self.run.lower_bound or 0) > self.ceiling

    def search(self, *multipliers: FloatArray | None) -> None:
        """The root's ascent starts from the best of these."""
        run, scale = self.run, self.fixed_point.scale
        start = max((self._at(each) for each in multipliers if each is not None), key=lambda each: each.value)
        gap = min(run.cutoff - (run.lower_bound or 0), (self.goal - start.value) / scale)
        ascent = RAlgorithm(start.prices, max(gap, 1) * scale / run.instance.jobs, self.weight)
        self._close(self._bound(self.model, ascent, at_root=True))

    def search_without_cycles(self, multipliers: FloatArray) -> None:
        """From multipliers that are optimal already, remove the root's cycles first, while that pays."""
        self._close(self._without_cycles(self._at(multipliers)))

    def _at(self, multipliers: FloatArray) -> _Priced:
        model = self.model
        prices = np.maximum(self.fixed_point.prices(multipliers + model.least), model.paths.floor)
        return _Priced(model, model.paths.evaluate(prices)[0], prices)

    def _close(self, root: _Priced | None) -> None:
        run = self.run
        if root is None:
            if not run.done:
                run.rule_out(self.target)
            return
        self.model, bound = root.model, self.offset + self.fixed_point.bound(root.value)
        while self.sets is not None and self.sets.width <= tuning.WIDTH_BEFORE_TREE and not self.over:
            root = self._searched(root)
        last = min(run.cutoff, self.ceiling)
        slack = int(max((last - bound) * tuning.FIRST_TARGET, 1.5 * ((run.lower_bound or 0) - bound)))
        while not self.over:
            last = min(run.cutoff, self.ceiling)
            self.target = bound + slack if bound + 1.5 * slack < last else last
            root = self._exhaust(root)
            if not run.done:
                run.rule_out(self.target)
            slack = 2 * slack + 1

    def _value_of(self, cost: int) -> int:
        return min((min(cost, self.run.cutoff) - self.offset) * self.fixed_point.scale, 2**60)

    def _without_cycles(self, root: _Priced) -> _Priced | None:
        cycles = NgPaths(self.run)
        while not self.over and len(root.model) <= tuning.MOST_CYCLE_NODES:
            model, slack = root.model, self.goal - root.value
            assert isinstance(model, Diagram)
            if slack < 0:
                return None
            core = model.core(root.prices, slack, self.least_core).paths.graph
            most = max(tuning.CYCLE_GROWTH * len(model), tuning.FEW_NODES)
            if (graph := cycles.tightened(model.paths.graph, core, root.prices, slack, most)) is None:
                break
            self.run.count("rounds")
            ascent = RAlgorithm(root.prices, tuning.CYCLE_STEP * slack, self.weight)
            if (node := self._bound(model.with_graph(graph), ascent, at_root=True)) is None:
                return None
            gain, growth, root = node.value - root.value, len(node.model) / len(model), node
            root = self._searched(root)
            if gain < slack * (tuning.LEAST_CYCLE_GAIN + tuning.GAIN_PER_GROWTH * math.log2(growth)):
                break
        return root

    def _searched(self, root: _Priced) -> _Priced:
        """Search the root's sets if that is due, and return it without what has become too dear."""
        run, model, cutoff = self.run, root.model, self.run.cutoff
        if self.sets is None or not isinstance(model, Diagram) or not self.sets.is_due or self.over:
            return root
        self._report(self.sets.widen(model, root.prices, root.value, self._value_of(self.ceiling)))
        if run.cutoff < cutoff and root.value <= (goal := self._value_of(self.ceiling)):
            return replace(root, model=model.fixed(root.prices, goal - root.value))
        return root

    def _report(self, value: int) -> None:
        """Record that no schedule in the whole model has less than this value."""
        self.run.rule_out(min(self.offset + self.fixed_point.bound(value) - 1, self.ceiling))

    def _exhaust(self, root: _Priced) -> _Priced:
        if root.value > self.goal:
            return root
        narrow = replace(root, model=root.model.fixed(root.prices, self.goal - root.value))
        stack = self._solved(narrow, narrow.model.windows)
        while stack and not self.over:
            if (node := stack.pop()).value <= self.goal:
                stack += self._children(node)
            root = self._searched(root)
        return root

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

    def _solved(self, parent: _Priced, windows: Windows) -> list[_Node]:
        """The node with these windows, unless nothing is left in it."""
        self.run.count("nodes")
        step = tuning.NODE_STEP * max(self.goal - parent.value, self.fixed_point.scale / 4)
        ascent = RAlgorithm(parent.prices, step, self.weight)
        node = self._bound(parent.model.narrowed(windows.ordered(*self.ordered_pairs)), ascent, at_root=False)
        if node is not None and self.sets is not None and isinstance(node.model, Diagram):
            return [] if self.sets.closes(node.model, node.prices, self.goal, tuning.NODE_WIDTH) else [node]
        return [node] if node else []

    def _bound(self, model: Model, ascent: RAlgorithm, at_root: bool) -> _Node | None:
        """The node once its ascent has converged. ``None`` if nothing is left in it, or the search stops."""
        run, node, converged, fixed_at = self.run, None, False, math.inf
        self.core_size = max(self.core_size // 2, self.least_core)
        calm, rounds = (
            (tuning.ROOT_CALM, tuning.MOST_ROOT_ROUNDS)
            if at_root and model is self.model
            else (tuning.NODE_CALM, tuning.MOST_NODE_ROUNDS)
        )
        while not self._settled(model, ascent.prices):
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
                self._report(value)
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
                self._offer(fractional.ends())
            elif at_root or (converged and run.stats["nodes"] % tuning.GUESS_EVERY == 0):
                self.guess(run, fractional)
            if value > (new_goal := self.goal):
                return None
            # A better schedule leaves a smaller gap, which the ascent may yet close.
            converged = (converged and new_goal == goal) or (ascent.feasible and core is model) or rounds == 0
            if converged or new_goal - value < tuning.REFIXED * fixed_at:
                model, fixed_at = model.fixed(prices, new_goal - value), new_goal - value
            node = _Node(model, value, prices, fractional)
        return None

    def _ascend(self, model: Model, ascent: RAlgorithm) -> tuple[Model, int, int]:
        """Raise the prices on a core of the model. Returns that core, the model's value, and the core's."""
        clock, passes = self.run.clock, self.run.instance.jobs + 10
        prices, goal = np.maximum(ascent.prices, model.paths.floor), self.goal
        model.paths.visits[:] = 0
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

    def _settled(self, model: Model, prices: IntArray) -> bool:
        """Whether at most one schedule is left, which the run has then been offered."""
        windows, instance = model.windows, self.run.instance
        if windows.empty:
            return True
        if windows.undecided.any():
            return False
        if self.sets is not None and isinstance(model, Diagram):
            # With set-ups, the ends do not tell which machine runs a job.
            if not self.sets.closes(
                model, np.maximum(prices, model.paths.floor), self.goal, tuning.SETTLED_WIDTH
            ):
                self.run.halt(Stop.MEMORY_LIMIT)
        else:
            self._offer(np.where(windows.earliest == windows.latest, windows.latest, 2 * instance.horizon))
        return True

    def _offer(self, ends: IntArray | FloatArray) -> None:
        """A job that ends past the horizon is left out."""
        instance = self.run.instance
        if self.sets is None or instance.machines > 1:
            offer(self.run, near(instance, ends))
        else:
            ends = np.where(ends > instance.horizon, 0, np.rint(ends)).astype(np.int64)
            offer(self.run, self.sets.schedule(ends, np.zeros_like(ends)))
