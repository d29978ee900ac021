"""Machines, and the checks on them."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from stepcore.errors import InputError
from stepcore.problem import validation
from stepcore.problem.calendar import Span, folded, merged
from stepcore.problem.limits import MAX_JOBS, MAX_TIME


@dataclass(frozen=True)
class Machine:
    """One machine of a shop. Its times are in the instance's whole numbers.

    Attributes
    ----------
    name
        Either every machine has one, or none has.
    breaks
        Pairs (from, to) in which it stands still.
    shifts, period
        Pairs (from, to) in which it works, and which repeat every ``period``. By default it always works.
    available_from
        It does nothing before this time.
    family
        The family that it is set up for at the start.
    speed
        Divides every length that is not given for each machine. The quotient is rounded up.
    """

    name: str | None = None
    breaks: Sequence[Span] = ()
    shifts: Sequence[Span] = ()
    period: int = 0
    available_from: int = 0
    family: str | None = None
    speed: float = 1

    def __post_init__(self) -> None:
        owner = "a machine" if self.name is None else f"machine {self.name!r}"
        period = validation.whole(self.period, f"{owner}: period", 0, MAX_TIME)
        shifts = _spans(self.shifts, owner, "shifts")
        if shifts and not period:
            raise InputError(f"{owner}: shifts need the period in which they repeat")
        if period and not folded(shifts, period):
            raise InputError(f"{owner}: the calendar has no working hours")
        if not isinstance(self.speed, Real) or not 0 < self.speed < MAX_TIME:
            raise InputError(f"{owner}: speed must be a number above 0, not {self.speed!r}")
        available_from = validation.whole(
            self.available_from, f"{owner}: available_from", -MAX_TIME, MAX_TIME
        )
        vars(self).update(
            name=None if self.name is None else str(self.name),
            breaks=merged(_spans(self.breaks, owner, "breaks")),
            shifts=folded(shifts, period) if period else (),
            period=period,
            available_from=max(available_from, 0),
            family=None if self.family is None else str(self.family),
            speed=int(self.speed) if self.speed == int(self.speed) else float(self.speed),
        )

    def lengths(self, work: Iterable[int]) -> list[int]:
        """How long it takes over each amount of work."""
        speed = Fraction(str(self.speed))  # As written, since the float 0.3 is a little less than 0.3.
        return [-(-each * speed.denominator // speed.numerator) for each in work]

    def to_dict(self) -> dict[str, Any]:
        """The fields that differ from their defaults, ready for JSON."""
        changed = {
            each.name: value for each in fields(self) if (value := vars(self)[each.name]) != each.default
        }
        return changed | {
            name: list(map(list, changed[name])) for name in ("breaks", "shifts") if name in changed
        }


Machines = int | Iterable[Machine | str | Mapping[str, Any]]


def checked_machines(given: Any) -> tuple[Machine, ...]:
    """The machines of a count, or of a list of machines, names and mappings."""
    if isinstance(given, int | np.integer) and 1 <= given <= MAX_JOBS:
        return (_PLAIN,) * int(given)
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else []
    if not listed:
        raise InputError(
            f"machines must be a whole number from 1 to {MAX_JOBS:,} or a list of machines, not {given!r}"
        )
    machines = tuple(map(_machine, listed))
    names = Counter(machine.name for machine in machines)
    if 0 < names.pop(None, 0) < len(machines):
        raise InputError("some machines have a name and some have none; name them all")
    for name, count in names.items():
        if count > 1:
            raise InputError(f"the machine name {name!r} is used {count} times; give each machine its own")
    return machines


def _machine(given: Any) -> Machine:
    if not isinstance(given, Mapping):
        return given if isinstance(given, Machine) else Machine(given)
    known = [each.name for each in fields(Machine)]
    for key in given:
        if key not in known:
            raise InputError(f"a machine has no field {key!r}; its fields: {', '.join(known)}")
    return Machine(**given)


def _spans(given: Any, owner: str, field: str) -> list[Span]:
    spans = []
    for pair in validation.tuples(given, f"{owner}: {field}", (2,), "(from, to)"):
        begin, end = (
            validation.whole(time, f"{owner}: a time in {field}", -MAX_TIME, MAX_TIME) for time in pair
        )
        if end < begin:
            raise InputError(f"{owner}: one of its {field} ends at {end:,}, before it begins at {begin:,}")
        spans.append((begin, end))
    return spans


_PLAIN = Machine()
