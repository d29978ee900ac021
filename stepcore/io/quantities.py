"""Columns of times and prices, brought to one unit."""

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import TypeVar

from stepcore.errors import InputError
from stepcore.io import dates
from stepcore.io.headers import CURRENCIES, TIME_UNITS, folded
from stepcore.io.numbers import CellError, Exact, NumberReader, is_missing
from stepcore.io.options import Options
from stepcore.io.sheet import Cell, quoted
from stepcore.io.table import Column, Table
from stepcore.problem.units import SECONDS_IN

Values = list[Exact | None]
Amount = tuple[Exact, str | None]
T = TypeVar("T")

# Amounts in seconds that name no unit of their own: a date, a span such as 1:30, and a time of day.
_DATE, _SPAN, _CLOCK = "<date>", "<span>", "<clock>"
_CLOCK_TEXT = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))? ?([ap]m)?")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,9}) ?h ?([0-5]?\d) ?(?:m|min)?")
_NEVER = ("inf", "+inf", "infinity", "∞")


def unit_name(text: str) -> str:
    """The standard name of a unit of time, or the user's own word for one that has no fixed length."""
    word = folded(text).strip(" ./")
    return TIME_UNITS.get(word, word)


def _each(column: Column, read: Callable[[Cell], T]) -> list[T | None]:
    values: list[T | None] = []
    try:
        for cell in column.cells:
            values.append(None if is_missing(cell) else read(cell))
    except CellError as error:
        raise column.error(len(values), str(error)) from None
    return values


def _times(value: Exact, factor: Exact) -> Exact:
    return value if factor == 1 else value * factor  # Products of fractions are slow.


def _is_digits(cell: Cell) -> bool:
    return type(cell) is str and len(cell) < 19 and cell.isdecimal()


class Quantities:
    """Reads the times and the prices of one table. Times come first, since they settle the unit."""

    def __init__(self, table: Table, options: Options) -> None:
        self._table, self._numbers = table, NumberReader(table, options)
        self._date_order = options.date_order
        self.start = None if options.start is None else dates.parse_start(options.start, options.date_order)
        self.time_unit = None if options.time_unit is None else unit_name(options.time_unit)
        self._currency: tuple[str, Column] | None = None

    def times(self, columns: Sequence[Column]) -> dict[str, Values]:
        """The columns in one unit: ``--time-unit``, or else that of the first column to state one."""
        if self.start is not None and self._date_order is None:
            self._date_order = dates.order_shown(cell for column in columns for cell in column.cells)
        amounts = {column.field: self._amounts(column) for column in columns}
        units = {name: dict.fromkeys(a[1] for a in column if a) for name, column in amounts.items()}
        self._settle_unit(columns, units)
        values = {}
        for column in columns:
            factors = {unit: self._factor(column, unit) for unit in units[column.field]}
            values[column.field] = [a and _times(a[0], factors[a[1]]) for a in amounts[column.field]]
        if self.start is not None and "processing_time" in values:
            work = sum(filter(None, values["processing_time"]))
            for column in columns:
                if list(units[column.field]) == [None] and column.field != "processing_time":
                    _refuse_serial_dates(column, values[column.field], self.start, work)
        return values

    def prices(self, column: Column, *, by_time: bool) -> Values:
        """A column of costs. With ``by_time`` they are for each unit of time, and follow its conversion."""
        money, *period = re.split(r"/|\bper\b", column.unit or "", maxsplit=1)
        self._note_currency(column, money.strip())
        factor: Exact = 1
        if period and (per := unit_name(period[0])) in SECONDS_IN and by_time:
            if self.time_unit is None:
                self.time_unit = per
                self._table.notes.append(f"times were taken as {per}, like the {column.label}")
            factor = Fraction(1, self._factor(column, per))

        def price(cell: Cell) -> Exact:
            if _is_digits(cell):
                return int(cell) * factor
            value, unit = self._numbers.amount(cell)
            if unit == "%":
                return Fraction(value, 100) * factor
            if unit is not None and unit not in CURRENCIES:
                raise CellError(f"{quoted(cell)} is not a number")
            self._note_currency(column, unit)
            return _times(value, factor)

        return _each(column, price)

    def _note_currency(self, column: Column, unit: str | None) -> None:
        if unit and unit != "1":
            currency = CURRENCIES.get(unit, unit)
            known, other = self._currency = self._currency or (currency, column)
            if currency != known:
                raise InputError(
                    f"the {other.label} has costs in {known}, and the {column.label} in {currency}; "
                    "convert them to one unit"
                )

    def _amounts(self, column: Column) -> list[Amount | None]:
        stated = unit_name(column.unit) if column.unit else None
        is_point = column.field != "processing_time"

        def amount(cell: Cell) -> Amount | None:
            if _is_digits(cell):
                return int(cell), stated
            if column.field == "deadline" and str(cell).lower() in _NEVER:
                return None
            if dates.is_date(cell):
                if not is_point:
                    raise CellError(f"{quoted(cell)} is a date, not a length of time; format it as a number")
                return self._date(cell), _DATE
            if span := _span(cell, stated):
                return span
            value, unit = self._numbers.amount(cell)
            if unit is not None and unit_name(unit) not in SECONDS_IN:
                raise CellError(f"{quoted(cell)} is not a number")
            return value, unit_name(unit) if unit else stated

        amounts = _each(column, amount)
        kinds = {each[1] for each in amounts if each}
        if _DATE in kinds and len(kinds) > 1:
            row = next(row for row, each in enumerate(amounts) if each and each[1] != _DATE)
            raise column.error(row, f"{quoted(column.cells[row])} stands among dates; write it as a date")
        if _DATE in kinds and all(each[0] % 86400 == self._midnight() for each in amounts if each):
            self._table.notes.append(f"dates in the {column.label} mean 00:00, the start of that day")
        if _CLOCK in kinds and is_point and _SPAN not in kinds:
            return self._times_of_day(column, amounts)
        return amounts

    def _midnight(self) -> Exact:
        """The seconds from the start to the next midnight."""
        assert self.start is not None
        midnight = datetime.combine(self.start.date(), time(), self.start.tzinfo)
        return dates.seconds_from(self.start, midnight) % 86400

    def _date(self, cell: Cell) -> Exact:
        if self.start is None:
            raise CellError(
                f"{quoted(cell)} is a date; say when the schedule starts and what unit the lengths are in, "
                "such as --start 2027-03-01T06:00 --time-unit hours"
            )
        return dates.seconds_from(self.start, dates.parse_date(cell, self._date_order))

    def _times_of_day(self, column: Column, amounts: list[Amount | None]) -> list[Amount | None]:
        for row, each in enumerate(amounts):
            if each and each[1] == _CLOCK:
                shown = quoted(column.cells[row])
                if self.start is None:
                    raise column.error(
                        row, f"{shown} is a time of day; give --start, such as 2027-03-01T06:00"
                    )
                seconds = each[0] - -self._midnight() % 86400
                if seconds < 0:
                    raise column.error(row, f"{shown} is earlier in the day than --start; add its date")
                amounts[row] = seconds, _DATE
        return amounts

    def _settle_unit(self, columns: Sequence[Column], units: dict[str, dict[str | None, None]]) -> None:
        stated: dict[str, Column] = {}
        for column in columns:
            stated |= {unit: column for unit in units[column.field] if unit and unit not in stated}
        named = [unit for unit in stated if unit not in (_DATE, _SPAN, _CLOCK)]
        bare = next((column for column in columns if None in units[column.field]), None)
        has_spans = _SPAN in stated or _CLOCK in stated
        if self.time_unit is None:
            if bare and (len(named) > 1 or has_spans or (not named and self.start)):
                raise InputError(
                    f"the {bare.label} does not say its unit of time; give --time-unit, such as hours, "
                    f"or put it in the header: {quoted(bare.header + ' (h)')}"
                )
            self.time_unit = named[0] if named else "hours" if has_spans or self.start else None
            if bare and named:
                self._table.notes.append(f"times with no unit were taken as {self.time_unit}")
        if has_spans or any(unit != self.time_unit for unit in named):
            self._table.notes.append(f"times were converted to {self.time_unit}; --time-unit chooses another")

    def _factor(self, column: Column, unit: str | None) -> Exact:
        """How many of the table's unit make one of this."""
        if unit in (None, self.time_unit):
            return 1
        length = Fraction(1) if unit in (_DATE, _SPAN, _CLOCK) else SECONDS_IN.get(str(unit))
        if length is None or self.time_unit not in SECONDS_IN:
            raise InputError(
                f"the {column.label} is in {str(unit).strip('<>')!r}, which cannot be converted to "
                f"{self.time_unit!r}; use one unit throughout, or any of {', '.join(SECONDS_IN)}"
            )
        return length / SECONDS_IN[self.time_unit]


