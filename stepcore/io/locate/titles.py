"""Headers of two rows: groups above their parts, names broken over two lines, and rows of units."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from stepcore.errors import InputError
from stepcore.io.cells import Cell, Row, filled, is_value, quoted
from stepcore.io.fields import TIMES, field_of, holds_words
from stepcore.io.formats.grid import Merge
from stepcore.io.headers import GUESSED, NAMED_BY_USER, is_unit, topic
from stepcore.io.locate.mapping import ColumnMap
from stepcore.io.words import TIME_UNITS, plain


def header_rows(
    rows: Sequence[Row], line: int, merges: Sequence[Merge], columns: ColumnMap
) -> tuple[list[Cell], range]:
    """The title of each column, and the rows that hold them, of which ``line`` is one."""
    titles, first, last = list(rows[line]), line, line
    if columns.kind == "machines":  # Its rows may be all words too.
        return titles, range(line, line + 1)
    if line > 0 and _is_upper_row(rows[line - 1], titles):
        # A line of remarks above a whole header must not change it.
        upper = [cell if len(str(cell).split("(")[0].split()) <= 2 else None for cell in rows[line - 1]]
        joined = _joined_rows(upper, titles, line - 1, merges, columns)
        joined = [new if _may_replace(new, old, columns) else old for new, old in zip_longest(joined, titles)]
        if joined[: len(titles)] != titles and _has_essential(joined, columns):
            titles, first = joined, line - 1
    for _ in range(2):  # The parts, then their units.
        below = next((at for at in range(last + 1, len(rows)) if filled(rows[at])), None)
        if below is None or not _is_lower_row(titles, rows[below], columns):
            break
        titles, last = _joined_rows(titles, rows[below], last, merges, columns), below
    return titles, range(first, last + 1)


def _may_replace(new: Cell, old: Cell, columns: ColumnMap) -> bool:
    """A group may add a unit to a known header, or say what kind of time a vague one is."""
    before, after = columns.recognise(old), columns.recognise(new)
    if not _is_spelled(old, columns) or (after.field == before.field and after.rank < GUESSED):
        return True
    return before.field == "processing_time" and before.rank > 0 and topic(str(new)) not in (None, "machine")


def _has_essential(titles: Row, columns: ColumnMap) -> bool:
    return any(columns.is_essential(columns.recognise(title).field) for title in titles)


def _is_upper_row(upper: Row, lower: Row) -> bool:
    """Words above a header, other than a title in its corner."""
    corner = next((index for index, cell in enumerate(lower) if cell is not None), 0)
    return bool(filled(upper[corner + 1 :])) and not any(map(is_value, upper))


def _is_lower_row(upper: Row, lower: Row, columns: ColumnMap) -> bool:
    """Whether a row goes on with the header, and so is no job, not even a mistyped one."""
    if any(map(is_value, lower)) or list(lower) == list(upper) or not filled(upper):
        return False
    if all(map(_is_gloss, filled(lower))):
        return True
    parts = [
        (field, _is_gloss(part) or _is_spelled(part, columns) or bool(_phrase(title, part, columns)))
        for title, part in zip(upper, lower, strict=False)
        if part is not None and (field := columns.recognise(title).field)
    ]
    numeric = [is_header for field, is_header in parts if not holds_words(field)]
    return bool(numeric) and all(numeric)


def _is_spelled(title: Cell, columns: ColumnMap) -> bool:
    header = columns.recognise(title)
    return header.field is not None and header.rank < GUESSED


def _joined_rows(
    upper: Row, lower: Row, line: int, merges: Sequence[Merge], columns: ColumnMap
) -> list[Cell]:
    spans = [merge for merge in merges if merge.top == line and merge.right > merge.left]
    titles: list[Cell] = []
    group = None
    for index, (top, bottom) in enumerate(zip_longest(upper, lower)):
        in_span = any(merge.left < index <= merge.right for merge in spans)
        if top is not None or bottom is None or (spans and not in_span):
            group = top if bottom is not None else None
        # Without merged cells, nothing but the words tells where a group ends.
        stands_alone = top is None and not in_span and plain(bottom) in TIME_UNITS
        titles.append(bottom if stands_alone else _joined(top or group, bottom, columns))
    return titles


def _phrase(top: Cell, bottom: Cell, columns: ColumnMap) -> str | None:
    """The two as one known header, in either order."""
    phrases = (f"{top} {bottom}", f"{bottom} {top}")
    return next((phrase for phrase in phrases if _is_spelled(phrase, columns)), None)


def _joined(top: Cell, bottom: Cell, columns: ColumnMap) -> Cell:
    if top is None or bottom in (None, "-") or plain(top) == plain(bottom):
        return bottom if top is None else top
    above, below = columns.recognise(top), columns.recognise(bottom)
    if below.rank == NAMED_BY_USER:
        return bottom
    # Hours is a unit, but may be a header of its own.
    is_header = below.field == "processing_time" and (above.field == "job" or plain(top) in TIME_UNITS)
    if _is_gloss(bottom) and not is_header and not re.fullmatch(r"date|time|each|per .*", plain(bottom)):
        return _with_unit(top, bottom, columns)
    if phrase := _phrase(top, bottom, columns):
        return phrase
    if topic(str(top)) and (not below.field or (below.field == "processing_time" and below.rank > 0)):
        return f"{top} {bottom}"
    is_time = (field := field_of(below.field or "", columns.kind)) and field.type in TIMES
    if is_time and not below.unit and above.unit in TIME_UNITS and above.rank < GUESSED:
        return f"{bottom} ({above.unit})"
    return top if above.field and not below.field and _is_gloss(bottom) else bottom


def _is_gloss(cell: Cell) -> bool:
    """Whether a cell is a unit, or a remark in brackets."""
    return is_unit(cell) or bool(re.fullmatch(r"\(.*\)|\[.*\]", str(cell)))


def _with_unit(top: Cell, bottom: Cell, columns: ColumnMap) -> Cell:
    above, unit = columns.recognise(top), str(bottom).strip("()[]")
    stated, repeated = (TIME_UNITS.get(plain(text)) for text in (above.unit, unit))
    if stated and repeated and stated != repeated and above.rank < GUESSED:
        raise InputError(f"the column {quoted(top)} has the unit {quoted(unit)} below it; keep one of them")
    if not re.search(r"[)\]]$", str(top)) and not (above.unit and repeated):
        return f"{top} ({unit})"
    return top if above.field or not columns.recognise(bottom).field else bottom
