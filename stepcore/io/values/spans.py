"""Durations and times of day as people write them: 1:30, 1 h 30 min, 5 pm, or 1.30 under a header h.mm."""

import re
from datetime import datetime, time, timedelta
from fractions import Fraction

from stepcore.io.cells import Cell, Elapsed, quoted
from stepcore.io.values.numbers import CellError, Exact
from stepcore.io.words import TIME_UNITS, lazy, plain
from stepcore.problem.units import SECONDS_IN

Amount = tuple[Exact, str | None]

# Amounts in seconds that name no unit of their own: a date, a duration, and what may be a time of day.
DATE, SPAN, CLOCK = IN_SECONDS = "<date>", "<span>", "<clock>"
DAY = 86400

_CLOCK_TEXT = lazy(
    r"(?:(\d{1,6})(?: ?d(?:ays?)?,? |\.(?=\d\d:\d\d:)))?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?"
    r" ?(?:([ap])\.?m\.?|h|hrs?|uhr)?"
)
_HOURS_AND_MINUTES = lazy(r"(\d{1,9}) ?h ?([0-5]?\d) ?(?:m|min)?")
_PART = lazy(r"(\d{1,9}(?:\.\d{1,9})?) ?([a-z]+)\.?(?:,? (?:and )?)?")
# How a spreadsheet's duration of a day or more comes out of a program that takes it for a date.
_OVERFLOW = lazy(r"(?:1900-01-(\d\d)|(?:0?1[./](\d\d?)|(\d\d?)[./]0?1)[./]1900)[ t](\d\d?:.*)")


def span(cell: Cell, stated: str | None) -> Amount | None:
    """The seconds in a duration or a time of day, under a header that states this unit or notation."""
    if isinstance(cell, datetime) and cell.tzinfo is None and cell.year == 1900 and cell.month < 3:
        cell -= datetime(1899, 12, 31)
    if isinstance(cell, timedelta):
        return Fraction(cell // timedelta(microseconds=1), 10**6), SPAN
    text = cell.isoformat() if isinstance(cell, time) else cell.lower() if isinstance(cell, str) else ""
    if not text or len(text) > 60:
        return None
    if match := _OVERFLOW.fullmatch(text):
        text = f"{match[1] or match[2] or match[3]} days {match[4]}"
    if match := _HOURS_AND_MINUTES.fullmatch(text):
        return int(match[1]) * 3600 + int(match[2]) * 60, SPAN
    if not (match := _CLOCK_TEXT.fullmatch(text)):
        return _sum_of_parts(text)
    if match[4] is None and stated in ("mm:ss", "mm.ss"):
        return int(match[2]) * 60 + int(match[3]), SPAN
    if match[4] is None and stated in ("minutes", "seconds"):
        raise CellError(f"{quoted(cell)} may be hours:minutes or minutes:seconds; head it (h:mm) or (mm:ss)")
    hours = int(match[2]) % 12 + 12 * (match[5] == "p") if match[5] else int(match[2])
    seconds = (int(match[1] or 0) * 24 + hours) * 3600 + int(match[3]) * 60 + Fraction(match[4] or 0)
    return seconds, SPAN if match[1] or hours >= 24 or stated == "mm:ss" else CLOCK


def _sum_of_parts(text: str) -> Amount | None:
    """The likes of "1 day 2 h" and ISO 8601's PT1H30M."""
    is_iso = bool(re.fullmatch(r"p(?=.)(\d+d)?(t(\d+h)?(\d+m)?([\d.]+s)?)?", text))
    text = text[1:].replace("t", "") if is_iso else text
    parts = _PART.findall(text)
    if len(parts) < 2 - is_iso or _PART.sub("", text) or any(unit not in TIME_UNITS for _, unit in parts):
        return None
    return sum(Fraction(count) * SECONDS_IN[TIME_UNITS[unit]] for count, unit in parts), SPAN


def in_notation(cell: Cell, number: Exact, notation: str) -> Amount:
    """A number under a header that gives a notation: 1.30 and 130 are an hour and a half in h.mm and hhmm."""
    large, small = divmod(number if notation == "hhmm" else number * 100, 100)
    if number < 0 or small >= 60 or small.denominator > 1 or (small and ":" in notation):
        raise CellError(f"{quoted(cell)} is not a time in the form {notation}; correct it, or the header")
    if notation.startswith("m"):
        return large * 60 + small, SPAN
    return large * 3600 + small * 60, SPAN if large >= 24 else CLOCK


def were_typed_as_hours(cells: list[Cell]) -> bool:
    """Whether a spreadsheet took minutes and seconds for hours and minutes, as it does with 10:30."""
    if any(isinstance(cell, Elapsed) or (isinstance(cell, str) and cell.count(":") != 2) for cell in cells):
        return False
    seconds = [found[0] if (found := span(cell, None)) else 1 for cell in cells]
    return all(each % 60 == 0 for each in seconds) and any(each >= 3600 for each in seconds)


def time_of_day(cell: Cell) -> Exact:
    """The seconds from midnight, in a cell that can only be a time of day."""
    if isinstance(cell, datetime) and cell.year <= 1900:
        cell = cell.time()
    text = plain(cell).removesuffix(".0")
    if re.fullmatch(r"end[ -]of[ -]day|eod|midnight", text):
        return DAY
    if isinstance(cell, float) and 0 <= cell < 1:
        return round(cell * DAY)
    if match := re.fullmatch(r"(\d\d?)(?:[.h]?([0-5]\d)|\.([0-5]))? ?(?:h|uhr|([ap]\.?m\.?))?", text):
        cell = f"{match[1]}:{match[2] or (match[3] or '0') + '0'}{match[4] or ''}"
    if (found := span("12:00" if text == "noon" else cell, None)) is None or not 0 <= found[0] <= DAY:
        raise CellError(f"{quoted(text)} is not a time of day; write it as 14:30")
    return found[0]
