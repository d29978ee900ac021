"""What the workbook formats share: what a cell's number format adds to its value, and rows with gaps."""

import re
from collections.abc import Mapping
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from stepcore.io.cells import Cell, Day, Elapsed, Measure, Row, check_size
from stepcore.io.words import MASSES, TIME_UNITS, folded

_LAST_DAY = 2_958_465  # 9999-12-31


class _Format(NamedTuple):
    unit: str | None
    is_time: bool
    is_elapsed: bool  # In the likes of [h]:mm, the first part does not wrap around.
    has_date: bool
    has_hours: bool
    has_seconds: bool


@lru_cache(maxsize=1024)
def _format(code: str) -> _Format:
    literal = r'"([^"]*)"|\\(.)'
    code = re.sub(r"\[(?![hms]+\])[^\]]*\]|[_*].", "", code.lower()).partition(";")[0]
    symbols = set(re.sub(literal, "", code))
    unit = shown_unit("".join(text + letter for text, letter in re.findall(literal, code)))
    is_time, has_date = bool(symbols & {*"ymdhs"}), bool(symbols & {*"yd"})
    return _Format(unit, is_time, "[" in symbols, has_date, "h" in symbols, "s" in symbols)


def shown_unit(text: str) -> str | None:
    """The text that a cell shows beside its number, if it changes what the number means."""
    text = folded(text).strip(" .")
    last = re.split(r"/|\bper\b", text)[-1].strip()
    return text if last in TIME_UNITS or last in MASSES else None


def as_shown(number: float, code: str, *, from_1904: bool) -> Cell:
    """A number of an Excel workbook, as its number format shows it. Times are in days, to a millisecond."""
    value = int(number) if abs(number) < 2**53 and number % 1 == 0 else number
    if code == "General":
        return value
    if type(value) is int and re.fullmatch("00+", code):
        return str(value).zfill(len(code))  # 007
    shown = _format(code)
    if not shown.is_time:
        return Measure(value, shown.unit) if shown.unit else value
    if not -_LAST_DAY / 5 < value < _LAST_DAY:
        return "#VALUE!"
    span = timedelta(days=value // 1, milliseconds=round(value % 1 * 86_400_000))
    if shown.is_elapsed or span.days == 0 or (not shown.has_date and 0 < span.days < 60):
        return _duration(span, shown)
    # Excel counts a 29 February 1900, which there never was.
    epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 31 if 0 < value < 60 else 30)
    return _dated(epoch + span, shown)


def from_iso(text: str, code: str) -> Cell:
    """A date, a time or a duration that is saved in ISO 8601, as this number format shows it."""
    shown = _format(code)
    if match := re.fullmatch(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?", text):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
        span = timedelta(days, seconds, minutes=minutes, hours=hours)
        return _duration(-span if match[1] else span, shown)
    moment = datetime.fromisoformat(text if text[4:5] == "-" else f"1899-12-30T{text.lstrip('T')}")
    moment = moment.replace(tzinfo=None)  # A spreadsheet shows the time as it stands.
    if moment < datetime(1900, 3, 1) and (not shown.has_date or moment.year < 1900) and moment.year > 1898:
        return _duration(moment - datetime(1899, 12, 30), shown)
    return _dated(moment, shown) if shown.is_time or "T" in text else Day.combine(moment, time())


def _dated(moment: datetime, shown: _Format) -> datetime:
    is_day = shown.has_date and not shown.has_hours and moment.time() == time()
    return Day.combine(moment, time()) if is_day else moment


def _duration(span: timedelta, shown: _Format) -> Cell:
    """A duration, or what may be a time of day."""
    if shown.has_seconds and not shown.has_hours:
        return Elapsed(span.days, span.seconds, span.microseconds)
    return span if shown.is_elapsed or span.days else (datetime.min + span).time()


def spread(cells: Mapping[int, Mapping[int, Cell]]) -> list[Row]:
    """The rows of the cells that hold something, which are given by row and column."""
    check_size(rows=len(cells) - 1, cells=max(cells, default=0) + sum(max(row) + 1 for row in cells.values()))
    rows: list[Row] = [()] * (max(cells, default=-1) + 1)
    for number, row in cells.items():
        rows[number] = list(map(row.get, range(max(row) + 1)))
    return rows
