"""Branch-and-bound on the jobs' windows, with dual ascent and reduced-cost fixing at every node.

It looks only for schedules within a target just above the bound, which lets fixing remove most arcs. Each
target that it refutes raises the bound, and the next is twice as far from the root's.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stepcore.dual._dilation import Dilation
from stepcore.dual.fixed_point import FloatArray
from stepcore.heuristics.schedules import near, offer, polish
from stepcore.problem import IntArray
from stepcore.relaxations.time_indexed.fractional import FractionalSolution
from stepcore.relaxations.time_indexed.network import Network
from stepcore.runtime.run import Run

Guess = Callable[[Run, FractionalSolution], None]

# An ascent has converged once its values move by less than this share of the gap that is left.
_ROOT_CALM, _NODE_CALM = 0.03, 0.2
_MOST_ROOT_ROUNDS, _MOST_NODE_ROUNDS = 60, 12
# As shares of the gap: a node's first dual step, and the first target's distance from the bound.
_NODE_STEP, _FIRST_TARGET = 0.3, 1 / 32
# Local search runs whenever the nodes have doubled, with this many moves for each node and job.
_NODES_BEFORE_POLISH, _MOVES_PER_NODE = 16, 20
# In units of `work`: what a round costs outside the kernels.
_ROUND_WORK = 200_000


@dataclass(frozen=True)
class _Node:
    network: Network
    value: int
    prices: IntArray
    fractional: FractionalSolution


class BranchAndBound:
    """``guess`` gets the nodes' fractional solutions, and may offer the run schedules.

    The search gives up once its ``work``, about one unit for each arc of each pass, is above ``most_work``.
    """

    def __init__(self, run: Run, network: Network, guess: Guess, most_work: float = math.inf) -> None:
        self.run, self.network, self.guess = run, network, guess
        self.fixed_point, self.offset = network.fixed_point, network.offset
        self.target, self.work, self.most_work = run.cutoff, 0, most_work
        run.stats |= {"nodes": 0, "iterations": 0, "arcs": len(network)}

    @property
    def goal(self) -> int:
        """The highest Lagrangean value that leaves room for a schedule within the target."""
        return min((min(self.target, self.run.cutoff) - self.offset) * self.fixed_point.scale, 2**60)

    @property
    def stopped(self) -> bool:
        return self.run.done or self.work > self.most_work

    def search(self, multipliers: FloatArray) -> None:
        run, scale = self.run, self.fixed_point.scale
        step = max(run.cutoff - (run.lower_bound or 0), 1) * scale / run.instance.jobs
        prices = self.fixed_point.prices(multipliers + self.network.least)
        root = self._bound(self.network, Dilation(prices, step), at_root=True)
        if root is None:
            if not self.stopped:
                run.rule_out(self.target)
            return
        self.network, bound = root.network, run.lower_bound or 0
        slack = int((run.cutoff - bound) * _FIRST_TARGET)
        while not self.stopped:
            self.target = bound + slack if bound + 1.5 * slack < run.cutoff else run.cutoff
            self._exhaust(root)
            if not self.stopped:
                run.rule_out(self.target)
            slack = 2 * slack + 1

    def _exhaust(self, root: _Node) -> None:
        run, stack = self.run, [(root, root.network.windows)]
        while stack and not self.stopped:
            parent, windows = stack.pop()
            if (gap := self.goal - parent.value) < 0:
                continue
            network = (
                root.network.fixed(root.prices, gap) if parent is root else parent.network.narrowed(windows)
            )
            dilation = Dilation(parent.prices, _NODE_STEP * max(gap, self.fixed_point.scale / 4))
            if node := self._bound(network, dilation, at_root=False):
                stack += [
                    (node, part) for part in reversed(node.fractional.branches(node.network, node.prices))
                ]
            nodes = run.stats["nodes"] = int(run.stats["nodes"]) + 1
            if nodes >= _NODES_BEFORE_POLISH and nodes.bit_count() == 1 and run.schedule is not None:
                polish(run, run.schedule, _MOVES_PER_NODE * nodes * run.instance.jobs)

    def _bound(self, network: Network, dilation: Dilation, at_root: bool) -> _Node | None:
        """The node once its ascent has converged. ``None`` if nothing is left in it, or the search stops."""
        run, passes, node = self.run, self.run.instance.jobs + 10, None
        calm, rounds = (_ROOT_CALM, _MOST_ROOT_ROUNDS) if at_root else (_NODE_CALM, _MOST_NODE_ROUNDS)
        converged = False
        while not self._settled(network):
            if converged:
                return node
            value, prices, mean, done = network.paths.ascend(dilation, passes, self.goal, run.clock)
            run.stats["iterations"] += done
            self.work += done * len(network) + _ROUND_WORK
            gain = math.inf if node is None else max(value - node.value, 0)
            if node is not None and value < node.value:
                value, prices = node.value, node.prices
            if at_root:
                run.rule_out(self.offset + self.fixed_point.bound(value) - 1)
                run.multipliers = self.fixed_point.multipliers(prices) - network.least
            if value > (goal := self.goal) or self.stopped:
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
