"""Excel 97-2003 workbooks."""

import io
from datetime import timedelta
from typing import Any

from stepcore.io.formats.workbook import as_shown, day_zero
from stepcore.io.sheet import Cell, Merge, Sheet, check_size, tidy


def read_sheets(data: bytes) -> list[Sheet]:
    import xlrd

    log = io.StringIO()
    book: Any = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=log)
    epoch = day_zero(from_1904=book.datemode == 1)
    codes = [book.format_map[style.format_key].format_str or "General" for style in book.xf_list]
    struck = [book.font_list[style.font_index].struck_out for style in book.xf_list]

    def value(cell: Any) -> Cell:
        content, code = cell.value, codes[cell.xf_index or 0]
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[content]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(content)
        if isinstance(content, str):
            return tidy(content)
        if cell.ctype == xlrd.XL_CELL_DATE and "[h" in code.lower():
            content = timedelta(milliseconds=round(content * 86_400_000))
        elif cell.ctype == xlrd.XL_CELL_DATE and 0 <= content < 2_900_000:
            moment = xlrd.xldate_as_datetime(content, book.datemode)
            content = moment.time() if content < 1 else moment
        elif float(content).is_integer():
            content = int(content)
        return as_shown(content, code, epoch)

    sheets = []
    for worksheet in book.sheets():
        check_size(cells=worksheet.nrows * worksheet.ncols)
        rows: list[list[Cell]] = []
        sheet = Sheet(rows, name=worksheet.name, hidden=bool(worksheet.visibility))
        for row in worksheet.get_rows():
            if next((struck[cell.xf_index] for cell in row if cell.value != ""), False):
                sheet.marked[len(rows)] = "struck through"
            rows.append(list(map(value, row)))
        sheet.marked |= {number: "hidden" for number, row in worksheet.rowinfo_map.items() if row.hidden}
        sheet.merges = [
            Merge(top, left, end - 1, stop - 1) for top, end, left, stop in worksheet.merged_cells
        ]
        sheets.append(sheet)
    return sheets
