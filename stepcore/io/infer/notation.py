"""How a table's values are written: decimal marks, the order of dates, dates saved as numbers, and units."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache
from typing import Any

from stepcore.errors import InputError
from stepcore.io.cells import Cell, Kind, is_missing, quoted
from stepcore.io.fields import LENGTHS, TIMES, WORDS, Type
from stepcore.io.headers import NOTATIONS, period
from stepcore.io.options import Options
from stepcore.io.table import Column, Remarks, Table
from stepcore.io.values import codes, dates
from stepcore.io.values.clock import Clock
from stepcore.io.values.columns import Parser, unit_name, with_period
from stepcore.io.values.numbers import CellError, mark_shown
from stepcore.io.values.spans import CLOCK, DATE, IN_SECONDS, SPAN, were_typed_as_hours
from stepcore.io.words import TIME_UNITS

Work = Callable[[], float]

_YEAR = timedelta(days=366)
_CODES = {"yyyymmdd": "a number", "serial": "a spreadsheet's serial number", "unix": "Unix time"}


def with_marks(table: Table, options: Options, said: Remarks) -> Table:
    """The numbers that allow only one decimal mark tell what ``1,250`` means."""
    numeric = [c for c in table.columns if c.field and c.type not in WORDS and c.table == table.kind]
    mark, is_needed = mark_shown({cell for c in numeric if c.kind is not Kind.DATE for cell in c.cells})
    if is_needed and mark in (".", ",") and "decimal_mark" not in options:
        said.note(f"the decimal mark is {mark!r}, as other numbers in the table show")
    return replace(table, place=replace(table.place, decimal_mark=mark))


def without_symbols(table: Table, options: Options) -> Table:
    """Beside "Length (p)", the letters in "Set-up (s)" and "Due date (d)" are symbols too, and no units."""
    letters = {c: m[1] for c in table.fields.values() if (m := re.search(r"[(\[]([psdrw])[)\]]$", c.header))}
    stated = (options.get("time_unit"), *(column.unit for column in table.fields.values()))
    units = set(map(unit_name, filter(None, stated)))
    if len(units) < 2 or not any(letter not in TIME_UNITS for letter in letters.values()):
        return table
    return table.having(*(c.read_as(unit=None) for c in letters if letters[c] == c.unit == c.field[0]))


def with_notation(table: Table, options: Options, clock: Clock | None, said: Remarks) -> Table:
    """The decimal mark, each time's format, and the order of day and month unless that is known."""
    table = with_marks(table, options, said)
    parser, order = Parser(table.place, options, clock, Remarks()), table.place.date_order
    cells: set[Cell] = set()
    work = cache(lambda: _work(table, parser))
    for column in [column for column in table.columns if column.type in TIMES]:
        if column.unit == "mm:ss" and were_typed_as_hours(column.sample):
            said.note(f"the {column.label} was read as its header says, not as hours and minutes")
            table = table.having(column.read_as(format="typed-as-hours"))
        elif column.type is Type.POINT:
            dated = column
            if table.kind == "jobs" or (clock and not table.is_data):
                dated = codes.without_placeholders(column, Remarks(), "earliness_weight" in table.fields)
                dated = _with_code(dated, table, clock.start if clock else None, work, said)
            if clock and dated.kind is Kind.DATE and not dated.schema.format:
                dated = dated.read_as(format="date")
            if dated.schema != column.schema:
                table = table.having(replace(column, schema=dated.schema))
            cells.update(codes.decoded(dated).cells if clock else ())
    if clock and order in (None, "mixed"):
        order = dates.order_shown(cells, clock.start)
    return replace(table, place=replace(table.place, date_order=order))


