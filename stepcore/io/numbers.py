"""Numbers as people write them, read exactly."""

import re
from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction

from stepcore.io.options import Options
from stepcore.io.patterns import lazy
from stepcore.io.sheet import Cell, Measure, UnsavedFormula, quoted
from stepcore.io.spellings import CURRENCIES, TEXT_FIELDS
from stepcore.io.table import Table

Exact = int | Fraction

_PLAIN_SIGNS = str.maketrans("−–－＋．，", "---+.,")
_MONEY = "|".join(map(re.escape, CURRENCIES))
# A sign and digits with their marks, between an optional currency and an optional unit.
_AMOUNT = lazy(
    rf"(?P<before>{_MONEY})?\s*(?P<sign>[-+]?)(?P<inside>{_MONEY})?"
    r"(?P<digits>[.,]?\d(?:[\d.,'’\s]*[\d.,])?)(?P<exponent>e[-+]?\d{1,3})?\s*(?P<after>[^\d\s.,:/-]+\.?)?"
)
# The common case, with too few digits to be noise and not the three that could be thousands.
_SHORT_DECIMAL = lazy(r"(\d{1,8})\.(\d{1,2}|\d{4,6})")
_NOTATIONS = {
    mark: lazy(
        rf"(\d*|[1-9]\d{{0,2}}(?:(?:{re.escape(group)}\d\d)*{re.escape(group)}\d{{3}}|"
        rf"(?:{re.escape(group)}\d{{3}})+|(?:['’\s]\d{{3}})+))(?:{re.escape(mark)}(\d*))?"
    )
    for mark, group in (".,", ",.")
}


class CellError(ValueError):
    """What is wrong with one cell. The reader of the column adds where it is."""


def denoised(value: Decimal) -> Exact:
    """The number that a spreadsheet's binary arithmetic stands for: 2.8 for 2.8000000000000003."""
    if not value.is_finite() or (value and not -40 < value.adjusted() < 40):
        raise CellError(f"{quoted(value)} is out of range")
    exact = Fraction(value)
    if exact.denominator == 1:
        return exact.numerator
    _, digits, exponent = value.normalize(Context(prec=100)).as_tuple()
    places = -int(exponent)
    if len(digits) >= 16 and len((short := value.normalize(Context(prec=15))).as_tuple().digits) <= 12:
        return Fraction(short)
    # A difference keeps the absolute error of its terms: 5.1 - 5 is 0.09999999999999964.
    if places >= 14 and abs(exact - round(exact, 9)) < Fraction(5, 10**13):
        return round(exact, 9)
    if len(digits) >= 15 and places >= 9:
        simple = exact.limit_denominator(3600)  # Such as 20 minutes in hours.
        if abs(simple - exact) <= abs(exact) / 10**14:
            return simple
    return exact


class NumberReader:
    """Reads the numbers of one table, whose clear cases tell what ``1,250`` means in it."""

    def __init__(self, table: Table, options: Options) -> None:
        self._table, self._options = table, options
        self._marks_seen: set[str] | None = None

    def amount(self, cell: Cell) -> tuple[Exact, str | None]:
        """A cell's number, and the unit or currency written with it."""
        if type(cell) is int:
            return cell, None
        if isinstance(cell, UnsavedFormula):
            raise CellError(
                f"the formula {quoted(cell)} has no saved value; open it in a spreadsheet and save it"
            )
        if isinstance(cell, Measure):
            value, unit = self.amount(cell.value)
            return value, unit or cell.unit
        if isinstance(cell, Fraction):
            return cell, None
        if self._options.decimal_mark != "," and (short := _SHORT_DECIMAL.fullmatch(str(cell))):
            return self.rounded(Fraction(int(short[1] + short[2]), 10 ** len(short[2]))), None
        if isinstance(cell, float | Decimal):
            return self.rounded(denoised(Decimal(str(cell)))), None
        match = _match(cell)
        readings = _readings(match["digits"]) if match else {}
        if not match or not readings:
            raise CellError(f"{quoted(cell)} is not a number")
        plain = readings[self._decimal_mark(cell, readings)]
        value = denoised(Decimal(match["sign"] + plain + (match["exponent"] or "")))
        return self.rounded(value), match["before"] or match["inside"] or match["after"]

    def rounded(self, value: Exact) -> Exact:
        return value if self._options.round_to is None else round(Fraction(value), self._options.round_to)

    def _decimal_mark(self, cell: Cell, readings: dict[str, str]) -> str:
        if given := self._options.decimal_mark:
            if given not in readings:
                raise CellError(f"{quoted(cell)} is not a number with the decimal mark {given!r}")
            return given
        if len(set(readings.values())) == 1:
            return next(iter(readings))
        if self._marks_seen is None:
            columns = (column for name, column in self._table.columns.items() if name not in TEXT_FIELDS)
            self._marks_seen = _clear_marks(cell for column in columns for cell in column.cells)
        if len(self._marks_seen) == 1:
            (mark,) = self._marks_seen
            note = f"the decimal mark is {mark!r}, as other numbers in the table show"
            if note not in self._table.notes and ("," in cell or mark == ","):
                self._table.notes.append(note)
            return mark
        # Only spreadsheets that save with semicolons or tabs put a point between thousands.
        if not self._marks_seen and "," not in cell and self._table.delimiter not in (";", "\t"):
            return "."
        raise CellError(
            f"{quoted(cell)} is ambiguous: give --decimal-mark . for {Decimal(readings['.']).normalize():f}, "
            f"or --decimal-mark , for {Decimal(readings[',']).normalize():f}"
        )


def _match(cell: Cell) -> re.Match[str] | None:
    if isinstance(cell, Measure):
        cell = cell.value
    if not isinstance(cell, str) or len(cell) > 80:
        return None
    text = cell.lower().translate(_PLAIN_SIGNS).removeprefix("'")
    return _AMOUNT.fullmatch(text[2:-1] if text.startswith('="') else text)


def _readings(digits: str) -> dict[str, str]:
    """The digits in plain notation, under each decimal mark that can explain them."""
    matches = ((mark, notation.fullmatch(digits)) for mark, notation in _NOTATIONS.items())
    return {mark: re.sub(r"\D", "", match[1]) + f".{match[2] or 0}" for mark, match in matches if match}


def _clear_marks(cells: Iterable[Cell]) -> set[str]:
    marks: set[str] = set()
    for cell in cells:
        if (match := _match(cell)) and len(readings := _readings(match["digits"])) == 1:
            marks.update(readings)
    return marks
