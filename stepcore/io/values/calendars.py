"""Weekly working hours, such as "Mon-Fri 06:00-14:00 14:30-22:00; Sat 06:00-12:00"."""

from datetime import datetime, timedelta
from fractions import Fraction

from stepcore.io.cells import quoted
from stepcore.io.values.clock import in_seconds
from stepcore.io.values.numbers import CellError, Exact
from stepcore.io.values.spans import DAY, time_of_day
from stepcore.io.words import WEEKDAYS, lazy, plain

WEEK = 7 * DAY
EXAMPLE = "'Mon-Fri 06:00-14:00 14:30-22:00; Sat 06:00-12:00'"

_DAYS = WEEKDAYS | {
    name: day
    for names in ("mo tu we th fr sa su", "mo di mi do fr sa so")
    for day, name in enumerate(names.split())
}
_GROUPS = {"daily": range(7), "weekdays": range(5), "weekend": range(5, 7), "weekends": range(5, 7)}
_CLOCK = r"\d{1,4}(?:[:.h]\d\d)?(?: ?[ap]m)?"
_TO = r" ?(?:-|–|—|to) ?"
_TOKEN = lazy(
    rf"(?P<begin>{_CLOCK}){_TO}(?P<end>{_CLOCK})|(?P<all_day>24 ?h)\b|(?P<closed>closed|off)\b"
    rf"|(?:and|[\s,;:&+/.])+|(?P<first>[a-z]+)(?:\.?{_TO}(?P<last>[a-z]+))?"
)


def shifts(text: str, start: datetime) -> list[tuple[Exact, Exact]]:
    """One week's shifts, in seconds from ``start``."""
    monday = start.replace(hour=0, minute=0, second=0, microsecond=0) - timedelta(days=start.weekday())
    offset = in_seconds(start - monday)
    return [(begin - offset, end - offset) for begin, end in _from_monday(text)]


def _from_monday(text: str) -> list[tuple[Exact, Exact]]:
    words, position = plain(text).replace("24/7", "daily 24h").replace("every day", "daily"), 0
    found: list[tuple[Exact, Exact]] = []
    days: list[int] = []
    has_hours = True
    while position < len(words):
        if not (token := _TOKEN.match(words, position)):
            raise CellError(f"{quoted(words[position:])} is no day or hours; write them as {EXAMPLE}")
        position = token.end()
        if token["first"]:
            days, has_hours = ([] if has_hours else days) + _days(token["first"], token["last"]), False
        elif token["closed"]:
            if any(begin // DAY in days for begin, _ in found):
                raise CellError(f"{quoted(text)} gives hours to a day that it closes; list it once")
            has_hours = True
        elif token["begin"] or token["all_day"]:
            begin, end = _hours(token["begin"], token["end"]) if token["begin"] else (0, DAY)
            for day in dict.fromkeys(days or range(7)):
                shift = day * DAY + begin, day * DAY + end
                # "Mon-Fri 6-22; Fri 6-12" may mean a short Friday.
                if not has_hours and any(a // DAY == day and a < shift[1] and shift[0] < b for a, b in found):
                    raise CellError(f"{quoted(text)} gives one day two sets of hours; list it once")
                found.append(shift)
            has_hours = True
    if not found or not has_hours:
        cause = "has days with no hours" if found else "has no working hours"
        raise CellError(f"the calendar {quoted(text)} {cause}; write it as {EXAMPLE}")
    return found


def _days(first: str, last: str | None) -> list[int]:
    if first in _GROUPS and last is None:
        return list(_GROUPS[first])
    for name in (first, last or first):
        if name not in _DAYS:
            raise CellError(f"{quoted(name)} is not a day of the week; write the hours as {EXAMPLE}")
    begin = _DAYS[first]
    return [(begin + day) % 7 for day in range((_DAYS[last or first] - begin) % 7 + 1)]


def _hours(opens: str, closes: str) -> tuple[Exact, Exact]:
    """A shift that passes midnight belongs to the day on which it starts."""
    begin, end = time_of_day(opens), time_of_day(closes)
    if end < begin <= Fraction(DAY, 2) and opens.isdecimal() and len(closes) == 1:
        raise CellError(f"'{opens}-{closes}' may end in the afternoon or the next morning; write 08:00-16:00")
    if begin == end:
        raise CellError(f"'{opens}-{closes}' has no hours; write a whole day as 00:00-24:00")
    return begin, end + DAY * (end < begin)
