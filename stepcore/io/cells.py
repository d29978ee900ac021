"""Cells as they were saved, before anything is known of their meaning."""

import re
import shlex
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum, auto
from typing import Any

from stepcore.errors import InputError
from stepcore.io.words import MONTH, WEEKDAYS, lazy
from stepcore.problem.limits import MAX_JOBS, MAX_STEPS
from stepcore.problem.units import as_text

MAX_BYTES = 100_000_000
MAX_ROWS = MAX_JOBS
MAX_CELLS = 2 * MAX_STEPS

_MISSING = frozenset(("na", "n/a", "nan", "nat", "null", "none", "<na>", "\\n", "-", "--", "–", "—"))
_DATE = lazy(
    r"\d([-./]) ?\d\d?\1 ?\d|^\d\d?(/\d\d?|\.\d\d?\.)( |$)"
    rf"|\d.*{MONTH}|{MONTH}.*\d|^({'|'.join(WEEKDAYS)})\b",
    re.IGNORECASE,
)

# None if empty, text with no space around it, or a typed value: a number, a date, a time or a duration.
Cell = Any
Row = Sequence[Cell]


class UnsavedFormula(str):
    """A formula whose value the workbook does not hold."""


class Day(datetime):
    """A date that its cell shows without a time."""


class Elapsed(timedelta):
    """A duration that its cell shows as minutes and seconds."""


@dataclass(frozen=True)
class Measure:
    """A number whose unit stands apart from it: in the cell's format, or in another column."""

    value: Cell
    unit: str

    def __str__(self) -> str:
        return f"{self.value} {self.unit}"


@dataclass(frozen=True)
class DateAndTime:
    """A date, and its time of day from another column."""

    day: Cell
    clock: Cell

    def __str__(self) -> str:
        return f"{self.day} {self.clock}"


@dataclass(frozen=True)
class Items:
    """A list in one cell, as JSON may hold it."""

    values: tuple[Cell, ...]

    def __str__(self) -> str:
        return f"[{', '.join(map(str, self.values))}]"


class Kind(Enum):
    """What a cell looks like, or most cells of a column."""

    EMPTY = auto()
    NUMBER = auto()
    CLOCK = auto()  # A time of day, or a duration written like one.
    DATE = auto()
    TEXT = auto()


def kind_of(cell: Cell) -> Kind:
    if isinstance(cell, str) and not isinstance(cell, UnsavedFormula):
        if len(cell) < 40 and _DATE.search(cell):
            return Kind.DATE
        if re.match(r"\d+:\d\d|\d\d? ?[apAP]\.?[mM]\b", cell):
            return Kind.CLOCK
        return Kind.NUMBER if is_value(cell) or re.match(r"PT?\d+[DHMS]|[A-Z]{3} \d+$", cell) else Kind.TEXT
    if isinstance(cell, date | DateAndTime):
        return Kind.DATE
    if isinstance(cell, time | timedelta):
        return Kind.CLOCK
    return Kind.TEXT if isinstance(cell, bool | Items) else Kind.NUMBER


def check_size(*, size: int = 0, rows: int = 0, cells: int = 0) -> None:
    if size > MAX_BYTES:
        raise InputError(f"the data is larger than the limit of {MAX_BYTES // 10**6} MB")
    if rows > MAX_ROWS:
        raise InputError(f"{rows:,} rows of jobs or steps are more than the limit of {MAX_ROWS:,}")
    if cells > MAX_CELLS:
        raise InputError(f"the table has more than the limit of {MAX_CELLS:,} cells ({MAX_STEPS:,} steps)")


def tidy(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip().strip("\ufeff\u200b\u200e\u200f").strip() or None
    return None if isinstance(value, float) and value != value else value


def filled(row: Row) -> list[Cell]:
    return [cell for cell in row if cell is not None]


def is_value(cell: Cell) -> bool:
    """Whether a cell looks like a number or a date, as opposed to a word."""
    return bool(re.match(r"(?![(\[]\d+ ?=)\W{0,3}\d", cell)) if isinstance(cell, str) else cell is not None


def is_missing(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and cell.lower() in _MISSING)


def as_name(cell: Cell) -> str:
    """A cell as the name of a job, a machine or a family."""
    if type(cell) is str and cell.isascii():
        return cell
    if isinstance(cell, Measure):
        return as_name(cell.value)
    if isinstance(cell, float | Decimal):
        return str(cell).removesuffix(".0")
    return as_text(cell) if isinstance(cell, datetime) else unicodedata.normalize("NFC", str(cell))


def column_letters(index: int) -> str:
    """A spreadsheet's name for the column with this index from 0."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def guarded(text: str) -> str:
    """Text that a spreadsheet will not run as a formula when it opens a CSV file."""
    return f"'{text}" if re.match(r"'*[-=+@\t\r]", text) else text


def flag(name: str, value: object) -> str:
    """An option as a message proposes it, ready to paste into a shell."""
    text = " ".join(str(value).split())
    return f"--{name} {shlex.quote(text)}"


def quoted(cell: Cell) -> str:
    """A cell as a message shows it: short, and on one line."""
    text = str(cell)
    return repr(text if len(text) <= 40 else f"{text[:37]}...")


def listed(cells: Sequence[Cell], most: int = 12) -> str:
    return ", ".join(map(quoted, cells[:most])) + (", ..." if len(cells) > most else "")
