"""Cells as they were saved, before anything is known of their meaning."""

import re
import shlex
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from stepcore.errors import InputError
from stepcore.problem.limits import MAX_JOBS, MAX_STEPS
from stepcore.problem.units import as_text

MAX_BYTES = 100_000_000
MAX_ROWS = MAX_JOBS
MAX_CELLS = 2 * MAX_STEPS

_MISSING = frozenset(("na", "n/a", "nan", "nat", "null", "none", "<na>", "\\n", "-", "--", "–", "—"))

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


class Merge(NamedTuple):
    """The first and last row and column of merged cells, from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    """Rows of cells, which may differ in length.

    Attributes
    ----------
    first_row
        The number by which the user knows ``rows[0]``: 0 where that is a header with no row of its own.
    delimiter
        What separated the cells, if they came from delimited text.
    settings
        The values that a JSON object holds beside its table.
    marked
        The rows, from 0, that the user has set aside, and how: "hidden" or "struck through".
    """

    rows: Sequence[Row]
    name: str = ""
    first_row: int = 1
    delimiter: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    marked: dict[int, str] = field(default_factory=dict)
    hidden: bool = False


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
    return cell is not None and (
        not isinstance(cell, str) or bool(re.match(r"(?![(\[]\d+ ?=)\W{0,3}\d", cell))
    )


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
