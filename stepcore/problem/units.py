"""The link between the model's whole numbers and the numbers and dates that the user wrote."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import datetime, timedelta, tzinfo
from decimal import Decimal
from fractions import Fraction
from typing import Any

from stepcore.errors import InputError

Number = int | float
Time = int | float | datetime

SECONDS_IN = {
    "milliseconds": Fraction(1, 1000),
    "seconds": Fraction(1),
    "minutes": Fraction(60),
    "hours": Fraction(3600),
    "days": Fraction(86400),
    "weeks": Fraction(604800),
}
_MICROSECONDS_IN = {unit: int(seconds * 10**6) for unit, seconds in SECONDS_IN.items()}


@dataclass(frozen=True)
class Units:
    """What an instance's whole numbers stand for.

    Attributes
    ----------
    time_scale, cost_scale
        How many of the model's ticks make one unit of the input's time, and the same for its cost.
    time_unit
        The name of the input's unit of time, if it is known.
    start
        The date at time 0. With it, times come back as dates.
    timezone
        The name of the zone in which they do, such as ``"Europe/Berlin"``. Ticks count elapsed time.
    """

    time_scale: int = 1
    cost_scale: int = 1
    time_unit: str | None = None
    start: datetime | None = None
    timezone: str | None = None

    def __post_init__(self) -> None:
        if not all(type(scale) is int and scale >= 1 for scale in (self.time_scale, self.cost_scale)):
            raise InputError("time_scale and cost_scale must be whole numbers from 1")
        if self.start is not None and self.time_unit not in SECONDS_IN:
            raise InputError(f"a start date needs a time unit, one of {', '.join(SECONDS_IN)}")
        if self.timezone is not None:
            zone = zone_named(self.timezone)
            if self.start is None:
                raise InputError("a time zone needs a start date")
            start = self.start.astimezone(zone) if self.start.tzinfo else self.start.replace(tzinfo=zone)
            # With a fixed offset, a sum counts elapsed time across a change of clocks.
            vars(self)["start"] = datetime.fromisoformat(start.isoformat())

    def cost(self, whole: int) -> Number:
        return _quotient(whole, self.cost_scale)

    def duration(self, ticks: int) -> Number:
        return _quotient(ticks, self.time_scale)

    def time(self, ticks: int) -> Time:
        """A point in time: a date if there is a start date, else a number."""
        if self.start is None:
            return self.duration(ticks)
        # To the nearest microsecond, in integers: a plan has two dates for each job, and fractions are slow.
        doubled = 2 * int(ticks) * _MICROSECONDS_IN[str(self.time_unit)]
        try:
            moment = self.start + timedelta(0, 0, (doubled + self.time_scale) // (2 * self.time_scale))
            return moment.astimezone(zone_named(self.timezone)) if self.timezone else moment
        except OverflowError:
            raise InputError(
                f"{self.duration(ticks):,} {self.time_unit} from the start is outside the years 1 to 9999; "
                "check the time unit"
            ) from None

    def to_dict(self) -> dict[str, Any]:
        """The fields that differ from their defaults, ready for JSON."""
        values = vars(self) | {"start": self.start and self.start.isoformat()}
        return {each.name: values[each.name] for each in fields(self) if values[each.name] != each.default}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Units":
        start = values.get("start")
        return cls(**{**values, "start": start and datetime.fromisoformat(start)})


def zone_named(name: str) -> tzinfo:
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, TypeError, OSError):
        raise InputError(f"there is no time zone {name!r}; name one such as Europe/Berlin") from None


def _quotient(whole: int, scale: int) -> Number:
    if scale == 1:
        return int(whole)
    quotient, remainder = divmod(int(whole), scale)
    return int(whole) / scale if remainder else quotient


def as_text(value: Time) -> str:
    """A number or a date as a person reads it, and as the readers take it back."""
    if isinstance(value, datetime):
        return value.isoformat(" ", "auto" if value.second or value.microsecond else "minutes")
    return str(value)


def as_rounded(value: Time) -> str:
    """A number or a date for a chart or a summary: with no exponent, and without the tail of a third."""
    if not isinstance(value, float):
        return as_text(value)
    exact = f"{Decimal(f'{value:.15g}'):f}"
    return exact if len(exact.strip("-0.")) < 14 else f"{round(Decimal(exact), 4).normalize():f}"
