"""Dates as people write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timezone
from fractions import Fraction

from stepcore.errors import InputError
from stepcore.io.numbers import CellError
from stepcore.io.sheet import Cell, quoted

_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_NUMERIC = re.compile(r"(?:[^\W\d]{2,9}\.?,? )?(\d{1,4})([-./]) ?(\d{1,2})\2 ?(\d{1,4})(?!\d)[.,T]?(.*)")
_MONTH = re.compile(r"(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", re.IGNORECASE)


def is_date(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, date)
    return len(cell) < 60 and bool(_NUMERIC.match(cell) or (_MONTH.search(cell) and re.search(r"\d", cell)))


def order_shown(cells: Iterable[Cell]) -> str | None:
    """The order of day and month, if a day above 12 shows it and nothing shows the other."""
    orders = set()
    for cell in cells:
        if isinstance(cell, str) and (match := _NUMERIC.match(cell)) and len(match[4]) == 4:
            orders |= {order for order, day in (("dmy", match[1]), ("mdy", match[3])) if int(day) > 12}
    if len(orders) > 1:
        return "mixed"
    return orders.pop() if orders else None


def parse_date(cell: Cell, order: str | None) -> datetime:
    """A cell for which `is_date` holds. A date alone means the midnight at which it begins."""
    if isinstance(cell, datetime):
        # A plain datetime with a fixed offset, so that sums count elapsed time across a change of clocks.
        offset = cell.utcoffset()
        return datetime.combine(cell.date(), cell.time(), None if offset is None else timezone(offset))
    if isinstance(cell, date):
        return datetime.combine(cell, time())
    try:
        if _ISO.match(cell):
            try:
                return datetime.fromisoformat(cell)
            except ValueError:
                pass  # It may still have a time such as 2:00 PM.
        if match := _NUMERIC.match(cell):
            day, clock = _numeric_date(match, order), match[5].strip()
            if clock and not re.match(r"\d{1,2}\s*(:|[ap]\.?m)", clock, re.IGNORECASE):
                raise ValueError(clock)
            return _parse_freely(f"{day} {clock}", order) if clock else datetime.combine(day, time())
        if order is None and not re.search(r"\d{4}", cell) and not re.match(r"\d\d?-\w{3}-\d\d\b", cell):
            raise ValueError(cell)
        return _parse_freely(cell, order)
    except CellError:
        raise
    except (ValueError, ArithmeticError):
        raise CellError(f"{quoted(cell)} is not a whole, valid date; write it as 2027-03-01 14:30") from None


def _numeric_date(match: re.Match[str], order: str | None) -> date:
    first, second, third = int(match[1]), int(match[3]), int(match[4])
    if len(match[1]) == 4:
        return date(first, second, third)
    if order is None and match[2] == ".":
        order = "dmy"  # No country writes the month first with points.
    if order in (None, "mixed"):
        if len(match[4]) < 4 or first != second:
            cause = "the table has dates in both orders" if order else "it can be read in more than one order"
            raise CellError(
                f"the date {quoted(match[0])} is ambiguous, as {cause}; give --date-order dmy or "
                "--date-order mdy, or write dates as 2027-03-01"
            )
        order = "dmy"
    parts = dict(zip(str(order), (first, second, third), strict=True))
    return date(parts["y"] + 2000 * (parts["y"] < 100), parts["m"], parts["d"])


def _parse_freely(text: str, order: str | None) -> datetime:
    from dateutil import parser

    def zone(name: str | None, offset: int | None) -> int | None:
        if name is not None and offset is None:
            raise CellError(f"the time zone {quoted(name)} is ambiguous; write an offset, such as +01:00")
        return offset

    # The parser takes what is missing from its default, so two defaults show whether anything is.
    year_first = order == "ymd" or bool(_ISO.match(text))
    one, other = (
        parser.parse(text, default=default, yearfirst=year_first, tzinfos=zone)
        for default in (datetime(2000, 1, 1), datetime(2004, 3, 3))
    )
    if one != other:
        raise ValueError(text)
    return parse_date(one, order)


def parse_start(start: str | date, order: str | None) -> datetime:
    try:
        if not is_date(start):
            raise CellError(f"{quoted(start)} is not a date; write it as 2027-03-01T06:00")
        return parse_date(start, order)
    except CellError as error:
        raise InputError(f"--start: {error}") from None


def seconds_from(start: datetime, moment: datetime) -> Fraction:
    if (start.tzinfo is None) != (moment.tzinfo is None):
        raise CellError(
            f"only one of this date ({moment}) and --start has a time zone; "
            "give both an offset, such as 2027-03-01T06:00+01:00, or neither"
        )
    span = moment - start
    return span.days * 86400 + span.seconds + Fraction(span.microseconds, 10**6)
