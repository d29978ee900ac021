"""When each job of a shop may run in a schedule that beats a given cost, and what leaving it out costs."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from stepcore.problem import MUST_RUN, NO_DEADLINE, Feature, Instance, IntArray, Piece, Schedule, left_shifted
from stepcore.problem._shop import Shop

# The triangle inequality takes cubic time to check.
_MOST_CHECKED = 200


class Windows:
    """A job that is left out is rejected, or else postponed: its cost stops rising, so it can come last.

    Either way its successors are left out too. Some optimal schedule ends every other job within its window.

    Attributes
    ----------
    head, earliest
        When each job's set-up can first begin, and when it can first end.
    omission, postponed
        The cost of leaving it out, or `MUST_RUN`, and whether that means running it last.
    least, least_total
        The least that it can cost, which is `MUST_RUN` if it can neither run nor be left out, and their sum.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, self.shop = instance, Shop.of(instance)
        order = np.array(instance.shop.order, np.int64)
        self.head, self.earliest = self.shop.earliest_times(order, instance.shop.setups.shortest)
        self.omission, self.postponed = self._omissions()
        self.closes = np.minimum(instance.deadline, instance.horizon)
        lowest = instance.costs.all_extremes(np.minimum(self.earliest, instance.horizon), instance.horizon)[0]
        running = np.where(self.earliest <= self.closes, lowest, MUST_RUN).astype(np.int64)
        self.least = np.minimum(running, self.omission)
        self.least_total: int = sum(self.least.tolist())

    def latest(self, cutoff: int) -> IntArray:
        """The last end of each job that is not left out, in schedules that cost at most ``cutoff``."""
        instance, shop, lengths = self.instance, self.instance.shop, self.instance.processing_time.tolist()
        slack, omission = cutoff - self.least_total, self.omission.tolist()
        allowed, useful = self.closes.tolist(), self.closes.tolist()
        for job in reversed(shop.order):
            pieces, successors = instance.costs.pieces[job], shop.successors[job]
            needed = (allowed[other] - lengths[other] for other in successors if omission[other] == MUST_RUN)
            closes = min([allowed[job], *needed])
            useful[job] = allowed[job] = last_within(pieces, int(self.least[job]) + slack, closes)
            if omission[job] != MUST_RUN:
                pays = last_within(pieces, omission[job] - 1, allowed[job])
                useful[job] = max([pays, *(useful[other] - lengths[other] for other in successors)])
        return np.minimum(allowed, np.maximum(useful, self._last_detour(useful, allowed)))

    def schedule(self, jobs: IntArray, machines: IntArray) -> Schedule:
        """These jobs in order, each as early as it can on its machine, and then those that are postponed."""
        ran = set(jobs.tolist())
        last = [job for job in self.instance.shop.order if self.postponed[job] and job not in ran]
        return left_shifted(self.instance, [*jobs.tolist(), *last], [*machines, *self.last_machine[last]])

    def _last_detour(self, useful: list[int], allowed: list[int]) -> int:
        """Until when a job that saves nothing itself may be worth running, to shorten the next set-up."""
        instance, shop = self.instance, self.instance.shop
        if Feature.SETUPS not in instance.features or useful == allowed:
            return 0
        if Feature.NO_PAUSE in instance.features or not instance.costs.regular or not self._triangular:
            return max(useful)
        # A set-up must wait for its job's release and predecessors, which a detour need not.
        if Feature.PRECEDENCES in instance.features and instance.machines > 1:
            return max(useful)
        released, work = int(instance.release_date.max()), int((shop.longest + shop.setups.longest).max())
        return released and min(max(useful), max(each.finish(released, work) for each in set(shop.calendars)))

    @cached_property
    def _triangular(self) -> bool:
        """Whether no set-up is longer than a detour through another job."""
        setups, jobs = self.instance.shop.setups, np.arange(self.instance.jobs)
        if len(jobs) > _MOST_CHECKED:
            return False
        times = setups.before(jobs, np.append(setups.family, np.unique(setups.initial))[:, None])
        # No job follows itself.
        direct = times * (np.arange(len(times))[:, None] != jobs)
        lengths = self.instance.processing_time
        return all((direct <= times[:, [job]] + lengths[job] + times[job]).all() for job in jobs)

    def _omissions(self) -> tuple[IntArray, NDArray[np.bool_]]:
        instance, shop, costs = self.instance, self.instance.shop, self.instance.costs
        last = costs.first[1:] - 1
        room = np.array([calendar.longest_shift for calendar in shop.calendars[: self.shop.machines]])
        fits = shop.pause | (shop.shortest + shop.setups.longest <= room[self.last_machine])
        waits = (
            (costs.slope[last] == 0) & (instance.deadline == NO_DEADLINE) & fits & costs.regular
        ).tolist()
        final, price = costs.value[last].tolist(), shop.rejection_cost.tolist()
        for job in reversed(shop.order):
            for other in shop.successors[job]:
                if price[other] == MUST_RUN:
                    price[job], waits[job] = MUST_RUN, waits[job] and waits[other]
        for job in shop.order:
            follows_rejected = any(price[i] != MUST_RUN and not waits[i] for i in shop.predecessors[job])
            waits[job] = waits[job] and final[job] < price[job] and not follows_rejected
        return np.where(waits, final, price), np.array(waits, bool)

    @cached_property
    def last_machine(self) -> IntArray:
        """Where each job runs if it is postponed: where it is shortest, which makes its late work least."""
        shop = self.instance.shop
        return (shop.lengths[:, : self.shop.machines] == shop.shortest[:, None]).argmax(axis=1)


def last_within(pieces: Sequence[Piece], budget: int, until: int) -> int:
    """The last completion time up to ``until`` that costs at most ``budget``, or 0."""
    for piece in reversed(pieces):
        if piece.after < until:
            if piece.at(until) <= budget:
                return until
            if piece.at(piece.after + 1) <= budget:
                return piece.after + (budget - piece.value) // piece.slope
            until = piece.after
    return 0
