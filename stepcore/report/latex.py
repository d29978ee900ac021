"""A table as LaTeX that fits the page of a standard article, and needs no package but booktabs.

Long text is wrapped. A table that is still too wide goes on in panels that repeat its keys, and one that is
too long in blocks that repeat its headings.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

from stepcore.files import printable

if TYPE_CHECKING:
    from stepcore.report.tables import Table

# Widths are in ems of \footnotesize. An article's text is 39 to 40.6 of them wide, at 10, 11 or 12 points.
_PAGE_WIDTH = 38.5
_GUTTER = 1.0
_WIDEST_KEYS = 16.0
_WIDEST_TEXT = 20.0
_NARROWEST_PANEL = 8.0
_PAGE_LINES = 42
_CELL_LINES = 25
_HEADING_LINES = 3

# Computer Modern's widths, rounded up. Any other character counts as the widest.
_EMS = {
    character: width
    for characters, width in (
        ("il.,:;!'[]|⚠", 0.28),
        (" fj-", 0.34),
        ("rst()I_", 0.4),
        ('0123456789acegoz/*–$?{}\\~^"', 0.5),
        ("bdhknpquvxyJS", 0.56),
        ("wABCDEFGHKLNOPQRTUVXYZ+=<>&−÷×≤≥", 0.79),
        ("m%#", 0.84),
    )
    for character in characters
}
_WIDEST_CHARACTER = 1.05

_ESCAPES = {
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
    "÷": r"$\div$",
    "⚠": "!",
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
_TRANSLATION = str.maketrans(_ESCAPES)
# A line may end after a space, or within a name such as dof-mip(rules=all), but never within a number.
_BREAKS = re.compile(r"(?<= )|(?<=[^\W\d][-_(=/])|(?<=\d_)")


@dataclass(frozen=True)
class _Column:
    """Its heading and each of its cells, as lines of text."""

    heading: list[str]
    cells: list[list[str]]
    alignment: str
    width: float


@dataclass(frozen=True)
class _Group:
    """Columns that stay together, under a ``heading`` of their own if they are the parts of one."""

    heading: list[str]
    columns: list[_Column]

    @property
    def width(self) -> float:
        return max([sum(each.width + _GUTTER for each in self.columns) - _GUTTER, *map(_width, self.heading)])

    def apart(self) -> list["_Group"]:
        """Each column alone, under the same heading."""
        lines = _wrapped(" ".join(self.heading), _NARROWEST_PANEL - _GUTTER) if self.heading else []
        return [_Group(lines, [column]) for column in self.columns]


def tabulars(table: "Table") -> str:
    groups = _groups(table)
    keys = groups[: table.keys]
    while len(keys) > 1 and _span(keys) > _PAGE_WIDTH - _NARROWEST_PANEL:
        keys.pop()
    panels: list[list[_Group]] = [[]]
    for whole in groups[len(keys) :]:
        for group in [whole] if _span([*keys, whole]) <= _PAGE_WIDTH else whole.apart():
            if panels[-1] and _span([*keys, *panels[-1], group]) > _PAGE_WIDTH:
                panels.append([])
            panels[-1].append(group)
    first_total = len(table.rows) - len(table.totals)
    blocks = [block for panel in panels for block in _blocks([*keys, *panel], first_total)]
    opening = rf"{{\footnotesize\setlength{{\tabcolsep}}{{{_GUTTER / 2}em}}%"
    return (
        f"% {escaped(' '.join(table.title.split()))}\n{opening}\n" + "\n\\par\\medskip\n".join(blocks) + "}\n"
    )


def escaped(text: str) -> str:
    return printable(text).translate(_TRANSLATION)


def _span(groups: Sequence[_Group]) -> float:
    return sum(group.width + _GUTTER for group in groups)


def _groups(table: "Table") -> list[_Group]:
    def column(position: int, heading: str) -> _Column:
        is_key = position < table.keys
        widest = _WIDEST_KEYS / min(table.keys, 2) if is_key else _WIDEST_TEXT / (len(table.parts) or 1)
        cells = [_wrapped(row[position].text, widest) for row in table.rows]
        width = max((_width(line) for cell in cells for line in cell), default=0)
        lines = _heading(heading, width, widest)
        is_left = position == 0 or (not table.parts and table.is_text(position))
        return _Column(lines, cells, "l" if is_left else "r", max(width, *map(_width, lines)))

    groups, position = [], 0
    for at, heading in enumerate([table.key, *table.columns]):
        if at < table.keys or not table.parts:
            columns, lines = [column(position, heading)], []
        else:
            columns = [column(position + offset, part) for offset, part in enumerate(table.parts)]
            lines = _heading(heading, _Group([], columns).width, _WIDEST_TEXT)
        groups.append(_Group(lines, columns))
        position += len(columns)
    return groups


def _blocks(groups: Sequence[_Group], first_total: int) -> Iterator[str]:
    """A panel's tabulars, each at most a page long."""
    columns = [column for group in groups for column in group.columns]
    head = [
        *_spanning_headings(groups),
        _row([_stacked(column.heading, "b", column.alignment) for column in columns]),
    ]
    bodies: list[list[str]] = [[]]
    height = 0
    for at, cells in enumerate(zip(*(column.cells for column in columns), strict=True)):
        lines = max(map(len, cells))
        if height + lines > _PAGE_LINES:
            bodies.append([])
            height = 0
        height += lines
        if at == first_total and bodies[-1]:
            bodies[-1].append(r"\midrule")
        bodies[-1].append(_row([_stacked(cell, "t", "l") for cell in cells]))
    begin = rf"\noindent\begin{{tabular}}{{{''.join(column.alignment for column in columns)}}}"
    for body in bodies:
        yield "\n".join([begin, r"\toprule", *head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"])


def _spanning_headings(groups: Sequence[_Group]) -> list[str]:
    cells, rules, first = [], "", 1
    for group in groups:
        span = len(group.columns)
        if group.heading:
            cells.append(rf"\multicolumn{{{span}}}{{c}}{{{_stacked(group.heading, 'b', 'c')}}}")
            rules += rf"\cmidrule(lr){{{first}-{first + span - 1}}}"
        else:
            cells.append("")
        first += span
    return [_row(cells), rules] if rules else []


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _stacked(lines: Sequence[str], anchor: str, alignment: str) -> str:
    if len(lines) == 1:
        return escaped(lines[0])
    text = r"\\".join(map(escaped, lines))
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{alignment}@{{}}}}{text}\end{{tabular}}"


def _heading(text: str, below: float, widest: float) -> list[str]:
    """Wrapped to the width of what is ``below`` it, unless that would cut a word or take many lines."""
    longest_word = max(_width(word.rstrip()) for word in _BREAKS.split(text))
    return _wrapped(text, min(max(below, longest_word, _width(text) / _HEADING_LINES), widest))


def _wrapped(text: str, width: float) -> list[str]:
    text = " ".join(text.split())
    if _width(text) <= width:
        return [text]
    lines = [""]
    for word in _BREAKS.split(text):
        for piece in [word] if _width(word.rstrip()) <= width else word:
            if lines[-1] and _width((lines[-1] + piece).rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    lines = [line.strip() for line in lines]
    return lines if len(lines) <= _CELL_LINES else [*lines[: _CELL_LINES - 1], "…"]


@lru_cache(maxsize=4096)
def _width(text: str) -> float:
    return sum(_EMS.get(character, _WIDEST_CHARACTER) for character in text)
