"""Delimited text: CSV, TSV and their relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

from stepcore.errors import InputError
from stepcore.io.cells import Row, check_size, tidy
from stepcore.io.formats.grid import Grid

# On a tie the earlier wins: a file with both semicolons and commas has decimal commas.
_DELIMITERS = ("\t", ";", "|", ",")
_SPACES = ("  ", " ")
_SAMPLE_ROWS = 120
_SAMPLE_CHARACTERS = 1 << 17


def read_delimited(text: str, rate: Callable[[list[Row]], float], delimiter: str | None) -> Grid:
    """By default, the delimiter is that whose first rows ``rate`` highest, or else are split most evenly."""
    text = text.replace("\x00", "").rstrip("\x1a")  # Padding, as fixed-width exports and DOS leave it.
    if re.search(r"[\x01-\x08]", text[:_SAMPLE_CHARACTERS]):
        raise InputError("this is not a table in CSV, TSV, XLSX, XLS, ODS, Parquet or JSON form")
    if re.search(r"(?m)^\s*param\b[^;,]*:=", text[:_SAMPLE_CHARACTERS]):
        raise InputError("this is a model's data in AMPL's form, not a table; save the jobs as CSV")
    if re.search(r"(?m)^\w+ *= *\[[\d., ]+\];?\s*$", text[:_SAMPLE_CHARACTERS]):
        text = re.sub(r"[=\[\],;]", " ", text)  # A list for each field, as in a model's data file.
    # Spreadsheets may save a million empty rows below a table.
    end = text.find("\n", len(text.rstrip(",;\t\r\n ")))
    text = text if end < 0 else text[:end]
    check_size(rows=max(text.count("\n"), text.count("\r") - 1))

    if declared := re.match(r'"?sep=([^\w"\r\n])"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    elif delimiter is None and re.fullmatch(r"[\d .\r\n-]+", text[:_SAMPLE_CHARACTERS]):
        delimiter = " "  # However the numbers are aligned.
    elif delimiter is None:
        sample = text[:_SAMPLE_CHARACTERS]
        fits = {each: _fit(sample, each, rate) for each in _DELIMITERS}
        if max(fits.values())[0] <= 1:  # Spaces never rate higher.
            fits |= {each: _fit(sample, each, rate) for each in _SPACES}
        delimiter = max(fits, key=fits.__getitem__)
    if delimiter.strip(" "):
        check_size(cells=text.count(delimiter))
    rows: list[Row] = []
    limit = csv.field_size_limit(max(len(text), csv.field_size_limit()))  # A cell may list many jobs.
    try:
        rows.extend(_split(text, delimiter, strict=True))
    except csv.Error:
        problem = 'a quote (") is not closed where its cell ends; write a quote inside a quoted cell as ""'
        raise InputError(f"row {len(rows) + 1}: {problem}") from None
    finally:
        csv.field_size_limit(limit)
    return Grid(rows, delimiter=delimiter)


def _split(text: str, delimiter: str, *, strict: bool) -> Iterator[Row]:
    if delimiter == "  ":
        text, delimiter = re.sub(r"[ \t]{2,}", "\t", text), "\t"
        text = re.sub(r"(?m)^\t", "", text)
    elif delimiter == " ":
        text = text.replace("\t", " ")
    if '" ' in text and delimiter != " ":
        text = re.sub(rf'" +(?={re.escape(delimiter)}|\r|\n|$)', '"', text)
    lines = io.StringIO(text, newline="")
    for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict):
        yield [cell if cell.isalnum() else tidy(cell) for cell in row]


def _fit(sample: str, delimiter: str, rate: Callable[[list[Row]], float]) -> tuple[float, float]:
    if delimiter not in sample:
        return -1, 0
    try:
        rows = list(islice(_split(sample, delimiter, strict=False), _SAMPLE_ROWS))
    except csv.Error:
        return -1, 0
    widths = Counter(len(row) for row in reversed(rows) if any(row))  # On a tie, the last row decides.
    if not widths:
        return -1, 0
    width, count = widths.most_common(1)[0]
    if width == 1:
        # One column whose header holds a space, or whose numbers hold commas, is not split there.
        return (rate(rows) if delimiter.strip(" ") else -2), -1
    rating = rate(rows)
    # Headers hold spaces too, so spaces separate the cells only where nothing else gives a table.
    return (rating if delimiter.strip(" ") else min(rating, 1.0)), count / widths.total()
