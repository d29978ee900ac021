"""Working time that does not repeat every week, in the model's shifts and breaks.

The shifts that repeat become wide enough for every week, and breaks take back what each week does not have.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import islice
from typing import Any

from stepcore.errors import InputError
from stepcore.io.apply.machines import ExactMachine, Span
from stepcore.io.values.calendars import WEEK
from stepcore.io.values.columns import Parser
from stepcore.io.values.numbers import Exact
from stepcore.problem import Instance
from stepcore.problem.calendar import folded, merged
from stepcore.problem.units import SECONDS_IN

_YEAR = 53 * WEEK
_MOST_PERIODS = 5000


def with_working_time(
    build: Callable[..., Instance], shop: dict[str, Any], machines: list[ExactMachine], parser: Parser
) -> Instance:
    """The instance that ``build`` makes of the shop's arguments, these machines and the name of a zone."""

    def built(own: Iterable[dict[str, Any]], zone: str | None, **more: Any) -> Instance:
        return build(shop | ({"machines": list(own)} if machines else {}) | more, zone)

    options, said = parser.options, parser.said
    clock, unit = parser.clock, SECONDS_IN.get(str(parser.time_unit), Fraction(1))
    zone = str(clock.zone) if clock and clock.zone else None
    overtime = [span for machine in machines for span in machine.dated.get("overtime", ())]
    for dated in (machine.dated for machine in machines):
        if any(a <= c and d <= b for a, b in dated.get("breaks", ()) for c, d in dated.get("overtime", ())):
            said.warn("some overtime lies within a break, and was not worked; shorten the break if it is")
    if any("shifts" in machine.dated for machine in machines):
        worked = [_merged(each.dated["shifts"] + each.dated.get("overtime", [])) for each in machines]
        if not (last := max((spans[-1][1] for spans in worked if spans), default=0)):
            raise InputError("no shift ends after the start, so no work can be done")
        if any(machine.period for machine in machines):
            said.warn("the calendar was not used, as the dated shifts are the only working time")
        if idle := [machine.name for machine, spans in zip(machines, worked, strict=True) if not spans]:
            said.warn(f"the shifts give {idle[0]!r} no working time, so it runs no job")
        said.note("the end of the last shift is a deadline for every job")
        stops = zip(machines, (_gaps(spans, last) for spans in worked), strict=True)
        own = (_machine(machine, breaks, shifts=(), period=0) for machine, breaks in stops)
        return built(own, zone, deadline=last)
    if any(machine.dated.get("overtime") and not machine.period for machine in machines):
        said.warn("overtime adds nothing to a machine with no working hours; give --calendar")

    try:
        weekly = built(map(_machine, machines), options.get("timezone"))
    except InputError:
        if not overtime or "pause" not in shop:
            raise
        weekly = built(map(_machine, machines), zone, pause=None)  # A job may fit no shift but with overtime.
    horizon = Fraction(weekly.horizon, weekly.units.time_scale)
    # A zone that dates bring along changes nothing while its clocks do not change.
    near = min(math.ceil(horizon * unit), 50 * _YEAR) + WEEK
    if clock and "timezone" not in options and len(list(islice(clock.offsets(near), 2))) == 1:
        zone = None
    changing = [m for m in machines if m.period and (m.dated.get("overtime") or (zone and m.is_weekly))]
    if not changing:
        return weekly if zone == weekly.units.timezone else built(map(_machine, machines), zone)

    # A change of clocks costs a job at most a week. The year is for plans that leave the machines idle.
    period = max(machine.period for machine in changing)
    reach = 2 * horizon + max([0, *(end for _, end in overtime)]) + (_YEAR / unit if clock else period)
    if reach > _MOST_PERIODS * min(machine.period for machine in changing):
        raise InputError(f"the work could span more than {_MOST_PERIODS // 2:,} weeks; check the time unit")
    last = math.ceil(reach / period) * period
    changes = clock.offsets(math.ceil(last * unit)) if clock else ()
    offsets: list[Span] = [(time / unit, ahead / unit) for time, ahead in changes]
    final = [_varying(each, offsets, last) if each in changing else _machine(each) for each in machines]
    instance = built(final, zone)
    # Later, the shifts are too wide. Only a job that fits none of the usual ones could be sent there.
    is_exact = instance.horizon <= last * instance.units.time_scale
    return instance if is_exact else built(final, zone, deadline=last)


def _machine(machine: ExactMachine, breaks: Iterable[Span] = (), **changes: Any) -> dict[str, Any]:
    own = {name: getattr(machine, name) for name in ("name", "shifts", "period", "available_from", "family")}
    return own | {"breaks": [*machine.breaks, *machine.dated.get("breaks", ()), *breaks]} | changes


def _varying(machine: ExactMachine, offsets: list[Span], last: Exact) -> dict[str, Any]:
    """``offsets`` tell from when the wall is how far ahead of elapsed time."""
    offsets = offsets if machine.is_weekly else [(0, 0)]
    worked = list(machine.dated.get("overtime", ()))
    widest = list(worked)
    for (begin, ahead), (end, _) in zip(offsets, [*offsets[1:], (last, 0)], strict=True):
        shifts = [(opens - ahead, closes - ahead) for opens, closes in machine.shifts]
        widest += shifts
        worked += _repeated(shifts, machine.period, begin, min(end, last))
    off_shift = _gaps(_repeated(widest, machine.period, 0, last), last)
    return _machine(machine, _gaps([*worked, *off_shift], last), shifts=widest)


def _merged(spans: Any) -> list[Span]:
    return list(merged(spans))


def _repeated(shifts: Any, period: Any, begin: Exact, end: Exact) -> list[Span]:
    starts, once = (k * period for k in range(begin // period, end // period + 1)), folded(shifts, period)
    return [(max(at + opens, begin), min(at + closes, end)) for at in starts for opens, closes in once]


def _gaps(spans: list[Span], last: Exact) -> list[Span]:
    edges = [0, *(min(time, last) for span in _merged(spans) for time in span), last]
    return [(begin, end) for begin, end in zip(edges[::2], edges[1::2], strict=True) if begin < end]
