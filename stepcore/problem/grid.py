"""The same problem on a coarser or a finer grid of time, with nothing lost."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from stepcore.errors import InputError, UnsupportedProblemError
from stepcore.problem.costs import Piece
from stepcore.problem.features import CLASSICAL
from stepcore.problem.instance import Instance
from stepcore.problem.limits import NO_DEADLINE
from stepcore.problem.objectives import PRICED_BY_TIME, Objective
from stepcore.problem.schedule import Schedule

_TIME_COLUMNS = ("processing_time", "release_date", "deadline", "due_date", "due_from")
# The features whose times `_with_times` converts.
_CARRIED = CLASSICAL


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
        try:
            return cls(instance, Instance(**columns), factor, cost_factor)
        except InputError:  # A piece extended back to the grid may pass the limit on costs.
            return cls(instance, instance)

    def reduce(self, schedule: Schedule) -> Schedule:
        # Rounding down keeps the order and the release dates, since lengths and releases are on the grid.
        return Schedule(schedule.start // self.time_factor, schedule.machine)

    def restore(self, schedule: Schedule) -> Schedule:
        return Schedule(schedule.start * self.time_factor, schedule.machine)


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
    columns["units"] = replace(
        units, time_scale=units.time_scale * parts, cost_scale=units.cost_scale * cost_parts
    )
    return Instance(**columns)


def _common_factor(instance: Instance) -> int:
    """The spacing of a grid that holds every start and end of some optimal schedule."""
    factor = int(np.gcd.reduce(np.concatenate([instance.processing_time, instance.release_date])))
    if factor <= 1:
        return 1
    if instance.objective in PRICED_BY_TIME:
        # The objective keeps its form only if the kinks of its costs are on the grid.
        factor = math.gcd(factor, *instance.due_date.tolist(), *instance.due_from.tolist())
    if instance.costs.regular:
        # No job waits for anything but a release, so deadlines and jumps may be rounded down to the grid.
        return factor
    # A job that gains by waiting may end at a kink or a deadline, or one tick after a jump.
    kinks = [pair for job in instance.costs.pieces for pair in pairwise(job)]
    if any(before.at(piece.after) != piece.value for before, piece in kinks):
        return 1
    deadlines = instance.deadline[instance.deadline != NO_DEADLINE].tolist()
    return math.gcd(factor, *deadlines, *(piece.after for _, piece in kinks))


def _with_times(instance: Instance, convert: Callable[[int], int]) -> dict[str, Any]:
    if lost := instance.features - _CARRIED:
        raise UnsupportedProblemError(f"the grid of time cannot be changed with {min(lost)}")
    columns = instance.columns()
    for name in columns.keys() & _TIME_COLUMNS:
        columns[name] = [None if time is None else convert(time) for time in columns[name]]
    if "steps" in columns:
        columns["steps"] = [[(convert(due), cost) for due, cost in job] for job in columns["steps"]]
    return columns


def _coarse(piece: Piece, factor: int) -> Piece:
    after = piece.after // factor
    return Piece(after, piece.at(after * factor), piece.slope * factor)
