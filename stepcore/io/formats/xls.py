"""Excel 97-2003 workbooks."""

import io
from typing import Any

from stepcore.io.cells import Cell, tidy
from stepcore.io.formats.grid import Grid, Merge
from stepcore.io.formats.workbook import as_shown, spread


def read_sheets(data: bytes) -> list[Grid]:
    import xlrd

    log = io.StringIO()
    book: Any = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=log)
    codes = [book.format_map[style.format_key].format_str for style in book.xf_list]
    struck = [book.font_list[style.font_index].struck_out for style in book.xf_list]

    def value(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if isinstance(cell.value, str):
            return tidy(cell.value)
        # The dates of some countries have a format with no code.
        code = codes[cell.xf_index] or ("y-m-d" if cell.ctype == xlrd.XL_CELL_DATE else "General")
        return as_shown(cell.value, code, from_1904=book.datemode == 1)

    grids = []
    for sheet in book.sheets():
        cells: dict[int, dict[int, Cell]] = {}
        marked = {}
        for row in range(sheet.nrows):
            if found := {at: sheet.cell(row, at) for at, v in enumerate(sheet.row_values(row)) if v != ""}:
                cells[row] = {at: value(cell) for at, cell in found.items()}
                if struck[found[min(found)].xf_index]:
                    marked[row] = "struck through"
        marked |= {number: "hidden" for number, row in sheet.rowinfo_map.items() if row.hidden}
        merges = [Merge(top, left, end - 1, stop - 1) for top, end, left, stop in sheet.merged_cells]
        grids.append(Grid(spread(cells), sheet.name, merges=merges, marked=marked, hidden=sheet.visibility))
    return grids