def _span(cell: Cell, stated: str | None) -> Amount | None:
    """The seconds in a duration or a time of day."""
    if isinstance(cell, timedelta):
        return Fraction(cell // timedelta(microseconds=1), 10**6), _SPAN
    text = cell.isoformat() if isinstance(cell, time) else cell.lower() if isinstance(cell, str) else ""
    if match := _HOURS_AND_MINUTES.fullmatch(text):
        return int(match[1]) * 3600 + int(match[2]) * 60, _SPAN
    if not (match := _CLOCK_TEXT.fullmatch(text)):
        return None
    if match[4] is None and stated in ("minutes", "seconds"):
        raise CellError(f"{quoted(cell)} could be hours:minutes or minutes:seconds; write it as h:mm:ss")
    hours = int(match[2]) % 12 + 12 * (match[5] == "pm") if match[5] else int(match[2])
    seconds = (int(match[1] or 0) * 24 + hours) * 3600 + int(match[3]) * 60 + Fraction(match[4] or 0)
    return seconds, _SPAN if match[1] or hours >= 24 else _CLOCK


def _refuse_serial_dates(column: Column, values: Values, start: datetime, work: Exact) -> None:
    """Dates that lost their format look like times so far off that no job would be late."""
    given = [value for value in values if value is not None]
    day, unix = (start.date() - date(1899, 12, 30)).days, (start.date() - date(1970, 1, 1)).days * 86400
    year = 366 * 86400
    codes = [(day, 366), (start.year * 10000, 10000), (unix, year), (unix * 1000, year * 1000)]
    low, high = min(given), max(given)
    if low > 2 * work and any(now - span <= low and high <= now + 10 * span for now, span in codes):
        row = values.index(given[0])
        raise column.error(
            row,
            f"{quoted(column.cells[row])} looks like a date saved as a number; write it as 2027-03-01 14:30, "
            f"or if it is a time from --start, put its unit in the header: {quoted(column.header + ' (h)')}",
        )
