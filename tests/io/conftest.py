import io
import zipfile
from datetime import date, datetime, time, timedelta
from xml.sax.saxutils import escape

import pytest
import xlwt
from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import range_boundaries

from stepcore import InputError
from stepcore.io import read_table
from stepcore.io.fields import FURTHER


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    return tmp_path_factory.mktemp("readings") / "reading.yaml"


@pytest.fixture
def reading(saved):
    """Reads a table, and checks that its saved reading alone gives the same instance again."""

    def read(content, **options):
        def opened():
            data = content.encode() if isinstance(content, str) else content
            return io.BytesIO(data) if isinstance(data, bytes) else data

        if "reading" in options:
            return read_table(opened(), **options)
        first = read_table(opened(), **options, save_reading=saved)
        tables = {name: v for name, v in options.items() if name in FURTHER and not isinstance(v, int | str)}
        for file in (table for table in tables.values() if isinstance(table, io.IOBase)):
            file.seek(0)
        again = read_table(opened(), reading=saved, **tables)
        assert (again.instance.columns(), again.columns) == (first.instance.columns(), first.columns)
        assert not [warning for warning in again.warnings if warning.startswith("not used")]
        return first

    return read


@pytest.fixture
def shop(reading):
    """Reads tables that are given as text, in which " / " separates the rows."""

    def read(table, **options):
        for name in FURTHER:
            if isinstance(text := options.get(name), str):
                options[name] = io.StringIO(text.replace(" / ", "\n"))
        return reading(table.replace(" / ", "\n") if isinstance(table, str) else table, **options)

    return read


@pytest.fixture
def jobs(reading):
    return lambda content, **options: reading(content, **options).instance.columns()


@pytest.fixture
def refusal(reading):
    def message(content, **options):
        with pytest.raises(InputError) as caught:
            reading(content, **options)
        return str(caught.value)

    return message


@pytest.fixture
def workbook():
    """Writes sheets of rows. Formats are by cell (B2), merges by range (A2:A3), and rows count from 1."""

    def build(*sheets, kind="xlsx", at=(1, 1), names=None, formats=None, merged=(), hidden=(), struck=()):
        padded = [[[]] * (at[0] - 1) + [[None] * (at[1] - 1) + list(row) for row in rows] for rows in sheets]
        titles = names or [f"S{number + 1}" for number in range(len(sheets))]
        codes = {range_boundaries(cell)[1::-1]: code for cell, code in (formats or {}).items()}
        write = {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind]
        ranges = list(map(range_boundaries, merged))
        write(data := io.BytesIO(), dict(zip(titles, padded, strict=True)), codes, ranges, hidden, struck)
        return data.getvalue()

    return build


def _cells(rows):
    for row, values in enumerate(rows, start=1):
        yield from ((row, column, value) for column, value in enumerate(values, start=1) if value is not None)


def _xlsx(data, sheets, codes, merged, hidden, struck):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row, column, value in _cells(rows):
            cell = sheet.cell(row, column, value)
            cell.number_format = codes.get((row, column), cell.number_format)
            if row in struck:
                cell.font = Font(strike=True)
        for left, top, right, bottom in merged:
            sheet.merge_cells(None, top, left, bottom, right)
        for row in hidden:
            sheet.row_dimensions[row].hidden = True
    book.save(data)


def _xls(data, sheets, codes, merged, hidden, struck):
    book = xlwt.Workbook(style_compression=2)
    defaults = {datetime: "yyyy-mm-dd h:mm", date: "yyyy-mm-dd", time: "h:mm", timedelta: "[h]:mm"}
    for title, rows in sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        for left, top, right, bottom in merged:
            sheet.merge(top - 1, bottom - 1, left - 1, right - 1)
        for row, column, value in _cells(rows):
            style = xlwt.XFStyle()
            style.num_format_str = codes.get((row, column), defaults.get(type(value), "General"))
            style.font.struck_out = row in struck
            number = value / timedelta(days=1) if isinstance(value, timedelta) else value
            sheet.write(row - 1, column - 1, number, style)
        for row in hidden:
            sheet.row(row - 1).hidden = True
    book.save(data)


def _ods(data, sheets, codes, merged, hidden, struck):
    spans = {(top, left): (bottom - top + 1, right - left + 1) for left, top, right, bottom in merged}

    def cell(row, column, value):
        if value is None:
            return "<t:table-cell/>"
        code, shown, typed = codes.get((row, column), ""), str(value), 'o:value-type="string"'
        if isinstance(value, int | float):
            typed, shown = f'o:value-type="float" o:value="{value}"', code.replace("0", shown, 1) or shown
        elif isinstance(value, date):
            typed = f'o:value-type="date" o:date-value="{value.isoformat()}"'
        elif isinstance(value, time | timedelta):
            span = datetime.combine(date.min, value) - datetime.min if isinstance(value, time) else value
            minutes, seconds = divmod(int(span.total_seconds()), 60)
            typed = f'o:value-type="time" o:time-value="PT{minutes // 60}H{minutes % 60}M{seconds}S"'
            shown = f"{minutes:02}:{seconds:02}" if code == "mm:ss" else shown
        size = 't:number-rows-spanned="{}" t:number-columns-spanned="{}"'.format(
            *spans.get((row, column), (1, 1))
        )
        style = 't:style-name="struck"' * (row in struck)
        text = escape(shown.replace('"', ""))
        return f"<t:table-cell {typed} {size} {style}><p:p>{text}</p:p></t:table-cell>"

    tables = ""
    for title, rows in sheets.items():
        tables += f'<t:table t:name="{title}">'
        for row, values in enumerate(rows, start=1):
            cells = "".join(cell(row, column, value) for column, value in enumerate(values, start=1))
            tables += f'<t:table-row t:visibility="{"filter" if row in hidden else "visible"}">{cells}'
            tables += '<t:table-cell t:number-columns-repeated="16000"/></t:table-row>'
        tables += '<t:table-row t:number-rows-repeated="1048000"><t:table-cell/></t:table-row></t:table>'
    prefixes = {"o": "office", "s": "style", "t": "table", "p": "text"}
    spaces = " ".join(
        f'xmlns:{p}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for p, n in prefixes.items()
    )
    styles = '<s:style s:name="struck"><s:text-properties s:text-line-through-style="solid"/></s:style>'
    body = f"<o:automatic-styles>{styles}</o:automatic-styles>"
    body += f"<o:body><o:spreadsheet>{tables}</o:spreadsheet></o:body>"
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", f"<o:document-content {spaces}>{body}</o:document-content>")
