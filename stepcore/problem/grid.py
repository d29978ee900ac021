"""The same problem on a coarser or a finer grid of time, with nothing lost."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import Any

import numpy as np

from stepcore.errors import InputError, UnsupportedProblemError
from stepcore.problem.costs import Piece
from stepcore.problem.features import SHOP, Feature
from stepcore.problem.instance import Instance
from stepcore.problem.limits import MUST_RUN, NO_DEADLINE
from stepcore.problem.machines import Machine
from stepcore.problem.objectives import PRICED_BY_TIME, Objective
from stepcore.problem.schedule import Schedule
from stepcore.problem.units import Number

_TIME_COLUMNS = ("processing_time", "release_date", "deadline", "due_date", "due_from", "setup_time")
# The features whose times `_with_times` converts.
_CARRIED = SHOP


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
        factor = _common_factor(instance) if instance.features <= _CARRIED else 1
        if factor > 1 and start is not None and not instance.costs.regular:
            factor = math.gcd(factor, *start.start.tolist())
        if factor <= 1:
            return cls(instance, instance)
        columns = _with_times(instance, lambda time: time // factor)
        columns.pop("units", None)
        if instance.objective is Objective.PIECEWISE:
            columns["pieces"] = [[_coarse(piece, factor) for piece in job] for job in instance.costs.pieces]
        cost_factor = factor if instance.objective in PRICED_BY_TIME else 1
        _with_rejection_costs(columns, lambda price: price // cost_factor)
        try:
            return cls(instance, Instance(**columns), factor, cost_factor)
        except InputError:  # A piece extended back to the grid may pass the limit on costs.
            return cls(instance, instance)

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
    units, columns = instance.units, _with_times(instance, lambda time: time * parts)
    if instance.objective is Objective.PIECEWISE:
        columns["pieces"] = [
            [(after * parts, value * parts, slope) for after, value, slope in job]
            for job in instance.costs.pieces
        ]
    cost_parts = parts if instance.objective in (*PRICED_BY_TIME, Objective.PIECEWISE) else 1
    _with_rejection_costs(columns, lambda price: price * cost_parts)
    columns["units"] = replace(
        units, time_scale=units.time_scale * parts, cost_scale=units.cost_scale * cost_parts
    )
    return Instance(**columns)


def rounded(instance: Instance, unit: int) -> Instance:
    """A like problem, with each time rounded to a multiple of ``unit``. It is neither easier nor harder."""
    columns = _with_times(instance, lambda time: (time + unit // 2) // unit)
    columns.pop("units", None)
    columns["processing_time"] = [max(each, 1) for each in columns["processing_time"]]
    return Instance(**columns)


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


def _with_times(instance: Instance, convert: Callable[[int], int]) -> dict[str, Any]:
    if lost := instance.features - _CARRIED:
        raise UnsupportedProblemError(f"the grid of time cannot be changed with {min(lost)}")
    columns = instance.columns()
    if not isinstance(columns["machines"], int):
        columns |= _machines_with_times(instance, convert)
    for name in columns.keys() & _TIME_COLUMNS:
        columns[name] = [
            {machine: convert(length) for machine, length in time.items()}
            if isinstance(time, dict)
            else time and convert(time)
            for time in columns[name]
        ]
    if "setups" in columns:
        columns["setups"] = [(before, after, convert(time)) for before, after, time in columns["setups"]]
    if "steps" in columns:
        columns["steps"] = [[(convert(due), cost) for due, cost in job] for job in columns["steps"]]
    return columns


def _machines_with_times(instance: Instance, convert: Callable[[int], int]) -> dict[str, Any]:
    """Speeds round lengths, so they give way to the lengths that they led to, which are not yet converted."""
    shop = instance.shop
    names = instance.machine_names or tuple(map(str, range(instance.machines)))
    lengths: list[Any] = instance.processing_time.tolist()
    if unrelated := Feature.UNRELATED_MACHINES in instance.features:
        lengths = [
            {name: p for name, p in zip(names, row, strict=True) if p} for row in shop.lengths.tolist()
        ]
    machines = [
        Machine(
            name if unrelated else machine.name,
            [(convert(begin), convert(end)) for begin, end in calendar.breaks],
            [(convert(begin), convert(end)) for begin, end in calendar.shifts],
            convert(calendar.period),
            family=machine.family,
        )
        for name, machine, calendar in zip(names, shop.machines, shop.calendars, strict=True)
    ]
    return {"machines": machines, "processing_time": lengths}


def _with_rejection_costs(columns: dict[str, Any], convert: Callable[[int], int]) -> None:
    if "rejection_cost" in columns:
        columns["rejection_cost"] = [price and convert(price) for price in columns["rejection_cost"]]


def _coarse(piece: Piece, factor: int) -> Piece:
    after = piece.after // factor
    return Piece(after, piece.at(after * factor), piece.slope * factor)
