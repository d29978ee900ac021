"""Numbers as people write them, read exactly."""

import re
from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from stepcore.io.cells import Cell, Measure, UnsavedFormula, quoted
from stepcore.io.words import CURRENCIES, lazy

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


def refuse_formula(cell: Cell) -> None:
    if isinstance(cell, UnsavedFormula):
        raise CellError(f"the formula {quoted(cell)} has no saved value; save the file from a spreadsheet")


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


class Numbers(NamedTuple):
    """Reads the numbers of one table. Its decimal mark may be "mixed", or not known."""

    mark: str | None
    round_to: int | None
    may_group_by_points: bool

    def amount(self, cell: Cell) -> tuple[Exact, str | None]:
        """A cell's number, and the unit or currency written with it."""
        if type(cell) is int:
            return cell, None
        refuse_formula(cell)
        if isinstance(cell, Measure):
            value, unit = self.amount(cell.value)
            return value, unit or cell.unit
        if isinstance(cell, Fraction):
            return cell, None
        if self.mark != "," and (short := _SHORT_DECIMAL.fullmatch(str(cell))):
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
        return value if self.round_to is None else round(Fraction(value), self.round_to)

    def _decimal_mark(self, cell: Cell, readings: dict[str, str]) -> str:
        if self.mark in _NOTATIONS:
            if self.mark not in readings:
                raise CellError(f"{quoted(cell)} is not a number with the decimal mark {self.mark!r}")
            return str(self.mark)
        if len(set(readings.values())) == 1:
            return next(iter(readings))
        if self.mark is None and "," not in cell and not self.may_group_by_points:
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


def mark_shown(cells: Iterable[Cell]) -> tuple[str | None, bool]:
    """The decimal mark of the numbers that allow only one, or "mixed"; and whether any allows either."""
    marks, is_needed = set(), False
    for cell in cells:
        text = cell.value if isinstance(cell, Measure) else cell
        if not isinstance(text, str) or ("." not in text and "," not in text):
            continue
        if _SHORT_DECIMAL.fullmatch(text):
            marks.add(".")
        elif match := _match(re.split(r"/|\bper\b", text)[0].strip()):
            readings = _readings(match["digits"])
            marks.update(readings if len(readings) == 1 else ())
            is_needed |= len(set(readings.values())) > 1
    return "mixed" if len(marks) > 1 else next(iter(marks), None), is_needed
