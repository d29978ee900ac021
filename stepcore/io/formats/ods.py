"""OpenDocument spreadsheets. The libraries for them drop hidden rows and merged cells, or do not stream."""

import re
from bisect import bisect_right
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from stepcore.io.cells import Cell, Measure, UnsavedFormula, check_size, tidy
from stepcore.io.formats.grid import Grid, Merge
from stepcore.io.formats.workbook import from_iso, shown_unit, spread

_OFFICE, _STYLE, _TABLE, _TEXT, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text", "datastyle")
)
_SYMBOLS = {"year": "y", "day": "d", "hours": "h", "minutes": "m", "seconds": "s"}


def read_sheets(archive: ZipFile) -> list[Grid]:
    document = _Document()
    for part in [name for name in ("styles.xml", "content.xml") if name in archive.namelist()]:
        with archive.open(part) as file:
            for _, element in iterparse(file):
                document.take(element)
    return document.grids


class _Document:
    """Takes the elements as they end. Styles come before the tables, and columns before the rows."""

    def __init__(self) -> None:
        self.grids: list[Grid] = []
        self._styles: dict[str | None, Element] = {}
        self._codes: dict[str | None, str] = {}
        self._begin_table()

    def _begin_table(self) -> None:
        self._grid, self._row, self._size = Grid([]), 0, 0
        self._cells: dict[int, dict[int, Cell]] = {}
        self._column_ends: list[int] = []
        self._column_styles: list[str | None] = []

    def take(self, element: Element) -> None:
        if element.tag == f"{_TABLE}table-row":
            self._take_row(element)
            element.clear()
        elif element.tag == f"{_TABLE}table-column":
            self._column_ends.append(sum(self._column_ends[-1:]) + _count(element, "columns-repeated"))
            self._column_styles.append(element.get(f"{_TABLE}default-cell-style-name"))
        elif element.tag == f"{_TABLE}table":
            self._grid.rows, self._grid.name = spread(self._cells), element.get(f"{_TABLE}name", "")
            style = self._styles.get(element.get(f"{_TABLE}style-name"), ())
            self._grid.hidden = any(part.get(f"{_TABLE}display") == "false" for part in style)
            self.grids.append(self._grid)
            self._begin_table()
        elif element.tag == f"{_STYLE}style":
            self._styles[element.get(f"{_STYLE}name")] = element
        elif element.tag in (f"{_NUMBER}time-style", f"{_NUMBER}date-style"):
            code = "".join(_SYMBOLS.get(part.tag.removeprefix(_NUMBER), "") for part in element)
            is_elapsed = element.get(f"{_NUMBER}truncate-on-overflow") == "false"
            self._codes[element.get(f"{_STYLE}name")] = f"[{code}]" if is_elapsed else code

    def _take_row(self, element: Element) -> None:
        row: dict[int, Cell] = {}
        top, column, mark = self._row, 0, None
        for cell in element:
            repeats = _count(cell, "columns-repeated")
            inherited = self._column_styles[bisect_right(self._column_ends, column) :][:1] or [None]
            style = self._styles.get(cell.get(f"{_TABLE}style-name", inherited[0]), Element(""))
            code = self._codes.get(style.get(f"{_STYLE}data-style-name"))
            if cell.tag == f"{_TABLE}table-cell" and (value := _value(cell, code)) is not None:
                check_size(cells=column + repeats)
                lines = {each.get(f"{_STYLE}text-line-through-style", "none") for each in style}
                mark = "struck through" if not row and lines - {"none"} else mark
                row |= dict.fromkeys(range(column, column + repeats), value)
                down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if down * across > 1:
                    self._grid.merges.append(Merge(top, column, top + down - 1, column + across - 1))
            column += repeats
        numbers = range(top, top + _count(element, "rows-repeated"))
        self._row = numbers.stop
        if row:
            self._size += len(numbers) * len(row)
            check_size(rows=len(self._cells) + len(numbers) - 1, cells=self._size)
            self._cells |= dict.fromkeys(numbers, row)
            mark = mark if element.get(f"{_TABLE}visibility", "visible") == "visible" else "hidden"
            self._grid.marked |= dict.fromkeys(numbers, mark) if mark else {}


def _count(element: Element, name: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{name}", 1)), 1)


def _text(element: Element) -> str:
    spaces = {f"{_TEXT}s": " " * min(int(element.get(f"{_TEXT}c", 1)), 100), f"{_TEXT}tab": "\t"}
    own = "\n" if element.tag == f"{_TEXT}line-break" else spaces.get(element.tag, element.text or "")
    return own + "".join(_text(part) + (part.tail or "") for part in element)


def _value(cell: Element, code: str | None) -> Cell:
    """``code`` is the cell's format for dates and times. Without one, the text that it shows must tell."""
    shown = "\n".join(_text(part) for part in cell if part.tag == f"{_TEXT}p")
    if shown.startswith(("#", "Err:")):  # An error, which some programs save with the value 0.
        return tidy(shown)
    match cell.get(f"{_OFFICE}value-type"):
        case "float" | "percentage" | "currency":
            number = float(cell.attrib[f"{_OFFICE}value"])
            if re.fullmatch(r"0\d+", shown) and int(shown) == number:
                return shown
            value = int(number) if number.is_integer() else number
            unit = None if shown.isdecimal() else shown_unit(re.sub(r"^\W*[\d.,\s]+", "", shown))
            return Measure(value, unit) if unit else tidy(value)
        case "date":
            code = code or ("yd" + "h" * (":" in shown) if shown else "")
            return from_iso(cell.attrib[f"{_OFFICE}date-value"], code)
        case "time":
            span = from_iso(text := cell.attrib[f"{_OFFICE}time-value"], "[h]")
            in_minutes = "{}:{:02}".format(*divmod(int(span.total_seconds()), 60))
            is_in_minutes = span and shown.lstrip("0") == in_minutes.lstrip("0")
            return from_iso(text, code or ("ms" if is_in_minutes else "h"))
        case "boolean":
            return cell.get(f"{_OFFICE}boolean-value") == "true"
        case None if not len(cell) and (formula := cell.get(f"{_TABLE}formula")):
            return UnsavedFormula(formula.removeprefix("of:"))
    return tidy(cell.get(f"{_OFFICE}string-value") or shown)
