"""Workbooks: which reader takes one, and what a cell's number format adds to its value."""

import io
import re
import warnings
import zipfile
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from stepcore.errors import InputError
from stepcore.io.sheet import Cell, Day, Elapsed, Measure, Sheet, check_size, tidy
from stepcore.io.spellings import MASSES, TIME_UNITS, folded

SIGNATURES = _ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_workbook(data: bytes) -> list[Sheet]:
    """Every worksheet of an XLSX, XLS or ODS file, with the saved values of its formulas."""
    from stepcore.io.formats import ods, xls, xlsx

    try:
        if data.startswith(_COMPOUND_FILE):
            return xls.read_sheets(data)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(size=sum(member.file_size for member in archive.infolist()))
            if "content.xml" in archive.namelist():
                return ods.read_sheets(archive)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, none of which matter here.
            return xlsx.read_sheets(data)
    except InputError:
        raise
    except Exception as error:  # A damaged file fails in its library, zlib or the XML parser, in many ways.
        raise InputError(
            "this is not an XLSX, XLS or ODS workbook, or it is damaged or has a password; "
            "save the table as plain XLSX or CSV"
        ) from error


class _Format(NamedTuple):
    unit: str | None
    has_date: bool
    has_hours: bool
    has_seconds: bool


@lru_cache(maxsize=1024)
def _format(code: str) -> _Format:
    literal = r'"([^"]*)"|\\(.)'
    code = re.sub(r"\[(?![hms]+\])[^\]]*\]|[_*].", "", code.lower()).partition(";")[0]
    symbols = re.sub(literal, "", code)
    unit = shown_unit("".join(text + letter for text, letter in re.findall(literal, code)))
    return _Format(unit, "d" in symbols or "y" in symbols, "h" in symbols, "s" in symbols)


def shown_unit(text: str) -> str | None:
    """The text that a cell shows beside its number, if it changes what the number means."""
    text = folded(text).strip(" .")
    last = re.split(r"/|\bper\b", text)[-1].strip()
    return text if last in TIME_UNITS or last in MASSES else None


def as_shown(value: Cell, code: str, epoch: datetime) -> Cell:
    """A value as its number format shows it. ``epoch`` is the date of the workbook's day 0."""
    if code == "General" or isinstance(value, str | bool):
        return tidy(value)
    if type(value) is int and re.fullmatch("00+", code):
        return str(value).zfill(len(code))  # 007
    shown = _format(code)
    if isinstance(value, int | float):
        return Measure(value, shown.unit) if shown.unit else tidy(value)
    if isinstance(value, datetime):
        if shown.has_date and not shown.has_hours and value.time() == time():
            return Day(value.year, value.month, value.day)
        if shown.has_date or not timedelta() <= value - epoch < timedelta(days=60):
            return value
        value -= epoch  # A duration of a day or more, in a format that shows only the hours left over.
    if shown.has_seconds and not shown.has_hours:
        span = datetime.combine(epoch, value) - epoch if isinstance(value, time) else value
        return Elapsed(span.days, span.seconds, span.microseconds)
    return value


def day_zero(*, from_1904: bool) -> datetime:
    return datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 31)
