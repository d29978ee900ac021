"""A table once it is found: its columns by field, and where each cell came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from stepcore.errors import InputError
from stepcore.io.sheet import Cell, quoted


def column_letters(index: int) -> str:
    """A spreadsheet's name for the column with this index from 0."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@dataclass(frozen=True)
class Column:
    """One field's cells. ``lines`` holds the user's number for each row, or column if ``transposed``."""

    field: str
    header: str
    unit: str | None
    cells: Sequence[Cell]
    lines: Sequence[int]
    transposed: bool = False
    named_by_user: bool = False

    def line(self, row: int) -> str:
        number = self.lines[row]
        return f"column {column_letters(number - 1)}" if self.transposed else f"row {number}"

    @property
    def label(self) -> str:
        meaning = "" if self.header == self.field else f" ({self.field})"
        return f"{'row' if self.transposed else 'column'} {quoted(self.header)}{meaning}"

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.line(row)}, {self.label}: {problem}")

    def without(self, row: int) -> "Column":
        cells, lines = list(self.cells), list(self.lines)
        del cells[row], lines[row]
        return replace(self, cells=cells, lines=lines)


@dataclass
class Table:
    """The recognised columns, the headers of the others, and what the user should know of the reading."""

    columns: dict[str, Column]
    ignored: list[str]
    notes: list[str]
    delimiter: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)

    def ignore(self, name: str) -> None:
        self.ignored.append(self.columns.pop(name).header)
