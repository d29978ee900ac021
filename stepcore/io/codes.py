"""Cells that stand for something other than a time: dates saved as numbers, and marks for "none"."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

from stepcore.io.patterns import lazy
from stepcore.io.sheet import Cell, DateAndTime, Day, is_missing, quoted
from stepcore.io.table import Column, Kind, Table, kind_of

_UNKNOWN = ("tbd", "tba", "tbc", "?", "??", "???", "open", "offen", "unknown")
# What databases and spreadsheets show for the date 0.
_ZERO_DATE = lazy(
    r"(0000-00-00|00[./]00[./]0000|1899-12-3[01]|1900-01-0[01]|0?[01][./]0?[01][./]1900|1970-01-01|0001-01-01"
    r"|1753-01-01|30[./]12[./]1899|12/30/1899)([ T]00:00(:00)?)?"
)
_SERIAL_ZERO = datetime(1899, 12, 30)
_YEAR = timedelta(days=366)


def without_placeholders(column: Column, table: Table) -> Column:
    """Empty the cells that can only mean "no date", and warn of those that may."""
    is_dated = column.kind is Kind.DATE or any(kind_of(cell) is Kind.DATE for cell in column.sample)
    marks = (
        ("-1", "0", "00:00:00")
        if is_dated
        else ("-1",)
        if column.field in ("deadline", "release_date")
        else ()
    )
    # A date that never comes does no harm, unless a job would wait for it.
    never = "9999-" if "earliness_weight" in table.columns else "\n"
    texts = [cell.lower() if type(cell) is str else str(cell).removesuffix(".0") for cell in column.cells]
    rows = [
        row
        for row, text in enumerate(texts)
        if text in _UNKNOWN
        or text in marks
        or text.startswith(never)
        or (is_dated and _ZERO_DATE.fullmatch(text.upper()))
    ]
    if rows:
        shown = quoted(column.cells[rows[0]])
        said = (
            table.notes
            if column.field == "release_date" and texts[rows[0]] not in (*_UNKNOWN, "-1")
            else table.warnings
        )
        said.append(
            column.at(rows[0], f"{shown} was taken to mean that there is no date; empty the cell if so")
        )
        emptied = set(rows)
        return replace(
            column, cells=[None if row in emptied else cell for row, cell in enumerate(column.cells)]
        )
    negative = {text for text in texts if text.startswith("-") and not is_missing(text)}
    if (
        len(negative) == 1
        and re.fullmatch(r"-(1|9{2,})", mark := negative.pop())
        and column.field != "release_date"
    ):
        problem = (
            f"{mark} was taken as a time before the start, so the job is late; if it means no date, empty "
            "the cell"
        )
        table.warnings.append(column.at(texts.index(mark), problem))
    return column


def with_dates(column: Column, table: Table, start: datetime | None, work: float) -> Column:
    """Turn dates that were saved as numbers back into dates. ``work`` tells them from times that large."""
    if column.unit not in (None, "h:mm"):
        return column
    days = [cell.day if isinstance(cell, DateAndTime) else cell for cell in column.cells]
    numbers = {row: number for row, cell in enumerate(days) if (number := _number(cell))}
    if not numbers:
        return column
    first = next(iter(numbers))
    shown, low = quoted(column.cells[first]), min(numbers.values())
    is_far = low > 2 * work or column.kind is Kind.DATE
    unit_remedy = (
        f"if it is a time from the start, put its unit in the header: {quoted(column.header + ' (h)')}"
    )
    for name, decode in _CODES.items():
        if not (moments := _decoded(numbers, decode, start)):
            continue
        if start is None:
            problem = f"{shown} looks like a date saved as {name}"
            remedy = (
                f"give --start {min(moments.values()):%Y-%m-%d}T00:00, or the moment at which the schedule "
                "starts"
            )
            if is_far and decode is _from_digits:
                raise column.error(first, f"{problem}; {remedy}; {unit_remedy}")
            if is_far or (decode is _from_digits and len(set(numbers.values())) > 1):
                table.warnings.append(column.at(first, f"{problem}, but was taken as a time; {remedy}"))
            return column
        said = column.at(first, f"{shown} was taken as a date, {moments[first]:%Y-%m-%d}")
        if decode is _from_unix_time:
            if start.tzinfo is None and is_far:
                raise column.error(
                    first,
                    f"{shown} looks like {name}; give --start {start:%Y-%m-%dT%H:%M}+00:00, with your offset",
                )
            if start.tzinfo is None:
                return column
        if is_far or (re.search("date|datum", column.header.lower()) and "_" not in column.header):
            table.notes.append(said)
        elif max(moments.values()) - min(moments.values()) < _YEAR:
            table.warnings.append(f"{said}; {unit_remedy}")
        else:
            return column
        cells = list(column.cells)
        for row, moment in moments.items():
            cells[row] = replace(cells[row], day=moment) if isinstance(cells[row], DateAndTime) else moment
        return replace(column, cells=cells)
    digits = {row: f"{number:08.0f}" for row, number in numbers.items()}
    if (
        start
        and is_far
        and all(len(text) == 8 and abs(int(text[4:]) - start.year) <= 2 for text in digits.values())
    ):
        # The year comes last, so the order of day and month is as open as in any other date.
        dated = {row: f"{text[:2]}/{text[2:4]}/{text[4:]}" for row, text in digits.items()}
        return replace(column, cells=[dated.get(row, cell) for row, cell in enumerate(column.cells)])
    return _with_times_of_day(column, table, numbers, has_start=start is not None, is_far=is_far)


def may_hold_dates(column: Column) -> bool:
    """Whether a column's numbers look like dates, saved as 20270301 or as serial numbers."""
    pattern = r"(20\d\d[01]\d[0-3]\d(\d{4}|\d{6})?|4\d{4})([.,]\d+)?"
    is_bare = column.kind is Kind.NUMBER and column.unit is None
    return is_bare and all(re.fullmatch(pattern, str(cell)) for cell in column.sample)


