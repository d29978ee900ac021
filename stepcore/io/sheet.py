"""Cells as they were saved, before anything is known of their meaning."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from stepcore.errors import InputError
from stepcore.problem.limits import MAX_JOBS, MAX_STEPS

MAX_BYTES = 100_000_000
MAX_ROWS = MAX_JOBS
MAX_CELLS = 2 * MAX_STEPS

# None if empty, text with no space around it, or a typed value: a number, a date, a time or a duration.
Cell = Any
Row = Sequence[Cell]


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
    """

    rows: Sequence[Row]
    name: str = ""
    first_row: int = 1
    delimiter: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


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


def quoted(cell: Cell) -> str:
    """A cell as a message shows it: short, and on one line."""
    text = str(cell)
    return repr(text if len(text) <= 40 else f"{text[:37]}...")
