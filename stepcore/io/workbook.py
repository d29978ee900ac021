"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from typing import Any

from stepcore.errors import InputError
from stepcore.io.sheet import Cell, Sheet, check_size, tidy


class UnsavedFormula(str):
    """A formula whose value the workbook does not hold."""


def read_workbook(data: bytes) -> list[Sheet]:
    """Every worksheet, with the saved values of its formulas."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(size=sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, none of which matter here.
            sheets = _sheets(data, values=False)
            if any(type(cell) is UnsavedFormula for sheet in sheets for row in sheet.rows for cell in row):
                sheets = list(map(_with_values, sheets, _sheets(data, values=True)))
    except InputError:
        raise
    except Exception as error:  # A damaged archive fails in openpyxl, zlib or the XML parser, in many ways.
        raise InputError("this is not an XLSX workbook, or it is damaged; save it as XLSX or CSV") from error
    return sheets


def _sheets(data: bytes, *, values: bool) -> list[Sheet]:
    from openpyxl import load_workbook

    book: Any = load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    sheets, cells = [], 0
    for worksheet in book.worksheets:
        worksheet.reset_dimensions()  # Some programs state a wrong range.
        rows = []
        for row in worksheet.iter_rows():
            cells += len(row)
            check_size(cells=cells)
            rows.append([_value(cell) for cell in row])
        sheets.append(Sheet(rows, name=worksheet.title))
    book.close()
    return sheets


def _value(cell: Any) -> Cell:
    if cell.data_type == "f":
        return UnsavedFormula(cell.value if isinstance(cell.value, str) else "=")
    if cell.value is None:
        return "" if cell.data_type == "str" else None  # A formula whose saved value is empty text.
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))  # As the user sees it: 007.
    return tidy(cell.value)


def _with_values(formulas: Sheet, values: Sheet) -> Sheet:
    rows = [
        [formula if value is None else tidy(value) for formula, value in zip(*pair, strict=True)]
        for pair in zip(formulas.rows, values.rows, strict=True)
    ]
    return Sheet(rows, name=formulas.name)
