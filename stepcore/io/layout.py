"""Finding the table in a sheet: below a title, away from the corner, or lying on its side."""

import re
from collections.abc import Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

from stepcore.errors import InputError
from stepcore.io.headers import is_unit
from stepcore.io.mapping import NAMED_BY_USER, ColumnMap, listing
from stepcore.io.sheet import Cell, Row, Sheet, check_size, quoted
from stepcore.io.table import Column, Table, column_letters

# How far from the top and from the left the header may be, and how much of a line tells that it is one.
_SEARCHED_ROWS, _SEARCHED_COLUMNS, _SEARCHED_CELLS = 100, 20, 200


class _Place(NamedTuple):
    score: float
    line: int
    transposed: bool


def rate(rows: Sequence[Row], columns: ColumnMap) -> float:
    """How surely the rows hold a header with a table below it: 0 if they do not."""
    place = _header_place(rows, columns)
    return 0 if place is None else place.score


def find_table(sheets: list[Sheet], columns: ColumnMap) -> Table:
    places = [(sheet, _header_place(sheet.rows, columns)) for sheet in sheets]
    found = [(sheet, place) for sheet, place in places if place]
    found = [(sheet, place) for sheet, place in found if place.score > 1] or found
    filled = [sheet for sheet in sheets if any(map(_filled, sheet.rows))]
    if not filled:
        raise InputError("the table is empty")
    candidates = [sheet for sheet, _ in found] or (filled if columns.by_position() else filled[:1])
    if len(candidates) > 1:
        names = ", ".join(quoted(sheet.name) for sheet in candidates)
        raise InputError(f"the sheets {names} each hold a table; choose one with --sheet")
    sheet = candidates[0]
    table = _table(sheet, found[0][1] if found else _place_by_position(sheet, columns), columns)
    if len(filled) > 1:
        table.notes.append(f"the table is on the sheet {quoted(sheet.name)}")
    return table


def _filled(row: Row) -> list[Cell]:
    return [cell for cell in row if cell is not None]


def _is_value(cell: Cell) -> bool:
    """Whether a cell looks like a number or a date, as opposed to a word."""
    return cell is not None and (not isinstance(cell, str) or bool(re.match(r"\W{0,3}\d", cell)))


def _at(row: Row, index: int) -> Cell:
    return row[index] if index < len(row) else None


def _header_place(rows: Sequence[Row], columns: ColumnMap) -> _Place | None:
    corner = [row[:_SEARCHED_CELLS] for row in rows[: _SEARCHED_ROWS + 3]]
    turned = list(islice(zip_longest(*corner), _SEARCHED_COLUMNS + 3))
    best = None
    for transposed, lines in ((False, corner), (True, turned)):
        for index in range(len(lines)):
            score = _score(lines, index, columns)
            if score > (best.score if best else 0):
                best = _Place(score, index, transposed)
    return best


def _score(lines: Sequence[Row], index: int, columns: ColumnMap) -> float:
    """Above 1 for a header with values below it. Jobs named P or D must not pass for one."""
    words = {place: cell for place, cell in enumerate(lines[index]) if cell is not None}
    if not columns.named:
        words = {place: cell for place, cell in words.items() if not _is_value(cell)}
    if {"A", "B"} <= {cell for cell in words.values() if isinstance(cell, str)}:
        words = {place: cell for place, cell in words.items() if len(str(cell)) > 1}
    fields = {place: field for place, cell in words.items() if (field := columns.recognise(cell).field)}
    essential = [place for place, field in fields.items() if field == columns.vocabulary.essential]
    if not essential:
        return 0
    evidence = sum(1 if len(str(words[place])) > 2 else 0.4 for place in fields)
    evidence *= len(set(fields.values())) / len(_filled(lines[index]))
    below = islice(filter(_filled, lines[index + 1 :]), 3)
    has_values = any(_is_value(_at(line, place)) for line in below for place in essential)
    return has_values + evidence / (1 + evidence)


def _place_by_position(sheet: Sheet, columns: ColumnMap) -> _Place:
    """The row above the first values, where the user has said which column is which."""
    essential = columns.vocabulary.essential
    filled = [index for index, row in enumerate(sheet.rows[:_SEARCHED_ROWS]) if _filled(row)]
    if essential not in columns.by_position().values():
        titles = max((sheet.rows[index] for index in filled), key=lambda row: len(_filled(row)), default=())
        if any(map(_is_value, titles)) or not titles:
            raise InputError(
                f"no header row names a {essential} column; add a header, or list the columns in order, "
                "such as --columns job,processing_time,due_date,weight"
            )
        raise InputError(
            f"no column is {essential}: {listing(titles)}; "
            f"rename the column, or give --columns {essential}=HEADER"
        )
    if sheet.first_row == 0:
        return _Place(0, 0, transposed=False)
    for index in filled:
        if any(map(_is_value, sheet.rows[index])):
            return _Place(0, max((above for above in filled if above < index), default=-1), transposed=False)
    raise InputError("the table holds no numbers")