def _work(table: Table, parser: Parser) -> float:
    """Roughly the sum of the lengths, as they are written."""
    total = 0.0
    for column in (column for column in table.fields.values() if column.type in LENGTHS):
        read = cache(parser.reader(column))
        for cell in column.cells:
            with suppress(CellError, OverflowError):
                value, unit = (not is_missing(cell) and read(cell)) or (0, None)
                total += abs(float(value)) / (3600 if unit in IN_SECONDS else 1)
    return total


def _with_code(column: Column, table: Table, start: datetime | None, work: Work, said: Remarks) -> Column:
    """Dates may have been saved as numbers. ``work`` tells them from times that large."""
    distinct = dict.fromkeys(column.cells if column.unit in (None, "h:mm") else ())
    if not (numbers := {cell: number for cell in distinct if (number := codes.number_in(cell))}):
        return column
    first = next(iter(numbers))
    row, shown = column.cells.index(first), quoted(first)
    is_far = cache(lambda: column.kind is Kind.DATE or min(numbers.values()) > 2 * work())
    as_time = f"if it is a time from the start, put its unit in the header: {quoted(column.header + ' (h)')}"
    for code, name in _CODES.items():
        if not (moments := _decoded(list(numbers.values()), codes.CODES[code], start)):
            continue
        looks = f"{shown} looks like a date saved as {name}"
        if start is None:
            remedy = f"give --start {min(moments):%Y-%m-%d}T00:00, or the moment at which the schedule starts"
            if code == "yyyymmdd" and is_far():
                raise column.error(row, f"{looks}; {remedy}; {as_time}")
            if is_far() or (code == "yyyymmdd" and len(set(moments)) > 1):
                said.warn(column.at(row, f"{looks}, but was taken as a time; {remedy}"))
            return column
        if code == "unix" and start.tzinfo is None:
            if is_far():
                raise column.error(row, f"{looks}; give --start {start:%Y-%m-%dT%H:%M}+00:00, or your offset")
            return column
        is_sure = is_far() or (re.search("date|datum", column.header.lower()) and "_" not in column.header)
        if not is_sure and max(moments) - min(moments) >= _YEAR:
            return column
        taken = column.at(row, f"{shown} was taken as a date, {moments[0]:%Y-%m-%d}")
        said.note(taken if is_sure else f"{taken}; {as_time}", warn=not is_sure)
        return column.read_as(format=code)
    years = (f"{number:08.0f}"[4:] for number in numbers.values())
    if start and all(len(year) == 4 and abs(int(year) - start.year) <= 2 for year in years) and is_far():
        return column.read_as(format="ddmmyyyy")
    # 0900 and 1430. Once a spreadsheet has dropped the first zero, they may be times from the start.
    if column.kind is not Kind.NUMBER or any(n % 1 or n > 2400 or n % 100 >= 60 for n in numbers.values()):
        return column
    lengths = table.lengths.sample if table.lengths else []
    padded = [] if any(map(_is_padded, lengths)) else list(filter(_is_padded, numbers))
    row, shown = column.cells.index(first := (padded or [first])[0]), quoted(first)
    if start and (padded or column.unit):
        said.note(column.at(row, f"{shown} was taken as a time of day"))
        return column.read_as(unit="hhmm")
    is_round = min(numbers.values()) >= 500 and all(number % 5 == 0 for number in numbers.values())
    if padded or (is_round and ((start and "time" in column.header.lower()) or is_far())):
        remedy = f"name the column {quoted(column.header + ' (hhmm)')}{'' if start else ' and give --start'}"
        said.warn(column.at(row, f"{shown} was taken as from the start; if it is a time of day, {remedy}"))
    return column


def _is_padded(cell: Cell) -> bool:
    return bool(re.fullmatch(r"0\d{3}", str(cell)))


def _decoded(numbers: list[float], decode: Callable[[float], Any], start: datetime | None) -> list[datetime]:
    """The dates, if each number is one within the years that a plan may span."""
    with suppress(ValueError, OverflowError, OSError):
        today = start and start.date()
        first, last = (today - _YEAR, today + 10 * _YEAR) if today else (date(1995, 1, 1), date(2060, 1, 1))
        if all(first <= decode(number).date() <= last for number in (min(numbers), max(numbers))):
            moments = list(map(decode, numbers))
            return moments if start or max(moments) - min(moments) < 4 * _YEAR else []
    return []


