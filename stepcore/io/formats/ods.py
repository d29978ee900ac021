"""OpenDocument spreadsheets. The libraries for them drop hidden rows and merged cells, or do not stream."""

import re
from datetime import datetime, time, timedelta
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from stepcore.io.formats.workbook import shown_unit
from stepcore.io.sheet import Cell, Day, Elapsed, Measure, Merge, Sheet, UnsavedFormula, check_size, tidy

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def read_sheets(archive: ZipFile) -> list[Sheet]:
    sheets, cells, empty_rows = [], 0, 0
    struck: set[str | None] = set()
    hidden: set[str | None] = set()
    rows: list[list[Cell]] = []
    sheet = Sheet(rows)
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                repeats = _count(element, "number-rows-repeated")
                row = _row(element, len(rows) + empty_rows, sheet, struck)
                if row:  # Empty rows are repeated to the sheet's end, so they count only before a full one.
                    cells += repeats * len(row)
                    check_size(rows=len(rows) + empty_rows + repeats - 1, cells=cells)
                    rows += [[]] * empty_rows
                    if element.get(f"{_TABLE}visibility", "visible") != "visible":
                        sheet.marked |= dict.fromkeys(range(len(rows), len(rows) + repeats), "hidden")
                    rows += [row] * repeats
                empty_rows = 0 if row else empty_rows + repeats
                element.clear()
            elif element.tag == f"{_TABLE}table":
                sheet.name = element.get(f"{_TABLE}name", "")
                sheet.hidden = element.get(f"{_TABLE}style-name") in hidden
                sheets.append(sheet)
                sheet, empty_rows = Sheet(rows := []), 0
            elif element.tag == f"{_STYLE}style":
                if any(part.get(f"{_STYLE}text-line-through-style", "none") != "none" for part in element):
                    struck.add(element.get(f"{_STYLE}name"))
                if any(part.get(f"{_TABLE}display") == "false" for part in element):
                    hidden.add(element.get(f"{_STYLE}name"))
    return sheets


def _count(element: Element, name: str) -> int:
    return max(int(element.get(_TABLE + name, 1)), 1)


def _row(element: Element, number: int, sheet: Sheet, struck: set[str | None]) -> list[Cell]:
    row: list[Cell] = []
    column = 0
    for cell in element:
        repeats = _count(cell, "number-columns-repeated")
        if cell.tag == f"{_TABLE}table-cell" and (value := _value(cell)) is not None:
            check_size(cells=column + repeats)
            if not row and cell.get(f"{_TABLE}style-name") in struck:
                sheet.marked[number] = "struck through"
            row += [None] * (column - len(row)) + [value] * repeats
            down, across = _count(cell, "number-rows-spanned"), _count(cell, "number-columns-spanned")
            if down * across > 1:
                sheet.merges.append(Merge(number, column, number + down - 1, column + across - 1))
        column += repeats
    return row


def _text(element: Element) -> str:
    spaces = {f"{_TEXT}s": " " * min(int(element.get(f"{_TEXT}c", 1)), 100), f"{_TEXT}tab": "\t"}
    own = "\n" if element.tag == f"{_TEXT}line-break" else spaces.get(element.tag, element.text or "")
    return own + "".join(_text(part) + (part.tail or "") for part in element)


def _value(cell: Element) -> Cell:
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
            text = cell.attrib[f"{_OFFICE}date-value"]
            return (datetime if "T" in text or ":" in shown else Day).fromisoformat(text)
        case "time":
            return _duration(cell.attrib[f"{_OFFICE}time-value"], shown)
        case "boolean":
            return cell.get(f"{_OFFICE}boolean-value") == "true"
        case None if not len(cell) and (formula := cell.get(f"{_TABLE}formula")):
            return UnsavedFormula(formula.removeprefix("of:"))
    return tidy(cell.get(f"{_OFFICE}string-value") or shown)


def _duration(text: str, shown: str) -> Cell:
    if not (match := _DURATION.fullmatch(text)):
        return tidy(shown)
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    span = timedelta(days, seconds, minutes=minutes, hours=hours) * (-1 if match[1] else 1)
    if span and shown.lstrip("0") == "{}:{:02}".format(*divmod(int(span.total_seconds()), 60)).lstrip("0"):
        return Elapsed(span.days, span.seconds, span.microseconds)
    return span if span.days else (datetime.combine(datetime.min, time()) + span).time()
