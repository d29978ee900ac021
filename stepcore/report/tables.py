"""A table of the report, and its files."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from stepcore.io.write.tables import delimited
from stepcore.report.latex import tabulars

if TYPE_CHECKING:
    import pandas as pd

NOT_RUN = "–"
COST = "{:,.15g}"
PERCENT = "{:.2f}%"

_TOTALS = ("Mean", "Total", "All")


@dataclass(frozen=True)
class Cell:
    """``value`` goes to the CSV file in full, and ``text`` is what a reader sees."""

    value: Any
    text: str
    style: str = ""
    link: str = ""
    out_of: int | None = None

    @classmethod
    def count(cls, count: int, out_of: int) -> "Cell":
        """Such as 7 / 10. The CSV file has a column for each of the two."""
        return cls(count, f"{count:,} / {out_of:,}", "all" if count == out_of else "", out_of=out_of)

    @classmethod
    def of(cls, value: Any, form: str | None = None, style: str = "") -> "Cell":
        if isinstance(value, str):
            return cls(value, value, f"{style} text".strip())
        if not isinstance(value, int | float | np.number | np.bool_) or math.isnan(value):
            return cls(None, NOT_RUN, f"{style} missing".strip())
        plain = int(value) if isinstance(value, Integral) or float(value).is_integer() else float(value)
        return cls(plain, form.format(value) if form else number(plain), style)


@dataclass(frozen=True)
class Table:
    """A row starts with its ``keys`` cells, under ``key`` and the first of ``columns``.

    Each other column spans one cell for each of ``parts``, or just one.
    """

    name: str
    title: str
    key: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    parts: Sequence[str] = field(default=())
    note: str = ""
    keys: int = 1

    @classmethod
    def of(
        cls,
        name: str,
        title: str,
        frame: "pd.DataFrame",
        formats: str | Mapping[str, str] | None = None,
        note: str = "",
    ) -> "Table":
        key = ", ".join(str(each) for each in frame.index.names if each)
        return cls.of_rows(name, title, [key, *frame.columns], frame.itertuples(name=None), formats, note)

    @classmethod
    def of_rows(
        cls,
        name: str,
        title: str,
        headings: Sequence[Any],
        rows: Iterable[Sequence[Any]],
        formats: str | Mapping[str, str] | None = None,
        note: str = "",
    ) -> "Table":
        """A row holds plain values, or cells that are made already."""
        key, *columns = map(label, headings)
        forms = [None, *(format_of(formats, column) for column in columns)]

        def cell(value: Any, form: str | None) -> Cell:
            return value if isinstance(value, Cell) else Cell.of(value, form)

        keyed = ([first if isinstance(first, Cell) else label(first), *rest] for first, *rest in rows)
        return cls(name, title, key, columns, [list(map(cell, row, forms)) for row in keyed], note=note)

    @property
    def totals(self) -> Sequence[Sequence[Cell]]:
        """The last rows, from one such as Mean. They sum up the others, and so stay below them."""
        for at in range(max(len(self.rows) - 3, 1), len(self.rows)):
            if self.rows[at][0].text in _TOTALS and not self.rows[at][0].link:
                return self.rows[at:]
        return []

    def is_text(self, position: int) -> bool:
        return any(isinstance(row[position].value, str) for row in self.rows)

    def save(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{self.name}.csv").write_text(self.csv(), encoding="utf-8")
        (folder / f"{self.name}.tex").write_text(self.latex(), encoding="utf-8")

    def csv(self) -> str:
        keys, figures = self.columns[: self.keys - 1], self.columns[self.keys - 1 :]
        split = [f"{column} ({part})" for column in figures for part in self.parts]
        names = [self.key, *keys, *(split or figures)]
        counts = [at for at in range(len(names)) if any(row[at].out_of is not None for row in self.rows)]
        rows = ([*(cell.value for cell in row), *(row[at].out_of for at in counts)] for row in self.rows)
        return delimited([[*names, *(f"{names[at]}, of" for at in counts)], *rows])

    def latex(self) -> str:
        return tabulars(self)


def label(key: Any) -> str:
    """A key as text, so that 10, 10.0 and "10" are one key, as are (70, 5) and "70, 5"."""
    if isinstance(key, tuple):
        return ", ".join(map(label, key))
    if isinstance(key, bool | np.bool_):
        return str(key).lower()
    return str(int(key)) if isinstance(key, float) and key.is_integer() else str(key)


def format_of(formats: str | Mapping[str, str] | None, column: str) -> str | None:
    if isinstance(formats, Mapping):
        return next((form for key, form in formats.items() if label(key) == column), None)
    return formats


def number(value: float) -> str:
    """A whole number in full, and any other to three digits."""
    size = abs(float(value))
    if not math.isfinite(size):
        return str(value)
    if size.is_integer() or size >= 100:
        return f"{value:,.0f}"
    return f"{value:.{min(2 - math.floor(math.log10(size)), 4)}f}"
