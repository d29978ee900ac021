"""Annealing on an activity list, for every feature and objective."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from stepcore.dual.fixed_point import FloatArray
from stepcore.heuristics._activity_list import ActivityList
from stepcore.heuristics._list_moves import ListMoves
from stepcore.heuristics._list_windows import ListWindows
from stepcore.heuristics._screen import Screen
from stepcore.heuristics.guide import Guide
from stepcore.heuristics.moves import typical_step
from stepcore.problem import Feature, Instance, IntArray, Objective, Schedule
from stepcore.problem._jobs import Jobs
from stepcore.problem._shop import Shop
from stepcore.problem.limits import MUST_RUN
from stepcore.problem.omission import Omission
from stepcore.runtime.run import Run

# A window holds about so many jobs, or so many for each machine, and the next begins this share of it later.
_WINDOW_JOBS, _WINDOW_JOBS_PER_MACHINE, _STRIDE = 120, 12, 0.6
# Under convex costs a far move is quickly judged. So this share of the passes is cold, in wide windows.
_FAR_PASSES, _FAR_WINDOW_JOBS = 0.5, 1000
# The first pass has so many moves for each job, and each later one has more.
_FIRST_MOVES, _GROWTH = 100, 1.3
# In typical steps. A pass begins at a temperature from a range. That is highest where a set-up or a break can
# delay all later jobs, and each of them pays for it.
_HOTTEST, _HOTTEST_ON_STEPS, _HOTTEST_ON_SLOPES = (0.05, 1.0), (0.15, 0.6), (1.0, 8.0)
# With set-ups by pair of jobs, it falls with the share of the jobs that pay for a delay, as far as this one.
_FEWEST_PAYING = 0.04
_COOLING, _COLDEST = 0.02, 0.04
# A shorter pass is cooler, since it could not make up for the disorder.
_MOVES_FOR_FULL_HEAT = 1500
_DESCENT_MOVES, _DESCENT_HEAT = 40, 0.01
# Dispatching looks at so many jobs, and each one that it passes over counts as a share of a mean length.
_DISPATCH_RULES = ((1, 0.0), (16, 0.3), (64, 0.02))
# For each job, and far more than the evaluator takes.
_WORK_BETWEEN_OFFERS = 50_000
_CONVEX = (Objective.TARDINESS, Objective.COMPLETION, Objective.MAKESPAN, Objective.MAX_LATENESS)
_NOT_CONVEX = {Feature.BREAKS, Feature.PRECEDENCES}


class ListSearch:
    """Holds one schedule, which may miss deadlines. `dispatch` or `start_from` gives it its first."""

    def __init__(self, run: Run, jobs: Jobs, seed: int) -> None:
        instance = self.instance = run.instance
        self.run, self.jobs, self.shop = run, jobs, Shop.of(instance)
        self.mean_length = float(instance.processing_time.mean())
        step = typical_step(jobs, instance.release_date + instance.horizon // 2, int(self.mean_length))
        omission, rejects = _omissions(instance)
        self.list = ActivityList(instance, self.shop, omission, rejects)
        self.convex = bool(
            instance.objective in _CONVEX and not instance.features & _NOT_CONVEX and np.isinf(omission).all()
        )
        self.heats = _HOTTEST_ON_SLOPES if instance.costs.slope.any() else _HOTTEST_ON_STEPS
        if not instance.features & {Feature.SETUPS, Feature.BREAKS}:
            self.heats = _HOTTEST
        self.list.overdue_price = instance.jobs * step / self.mean_length
        moves = ListMoves(self.list, Screen(self.list, self.convex), seed)
        self.windows, self.is_tour = ListWindows(moves), moves.reconnects
        self.draws, self.moves, self.margin = np.random.default_rng(seed), float(_FIRST_MOVES), 1.0

    def dispatch(self, orders: Iterable[IntArray]) -> Schedule:
        """Offer list schedules for these orders, and return the best. The first is made whatever the time."""
        best, least = None, (True, math.inf)
        self.list.target = self.instance.least_cost
        for order in orders:
            listed = predecessors_first(self.instance, order)
            for choices, impatience in _DISPATCH_RULES:
                self.windows.dispatch(
                    listed, choices, impatience * self.mean_length / self.shop.machines, self.run.clock
                )
                if best is None or self._standing() < least:
                    best, least = self._schedule(), self._standing()
                    if self.shop.bottleneck:
                        self._offer(*best)
                if self.run.done:
                    break
            if self.run.done:
                break
        assert best is not None
        self._offer(*best)
        return self.run.schedule or best[0]

    def start_from(self, schedule: Schedule) -> None:
        order = np.concatenate([schedule.sequence(), schedule.rejected()])
        machines = schedule.machine.copy()
        if self.shop.machines < self.instance.machines:  # They are alike, and more than the jobs.
            machines[machines >= 0] = np.unique(machines[machines >= 0], return_inverse=True)[1]
        self.windows.start_from(predecessors_first(self.instance, order), machines, schedule.start)

    def follow(self, guide: Guide) -> None:
        ends = guide.mean_ends()
        keys = np.where(ends > 0, ends - self.instance.processing_time / 2, math.inf)
        self.start_from(self.dispatch([np.argsort(keys, kind="stable")]))

    def descend(self) -> None:
        self._anneal(_DESCENT_MOVES, _DESCENT_HEAT, _DESCENT_HEAT)

    def advance(self) -> None:
        """One more pass, which is longer than the last."""
        if self.convex and self.jobs.count > 2 * _WINDOW_JOBS and self.draws.random() < _FAR_PASSES:
            self._anneal(self.moves, _DESCENT_HEAT, _DESCENT_HEAT / 5, _FAR_WINDOW_JOBS)
            return
        low, high = self.heats
        if self.is_tour and self.heats is _HOTTEST_ON_SLOPES:
            ends = self.windows.schedule()[0] + self.instance.processing_time
            paying = max(np.mean(self.jobs.costs_at(ends + 1) != self.jobs.costs_at(ends)), _FEWEST_PAYING)
            low, high = low * paying, high * paying**0.5
        heat = low * (high / low) ** self.draws.random() * min(self.moves / _MOVES_FOR_FULL_HEAT, 1)
        self._anneal(self.moves, heat, max(heat * _COOLING, min(_COLDEST, heat / 5)))
        self.moves *= _GROWTH

    def _anneal(self, moves: float, hottest: float, coldest: float, window_jobs: int = _WINDOW_JOBS) -> None:
        """Pass over the list once, window by window, with so many moves for each job."""
        run, count = self.run, self.jobs.count
        width = max(window_jobs, _WINDOW_JOBS_PER_MACHINE * self.shop.machines)
        while True:
            self._aim()
            ends = self.windows.schedule()[0] + self.instance.processing_time
            step = typical_step(self.jobs, ends, int(self.mean_length))
            first = 0 if count <= 1.5 * width else -int(self.draws.integers(width // 2))
            stop, offered_at = 0, run.clock.work
            while stop < count and not run.done:
                stop = count if first + 1.5 * width >= count else first + width
                size = stop - max(first, 0)
                self.windows.improve(
                    stop - size, stop, int(moves * size), hottest * step, coldest * step, run.clock
                )
                first += int(_STRIDE * width)
                if run.clock.work > offered_at + _WORK_BETWEEN_OFFERS * count and stop < count:
                    offered_at = run.clock.work
                    self._offer_if_better()
            self._offer_if_better()
            run.clock.expired(30_000)
            if self.list.overdue_jobs:
                self.list.overdue_price = min(4 * self.list.overdue_price, 1e30)
            reached = self.shop.bottleneck and self._standing() == (False, 0)
            self.margin = 2 * self.margin if reached else self.margin / 4
            if not reached or run.done or run.objective == self.instance.least_cost:
                return

    def _aim(self) -> None:
        """A bottleneck becomes a sum, of what jobs cost above a target, which rewards more than one job."""
        if self.run.objective is not None:
            least = self.mean_length * self.draws.random() ** 4
            self.margin = max(self.margin, 1)
            self.list.target = max(
                self.run.objective - int(max(self.margin, least)),
                self.run.lower_bound or self.instance.least_cost,
            )
        self.windows.reprice()

    def _standing(self) -> tuple[bool, float]:
        return self.list.overdue_jobs > 0, self.list.total

    def _schedule(self) -> tuple[Schedule, bool]:
        starts, machines, feasible = self.windows.schedule()
        return Schedule(starts, machines), feasible

    def _offer(self, schedule: Schedule, feasible: bool) -> None:
        if feasible:
            self.run.offer(schedule)
            self.run.clock.expired(4000 * self.jobs.count * self.instance.is_shop)

    def _offer_if_better(self) -> None:
        if self.shop.bottleneck or self.list.total <= self.run.cutoff:
            self._offer(*self._schedule())


def predecessors_first(instance: Instance, order: IntArray) -> IntArray:
    """The same order, but each job brings forward its predecessors."""
    if Feature.PRECEDENCES not in instance.features:
        return order
    shop, ranks = instance.shop, np.argsort(order).tolist()
    for job in reversed(shop.order):
        for other in shop.predecessors[job]:
            ranks[other] = min(ranks[other], ranks[job])
    return np.lexsort((np.argsort(shop.order), ranks))


def _omissions(instance: Instance) -> tuple[FloatArray, NDArray[np.uint8]]:
    """What leaving each job out costs, and whether it is then rejected rather than run last."""
    omission, shop = Omission.of(instance), instance.shop
    deferrable = omission.allowed & (Feature.BOTTLENECK not in instance.features)
    if Feature.NO_PAUSE in instance.features:
        deferrable &= shop.pause | shop.fits_a_shift(shop.setups.longest)
    rejectable = shop.rejection_cost != MUST_RUN
    if Feature.PRECEDENCES in instance.features:
        for job in reversed(shop.order):
            for other in shop.predecessors[job]:
                rejectable[other] &= rejectable[job]
                deferrable[other] &= deferrable[job] | rejectable[job]
    deferral = np.where(deferrable, omission.cost, np.inf)
    rejection = np.where(rejectable, shop.rejection_cost, np.inf)
    return np.minimum(deferral, rejection), (rejection < deferral).view(np.uint8)
