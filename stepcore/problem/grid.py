"""The same problem on a coarser or a finer grid of time, with nothing lost."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import Any

import numpy as np

from stepcore.errors import InputError
from stepcore.problem.costs import Piece
from stepcore.problem.features import SHOP, Feature
from stepcore.problem.instance import Instance
from stepcore.problem.limits import MUST_RUN, NO_DEADLINE
from stepcore.problem.objectives import PRICED_BY_TIME, Objective
from stepcore.problem.rebuilding import rebuilt
from stepcore.problem.schedule import Schedule
from stepcore.problem.units import Number


@dataclass(frozen=True)
class Reduction:
    """An instance with its times divided by their common factor.

    A schedule of ``reduced`` with its starts multiplied by ``time_factor`` is a schedule of ``original``
    that costs ``cost_factor`` times as much, and some optimal schedule of ``original`` is of this form.
    """

    original: Instance
    reduced: Instance
    time_factor: int = 1
    cost_factor: int = 1

    @classmethod
    def of(cls, instance: Instance, start: Schedule | None = None) -> "Reduction":
        """The coarsest such grid on which the schedule ``start`` is no worse than it was."""
        factor = _common_factor(instance) if instance.features <= SHOP else 1
        if factor > 1 and start is not None and not instance.costs.regular:
            factor = math.gcd(factor, *start.start.tolist())
        if factor <= 1:
            return cls(instance, instance)
        cost_factor, changes = factor if instance.objective in PRICED_BY_TIME else 1, dict[str, Any]()
        if instance.objective is Objective.PIECEWISE:
            changes["pieces"] = [[_coarse(piece, factor) for piece in job] for job in instance.costs.pieces]
        try:
            reduced = rebuilt(
                instance,
                time=lambda time: time // factor,
                price=lambda price: price // cost_factor,
                **changes,
            )
        except InputError:  # A piece extended back to the grid may pass the limit on costs.
            return cls(instance, instance)
        return cls(instance, reduced, factor, cost_factor)

    def reduce(self, schedule: Schedule) -> Schedule:
        # Rounding down keeps the order and the release dates, since lengths and releases are on the grid.
        return Schedule(schedule.start // self.time_factor, schedule.machine)

    def restore(self, schedule: Schedule) -> Schedule:
        return Schedule(schedule.start * self.time_factor, schedule.machine)

    def stated(self, cost: int) -> Number:
        """A cost of ``reduced`` in the units of the input."""
        return self.original.units.cost(cost * self.cost_factor)


def subdivided(instance: Instance, parts: int) -> Instance:
    """The instance with each tick cut into ``parts``, to price schedules that start between ticks."""
    if parts == 1:
        return instance
    units = instance.units
    cost_parts = parts if instance.objective in (*PRICED_BY_TIME, Objective.PIECEWISE) else 1
    changes: dict[str, Any] = {
        "units": replace(units, time_scale=units.time_scale * parts, cost_scale=units.cost_scale * cost_parts)
    }
    if instance.objective is Objective.PIECEWISE:
        changes["pieces"] = [
            [(after * parts, value * parts, slope) for after, value, slope in job]
            for job in instance.costs.pieces
        ]
    return rebuilt(
        instance, time=lambda time: time * parts, price=lambda price: price * cost_parts, **changes
    )


def rounded(instance: Instance, unit: int) -> Instance:
    """A like problem on identical machines, with each time rounded to a multiple of ``unit``.

    It is neither easier nor harder.
    """

    def nearest(time: Any) -> Any:
        return (time + unit // 2) // unit

    return rebuilt(instance, time=nearest, processing_time=nearest(instance.processing_time).clip(1))


def _common_factor(instance: Instance) -> int:
    """The spacing of a grid that holds every start and end of some optimal schedule."""
    factor = int(np.gcd.reduce(np.concatenate([instance.processing_time, instance.release_date])))
    if factor <= 1:
        return 1
    if instance.is_shop:
        factor = math.gcd(factor, *_shop_numbers(instance))
    if instance.objective in PRICED_BY_TIME:
        # The objective keeps its form only if the kinks of its costs are on the grid.
        factor = math.gcd(factor, *instance.due_date.tolist(), *instance.due_from.tolist())
    if instance.costs.regular:
        # No job waits for anything but a release, so deadlines and jumps may be rounded down to the grid.
        return factor
    # A job that gains by waiting may end at a kink or a deadline, or one tick after a jump or a break.
    kinks = [pair for job in instance.costs.pieces for pair in pairwise(job)]
    if Feature.BREAKS in instance.features or any(
        before.at(piece.after) != piece.value for before, piece in kinks
    ):
        return 1
    deadlines = instance.deadline[instance.deadline != NO_DEADLINE].tolist()
    return math.gcd(factor, *deadlines, *(piece.after for _, piece in kinks))


def _shop_numbers(instance: Instance) -> Iterator[int]:
    """What a common factor must divide."""
    shop = instance.shop
    if Feature.UNRELATED_MACHINES in instance.features:
        yield int(np.gcd.reduce(shop.lengths, axis=None))
    yield from (*shop.setups.own.tolist(), *shop.setups.pairs.values())
    for calendar in set(shop.calendars):
        yield from (calendar.period, *chain(*calendar.breaks, *calendar.shifts))
    if instance.objective in PRICED_BY_TIME:
        yield from shop.rejection_cost[shop.rejection_cost != MUST_RUN].tolist()


def _coarse(piece: Piece, factor: int) -> Piece:
    after = piece.after // factor
    return Piece(after, piece.at(after * factor), piece.slope * factor)
