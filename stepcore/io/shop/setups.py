"""Changeover times: a matrix with a row for each previous family, or rows of from, to and time."""

import re
from itertools import zip_longest

from stepcore.errors import InputError
from stepcore.io import headers
from stepcore.io.numbers import Exact
from stepcore.io.options import Options
from stepcore.io.quantities import Quantities
from stepcore.io.sheet import Cell, Row, as_name, filled, quoted
from stepcore.io.shop.names import Names
from stepcore.io.shop.parts import Part
from stepcore.io.spellings import plain
from stepcore.io.table import Column, Table

_VOCABULARY = headers.vocabulary(
    {
        "from": "from fromfamily previous previousfamily von",
        "to": "to tofamily next nextfamily nach",
        "changeover": "time setuptime setup changeover changeovertime duration | minutes min hours seconds",
    },
    "changeover",
)
_UNUSED = ("start", "initial", "idle", "unused", "empty", "none", "null", "-")


class SetupTable:
    """The pairs of families, and the column of their times."""

    def __init__(self, part: Part) -> None:
        self._part = part
        with part.naming():
            fields = (
                {_VOCABULARY.recognise(cell).field for cell in row[:20]} for row in part.sheet.rows[:20]
            )
            table = part.table(_VOCABULARY) if any({"from", "to"} <= each for each in fields) else None
            if table is not None and {"from", "to"} <= table.columns.keys():
                if "machine" in (headers.topic(column.header) for column in table.others):
                    raise InputError("changeover times must be the same on every machine; remove that column")
                self._table, self._times = table, table.columns["changeover"]
                self._pairs = list(zip(table.columns["from"].cells, table.columns["to"].cells, strict=True))
            else:
                self._read_matrix()
        self.labels = Names(
            dict.fromkeys(as_name(cell) for pair in self._pairs for cell in pair if cell is not None)
        )

    def _read_matrix(self) -> None:
        sheet = self._part.sheet
        rows = {number: row for number, row in enumerate(sheet.rows, start=sheet.first_row) if filled(row)}
        left = min((_first_filled(row) for row in rows.values()), default=0)
        top = next((number for number, row in rows.items() if filled(row[left + 1 :])), None)
        if top is None or not (body := {number: row for number, row in rows.items() if number > top}):
            raise InputError(
                "give a matrix with a row for each previous family, or the columns from, to and time"
            )
        corner, targets = rows[top][left], rows[top][left + 1 :]
        captions = " ".join(str(row[left]) for number, row in rows.items() if number <= top and row[left])
        is_turned = bool(re.match(r"(to|next)\b.*\b(from|prev)", plain(corner))) or (
            "start" in map(plain, targets) and "start" not in (plain(row[left]) for row in body.values())
        )
        self._pairs, cells, lines = [], [], []
        for number, row in body.items():
            for target, cell in zip_longest(targets, row[left + 1 :]):
                if cell is None or (
                    target is not None and plain(target) == plain(row[left]) and plain(cell) == "x"
                ):
                    continue
                if target is None or row[left] is None:
                    raise InputError(
                        f"row {number}: {quoted(cell)} needs a family above it and one on its left"
                    )
                self._pairs.append((target, row[left]) if is_turned else (row[left], target))
                cells.append(cell)
                lines.append(number)
        unit = headers.time_unit_in(headers.words(captions))
        self._times = Column("changeover", str(corner or "from/to"), unit, cells, lines)
        self._table = Table({"changeover": self._times}, [], delimiter=sheet.delimiter)

    def times(
        self, families: Names, jobs: Quantities, options: Options
    ) -> dict[tuple[str | None, str], Exact]:
        """The time of each pair of the families that occur. ``None`` stands for an unused machine."""

        def family(cell: Cell) -> str | None:
            if cell is None:
                return None
            name = as_name(cell)
            known = families.find(name)
            if known and (known == name or known not in self.labels.exact):
                return known
            return None if plain(name) in _UNUSED else name

        column = self._times
        times: dict[tuple[str | None, str], Exact] = {}
        with self._part.naming():
            values = self._part.times(self._table, [column], jobs, options)["changeover"]
            for row, ((before, after), time) in enumerate(zip(self._pairs, values, strict=True)):
                if (target := family(after)) is None and after is None:
                    raise column.error(
                        row, "the row does not say to which family; fill that in, or remove the row"
                    )
                if time is not None and time < 0:
                    raise column.error(row, f"must be 0 or more, not {quoted(column.cells[row])}")
                if target is not None and times.setdefault((family(before), target), time or 0) != (
                    time or 0
                ):
                    raise column.error(
                        row,
                        f"the change from {quoted(before)} to {quoted(after)} has another time above; keep "
                        "one",
                    )
        occurring = {None, *families.exact}
        return {pair: time for pair, time in times.items() if time and occurring.issuperset(pair)}


def _first_filled(row: Row) -> int:
    return next(index for index, cell in enumerate(row) if cell is not None)
