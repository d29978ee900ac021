"""Dates as people write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone

from stepcore.io.cells import Cell, DateAndTime, Day, quoted
from stepcore.io.values.numbers import CellError
from stepcore.io.values.spans import time_of_day
from stepcore.io.words import MONTH, WEEKDAYS, folded, lazy

_ISO = lazy(r"\d{4}-\d\d-\d\d")
_NAMED_OFFSET = lazy(r" ?\(?(?:UTC|GMT) ?([-+]) ?(\d\d?):?(\d\d)?\)?(?: \(.*\))?$", re.IGNORECASE)
_NUMERIC = lazy(r"(?:[^\W\d]{2,9}\.?,? )?(\d{1,4})([-./]) ?(\d{1,2})\2 ?(\d{1,4})(?![\d:])[.,T]?(.*)")
_NO_YEAR = lazy(r"(?:[^\W\d]{2,9}\.?,? )?(\d\d?)(/|\.(?=\d\d?\.))(\d\d?)\.?(?:,? (.*))?")
_WEEKDAY = lazy(rf"({'|'.join(WEEKDAYS)})\b\.?,? ?(.*)", re.IGNORECASE)
_MONTH = lazy(MONTH, re.IGNORECASE)
_GERMAN_MONTHS = r"\b(januar|februar|marz|mrz|mai|juni|juli|okt(?:ober)?|dez(?:ember)?)\b"
_IN_ENGLISH = {"mrz": "mar", "mai": "may", "okt": "oct", "dez": "dec"}


def is_date(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, date | DateAndTime)
    return len(cell) < 60 and bool(_NUMERIC.match(cell) or (_MONTH.search(cell) and re.search(r"\d", cell)))


def is_part_of_a_date(cell: Cell) -> bool:
    """Whether a cell is the likes of "14/3" or "Fri 14:00", which only a start date makes whole."""
    return isinstance(cell, str) and bool(_NO_YEAR.fullmatch(cell) or _WEEKDAY.fullmatch(cell))


def lacks_year(cell: Cell) -> bool:
    if isinstance(cell, DateAndTime):
        return lacks_year(cell.day)
    if not isinstance(cell, str) or _NUMERIC.match(cell):
        return False
    numbers = re.findall(r"\d+", re.sub(r"\d+:[\d:]+|\d+ ?[apAP]\.?[mM]\b", "", cell))
    return len(numbers) < 2 or not is_date(cell)


def has_time(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, datetime | DateAndTime) and not isinstance(cell, Day)
    if match := _NUMERIC.match(cell):
        return bool(match[5].strip())
    return bool(re.search(r"\d:\d|\d ?[ap]\.?m\b", cell, re.IGNORECASE))


def order_shown(cells: Iterable[Cell], start: datetime) -> str | None:
    """The order of day, month and year, if only one makes every date valid and, with short years, near."""
    orders, short = set(), {"dmy", "mdy", "ymd"}
    for cell in cells:
        text = cell.day if isinstance(cell, DateAndTime) else cell
        if not isinstance(text, str) or not (match := _NUMERIC.match(text) or _NO_YEAR.fullmatch(text)):
            continue
        if match.re.pattern == _NO_YEAR.pattern or len(match[4]) == 4:
            orders |= {order for order, day in (("dmy", match[1]), ("mdy", match[3])) if int(day) > 12}
        elif len(match[1]) < 4 and match[2] != ".":
            short = {order for order in short if _is_near(match, order, start)}
    if len(orders) > 1:
        return "mixed"
    return orders.pop() if orders else short.pop() if len(short) == 1 else None


def _is_near(match: re.Match[str], order: str, start: datetime) -> bool:
    try:
        return abs(_numeric_date(match, order).year - start.year) <= 2
    except ValueError:
        return False


def parse_date(cell: Cell, order: str | None, start: datetime | None = None) -> datetime:
    """A date alone means the midnight at which it begins. One with no year is that nearest to ``start``."""
    if isinstance(cell, datetime):
        # A plain datetime with a fixed offset, so that sums count elapsed time across a change of clocks.
        offset = cell.utcoffset()
        return datetime.combine(cell.date(), cell.time(), None if offset is None else timezone(offset))
    if isinstance(cell, date):
        return datetime.combine(cell, time())
    try:
        if isinstance(cell, DateAndTime):
            day = parse_date(cell.day, order, start)
            if day.time() != time():
                raise CellError(f"{quoted(cell.day)} has a time, as has {quoted(cell.clock)}; keep one")
            return day + timedelta(seconds=float(time_of_day(cell.clock)))
        if not isinstance(cell, str):
            raise ValueError(cell)
        if zone := _NAMED_OFFSET.search(cell):  # Libraries give these the opposite sign, as POSIX does.
            offset = timedelta(hours=int(zone[2]), minutes=int(zone[3] or 0)) * int(f"{zone[1]}1")
            return parse_date(cell[: zone.start()], order, start).replace(tzinfo=timezone(offset))
        if _ISO.match(cell) and not re.match(r".{11}\d\d[.,]", cell):  # 14.30 is no fraction of an hour.
            with suppress(ValueError):  # It may still have a time such as 2:00 PM.
                return datetime.fromisoformat(cell)
        if match := _NUMERIC.match(cell):
            return _at_time(_numeric_date(match, order), match[5].strip())
        if start is not None and lacks_year(cell):
            return _in_nearest_year(cell, order, start)
        if order is None and not re.search(r"\d{4}|^\d\d?[- ]\w{3}[- ]\d\d(?![\d:])", cell):
            raise ValueError(cell)
        return _parse_freely(cell, order)
    except CellError:
        raise
    except (ValueError, ArithmeticError):
        raise CellError(f"{quoted(cell)} is not a whole, valid date; write it as 2027-03-01 14:30") from None


def _at_time(day: date, clock: str) -> datetime:
    midnight = datetime.combine(day, time())
    with suppress(CellError):
        return midnight + timedelta(seconds=float(time_of_day(clock))) if clock else midnight
    if not re.match(r"\d{1,2}\s*(:|[ap]\.?m)", clock, re.IGNORECASE):
        raise ValueError(clock)
    return _parse_freely(f"{day} {clock}", "ymd")  # It may have a time zone.


def _numeric_date(match: re.Match[str], order: str | None) -> date:
    first, second, third = int(match[1]), int(match[3]), int(match[4])
    if len(match[1]) == 4:
        return date(first, second, third)
    order = _known_order(match, order, is_symmetric=len(match[4]) == 4 and first == second)
    parts = dict(zip(order, (first, second, third), strict=True))
    return date(parts["y"] + 2000 * (parts["y"] < 100), parts["m"], parts["d"])


def _known_order(match: re.Match[str], order: str | None, *, is_symmetric: bool) -> str:
    if order not in (None, "mixed"):
        return str(order)
    if is_symmetric or (order is None and match[2] == "."):  # No country writes the month first with points.
        return "dmy"
    cause = "the table has dates in both orders" if order else "it can be read in more than one order"
    raise CellError(
        f"the date {quoted(match[0])} is ambiguous, as {cause}; give --date-order dmy or "
        "--date-order mdy, or write dates as 2027-03-01"
    )


def _in_nearest_year(text: str, order: str | None, start: datetime) -> datetime:
    named = _WEEKDAY.fullmatch(text)
    weekday = WEEKDAYS[named[1].lower()] if named else None
    if match := _NO_YEAR.fullmatch(text):
        day_first = _known_order(match, order, is_symmetric=int(match[1]) == int(match[3])) == "dmy"
        day, month = (int(match[1]), int(match[3]))[:: 1 if day_first else -1]
        moment = _at_time(date(2000, month, day), match[4] or "")
    elif named and weekday is not None and not _MONTH.search(text):
        if named[2] and not has_time(named[2]):
            raise ValueError(text)
        return _at_time(start.date() + timedelta(days=(weekday - start.weekday()) % 7), named[2])
    else:
        moment = _parse_freely(f"{text} 2000", None)
    choices = []
    for year in (start.year - 1, start.year, start.year + 1):
        with suppress(ValueError):  # 29 February
            choices.append(moment.replace(year=year))
    # Work is due ahead more often than it is overdue.
    nearest = min(choices, key=lambda choice: abs((choice.date() - start.date()).days - 90))
    if weekday not in (None, nearest.weekday()):
        raise CellError(f"{quoted(text)} has no year, and in {nearest.year} it is a {nearest:%A}; add one")
    return nearest


def _parse_freely(text: str, order: str | None) -> datetime:
    from dateutil import parser

    def zone(name: str | None, offset: int | None) -> int | None:
        if name is not None and offset is None:
            raise CellError(f"the time zone {quoted(name)} is ambiguous; write an offset, such as +01:00")
        return offset

    if re.search(_GERMAN_MONTHS, folded(text)) or not text.isascii():
        text = re.sub(_GERMAN_MONTHS, lambda month: _IN_ENGLISH.get(month[0][:3], month[0][:3]), folded(text))
    # The parser takes what is missing from its default, so two defaults show whether anything is.
    year_first = order == "ymd" or bool(_ISO.match(text))
    one, other = (
        parser.parse(text, default=default, yearfirst=year_first, tzinfos=zone)
        for default in (datetime(2000, 1, 1), datetime(2004, 3, 3))
    )
    if one != other:
        raise ValueError(text)
    return parse_date(one, order)
