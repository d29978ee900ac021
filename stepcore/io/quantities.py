"""Columns of times and prices, brought to one unit."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import TypeVar

from stepcore.errors import InputError
from stepcore.io import codes
from stepcore.io.headers import NOTATIONS, gives_length, period
from stepcore.io.moments import Moments
from stepcore.io.numbers import CellError, Exact, NumberReader
from stepcore.io.options import Options
from stepcore.io.patterns import lazy
from stepcore.io.sheet import Cell, Measure, is_missing, quoted
from stepcore.io.spans import CLOCK, DATE, SPAN, Amount, in_notation, span, were_typed_as_hours
from stepcore.io.spellings import CURRENCIES, TIME_UNITS, folded
from stepcore.io.table import Column, Table
from stepcore.problem.units import SECONDS_IN

Values = list[Exact | None]
T = TypeVar("T")

_IN_SECONDS = (DATE, SPAN, CLOCK)
_NEVER = ("inf", "+inf", "infinity", "∞")
_DECIMAL = lazy(r"\d+[.,]\d+")
_PER = lazy(r"/|\bper\b")


def unit_name(text: str) -> str:
    """The standard name of a unit of time, or the user's own word for one that has no fixed length."""
    word = folded(text).strip(" ./")
    return TIME_UNITS.get(word, word)


def is_length(field: str) -> bool:
    """Whether a field is a length of time, as opposed to a point in time."""
    return gives_length(field) or field in ("setup_time", "changeover", "period")


def each_cell(column: Column, read: Callable[[Cell], T]) -> list[T | None]:
    values: list[T | None] = []
    read_text = cache(read)  # Long tables repeat their dates and decimals.
    try:
        for cell in column.cells:
            values.append(None if is_missing(cell) else read_text(cell) if type(cell) is str else read(cell))
    except CellError as error:
        raise column.error(len(values), str(error)) from None
    return values


def _times(value: Exact, factor: Exact) -> Exact:
    return value if factor == 1 else value * factor  # Products of fractions are slow.


def _roughly(value: Exact) -> float:
    return min(abs(value.numerator), 10**30) / min(value.denominator, 10**30)


def _is_digits(cell: Cell) -> bool:
    return type(cell) is str and len(cell) < 19 and cell.isdecimal()