def _units_in(column: Column, parser: Parser) -> dict[str | None, None]:
    """The units of a column's times, in order. A cell that cannot be read is left for the reading to name."""
    if column.type is Type.POINT and column.schema.format not in (None, "typed-as-hours"):
        return {DATE: None}
    if column.type is Type.POINT:
        column = codes.without_placeholders(column, Remarks())
    read, stated = parser.reader(column), column.unit and unit_name(column.unit)
    is_point = column.type is Type.POINT and stated not in ("mm:ss", "mm.ss")
    units: dict[str | None, None] = {}
    for cell in dict.fromkeys(column.cells):
        if stated in units and stated not in NOTATIONS and str(cell).replace(".", "", 1).isdecimal():
            continue  # One more plain number.
        with suppress(CellError):
            if is_point and parser.is_date(cell):
                units[DATE] = None
            elif not is_missing(cell) and (amount := read(cell)):
                units[amount[1]] = None
    is_of_day = is_point and SPAN not in units
    return {DATE if is_of_day and unit == CLOCK else unit: None for unit in units}


def time_unit(table: Table, options: Options, clock: Clock | None, said: Remarks) -> str | None:
    """``--time-unit``, or else the first that is stated. Lateness is priced in it, so due dates lead."""
    parser = Parser(table.place, options, clock, Remarks())
    columns = [column for column in table.columns if column.type in TIMES]
    order = {"due": 0, "processing": 1, "time": 1, "rate": 1, "release": 2, "deadline": 3, "setup": 4}
    columns.sort(key=lambda c: (order.get(c.field.split("_")[0], 5), c.table != "jobs", c.rank))
    units = {column: _units_in(column, parser) for column in columns}
    stated = dict.fromkeys(unit for each in units.values() for unit in each if unit)
    named = [unit for unit in stated if unit not in IN_SECONDS]
    bare = next((column for column in columns if None in units[column]), None)
    has_spans, unit = SPAN in stated or CLOCK in stated, parser.time_unit
    if unit is None:
        if bare and (len(named) > 1 or has_spans or (not named and clock)):
            remedy = f"give it, such as --time-unit hours, or head it {quoted(bare.header + ' (h)')}"
            raise InputError(f"the {bare.label} does not say its unit of time; {remedy}")
        of_clock = "minutes" if any(column.unit in ("mm:ss", "mm.ss") for column in columns) else "hours"
        unit = named[0] if named else of_clock if has_spans or clock else None
        if bare and named:
            said.note(f"times with no unit were taken as {unit}")
    if has_spans or any(each != unit for each in named):
        said.note(f"times were converted to {unit}; --time-unit chooses another")
    return unit


def unit_of_prices(table: Table, said: Remarks) -> str | None:
    """Where no time states its unit, a price such as €/h does."""
    for column in sorted((c for c in table.columns if c.type is Type.PRICE), key=lambda column: column.rank):
        periods = (with_period(cell)[1] for cell in dict.fromkeys(column.cells) if not str(cell).isdecimal())
        if unit := period(column.unit or "") or next(filter(None, periods), None):
            said.note(f"times were taken as {unit}, like the {column.label}")
            return unit
    return None


def warn_of_bare_times(table: Table, unit: str | None, parser: Parser) -> None:
    """A table beside the jobs may count in another unit than they do."""
    times = [column for column in table.columns if column.type in TIMES and not table.is_data]
    for column in [c for c in times if unit and not parser.time_unit and None in _units_in(c, parser)][:1]:
        header = quoted(f"{column.header} (min)")
        parser.said.warn(f"times with no unit were taken as {unit}; if they are not, write {header}")
