"""Branch-and-bound on the jobs' windows, with dual ascent and reduced-cost fixing at every node.

It looks only for schedules within a target just above the bound, which lets fixing remove most arcs. Each
target that it refutes raises the bound, and the next is twice as far from the root's.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stepcore.dual._r_algorithm import RAlgorithm
from stepcore.dual.fixed_point import FloatArray
from stepcore.heuristics.construction import near, offer
from stepcore.methods.machine_flow import tuning
from stepcore.problem import IntArray
from stepcore.problem.dominance import Dominance
from stepcore.relaxations.time_indexed.fractional import FractionalSolution
from stepcore.relaxations.time_indexed.network import Network
from stepcore.runtime.run import Run

Guess = Callable[[Run, FractionalSolution], None]


@dataclass(frozen=True)
class _Node:
    network: Network
    value: int
    prices: IntArray
    fractional: FractionalSolution


class BranchAndBound:
    """``guess`` gets the nodes' fractional solutions, and may offer the run schedules."""

    def __init__(self, run: Run, network: Network, guess: Guess) -> None:
        self.run, self.network, self.guess = run, network, guess
        self.fixed_point, self.offset = network.fixed_point, network.offset
        self.target, self.ordered_pairs = run.cutoff, Dominance.of(run.instance).pairs()
        run.stats |= {"nodes": 0, "iterations": 0, "arcs": len(network)}

    @property
    def goal(self) -> int:
        """The highest Lagrangean value that leaves room for a schedule within the target."""
        return min((min(self.target, self.run.cutoff) - self.offset) * self.fixed_point.scale, 2**60)

    def search(self, multipliers: FloatArray) -> None:
        run, scale = self.run, self.fixed_point.scale
        step = max(run.cutoff - (run.lower_bound or 0), 1) * scale / run.instance.jobs
        prices = self.fixed_point.prices(multipliers + self.network.least)
        root = self._bound(self.network, RAlgorithm(prices, step), at_root=True)
        if root is None:
            if not run.done:
                run.rule_out(self.target)
            return
        self.network, bound = root.network, run.lower_bound or 0
        slack = int((run.cutoff - bound) * tuning.FIRST_TARGET)
        while not run.done:
            self.target = bound + slack if bound + 1.5 * slack < run.cutoff else run.cutoff
            self._exhaust(root)
            if not run.done:
                run.rule_out(self.target)
            slack = 2 * slack + 1

    def _exhaust(self, root: _Node) -> None:
        run, stack = self.run, [(root, root.network.windows)]
        while stack and not run.done:
            parent, windows = stack.pop()
            if (gap := self.goal - parent.value) < 0:
                continue
            network = (
                root.network.fixed(root.prices, gap)
                if parent is root
                else parent.network.narrowed(windows.ordered(*self.ordered_pairs))
            )
            ascent = RAlgorithm(parent.prices, tuning.NODE_STEP * max(gap, self.fixed_point.scale / 4))
            if node := self._bound(network, ascent, at_root=False):
                stack += [
                    (node, part) for part in reversed(node.fractional.branches(node.network, node.prices))
                ]
            run.count("nodes")

    def _bound(self, network: Network, ascent: RAlgorithm, at_root: bool) -> _Node | None:
        """The node once its ascent has converged. ``None`` if nothing is left in it, or the search stops."""
        run, passes, node = self.run, self.run.instance.jobs + 10, None
        calm, rounds = (
            (tuning.ROOT_CALM, tuning.MOST_ROOT_ROUNDS)
            if at_root
            else (tuning.NODE_CALM, tuning.MOST_NODE_ROUNDS)
        )
        converged = False
        while not self._settled(network):
            if converged:
                return node
            value = ascent.run(network.paths, passes, self.goal, run.clock, resume=True)
            prices, mean, done = ascent.prices.copy(), ascent.mean, ascent.passes
            run.count("iterations", done)
            run.clock.expired(tuning.ROUND_WORK + 15 * len(network))
            if ascent.feasible:
                network.paths.visits[:], done = 0, 1
                network.paths.evaluate(prices)
            gain = math.inf if node is None else max(value - node.value, 0)
            if node is not None and value < node.value:
                value, prices = node.value, node.prices
            if at_root:
                run.rule_out(self.offset + self.fixed_point.bound(value) - 1)
                run.multipliers = self.fixed_point.multipliers(prices) - network.least
            if value > (goal := self.goal) or run.done:
                return None

            fractional, rounds = FractionalSolution(network, done), rounds - 1
            converged = gain + value - mean <= calm * max(goal - value, self.fixed_point.scale / 2)
            if done < passes:
                offer(run, near(run.instance, fractional.ends()))
            elif at_root or converged:
                self.guess(run, fractional)
            if value > self.goal:
                return None
            # A better schedule leaves a smaller gap, which the ascent may yet close.
            converged = (converged and self.goal == goal) or done < passes or rounds == 0
            network = network.fixed(prices, self.goal - value)
            node = _Node(network, value, prices, fractional)
        return None

    def _settled(self, network: Network) -> bool:
        """Whether at most one schedule is left, which the run has then been offered."""
        windows, instance = network.windows, self.run.instance
        if windows.empty:
            return True
        if windows.undecided.any():
            return False
        ends = np.where(windows.earliest == windows.latest, windows.latest, 2 * instance.horizon)
        offer(self.run, near(instance, ends))
        return True
