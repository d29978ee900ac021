"""Whole columns as exact values, in the problem's unit of time. Each distinct text is parsed once."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from functools import cache
from typing import Any, TypeVar

from stepcore.errors import InputError
from stepcore.io.cells import Cell, DateAndTime, Measure, UnsavedFormula, as_name, is_missing, quoted
from stepcore.io.fields import Type
from stepcore.io.headers import NOTATIONS, period
from stepcore.io.options import Options
from stepcore.io.schema import TableSchema
from stepcore.io.table import Column, Remarks, Table
from stepcore.io.values import codes, dates
from stepcore.io.values.clock import Clock, due_time
from stepcore.io.values.numbers import CellError, Exact, Numbers, refuse_formula
from stepcore.io.values.spans import CLOCK, DATE, DAY, IN_SECONDS, SPAN, Amount, in_notation, span
from stepcore.io.words import CURRENCIES, NO, TIME_UNITS, YES, folded, lazy, plain
from stepcore.problem.units import SECONDS_IN

Values = list[Any]
T = TypeVar("T")

_NEVER = ("inf", "+inf", "infinity", "∞")
_DECIMAL = lazy(r"\d+[.,]\d+")
_PER = lazy(r"/|\bper\b")
# A date with no year that falls outside these days from the start may belong to another year.
_LIKELY_DAYS = range(-60, 183)


def unit_name(text: str) -> str:
    """The standard name of a unit of time, or the user's own word for one that has no fixed length."""
    word = folded(text).strip(" ./")
    return TIME_UNITS.get(word, word)


def each_cell(column: Column, read: Callable[[Cell], T]) -> list[T | None]:
    values: list[T | None] = []
    read_text = cache(lambda text: None if is_missing(text) else read(text))
    try:
        for cell in column.cells:
            values.append(None if cell is None else read_text(cell) if type(cell) is str else read(cell))
    except CellError as error:
        raise column.error(len(values), str(error)) from None
    return values


def with_period(cell: Cell) -> tuple[Cell, str | None]:
    """The two parts of the likes of "€48/day"."""
    if isinstance(cell, str | Measure) and (per := period(folded(str(cell)))):
        return cell.value if isinstance(cell, Measure) else _PER.split(cell)[0].strip(), per
    return cell, None


def _times(value: Exact, factor: Exact) -> Exact:
    return value if factor == 1 else value * factor  # Products of fractions are slow.


def _is_digits(cell: Cell) -> bool:
    return type(cell) is str and len(cell) < 19 and cell.isdecimal()


def _hours_and_minutes(hours: Cell, minutes: Cell) -> Cell:
    parts = [as_name(cell or 0) for cell in (hours, minutes)]
    is_whole = all(part.isdecimal() and len(part) < 8 for part in parts)
    return timedelta(hours=int(parts[0]), minutes=int(parts[1])) if is_whole else " + ".join(parts)


def joined(column: Column, table: Table, *roles: str) -> Column:
    """The column with the cells of those that complete it."""
    for role, key in column.schema.parts.items():
        if role not in roles:
            continue
        part, own = table.by_key[key], list(column.cells)
        pairs, header = zip(own, part.cells, strict=True), f"{column.header} + {part.header}"
        if role == "minutes":
            cells = [_hours_and_minutes(*pair) for pair in pairs]
        elif role == "line":  # An order may be named in its first line alone.
            for row in range(1, len(own)):
                own[row] = own[row - 1] if own[row] is None else own[row]
            cells = [None if None in pair else "/".join(map(as_name, pair)) for pair in pairs]
            header = f"{column.header}/{part.header}"
        elif role == "units":
            cells = [c if is_missing(c) or is_missing(u) else Measure(c, folded(str(u))) for c, u in pairs]
            header = column.header
        else:
            pairs = pairs if role == "time" else zip(part.cells, own, strict=True)
            cells = [day if is_missing(day) or is_missing(at) else DateAndTime(day, at) for day, at in pairs]
        column = replace(column, header=header, cells=cells)
    return column


