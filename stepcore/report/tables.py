"""A table of the report, and its CSV and LaTeX forms."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import pandas as pd

from stepcore.files import printable
from stepcore.io.writing import delimited
from stepcore.report.data import label

NOT_RUN = "–"

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "–": "--",
    "−": "$-$",
    "×": r"$\times$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "‰": r"\textperthousand{}",
    "⁺": "$^+$",
    "⁻": "$^-$",
    **{
        letter: f"$\\{name}$"
        for letter, name in zip("αλρσΣ", ("alpha", "lambda", "rho", "sigma", "Sigma"), strict=True)
    },
}


@dataclass(frozen=True)
class Cell:
    """``value`` goes to the CSV file in full, and ``text`` is what a reader sees."""

    value: Any
    text: str
    style: str = ""

    @classmethod
    def of(cls, value: Any, form: str | None = None, style: str = "") -> "Cell":
        if isinstance(value, str):
            return cls(value, value, f"{style} text".strip())
        if pd.isna(value):
            return cls(None, NOT_RUN, f"{style} missing".strip())
        plain = int(value) if isinstance(value, Integral) or float(value).is_integer() else float(value)
        return cls(plain, form.format(value) if form else number(value), style)


@dataclass(frozen=True)
class Table:
    """Each of ``columns`` spans one cell for each of ``parts``, or just one. A row starts with its key."""

    name: str
    title: str
    key: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    parts: Sequence[str] = field(default=())
    note: str = ""

    @classmethod
    def of(
        cls,
        name: str,
        title: str,
        frame: pd.DataFrame,
        formats: str | Mapping[str, str] | None = None,
        note: str = "",
    ) -> "Table":
        columns = list(map(label, frame.columns))
        forms = [format_of(formats, column) for column in columns]
        rows = [[Cell.of(label(key)), *map(Cell.of, row, forms)] for key, *row in frame.itertuples(name=None)]
        key = ", ".join(str(each) for each in frame.index.names if each)
        return cls(name, title, key, columns, rows, note=note)

    def save(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{self.name}.csv").write_text(self.csv(), encoding="utf-8")
        (folder / f"{self.name}.tex").write_text(self.latex(), encoding="utf-8")

    def csv(self) -> str:
        names = [f"{column} ({part})" for column in self.columns for part in self.parts] or self.columns
        return delimited([[self.key, *names], *([cell.value for cell in row] for row in self.rows)])

    def latex(self) -> str:
        """A ``tabular`` for the booktabs package."""
        span = len(self.parts) or 1
        headings = [
            rf"\multicolumn{{{span}}}{{{'c' if self.parts else 'r'}}}{{{latex(each)}}}"
            for each in self.columns
        ]
        head = [[latex(self.key), *headings]]
        if self.parts:
            head.append(["", *map(latex, list(self.parts) * len(self.columns))])
        body = [[latex(cell.text) for cell in row] for row in self.rows]
        lines = [
            f"% {latex(self.title)}",
            rf"\begin{{tabular}}{{l{'r' * span * len(self.columns)}}}",
            r"\toprule",
            *(" & ".join(row) + r" \\" for row in head),
            r"\midrule",
            *(" & ".join(row) + r" \\" for row in body),
            r"\bottomrule",
            r"\end{tabular}",
        ]
        return "\n".join(lines) + "\n"


def format_of(formats: str | Mapping[str, str] | None, column: str) -> str | None:
    if isinstance(formats, Mapping):
        return next((form for key, form in formats.items() if label(key) == column), None)
    return formats


def number(value: Real | float) -> str:
    """A whole number in full, and any other to three digits."""
    size = abs(float(value))
    if not math.isfinite(size):
        return str(value)
    if size.is_integer() or size >= 100:
        return f"{value:,.0f}"
    return f"{value:.{min(2 - math.floor(math.log10(size)), 4)}f}"


def latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in printable(text))