def _number(cell: Cell) -> float | None:
    if isinstance(cell, str):
        return float(cell.replace(",", ".")) if re.fullmatch(r"[0-9]{1,14}([.,][0-9]+)?", cell) else None
    return (
        float(cell) if isinstance(cell, int | float | Decimal) and 0 < float(Decimal(cell)) < 1e15 else None
    )


def _decoded(
    numbers: dict[int, float], decode: Callable[[float], datetime], start: datetime | None
) -> dict[int, datetime] | None:
    """The dates, if each number is one within the years that a plan may span."""
    moments = {}
    with suppress(ValueError, OverflowError, OSError):
        today = start.date() if start else None
        first, last = (today - _YEAR, today + 10 * _YEAR) if today else (date(1995, 1, 1), date(2060, 1, 1))
        for row, number in numbers.items():
            moments[row] = decode(number)
            if not first <= moments[row].date() <= last:
                return None
        return moments if start or max(moments.values()) - min(moments.values()) < 4 * _YEAR else None
    return None


def _from_digits(number: float) -> datetime:
    digits = f"{number:.0f}"
    if not number.is_integer() or len(digits) not in (8, 12, 14):
        raise ValueError(digits)
    return (
        Day.fromisoformat(digits)
        if len(digits) == 8
        else datetime.fromisoformat(f"{digits[:8]}T{digits[8:]}")
    )


def _from_serial(number: float) -> datetime:
    seconds = number * 86400
    # A serial number that was saved with four decimals is up to five seconds from its minute.
    moment = _SERIAL_ZERO + timedelta(
        seconds=round(seconds / 60) * 60 if abs((seconds + 30) % 60 - 30) < 5 else round(seconds)
    )
    return Day.combine(moment, time()) if number.is_integer() else moment


def _from_unix_time(number: float) -> datetime:
    return datetime.fromtimestamp(number / 1000 if number > 1e11 else number, UTC)


_CODES = {
    "a number": _from_digits,
    "a spreadsheet's serial number": _from_serial,
    "Unix time": _from_unix_time,
}


def _with_times_of_day(
    column: Column, table: Table, numbers: dict[int, float], *, has_start: bool, is_far: bool
) -> Column:
    """0900 and 1430. Once a spreadsheet has dropped the first zero, they may be times from the start."""
    if column.kind is not Kind.NUMBER or not all(
        n.is_integer() and n <= 2400 and n % 100 < 60 for n in numbers.values()
    ):
        return column
    padded = [row for row in numbers if re.fullmatch(r"0\d{3}", str(column.cells[row]))]
    lengths = table.columns.get("processing_time")
    if lengths and any(re.fullmatch(r"0\d{3}", str(cell)) for cell in lengths.sample):
        padded = []  # Every number of the file has four digits.
    row = padded[0] if padded else next(iter(numbers))
    shown = quoted(column.cells[row])
    if has_start and (padded or column.unit):
        table.notes.append(column.at(row, f"{shown} was taken as a time of day"))
        return replace(column, unit="hhmm")
    is_round = min(numbers.values()) >= 500 and all(number % 5 == 0 for number in numbers.values())
    if padded or (is_round and (is_far or (has_start and "time" in column.header.lower()))):
        remedy = (
            f"name the column {quoted(column.header + ' (hhmm)')}{'' if has_start else ' and give --start'}"
        )
        table.warnings.append(
            column.at(row, f"{shown} was taken as a time from the start; if it is a time of day, {remedy}")
        )
    return column
