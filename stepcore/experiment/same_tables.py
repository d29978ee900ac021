"""Whether an archive's tables say what those rendered from its runs say."""

import csv
import io
import math
import re
from collections.abc import Callable
from itertools import zip_longest
from pathlib import Path
from typing import Any

from stepcore.report.latex import escaped

Rows = list[list[str]]

# Schema 0002 came with one plain tabular a file: its title, columns, headings and rows.
_EARLIER_LATEX = re.compile(
    r"%[^\n]*\n\\begin\{tabular\}\{lr*\}\n\\toprule\n(.*?)\\midrule\n(.*)\\bottomrule\n\\end\{tabular\}\n",
    re.DOTALL,
)
_SPANNING = re.compile(r"\\multicolumn\{(\d{1,2})\}\{[rc]\}\{(.*)\}")
_NUMBER = re.compile(r"-?\d[\d,]*(?:\.(\d+))?")


def is_same(theirs: Path, ours: Path) -> bool:
    if not (theirs.is_file() and ours.is_file()):
        return False
    if theirs.suffix == ".tex":
        return theirs.read_bytes() == ours.read_bytes()
    return _all_match(_rows(theirs), _rows(ours), lambda one, other: _all_match(one, other, _same_cell))


def agrees(theirs: Path, ours: Path) -> bool:
    """For the layout of an earlier release, which had fewer columns and other LaTeX.

    Each row of a CSV file must be one of ours in its columns, and the LaTeX must show that file.
    """
    if theirs.suffix == ".tex":
        text = theirs.read_text(encoding="utf-8", errors="replace")
        return _shows(text, _rows(theirs.with_suffix(".csv")))
    if not (places := _places(theirs, ours)):
        return False
    known = {tuple(_rounded(row[at]) for at in places) for row in _rows(ours)[1:]}
    return all(tuple(map(_rounded, row)) in known for row in _rows(theirs)[1:])


def has_its_columns(theirs: Path, ours: Path) -> bool:
    """Whether this version still renders the table of an earlier release, of which this is either file."""
    return bool(_places(theirs.with_suffix(".csv"), ours.with_suffix(".csv")))


def _places(theirs: Path, ours: Path) -> list[int]:
    """Where each of their columns is among ours, if all are."""
    their_names, our_names = (next(iter(_rows(path)), []) for path in (theirs, ours))
    if theirs.name == "answers.csv" and "solver" in our_names:  # This column was called `method`.
        their_names = ["solver" if name == "method" else name for name in their_names]
    return list(map(our_names.index, their_names)) if {*their_names} <= {*our_names} else []


def _rows(path: Path) -> Rows:
    if not path.is_file():
        return []
    text = path.read_text(encoding="utf-8", errors="replace")
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    return list(csv.reader(io.StringIO(text)))


def _all_match(one: list[Any], other: list[Any], match: Callable[[Any, Any], bool]) -> bool:
    return all(None not in pair and match(*pair) for pair in zip_longest(one, other))


def _same_cell(one: str, other: str) -> bool:
    """Another processor may round the last digits of a mean differently. Whole numbers must be equal."""
    try:
        return one == other or ("." in one + other and math.isclose(float(one), float(other), rel_tol=1e-11))
    except ValueError:
        return False


def _rounded(cell: str) -> str:
    try:
        return f"{float(cell):.11g}" if "." in cell else cell
    except ValueError:
        return cell


def _shows(latex: str, rows: Rows) -> bool:
    if not (match := _EARLIER_LATEX.fullmatch(latex)):
        return False
    head, body = ([line.split(" & ") for line in part.split(" \\\\\n")[:-1]] for part in match.groups())
    if not head or not all(part.endswith(" \\\\\n") for part in match.groups() if part):
        return False
    names = head[0][:1]
    for spanning in filter(None, map(_SPANNING.fullmatch, head[0][1:])):
        names += [spanning[2]] * int(spanning[1])
    for parts in head[1:]:
        names = [f"{name} ({part})" if part else name for name, part in zip_longest(names, parts)]
    return _all_match([names, *body], rows, lambda texts, cells: _all_match(texts, cells, _shows_cell))


def _shows_cell(text: str, cell: str) -> bool:
    """A number may be rounded, and have a unit or a total after it. Text in CSV may start with a guard."""
    if text in (escaped(cell), escaped(cell.removeprefix("'"))) or (not cell and text == "--"):
        return True
    number = _NUMBER.search(text)
    try:
        value = float(cell)
    except ValueError:
        return False
    if number is None:
        return not value and not text
    return abs(float(number[0].replace(",", "")) - value) <= 0.501 / 10 ** len(number[1] or "")
