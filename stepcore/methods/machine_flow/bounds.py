"""A node's bound: dual ascent on a core of its model, with reduced-cost fixing against a target."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stepcore.dual._r_algorithm import RAlgorithm
from stepcore.dual.fixed_point import FloatArray
from stepcore.heuristics.construction import near, offer
from stepcore.methods.machine_flow import tuning
from stepcore.methods.machine_flow.sets import SetSearch
from stepcore.problem import MAX_COST, IntArray
from stepcore.relaxations.time_indexed.diagram import Diagram
from stepcore.relaxations.time_indexed.fractional import FractionalSolution, Model
from stepcore.relaxations.time_indexed.network import Network
from stepcore.runtime.run import Run, Stop

Guess = Callable[[Run, FractionalSolution], None]


@dataclass(frozen=True)
class Priced:
    """The model has at least this value at these prices."""

    model: Model
    value: int
    prices: IntArray

    @classmethod
    def at(cls, model: Model, multipliers: FloatArray) -> "Priced":
        prices = np.maximum(model.fixed_point.prices(multipliers + model.least), model.paths.floor)
        return cls(model, model.paths.evaluate(prices)[0], prices)


@dataclass(frozen=True)
class Node(Priced):
    fractional: FractionalSolution


class Bounds:
    """For the parts of a model that holds every schedule of cost up to ``ceiling``, or one as good.

    Only schedules of cost up to ``target`` are kept. ``guess`` gets the fractional solutions, and may offer
    the run schedules.
    """

    def __init__(
        self, run: Run, model: Model, guess: Guess, sets: SetSearch | None, ceiling: int = MAX_COST
    ) -> None:
        self.run, self.guess, self.sets, self.ceiling, self.target = run, guess, sets, ceiling, ceiling
        self.fixed_point, self.offset, lengths = model.fixed_point, model.offset, run.instance.processing_time
        # A price grows with its job's length, and so should its steps.
        self.weight = lengths / lengths.mean()
        per_job = max(tuning.CORE_NODES_PER_JOB, tuning.CORE_NODES_PER_TICK * lengths.mean())
        self.core_size = self.least_core = int(per_job * run.instance.jobs)
        run.stats |= {"nodes": 0, "iterations": 0} | run.stats | {"arcs": len(model)}

    @property
    def goal(self) -> int:
        return self.value_of(self.target)

    def value_of(self, cost: int) -> int:
        """The highest Lagrangean value that leaves room for a better schedule of up to this cost."""
        return min((min(cost, self.run.cutoff) - self.offset) * self.fixed_point.scale, 2**60)

    def cost_of(self, value: int) -> int:
        return self.offset + self.fixed_point.bound(value)

    def report(self, value: int) -> None:
        """Record that no schedule in the whole model has less than this value."""
        self.run.rule_out(min(self.cost_of(value) - 1, self.ceiling))

    def raised(self, start: Priced, step: float, at_root: bool, cold: bool = False) -> Node | None:
        """The node once its ascent has converged, which takes longer from a ``cold`` start.

        ``None`` if nothing is left in it, or the search stops.
        """
        model, ascent = start.model, RAlgorithm(start.prices, step, self.weight)
        run, node, converged, fixed_at = self.run, None, False, math.inf
        self.core_size = max(self.core_size // 2, self.least_core)
        calm, rounds = (
            (tuning.ROOT_CALM, tuning.MOST_ROOT_ROUNDS)
            if cold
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
                self.report(value)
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
            node = Node(model, value, prices, fractional)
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
        """Whether at most one end is left for each job. The run has then been offered that schedule."""
        windows = model.windows
        if windows.empty:
            return True
        if windows.undecided.any():
            return False
        if self.sets is None or self.sets.family is None or not isinstance(model, Diagram):
            self._offer_leaf(windows.latest, runs=windows.earliest == windows.latest)
            return True
        # With set-ups, the ends do not tell which machine runs a job.
        prices, goal = np.maximum(prices, model.paths.floor), self.goal
        if self.sets.search(model, prices, goal, tuning.SETTLED_WIDTH) <= goal:
            self.run.halt(Stop.MEMORY_LIMIT)
        return True

    def _offer_leaf(self, ends: IntArray, runs: NDArray[np.bool_]) -> None:
        """These ends are a schedule unless more jobs overlap than there are machines."""
        instance, machines = self.run.instance, self.run.instance.machines
        starts, ends = ends - instance.processing_time, np.where(runs, ends, 2 * instance.horizon)
        if (np.sort(starts[runs])[machines:] >= np.sort(ends[runs])[:-machines]).all():
            self.run.offer(near(instance, ends), sum(instance.costs.at_each(ends).tolist()))
        else:
            offer(self.run, near(instance, ends))

    def _offer(self, ends: FloatArray) -> None:
        """A job that ends past the horizon is left out."""
        instance = self.run.instance
        if self.sets is None:
            offer(self.run, near(instance, ends))
        else:
            whole = np.where(ends > instance.horizon, 0, np.rint(ends)).astype(np.int64)
            offer(self.run, self.sets.schedule(whole, np.zeros_like(whole)))
