"""Excel workbooks."""

import io
import re
from dataclasses import replace
from typing import Any

from stepcore.io.formats.workbook import as_shown, day_zero
from stepcore.io.sheet import Cell, Merge, Sheet, UnsavedFormula, check_size, tidy

_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s[^<>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row(?=[^<>]*\shidden=["'](?:1|true))[^<>]*\sr=["'](\d+)""")


def read_sheets(data: bytes) -> list[Sheet]:
    sheets = _sheets(data, values=False)
    if any(type(cell) is UnsavedFormula for sheet in sheets for row in sheet.rows for cell in row):
        return list(map(_with_values, sheets, _sheets(data, values=True)))
    return sheets


def _sheets(data: bytes, *, values: bool) -> list[Sheet]:
    from openpyxl import load_workbook
    from openpyxl.utils import range_boundaries

    book: Any = load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    epoch = day_zero(from_1904=book.epoch.year == 1904)

    def value(cell: Any) -> Cell:
        if cell.data_type == "f":
            return UnsavedFormula(cell.value if isinstance(cell.value, str) else "=")
        if cell.value is None:
            return "" if cell.data_type == "str" else None  # A formula whose saved value is empty text.
        if isinstance(cell.value, str):
            return tidy(cell.value)
        return as_shown(cell.value, cell.number_format or "General", epoch)

    sheets, cells = [], 0
    for worksheet in book.worksheets:
        worksheet.reset_dimensions()  # Some programs state a wrong range.
        rows: list[list[Cell]] = []
        sheet = Sheet(rows, name=worksheet.title, hidden=worksheet.sheet_state != "visible")
        for row in worksheet.iter_rows():
            cells += len(row)
            check_size(cells=cells)
            if (first := next((cell for cell in row if cell.value is not None), None)) and first.font.strike:
                sheet.marked[len(rows)] = "struck through"
            rows.append(list(map(value, row)))
        # openpyxl drops hidden rows and merged cells when it streams, and needs far more memory otherwise.
        with worksheet._get_source() as source:
            xml = source.read()
        sheet.marked |= {int(number) - 1: "hidden" for number in _HIDDEN_ROW.findall(xml)}
        for reference in _MERGE.findall(xml):
            left, top, right, bottom = ((edge or 1) - 1 for edge in range_boundaries(reference.decode()))
            sheet.merges.append(Merge(top, left, bottom, right))
        sheets.append(sheet)
    book.close()
    return sheets


def _with_values(formulas: Sheet, values: Sheet) -> Sheet:
    rows = [
        [formula if value is None else tidy(value) for formula, value in zip(*pair, strict=True)]
        for pair in zip(formulas.rows, values.rows, strict=True)
    ]
    return replace(formulas, rows=rows)
