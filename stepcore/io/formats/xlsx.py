"""Excel workbooks (ECMA-376), strict or transitional.

openpyxl opens no strict workbook, fills in every empty cell, and streams neither hidden rows nor merges.
"""

import posixpath
import re
from collections.abc import Iterator
from functools import cache
from urllib.parse import unquote
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from stepcore.io.cells import Cell, UnsavedFormula, tidy
from stepcore.io.formats.grid import Grid, Merge
from stepcore.io.formats.workbook import as_shown, from_iso, spread

_TRUE, _HIDDEN = ("1", "true"), ("hidden", "veryHidden")
# The built-in formats that show dates or times, as far as they differ in meaning. Those from 27 are Asian.
_BUILT_IN = {
    **dict.fromkeys((14, 15, 16, 17, *range(27, 32), 36, *range(50, 59)), "y-m-d"),
    **dict.fromkeys((18, 19, 20, 21, *range(32, 36)), "h:mm"),
    **{22: "y-m-d h:mm", 45: "mm:ss", 46: "[h]:mm:ss", 47: "mm:ss"},
}


@cache
def _local(name: str) -> str:
    """A name without its namespace, in which alone strict workbooks differ."""
    return name.rpartition("}")[2]


def _text(element: Element) -> str:
    """A string, plain or in runs, without its phonetic guide."""
    return "".join(part.text or "" for part in (*element.findall("{*}t"), *element.findall("{*}r/{*}t")))


def _unescaped(text: str) -> Cell:
    return tidy(re.sub(r"_x([0-9A-Ca-cE-Fe-f][0-9A-Fa-f]{3})_", lambda code: chr(int(code[1], 16)), text))


@cache
def _column(letters: str) -> int:
    return (_column(letters[:-1]) + 1) * 26 + int(letters[-1], 36) - 10 if letters else -1


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters.replace("$", ""))


def read_sheets(archive: ZipFile) -> list[Grid]:
    return _Workbook(archive).grids()


class _Workbook:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        main = next(part for kind, part in self._relations("").values() if kind == "officeDocument")
        self._related = self._relations(main)
        (self._book,) = self._elements(main, "workbook")
        self._from_1904 = any(e.get("date1904") in _TRUE for e in self._book.findall("{*}workbookPr"))
        self._is_stale = any(e.get("fullCalcOnLoad") in _TRUE for e in self._book.findall("{*}calcPr"))
        parts = {kind: part for kind, part in self._related.values() if part in self._parts}
        strings = self._elements(parts["sharedStrings"], "si") if "sharedStrings" in parts else ()
        self._strings = [_unescaped(_text(string)) for string in strings]
        self._styles: dict[str, tuple[str, bool]] = {}
        for styles in self._elements(parts["styles"], "styleSheet") if "styles" in parts else ():
            own = styles.findall("{*}numFmts/{*}numFmt")
            codes = _BUILT_IN | {int(each.attrib["numFmtId"]): each.attrib["formatCode"] for each in own}
            lines = [font.find("{*}strike") for font in styles.findall("{*}fonts/{*}font")]
            struck = {at for at, e in enumerate(lines) if e is not None and e.get("val", "1") in _TRUE}
            for at, style in enumerate(styles.findall("{*}cellXfs/{*}xf")):
                code = codes.get(int(style.get("numFmtId", 0)), "General")
                self._styles[str(at)] = code, int(style.get("fontId", 0)) in struck

    def _elements(self, part: str, *names: str) -> Iterator[Element]:
        with self._archive.open(self._parts[part]) as file:
            yield from (element for _, element in iterparse(file) if _local(element.tag) in names)

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        """The type and the target of each relationship of a part. Names of parts may be in any case."""
        folder, name = posixpath.split(part)
        found = {}
        for each in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
            target = posixpath.normpath(posixpath.join(folder, unquote(each.attrib["Target"])))
            found[each.attrib["Id"]] = each.attrib["Type"].rpartition("/")[2], target.lstrip("/").lower()
        return found

    def grids(self) -> list[Grid]:
        grids = []
        for sheet in self._book.findall("{*}sheets/{*}sheet"):
            kind, part = self._related.get({_local(k): v for k, v in sheet.items()}.get("id", ""), ("", ""))
            if kind == "worksheet":
                grids.append(Grid([], sheet.attrib["name"], hidden=sheet.get("state") in _HIDDEN))
                self._fill(grids[-1], part)
        return grids

    def _fill(self, grid: Grid, part: str) -> None:
        cells: dict[int, dict[int, Cell]] = {}
        formulas: dict[int, dict[int, Cell]] = {}
        row = -1
        for element in self._elements(part, "row", "mergeCell"):
            if corners := element.get("ref"):
                grid.merges.append(Merge(*_place(corners.split(":")[0]), *_place(corners.split(":")[-1])))
                continue
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element.iterfind("{*}c"):
                column = _place(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
                parts = {_local(child.tag): child for child in cell}
                code, is_struck = self._styles.get(cell.get("s", "0"), ("General", False))
                value = self._value(cell.get("t", "n"), parts, code)
                if "f" in parts:
                    formula = UnsavedFormula(f"={parts['f'].text or ''}")
                    saved = parts["v"].text if "v" in parts else None
                    formulas.setdefault(column, {})[row] = formula if saved in ("0", None) else None
                    value = formula if value is None and cell.get("t") != "str" else value
                if value is not None:
                    if is_struck and row not in cells:
                        grid.marked[row] = "struck through"
                    cells.setdefault(row, {})[column] = value
            if row in cells and element.get("hidden") in _TRUE:
                grid.marked[row] = "hidden"
            element.clear()
        # A program that cannot calculate saves 0 for each formula, and asks the spreadsheet to do it.
        for column, own in formulas.items() if self._is_stale else ():
            for row in own.keys() & cells.keys() if all(own.values()) else ():
                cells[row][column] = own[row]
        grid.rows = spread(cells)

    def _value(self, kind: str, parts: dict[str, Element], code: str) -> Cell:
        if "is" in parts:
            return _unescaped(_text(parts["is"]))
        if "v" not in parts or not (text := parts["v"].text):
            return None
        match kind:
            case "s":
                return self._strings[int(text)]
            case "b":
                return text in _TRUE
            case "n":
                number = int(text) if text.isdecimal() else float(text)
                return as_shown(number, code, from_1904=self._from_1904)
            case "d":
                return from_iso(text, code)
        return _unescaped(text)
