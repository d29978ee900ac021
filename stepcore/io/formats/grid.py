"""What every format gives: rows of cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from stepcore.io.cells import Row, filled


class Merge(NamedTuple):
    """The first and last row and column of merged cells, from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(eq=False)
class Grid:
    """A sheet, or a whole file of another format. Its rows may differ in length.

    Attributes
    ----------
    first_row
        The number by which the user knows ``rows[0]``: 0 where that is a header with no row of its own.
    settings
        The values that a JSON object holds beside its table.
    marked
        The rows, from 0, that the user has set aside, and how: "hidden" or "struck through".
    has_index
        Whether the first column is a DataFrame's index, and has no name.
    """

    rows: Sequence[Row]
    name: str = ""
    first_row: int = 1
    encoding: str | None = None
    delimiter: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    marked: dict[int, str] = field(default_factory=dict)
    hidden: bool = False
    has_index: bool = False
    is_one_instance: bool = False

    @property
    def is_written(self) -> bool:
        return any(map(filled, filter(None, self.rows)))