class Parser:
    """Reads the columns of one table, as its schema and the options say."""

    def __init__(self, place: TableSchema, options: Options, clock: Clock | None, said: Remarks) -> None:
        mark, self.options = options.get("decimal_mark", place.decimal_mark), options
        # Only spreadsheets that save with semicolons or tabs put a point between thousands.
        self.exact = Numbers(mark, None, may_group_by_points=place.delimiter in (";", "\t"))
        self.numbers = self.exact._replace(round_to=options.get("round_to"))
        self.clock, self.said = clock, said
        self.time_unit = None if (unit := options.get("time_unit")) is None else unit_name(unit)
        self._order = options.get("date_order", place.date_order)
        self._due_time = due_time(options["due_time"]) if "due_time" in options else None
        self._currency: tuple[str, Column] | None = None
        self._has_warned_of_midnight = False

    def read(self, column: Column, *, by_time: bool = False) -> Values:
        """With ``by_time``, prices are for each unit of time, and follow its conversion."""
        if column.type is Type.FLAG:
            return each_cell(column, _flag)
        if column.type is Type.NUMBER:
            return each_cell(column, lambda cell: self.exact.amount(cell)[0])
        if column.type in (Type.PRICE, Type.COST):
            return self._prices(column, by_time=by_time and column.type is Type.PRICE)
        if column.type not in (Type.POINT, Type.LENGTH, Type.RATE):
            if UnsavedFormula in set(map(type, column.cells)):
                each_cell(column, refuse_formula)
            return list(column.cells)
        amounts = each_cell(column := codes.decoded(column), self.reader(column))
        if column.type is Type.POINT and column.unit not in ("mm:ss", "mm.ss"):
            self._settle_dates(column, amounts)
        factors = {unit: self.factor(column, unit) for unit in dict.fromkeys(a[1] for a in amounts if a)}
        return [amount and _times(amount[0], factors[amount[1]]) for amount in amounts]

    def reader(self, column: Column) -> Callable[[Cell], Amount | None]:
        """What gives a time in this column, and its unit."""
        stated = unit_name(column.unit) if column.unit else None
        if column.type is Type.RATE:
            return lambda cell: self._time_for_one(cell, column)
        if column.schema.format == "typed-as-hours":
            return lambda cell: (Fraction(self._length(cell, stated)[0], 60), SPAN)
        if column.type is not Type.POINT or stated in ("mm:ss", "mm.ss"):
            return lambda cell: self._length(cell, stated)
        return lambda cell: self._point(cell, column, None if stated == "h:mm" else stated)

    def is_date(self, cell: Cell) -> bool:
        return dates.is_date(cell) or (self.clock is not None and dates.is_part_of_a_date(cell))

    def factor(self, column: Column, unit: str | None) -> Exact:
        """How many of the problem's unit make one of this."""
        if unit in (None, self.time_unit):
            return 1
        length, name = (Fraction(1), "hours") if unit in IN_SECONDS else (SECONDS_IN.get(str(unit)), unit)
        if self.time_unit is None:
            problem = f"the {column.label} is in {name}, but the jobs' other times do not say their unit"
            raise InputError(f"{problem}; give that, such as --time-unit {name}")
        if length is None or self.time_unit not in SECONDS_IN:
            problem = f"the {column.label} is in {name!r}, which cannot be converted to {self.time_unit!r}"
            raise InputError(f"{problem}; use one unit throughout, or any of {', '.join(SECONDS_IN)}")
        return length / SECONDS_IN[self.time_unit]

    def _length(self, cell: Cell, stated: str | None) -> Amount:
        if stated not in NOTATIONS and _is_digits(cell):
            return int(cell), stated
        if stated not in NOTATIONS and (type(cell) in (int, float) or _DECIMAL.fullmatch(str(cell))):
            return self.numbers.amount(cell)[0], stated
        if found := span(cell.value if isinstance(cell, Measure) else cell, stated):
            return found
        if self.is_date(cell) and "/" not in str(cell)[-3:]:
            raise CellError(f"{quoted(cell)} is a date, not a length; format it as a number, or as [h]:mm")
        value, unit = self.numbers.amount(cell)
        if unit is None and stated == "h:mm" and value.denominator == 1:
            return value, None
        if unit is None:
            return in_notation(cell, value, stated) if stated in NOTATIONS else (value, stated)
        if unit_name(unit) not in SECONDS_IN:
            raise CellError(f"{quoted(cell)} is not a number with a unit of time: {', '.join(SECONDS_IN)}")
        return value, unit_name(unit)

    def _time_for_one(self, cell: Cell, column: Column) -> Amount:
        cell, own = with_period(cell)
        if (rate := self.exact.amount(cell)[0]) <= 0:
            raise CellError(f"must be above 0, not {quoted(cell)}")
        return Fraction(1, rate), own or (column.unit and unit_name(column.unit))

    def _point(self, cell: Cell, column: Column, stated: str | None) -> Amount | None:
        if stated not in NOTATIONS and _is_digits(cell):
            return int(cell), stated
        if column.field != "release_date" and str(cell).lower() in _NEVER:
            return None
        if not self.is_date(cell):
            try:
                return self._length(cell, stated)
            except CellError as error:
                hint = "; write a time or a date, or leave the cell empty" * (";" not in str(error))
                raise CellError(f"{error}{hint}") from None
        if self.clock:
            return self.clock.seconds(dates.parse_date(cell, self._order, self.clock.start)), DATE
        example = "2027-03-01T06:00"
        with suppress(CellError):
            day = dates.parse_date(cell, self._order or "dmy").replace(hour=0, minute=0)
            example = day.isoformat("T", "minutes")
        example += " --time-unit hours" * (self.time_unit is None)
        raise CellError(f"{quoted(cell)} is a date; say when the schedule starts, such as --start {example}")

    def _settle_dates(self, column: Column, amounts: list[Amount | None]) -> None:
        """Place times of day and dates without a time, and refuse what cannot stand among dates."""
        given = {row: amount for row, amount in enumerate(amounts) if amount}
        units = {unit for _, unit in given.values()}
        if DATE in units or column.schema.format:
            for row in (row for row, (_, unit) in given.items() if unit != DATE):
                raise column.error(row, f"{quoted(column.cells[row])} stands among dates; write it as a date")
        if DATE in units and self.clock:
            seconds = {row: amount[0] for row, amount in given.items()}
            self._report_years(column, seconds, self.clock)
            for row in self._days_to_complete(column, seconds, self.clock):
                amounts[row] = self.clock.on_day(seconds[row], self._due_time or 0), DATE
        for row in (r for r in given if given[r][1] == CLOCK) if CLOCK in units and SPAN not in units else ():
            shown = quoted(column.cells[row])
            if self.clock is None:
                remedy = "say when the schedule starts, such as --start 2027-03-01T00:00"
                raise column.error(row, f"{shown} is a time of day; {remedy}")
            amounts[row] = (time := self.clock.on_day(0, given[row][0])), DATE
            if time < 0 and column.field != "release_date":
                raise column.error(row, f"{shown} is earlier in the day than --start; add its date")
            if time < 0:
                self.said.warn(column.at(row, f"{shown} was taken as before --start, on its day"))

    def _report_years(self, column: Column, seconds: dict[int, Exact], clock: Clock) -> None:
        lacks_year = cache(dates.lacks_year)
        if rows := [row for row in seconds if lacks_year(column.cells[row])]:
            unlikely = [row for row in rows if seconds[row] // DAY not in _LIKELY_DAYS]
            row = (unlikely or rows)[0]
            problem = f"has no year, and was taken as {clock.wall(seconds[row]):%Y-%m-%d}"
            self.said.note(column.at(row, f"{quoted(column.cells[row])} {problem}"), warn=bool(unlikely))

    def _days_to_complete(self, column: Column, seconds: dict[int, Exact], clock: Clock) -> list[int]:
        """The rows of due dates that take the time of ``--due-time``."""
        is_midnight = cache(clock.is_midnight)
        rows = list(seconds)
        if not all(map(is_midnight, seconds.values())):  # If all are, that is just how they were exported.
            rows = [row for row in rows if not dates.has_time(column.cells[row])]
        if not rows or column.table != "jobs":
            return []
        if column.field == "due_from" or not column.field.startswith(("due", "deadline")):
            self.said.note(f"dates in the {column.label} mean 00:00, the start of that day")
        elif self._due_time is not None:
            return rows
        elif not self._has_warned_of_midnight:
            self._has_warned_of_midnight = True
            self.said.warn(
                f"dates with no time in the {column.label} mean 00:00, so work that ends on its day is late; "
                "give --due-time end-of-day, or a time such as --due-time 17:00 or --due-time 00:00"
            )
        return []

    def _prices(self, column: Column, *, by_time: bool) -> Values:
        factor = cache(lambda unit: self._price_factor(column, unit, by_time=by_time))
        usual = factor(column.unit)

        def price(cell: Cell) -> Exact:
            if _is_digits(cell):
                return int(cell) * usual
            cell, own = with_period(cell)
            value, unit = self.numbers.amount(cell)
            if unit not in (None, "%", *CURRENCIES):
                raise CellError(f"{quoted(cell)} is not a price; --columns {column.field}=- leaves it out")
            self._note_currency(column, None if unit == "%" else unit)
            return _times(Fraction(value, 100) if unit == "%" else value, factor(f"/{own}") if own else usual)

        return each_cell(column, price)

    def _price_factor(self, column: Column, unit: str | None, *, by_time: bool) -> Exact:
        money, *rest = _PER.split(unit or "", maxsplit=1)
        self._note_currency(column, money.strip())
        per = (period(unit or "") or unit_name(rest[0])) if rest else None
        basis = str(self.time_unit or "unit of time").removesuffix("s")
        if per in SECONDS_IN and by_time:
            return Fraction(1, self.factor(column, per))
        if per and per in SECONDS_IN:
            remedy = "to charge it for as long as a job is late, give --objective tardiness"
            self.said.warn(f"the {column.label} is a price per {per[:-1]}, but was charged once; {remedy}")
        elif by_time and per and not re.search(f"job|order|time|period|{re.escape(basis)}", per):
            self.said.warn(f"the {column.label} is per {per}, but was taken as a price per {basis}")
        return 1

    def _note_currency(self, column: Column, unit: str | None) -> None:
        if unit and unit != "1":
            currency = CURRENCIES.get(unit, unit)
            known, other = self._currency = self._currency or (currency, column)
            if currency != known:
                problem = f"the {other.label} has costs in {known}, and the {column.label} in {currency}"
                raise InputError(f"{problem}; convert them to one unit")


def _flag(cell: Cell) -> bool:
    if (word := plain(as_name(cell))) not in (*YES, *NO):
        raise CellError(f"{quoted(cell)} is neither yes nor no")
    return word in YES
