"""Cells that stand for something other than a time: dates saved as numbers, and marks for "none"."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from decimal import Decimal

from stepcore.io.cells import Cell, DateAndTime, Day, Kind, is_missing, kind_of, quoted
from stepcore.io.table import Column, Remarks
from stepcore.io.words import UNKNOWN, lazy

# What databases and spreadsheets show for the date 0.
_ZERO_DATE = lazy(
    r"(0000-00-00|00[./]00[./]0000|1899-12-3[01]|1900-01-0[01]|0?[01][./]0?[01][./]1900|1970-01-01|0001-01-01"
    r"|1753-01-01|30[./]12[./]1899|12/30/1899)([ t]00:00(:00)?)?",
    re.IGNORECASE,
)


def without_placeholders(column: Column, said: Remarks, may_wait: bool = False) -> Column:
    """Empty the cells that can only mean "no date", and warn of those that may."""
    is_dated = any(kind_of(cell) is Kind.DATE for cell in column.sample)
    is_release = column.field == "release_date"
    marks = ("-1", "0", "00:00:00") if is_dated else ("-1",) * (is_release or column.field == "deadline")
    texts = {cell: str(cell).lower().removesuffix(".0") for cell in dict.fromkeys(column.cells)}
    found = [
        cell
        for cell, text in texts.items()
        if text in UNKNOWN
        or text in marks
        or (is_dated and _ZERO_DATE.fullmatch(text))
        or (may_wait and text.startswith("9999-"))  # Such a date harms only a job that would wait for it.
    ]
    if found:
        problem = f"{quoted(found[0])} was taken to mean that there is no date; empty the cell if so"
        is_plain = is_release and texts[found[0]] not in (*UNKNOWN, "-1")
        said.note(column.at(column.cells.index(found[0]), problem), warn=not is_plain)
        emptied = set(found)
        return replace(column, cells=[None if cell in emptied else cell for cell in column.cells])
    negative = [cell for cell, text in texts.items() if text.startswith("-") and not is_missing(text)]
    if len(negative) == 1 and re.fullmatch(r"-(1|9{2,})", mark := texts[negative[0]]) and not is_release:
        problem = f"{mark} was taken as a time before the start; if it means no date, empty the cell"
        said.warn(column.at(column.cells.index(negative[0]), problem))
    return column


def number_in(cell: Cell) -> float | None:
    """The number in a cell that may be a date in code."""
    cell = cell.day if isinstance(cell, DateAndTime) else cell
    if isinstance(cell, str):
        return float(cell.replace(",", ".")) if re.fullmatch(r"[0-9]{1,14}([.,][0-9]+)?", cell) else None
    return float(cell) if isinstance(cell, int | float | Decimal) and 0 < Decimal(cell) < 1e15 else None


def decoded(column: Column) -> Column:
    """The column with dates in place of the numbers that its format says stand for them."""
    if (decode := CODES.get(column.schema.format or "")) is None:
        return column
    found = {}
    for cell in dict.fromkeys(column.cells):
        with suppress(ValueError, OverflowError, OSError):
            if number := number_in(cell):
                day = decode(number)
                found[cell] = replace(cell, day=day) if isinstance(cell, DateAndTime) else day
    return replace(column, cells=[found.get(cell, cell) for cell in column.cells])


def _from_digits(number: float) -> datetime:
    digits = f"{number:.0f}"
    if not number.is_integer() or len(digits) not in (8, 12, 14):
        raise ValueError(digits)
    return datetime.fromisoformat(f"{digits[:8]}T{digits[8:]}") if digits[8:] else Day.fromisoformat(digits)


def _from_serial(number: float) -> datetime:
    seconds = number * 86400
    # A serial number that was saved with four decimals is up to five seconds from its minute.
    seconds = round(seconds / 60) * 60 if abs((seconds + 30) % 60 - 30) < 5 else round(seconds)
    moment = datetime(1899, 12, 30) + timedelta(seconds=seconds)
    return Day.combine(moment, time()) if number.is_integer() else moment


CODES: dict[str, Callable[[float], Cell]] = {
    "yyyymmdd": _from_digits,
    "serial": _from_serial,
    "unix": lambda number: datetime.fromtimestamp(number / 1000 if number > 1e11 else number, UTC),
    # The year comes last, so the order of day and month is as open as in any other date.
    "ddmmyyyy": lambda number: re.sub(r"^(..)(..)", r"\1/\2/", f"{number:08.0f}"),
}
