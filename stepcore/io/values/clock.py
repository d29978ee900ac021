"""Between what the clock on the wall shows and the time that has elapsed since the start."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from fractions import Fraction
from typing import NamedTuple

from stepcore.errors import InputError
from stepcore.io.cells import quoted
from stepcore.io.options import Options
from stepcore.io.table import Table
from stepcore.io.values import dates
from stepcore.io.values.numbers import CellError, Exact
from stepcore.io.values.spans import DAY, time_of_day
from stepcore.problem.units import zone_named


def in_seconds(span: timedelta) -> Exact:
    whole = span.days * DAY + span.seconds
    return whole + Fraction(span.microseconds, 10**6) if span.microseconds else whole


class Clock(NamedTuple):
    """``start`` has a fixed offset or none, so that sums count elapsed time. Only a zone's offset changes."""

    start: datetime
    zone: tzinfo | None = None

    def seconds(self, moment: datetime) -> Exact:
        if self.zone and moment.tzinfo is None:
            moment = _placed(moment, self.zone)
        if (self.start.tzinfo is None) != (moment.tzinfo is None):
            problem = f"only one of this date ({moment}) and --start has a time zone"
            raise CellError(f"{problem}; name it, such as --timezone Europe/Berlin")
        return in_seconds(moment - self.start)

    def wall(self, seconds: Exact) -> datetime:
        try:
            moment = self.start + timedelta(microseconds=round(seconds * 10**6))
            return moment.astimezone(self.zone) if self.zone else moment
        except OverflowError:  # The year 9999 stands for never.
            return datetime.combine(date.max if seconds > 0 else date.min, time(), self.start.tzinfo)

    def on_day(self, seconds: Exact, of_day: Exact) -> Exact:
        """When the wall shows this time of day, on the day of that moment. It may be 24:00 or more."""
        midnight = datetime.combine(self.wall(seconds).date(), time(), self.zone or self.start.tzinfo)
        with suppress(OverflowError):
            return in_seconds(midnight + timedelta(microseconds=round(of_day * 10**6)) - self.start)
        return seconds + of_day

    def of_day(self, seconds: Exact) -> Exact:
        return in_seconds((wall := self.wall(seconds)) - datetime.combine(wall.date(), time(), wall.tzinfo))

    def is_midnight(self, seconds: Exact) -> bool:
        return self.on_day(seconds, 0) == seconds

    def offsets(self, end: int) -> Iterator[tuple[Exact, Exact]]:
        """From when, until ``end``, the wall is how many seconds ahead of elapsed time."""

        def ahead(seconds: Exact) -> Exact:
            return in_seconds(self.wall(seconds).replace(tzinfo=self.start.tzinfo) - self.start) - seconds

        yield 0, 0
        whole = -Fraction(self.start.microsecond, 10**6)  # Clocks change at a whole second.
        for day in range(0, end, DAY) if self.zone else ():
            low, high = whole + day, whole + day + DAY
            if (before := ahead(low)) != ahead(high):
                while high - low > 1:
                    middle = low + (high - low) // 2
                    low, high = (middle, high) if ahead(middle) == before else (low, middle)
                yield high, ahead(high)


def _placed(moment: datetime, zone: tzinfo) -> datetime:
    """A time on the wall, with its offset. A midnight is the beginning of its day, which is never lost."""
    first, second = (moment.replace(tzinfo=zone, fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    if first != second and moment.time() != time():
        fate = "comes twice" if first > second else "is skipped"
        example = moment.replace(tzinfo=timezone(first)).isoformat("T", "minutes")
        raise CellError(f"{moment} {fate} as the clocks of {zone} change; add its offset, as in {example}")
    return moment.replace(tzinfo=timezone(first))


def clock_of(options: Options, tables: Iterable[Table]) -> Clock | None:
    """The zone is that of ``--timezone``, or else the first that the start or a column of dates carries."""
    given, name = options.get("start"), options.get("timezone")
    if given is None:
        if name is not None:
            raise InputError("--timezone needs the date at time 0, such as --start 2027-03-01T06:00")
        return None
    cells = (cell for table in tables for column in table.fields.values() for cell in column.sample[:1])
    name = name or next(filter(None, map(zone_of, (given, *cells))), None)
    zone = None if name is None else zone_named(name)
    try:
        if not dates.is_date(given):
            raise CellError(f"{quoted(given)} is not a date; write it as 2027-03-01T06:00")
        start = dates.parse_date(given, options.get("date_order"))
        if zone:
            start = dates.parse_date(start.astimezone(zone), None) if start.tzinfo else _placed(start, zone)
    except (CellError, OverflowError) as error:
        raise InputError(f"--start: {error}") from None
    return Clock(start, zone)


def zone_of(cell: object) -> str | None:
    """The name of a date's zone, as zoneinfo or pytz has it."""
    zone = cell.tzinfo if isinstance(cell, datetime) else UTC
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)
    return None if name == "UTC" else name


def due_time(value: object) -> Exact:
    with suppress(CellError):
        if isinstance(value, str | time):
            return time_of_day(value)
    hint = " (in YAML, put it in quotes)" * isinstance(value, int)
    raise InputError(f"--due-time must be end-of-day or a time such as 17:00{hint}, not {quoted(value)}")
