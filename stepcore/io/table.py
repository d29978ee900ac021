"""A table once it is found. Neither it nor its columns ever change: each stage makes new ones."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

from stepcore.errors import InputError
from stepcore.io.cells import Cell, Kind, as_name, column_letters, flag, is_missing, kind_of, listed, quoted
from stepcore.io.fields import Type, field_of, gives_length
from stepcore.io.headers import NAMED_BY_USER
from stepcore.io.schema import SKIPPED, UNUSED, ColumnSchema, TableSchema

_SAMPLED_CELLS = 200
_NO_SCHEMA = ColumnSchema()


@dataclass(frozen=True, eq=False)
class Column:
    """The cells under one header.

    Attributes
    ----------
    key, header
        Its name in a reading, which no other column of the table has, and its name in messages.
    lines
        The user's number for each row, or for each column if the table is ``transposed``.
    position
        The place in the table, from 1.
    claim, rank
        The field that the header seems to name, as in `headers.Header`. Only guesses look at them.
    schema
        How it is read.
    """

    key: str
    header: str
    cells: Sequence[Cell]
    lines: Sequence[int]
    table: str = "jobs"
    position: int = 0
    transposed: bool = False
    has_title: bool = True
    claim: str = ""
    rank: int = 0
    schema: ColumnSchema = _NO_SCHEMA

    @property
    def field(self) -> str:
        return "" if self.schema.field in SKIPPED else self.schema.field

    @property
    def unit(self) -> str | None:
        return self.schema.unit

    @property
    def named_by_user(self) -> bool:
        return self.rank == NAMED_BY_USER

    @cached_property
    def type(self) -> Type | None:
        return found.type if (found := field_of(self.field, self.table)) else None

    @cached_property
    def sample(self) -> list[Cell]:
        """The first cells that hold something."""
        return list(islice((cell for cell in self.cells if not is_missing(cell)), _SAMPLED_CELLS))

    @cached_property
    def kind(self) -> Kind:
        counts = Counter(map(kind_of, self.sample))
        return max(Kind, key=counts.__getitem__)

    @cached_property
    def is_distinct(self) -> bool:
        return None not in self.cells and len(set(map(as_name, self.cells))) == len(self.cells)

    def read_as(self, **changes: Any) -> "Column":
        return replace(self, schema=replace(self.schema, **changes))

    def only(self, rows: Sequence[int]) -> "Column":
        return replace(self, cells=[self.cells[row] for row in rows], lines=[self.lines[row] for row in rows])

    def line(self, row: int) -> str:
        number = self.lines[row]
        where = f"column {column_letters(number - 1)}" if self.transposed else f"row {number}"
        return where + " of the products" * (self.table == "products" and not self.position)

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

    def leaving_out(self, cells: Iterable[Cell]) -> str:
        """The option that leaves out the rows with these values."""
        values = dict.fromkeys("" if cell is None else as_name(cell) for cell in cells)
        return flag("where", f"{self.header}!={','.join(values)}")


def naming_advice(name: str, candidates: Sequence[Column]) -> str:
    """How to give a field its column. One is proposed only if no other could be meant."""
    if len(candidates) == 1:
        return f"if it is {quoted(candidates[0].header)}, give {candidates[0].option(name)}"
    headers = listed([column.header for column in candidates])
    return f"if it is among {headers}, name it with --columns {name}=HEADER" if candidates else "add one"


@dataclass(frozen=True, eq=False)
class Table:
    """The columns of one table, from the left.

    Attributes
    ----------
    kind, place
        Its key in `fields.FORMS`, and where it is.
    origin, is_data
        How messages name a table beside the jobs, and whether a program wrote it.
    marked, merged, repeats
        By the user's number of a line: how it was set aside; the positions of the columns that it shares
        with the line above; and whether the header stands there again.
    above, left_out
        The values above the header, by their labels; and the columns of the rows that ``--where`` left out.
    """

    kind: str
    columns: Sequence[Column]
    place: TableSchema
    origin: str = ""
    is_data: bool = False
    is_one_instance: bool = False
    has_index: bool = False
    marked: Mapping[int, str] = field(default_factory=dict)
    merged: Mapping[int, set[int]] = field(default_factory=dict)
    repeats: Sequence[int] = ()
    above: Mapping[str, Cell] = field(default_factory=dict)
    left_out: Sequence[Column] = ()

    @cached_property
    def by_key(self) -> dict[str, Column]:
        return {column.key: column for column in self.columns}

    @property
    def own(self) -> list[Column]:
        """Its columns without those that the products lend it."""
        return [column for column in self.columns if column.table == self.kind]

    @cached_property
    def fields(self) -> dict[str, Column]:
        return {column.field: column for column in self.columns if column.field}

    @cached_property
    def others(self) -> list[Column]:
        """The columns that nothing reads, and that nobody has set aside."""
        parts = {key for column in self.fields.values() for key in column.schema.parts.values()}
        return [c for c in self.columns if c.schema.field == UNUSED and c.key not in parts]

    @property
    def lengths(self) -> Column | None:
        """The column of lengths, or the first of those that make them up."""
        found = (column for name, column in self.fields.items() if gives_length(name))
        return self.fields.get("processing_time") or next(found, None)

    def having(self, *columns: Column) -> "Table":
        """The table with these columns in place of those of the same keys."""
        return replace(self, columns=list((self.by_key | {c.key: c for c in columns}).values()))

    def using(self, column: Column, name: str, **changes: Any) -> "Table":
        """The table with this as the column of a field."""
        return self.without(name).having(column.read_as(field=name, **changes))

    def without(self, *names: str) -> "Table":
        return self.having(*(c.read_as(field=UNUSED) for c in self.columns if c.field in names))

    def only(self, rows: Sequence[int]) -> "Table":
        return replace(self, columns=[column.only(rows) for column in self.columns])


Tables = Mapping[str, Table]


@dataclass(frozen=True)
class Remarks:
    """What the user should know of a reading. ``origin`` names the table that they are about."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    origin: str = ""

    def note(self, text: str, *, warn: bool = False) -> None:
        said, text = self.warnings if warn else self.notes, f"{self.origin}: {text}" if self.origin else text
        if text not in said:
            said.append(text)

    def warn(self, text: str) -> None:
        self.note(text, warn=True)

    def within(self, origin: str) -> "Remarks":
        return replace(self, origin=origin)

    @contextmanager
    def about(self, origin: str) -> Iterator["Remarks"]:
        """Put a table's or a file's name before each remark, and before the message of any bad input."""
        try:
            yield self.within(origin)
        except InputError as error:
            if not origin:
                raise
            raise InputError(f"{origin}: {error}") from error.__cause__
