"""Closes the last gap with release dates, by deciding which step each job meets before where it runs.

Where windows are wide, a graph has a path for every order of the same jobs, and making them exact explodes
it. But the multipliers leave few choices in doubt. Split each choice's cost into a part that the relaxation
pays and a rest, its charge. A schedule then costs at least the relaxation's value plus its charges. So few
sets of choices are cheap enough, and each is tested for whether it fits.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from stepcore.dual.fixed_point import REQUIRED
from stepcore.exact.feasibility._branch_and_check import CHANGE, Enumeration
from stepcore.exact.feasibility._carlier import Carlier, Verdict
from stepcore.problem import IntArray
from stepcore.relaxations.dominant_order._dense import DenseRelaxation
from stepcore.relaxations.dominant_order.selection import Selection
from stepcore.runtime.run import Run

_LIFTING_PASSES = 300
# Lifting may lose one part in this many of the slack, and each pass keeps at least this share of a lift.
_LOSS_SHARE, _LEAST_KEPT = 30, 0.7
# A change that takes all the slack counts as large as one that changes the cost by this many typical steps.
_PENALTY_WEIGHT = 2


@dataclass(frozen=True)
class _Nearby:
    """The sets that differ from ``reference``, of this ``cost``, by changes of penalty up to ``slack``."""

    reference: NDArray[np.bool_]
    cost: int
    changes: NDArray[np.void]
    slack: int


class BranchAndCheck:
    """Searches for one run, from ``prices`` that are nearly optimal for the selection.

    The choices are the occurrences that are no copies, followed by each job's omission.
    """

    def __init__(self, run: Run, selection: Selection, unit: int, prices: IntArray) -> None:
        self.run, self.selection, self.prices = run, selection, prices
        every, jobs = selection.occurrences, np.arange(selection.jobs)
        self.own = every.select(every.generators)
        self.job = np.append(self.own.job, jobs)
        self.cost = np.append(self.own.cost, selection.omission)
        self.choice = _choice_of_each(every.job, every.generators)

        # With a price for each choice instead of each job, the same kernel serves.
        by_choice = replace(every.coarsened(unit), job=self.choice)
        self.dense = DenseRelaxation(by_choice, len(self.own), selection.fixed_point).keep_decisions()
        self.value, self.taken, _ = self._bound(np.zeros(len(self.job), np.int64))
        windows = (self.own.length, self.own.release, self.own.deadline)
        self.checks = [Carlier(*windows, run.clock, mirrored) for mirrored in (False, True)]

    def search(self, sets: int, nodes: int) -> None:
        """Rule out ever higher costs, while each takes at most so many sets and sequencing nodes."""
        run = self.run
        root = self.selection.fixed_point.bound(self.value)
        while not run.done:
            lowest = run.lower_bound or 0
            target = min(run.cutoff, lowest + max(lowest - root, int(self.selection.typical_step) // 10) // 4)
            if not self._decide(target, sets, nodes):
                return

    def _bound(self, lift: IntArray) -> tuple[int, IntArray, IntArray]:
        """With each choice's charge raised by its lift: the bound, the relaxed choices, and the penalties."""
        own = len(self.own)
        prices = self.dense.rounded((self.prices + lift[own:])[self.own.job] - lift[:own])
        value, counts = self.dense.evaluate(prices)
        charge = np.append(-prices, self.selection.fixed_omission)
        least = self.selection.fixed_omission.copy()
        np.minimum.at(least, self.own.job, -prices)
        omitted = 1 - np.bincount(self.own.job, counts, self.selection.jobs).astype(np.int64)
        return value + int(prices.sum() + least.sum()), np.append(counts, omitted), charge - least[self.job]

    def _penalties(self, slack: int) -> tuple[int, IntArray]:
        """Charge all that the bound can bear for the choices that the relaxation shuns."""
        at_floor = self.prices + self.selection.fixed_omission == 0
        liftable = (self.taken <= 0) & np.append(np.ones(len(self.own), bool), at_floor)
        size = min(2 * slack + 1, self.selection.fixed_point.limit // 2)
        lift = liftable * size
        for _ in range(_LIFTING_PASSES):
            value, taken, penalty = self._bound(lift)
            loss = np.maximum(taken, 0) * lift.astype(float)
            if self.value - value <= slack // _LOSS_SHARE + 1 or not loss.any() or self.run.done:
                break
            lift[loss > 0] = lift[loss > 0] * max(_LEAST_KEPT, 1 - (self.value - value) / loss.sum())
        return value, penalty

    def _decide(self, target: int, sets: int, nodes: int) -> bool:
        """Find a schedule that costs at most ``target`` or prove that there is none. False if neither."""
        run, nearby = self.run, self._nearby(target)
        verdict = self._look(nearby, target, sets, nodes)
        if verdict == Verdict.CLASHES:
            run.raise_bound(target + 1)
        # The same sets, at a higher cost, hold far better schedules than local search finds.
        while verdict == Verdict.UNDECIDED and not run.done:
            halfway = max((target + run.cutoff) // 2, target + 1)
            if halfway > run.cutoff or self._look(nearby, halfway, sets // 8, nodes // 8) != Verdict.FITS:
                break
        return verdict != Verdict.UNDECIDED

    def _look(self, nearby: _Nearby, cost: int, sets: int, nodes: int) -> Verdict:
        run, (check, mirrored) = self.run, self.checks
        search = Enumeration(check, mirrored, nearby.reference, nearby.changes)
        verdict = search.search(nearby.slack, cost - nearby.cost, sets, nodes)
        run.stats["sets"] = run.stats.get("sets", 0) + search.sets
        if verdict == Verdict.FITS:
            run.offer_sequence(self.selection.followed_by_rest(self.own.job[search.sequence()]), cost)
        return verdict

    def _nearby(self, target: int) -> _Nearby:
        selection, own = self.selection, self.own
        limit = target * selection.fixed_point.scale
        value, penalty = self._penalties(max(limit - self.value, 0))
        by_penalty = np.argsort(penalty, kind="stable")
        reference = by_penalty[np.unique(self.job[by_penalty], return_index=True)[1]]
        is_reference = np.zeros(len(penalty), bool)
        is_reference[reference] = True
        others = by_penalty[((penalty <= limit - value) & ~is_reference & (self.cost < REQUIRED))[by_penalty]]
        # Large changes go first, so that the rest can make up for little and most branches end early.
        size = np.abs(self.cost[others] - self.cost[reference[self.job[others]]]) / selection.typical_step
        others = others[
            np.argsort(-size - _PENALTY_WEIGHT * penalty[others] / max(limit - value, 1), kind="stable")
        ]

        changes = np.zeros(len(others), CHANGE)
        given_up = reference[self.job[others]]
        changes["job"], changes["penalty"] = self.job[others], penalty[others]
        changes["dropped"], changes["added"] = (
            np.where(each < len(own), each, -1) for each in (given_up, others)
        )
        changes["extra_cost"] = self.cost[others] - self.cost[given_up]
        return _Nearby(is_reference[: len(own)], int(self.cost[reference].sum()), changes, limit - value)


def _choice_of_each(job: IntArray, generators: IntArray) -> IntArray:
    """For each occurrence, the number among ``generators`` of the next one of its job, from itself on."""
    key = job * len(job) + np.arange(len(job))
    order = np.argsort(key[generators])
    return order[np.searchsorted(key[generators][order], key)]