class Quantities:
    """Reads the times and the prices of one table. Times come first, since they settle the unit."""

    def __init__(self, table: Table, options: Options) -> None:
        self._table, self._numbers = table, NumberReader(table, options)
        self._moments = Moments(table, options)
        self.start = self._moments.start
        self.time_unit = None if options.time_unit is None else unit_name(options.time_unit)
        self.unitless: Column | None = None
        self._currency: tuple[str, Column] | None = None

    @property
    def date_order(self) -> str | None:
        return self._moments.order

    def times(self, columns: Sequence[Column], *, may_be_coded: bool = False) -> dict[str, Values]:
        """The columns in one unit: ``--time-unit``, or else that of the first column to state one.

        With ``may_be_coded``, dates may have been saved as numbers, and marks may stand for no date.
        """
        amounts = {column.field: self._lengths(column) for column in columns if is_length(column.field)}
        points = [column for column in columns if not is_length(column.field)]
        if may_be_coded:
            lengths = (each for column in amounts.values() for each in column if each)
            work = sum(_roughly(value) / (3600 if unit in _IN_SECONDS else 1) for value, unit in lengths)
            points = [codes.without_placeholders(column, self._table) for column in points]
            points = [codes.with_dates(column, self._table, self.start, work) for column in points]
        self._moments.learn_order(points)
        amounts |= {column.field: self._points(column) for column in points}
        units = {name: dict.fromkeys(a[1] for a in column if a) for name, column in amounts.items()}
        self._settle_unit(columns, units)
        values = {}
        for column in columns:
            factors = {unit: self._factor(column, unit) for unit in units[column.field]}
            converted = [a and _times(a[0], factors[a[1]]) for a in amounts[column.field]]
            if column.factors is not None:
                pairs = zip(converted, column.factors, strict=True)
                converted = [value and self._numbers.rounded(value * factor) for value, factor in pairs]
            values[column.field] = converted
        return values

    def prices(self, column: Column, *, by_time: bool) -> Values:
        """A column of costs. With ``by_time`` they are for each unit of time, and follow its conversion."""
        factors: dict[str | None, Exact] = {}

        def factor(unit: str | None) -> Exact:
            if unit not in factors:
                factors[unit] = self._price_factor(column, unit, by_time=by_time)
            return factors[unit]

        stated = factor(column.unit)

        def price(cell: Cell) -> Exact:
            if _is_digits(cell):
                return int(cell) * stated
            own = None
            if isinstance(cell, str | Measure) and (per := period(folded(str(cell)))):
                cell, own = (
                    cell.value if isinstance(cell, Measure) else _PER.split(cell)[0].strip(),
                    f"/{per}",
                )
            value, unit = self._numbers.amount(cell)
            if unit == "%":
                value = Fraction(value, 100)
            elif unit is not None and unit not in CURRENCIES:
                raise CellError(
                    f"{quoted(cell)} is not a price; give --columns {column.field}=- to leave it out"
                )
            else:
                self._note_currency(column, unit)
            return _times(value, factor(own) if own else stated)

        return each_cell(column, price)

    def _price_factor(self, column: Column, unit: str | None, *, by_time: bool) -> Exact:
        money, *rest = _PER.split(unit or "", maxsplit=1)
        self._note_currency(column, money.strip())
        per = (period(unit or "") or unit_name(rest[0])) if rest else None
        if per in SECONDS_IN and by_time:
            if self.time_unit is None:
                self.time_unit = per
                self._table.notes.append(f"times were taken as {per}, like the {column.label}")
            return Fraction(1, self._factor(column, per))
        if per in SECONDS_IN:
            self._table.warnings.append(
                f"the {column.label} is a price for a unit of time, but was charged once; "
                "to charge it for as long as a job is late, give --objective tardiness"
            )
        elif (
            by_time
            and per
            and not re.search(f"job|order|time|period|{re.escape(str(self.time_unit)[:-1])}", per)
        ):
            basis = str(self.time_unit or "unit of time").removesuffix("s")
            self._table.warnings.append(
                f"the {column.label} is per {per}, but was taken as a price per {basis}"
            )
        return 1

    def _note_currency(self, column: Column, unit: str | None) -> None:
        if unit and unit != "1":
            currency = CURRENCIES.get(unit, unit)
            known, other = self._currency = self._currency or (currency, column)
            if currency != known:
                raise InputError(
                    f"the {other.label} has costs in {known}, and the {column.label} in {currency}; "
                    "convert them to one unit"
                )

    def amount(self, cell: Cell, stated: str | None) -> Amount:
        """A length of time and its unit, under a header that states this one."""
        if stated not in NOTATIONS and _is_digits(cell):
            return int(cell), stated
        if stated not in NOTATIONS and (type(cell) in (int, float) or _DECIMAL.fullmatch(str(cell))):
            return self._numbers.amount(cell)[0], stated
        if found := span(cell.value if isinstance(cell, Measure) else cell, stated):
            return found
        if self._moments.is_date(cell) and "/" not in str(cell)[-3:]:
            raise CellError(
                f"{quoted(cell)} is a date, not a length of time; format it as a number, or as [h]:mm"
            )
        value, unit = self._numbers.amount(cell)
        if unit is None and stated == "h:mm" and value.denominator == 1:
            return value, None
        if unit is None:
            return in_notation(cell, value, stated) if stated in NOTATIONS else (value, stated)
        if unit_name(unit) not in SECONDS_IN:
            raise CellError(
                f"{quoted(cell)} is not a number with a unit of time; the units are {', '.join(SECONDS_IN)}"
            )
        return value, unit_name(unit)

    def _lengths(self, column: Column) -> list[Amount | None]:
        stated = unit_name(column.unit) if column.unit else None
        amounts = each_cell(column, lambda cell: self.amount(cell, stated))
        if stated == "mm:ss" and were_typed_as_hours(column.sample):
            self._table.notes.append(
                f"the {column.label} was read as its header says, not as hours and minutes"
            )
            return [each and (Fraction(each[0], 60), SPAN) for each in amounts]
        return amounts

    def _points(self, column: Column) -> list[Amount | None]:
        stated = unit_name(column.unit) if column.unit not in (None, "h:mm") else None
        if stated in ("mm:ss", "mm.ss"):
            return self._lengths(column)

        def point(cell: Cell) -> Amount | None:
            if stated not in NOTATIONS and _is_digits(cell):
                return int(cell), stated
            if column.field != "release_date" and str(cell).lower() in _NEVER:
                return None
            if self._moments.is_date(cell):
                return self._moments.seconds(cell), DATE
            try:
                return self.amount(cell, stated)
            except CellError as error:
                hint = "; write a time or a date, or leave the cell empty" * (";" not in str(error))
                raise CellError(f"{error}{hint}") from None

        amounts = each_cell(column, point)
        self._moments.settle(column, amounts)
        return amounts

    def _settle_unit(self, columns: Sequence[Column], units: dict[str, dict[str | None, None]]) -> None:
        stated: dict[str, Column] = {}
        for column in columns:
            stated |= {unit: column for unit in units[column.field] if unit and unit not in stated}
        named = [unit for unit in stated if unit not in _IN_SECONDS]
        bare = self.unitless = next((column for column in columns if None in units[column.field]), None)
        has_spans = SPAN in stated or CLOCK in stated
        if self.time_unit is None:
            if bare and (len(named) > 1 or has_spans or (not named and self.start)):
                raise InputError(
                    f"the {bare.label} does not say its unit of time; give it, such as --time-unit hours, "
                    f"or put it in the header: {quoted(bare.header + ' (h)')}"
                )
            clock = "minutes" if any(column.unit in ("mm:ss", "mm.ss") for column in columns) else "hours"
            self.time_unit = named[0] if named else clock if has_spans or self.start else None
            if bare and named:
                self._table.notes.append(f"times with no unit were taken as {self.time_unit}")
        if has_spans or any(unit != self.time_unit for unit in named):
            self._table.notes.append(f"times were converted to {self.time_unit}; --time-unit chooses another")

    def _factor(self, column: Column, unit: str | None) -> Exact:
        """How many of the table's unit make one of this."""
        if unit in (None, self.time_unit):
            return 1
        length = Fraction(1) if unit in _IN_SECONDS else SECONDS_IN.get(str(unit))
        if length is None or self.time_unit not in SECONDS_IN:
            raise InputError(
                f"the {column.label} is in {str(unit).strip('<>')!r}, which cannot be converted to "
                f"{self.time_unit!r}; use one unit throughout, or any of {', '.join(SECONDS_IN)}"
            )
        return length / SECONDS_IN[self.time_unit]
