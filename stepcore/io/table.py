"""A table once it is found: its columns, what kind of values each holds, and where each cell came from."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, time, timedelta
from enum import Enum, auto
from functools import cached_property
from itertools import islice
from typing import Any

from stepcore.errors import InputError
from stepcore.io.headers import NAMED_BY_USER, gives_length
from stepcore.io.patterns import lazy
from stepcore.io.sheet import Cell, DateAndTime, Items, UnsavedFormula, flag, is_missing, is_value, quoted
from stepcore.io.spellings import MONTH, WEEKDAYS

_SAMPLED_CELLS = 200
_DATE = lazy(
    r"\d([-./]) ?\d\d?\1 ?\d|^\d\d?(/\d\d?|\.\d\d?\.)( |$)"
    rf"|\d.*{MONTH}|{MONTH}.*\d|^({'|'.join(WEEKDAYS)})\b",
    re.IGNORECASE,
)


class Kind(Enum):
    """What most cells of a column hold."""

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
    return (
        Kind.CLOCK
        if isinstance(cell, time | timedelta)
        else Kind.TEXT
        if isinstance(cell, bool | Items)
        else Kind.NUMBER
    )


def column_letters(index: int) -> str:
    """A spreadsheet's name for the column with this index from 0."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@dataclass(frozen=True, eq=False)
class Column:
    """The cells under one header.

    Attributes
    ----------
    field, unit, rank
        What the header says, as in `headers.Header`. The field is "" if it names none.
    lines
        The user's number for each row, or for each column if the table is ``transposed``.
    position
        The place in the table, from 1.
    factors
        What each cell is to be multiplied by, such as a quantity.
    """

    field: str
    header: str
    unit: str | None
    cells: Sequence[Cell]
    lines: Sequence[int]
    transposed: bool = False
    rank: int = 0
    position: int = 0
    has_title: bool = True
    factors: Sequence[Any] | None = None

    @property
    def named_by_user(self) -> bool:
        return self.rank == NAMED_BY_USER

    @cached_property
    def sample(self) -> list[Cell]:
        """The first cells that hold something."""
        return list(islice((cell for cell in self.cells if not is_missing(cell)), _SAMPLED_CELLS))

    @cached_property
    def kind(self) -> Kind:
        counts = Counter(map(kind_of, self.sample))
        return max(Kind, key=counts.__getitem__)

    def line(self, row: int) -> str:
        number = self.lines[row]
        return f"column {column_letters(number - 1)}" if self.transposed else f"row {number}"

    @property
    def label(self) -> str:
        meaning = "" if self.field in (self.header, "") else f" ({self.field})"
        return f"{'row' if self.transposed else 'column'} {quoted(self.header)}{meaning}"

    def at(self, row: int, problem: str) -> str:
        return f"{self.line(row)}, {self.label}: {problem}"

    def error(self, row: int, problem: str) -> InputError:
        return InputError(self.at(row, problem))

    def option(self, name: str, *, by_position: bool = False) -> str:
        """The option that makes this the column of a field."""
        awkward = by_position or not self.has_title or re.search(r"[=,]|^(\d+|[-_])$", self.header)
        return flag("columns", f"{name}={self.position if awkward else self.header}")

    def only(self, rows: Sequence[int]) -> "Column":
        return replace(self, cells=[self.cells[row] for row in rows], lines=[self.lines[row] for row in rows])


@dataclass
class Table:
    """The columns in use by their field, the others, and what the user should know of the reading.

    Attributes
    ----------
    marked, merged, repeats
        By the user's number of a line: how it was set aside; the positions of the columns that it shares
        with the line above; and whether the header stands there again.
    idle
        The headers of columns that are known to change nothing.
    left_out
        The names of the jobs that ``--where`` left out.
    """

    columns: dict[str, Column]
    others: list[Column]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    delimiter: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    marked: dict[int, str] = field(default_factory=dict)
    merged: dict[int, set[int]] = field(default_factory=dict)
    repeats: list[int] = field(default_factory=list)
    instance_chosen: bool = False
    sheet: str = ""
    idle: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)

    @property
    def all_columns(self) -> list[Column]:
        return sorted([*self.columns.values(), *self.others], key=lambda column: column.position)

    @property
    def lengths(self) -> Column:
        """The column of lengths, or the first of those for each machine."""
        return self.columns.get("processing_time") or next(
            c for f, c in self.columns.items() if gives_length(f)
        )

    def use(self, column: Column, name: str, **changes: Any) -> None:
        """Make one of the other columns that of a field."""
        if name in self.columns:
            self.ignore(name)
        self.others.remove(column)
        self.columns[name] = replace(column, field=name, **changes)

    def ignore(self, name: str) -> None:
        self.others.append(self.columns.pop(name))

    def keep(self, rows: Sequence[int]) -> None:
        self.columns = {name: column.only(rows) for name, column in self.columns.items()}
        self.others = [column.only(rows) for column in self.others]