def _table(sheet: Sheet, place: _Place, columns: ColumnMap) -> Table:
    rows, notes, first_line = sheet.rows, list(sheet.notes), sheet.first_row
    if place.transposed:
        check_size(cells=len(rows) * max(map(len, rows)))
        rows, first_line = list(zip_longest(*rows)), 1
        notes.append("the table has one column for each job")
    titles = list(rows[place.line]) if place.line >= 0 else []
    body = _body(rows, place.line, first_line, titles, notes)
    if sheet.delimiter and body and not place.transposed:
        model = titles if place.score else max(titles, body[min(body)], ["-"] * len(columns.listed), key=len)
        _refuse_shifted_rows(model, body, sheet.delimiter)
    width = max(len(titles), max(map(len, body.values()), default=0))
    check_size(cells=width * len(body))
    titles += [None] * (width - len(titles))
    cells: list[Row] = list(zip_longest(*body.values()))
    cells += [(None,) * len(body)] * (width - len(cells))
    used = [index for index in range(width) if titles[index] is not None or _filled(cells[index])]

    def title(index: int) -> str:
        if titles[index] is not None:
            return " ".join(str(titles[index]).split())
        return f"row {index + 1}" if place.transposed else f"column {column_letters(index)}"

    chosen, lines = columns.assign(titles, used[0]), list(body)
    if columns.vocabulary.essential not in chosen:
        raise InputError(f"--columns leaves no column for {columns.vocabulary.essential}")
    found = {
        name: Column(
            name, title(i), header.unit, cells[i], lines, place.transposed, header.rank == NAMED_BY_USER
        )
        for name, (i, header) in sorted(chosen.items(), key=lambda item: item[1][0])
    }
    taken, first = {index for index, _ in chosen.values()}, used[0]
    may_name = "job" not in (*found, *columns.named) and first not in taken and not columns.listed
    if may_name and titles[first] is None and not all(map(_is_value, cells[first])):
        found = {"job": Column("job", title(first), None, cells[first], lines, place.transposed), **found}
        taken.add(first)
    ignored = [title(index) for index in used if index not in taken]
    return Table(found, ignored, notes, sheet.delimiter, sheet.settings)


def _body(
    rows: Sequence[Row], header: int, first: int, titles: list[Cell], notes: list[str]
) -> dict[int, Row]:
    """The rows of data by their number. A row of units below the header is added to ``titles``."""
    body, skipped = {}, []
    for number, row in enumerate(rows[header + 1 :], start=first + header + 1):
        count = len(row) - row.count(None)
        if count == 0 or list(row) == titles:
            continue
        lead = row[0] if count == len(row) else _filled(row)[0]
        if isinstance(lead, str) and lead[0] in "#-=:" and _is_decoration(_filled(row)):
            skipped.append(number)
        else:
            body[number] = row
    if body and titles and all(is_unit(cell) and not _is_value(cell) for cell in _filled(body[min(body)])):
        for index, unit in enumerate(body.pop(min(body))[: len(titles)]):
            if unit not in (None, "-") and titles[index] is not None:
                titles[index] = f"{titles[index]} ({unit.strip('()[]')})"

    # Remarks below the table: lone cells of text, set apart from it or too wordy to be a job's name.
    tail = []
    for number in reversed(body):
        cells = _filled(body[number])
        if len(cells) > 1 or not isinstance(cells[0], str) or _is_value(cells[0]):
            break
        tail.append(number)
    if tail and len(tail) < len(body) and len(_filled(titles)) != 1:
        text = _filled(body[tail[-1]])[0]
        if tail[-1] - 1 not in body or len(text.split()) > 2 or ":" in text:
            skipped += reversed(tail)
    if skipped:
        notes.append(f"remarks were skipped at {', '.join(f'line {number}' for number in skipped[:5])}")
    for number in skipped:
        body.pop(number, None)
    return body


def _is_decoration(cells: list[Cell]) -> bool:
    """Whether the cells are a ruled line or a comment. A job may be named #12."""
    if all(re.fullmatch(r"[-=:+]{3,}", str(cell)) for cell in cells):
        return True
    return bool(re.match(r"#(?!\s*\d)", cells[0])) and not any(map(_is_value, cells))


def _refuse_shifted_rows(titles: Row, body: dict[int, Row], delimiter: str) -> None:
    """A stray delimiter moves every later value to the wrong column, where it may pass unnoticed."""
    spaced = not delimiter.strip(" ")
    for number, row in body.items():
        if spaced and len(_filled(row)) != len(_filled(titles)):
            raise InputError(
                f"row {number} has {len(_filled(row))} cells between spaces, and the table starts with "
                f"{len(_filled(titles))}; separate the cells with commas or tabs"
            )
        if len(row) > len(titles) and any(map(_is_value, row[len(titles) :])):
            raise InputError(
                f"row {number} has {len(row)} cells, and the table starts with {len(titles)}; put quotes "
                f"around any name or number that holds {delimiter!r}, or give every column a header"
            )
