import io

import pytest
from openpyxl import Workbook

from stepcore import InputError
from stepcore.io import read_table


@pytest.fixture
def reading():
    def read(content, **options):
        if isinstance(content, str | bytes):
            content = io.BytesIO(content.encode() if isinstance(content, str) else content)
        return read_table(content, **options)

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
    def build(*sheets, at=(1, 1), formats=None):
        book = Workbook()
        book.remove(book.active)
        for number, rows in enumerate(sheets, start=1):
            sheet = book.create_sheet(f"S{number}")
            for row, cells in enumerate(rows, start=at[0]):
                for column, value in enumerate(cells, start=at[1]):
                    sheet.cell(row, column, value)
            for cell, code in (formats or {}).items():
                sheet[cell].number_format = code
        book.save(data := io.BytesIO())
        return data.getvalue()

    return build
