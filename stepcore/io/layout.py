"""Finding the table in a sheet: below a title, away from the corner, or lying on its side."""

import re
from collections.abc import Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

from stepcore.errors import InputError
from stepcore.io.body import body_of, refuse_shifted_rows
from stepcore.io.formats.blocks import arranged
from stepcore.io.headers import GUESSED, topic
from stepcore.io.mapping import ColumnMap
from stepcore.io.options import Options
from stepcore.io.sheet import Cell, Merge, Row, Sheet, check_size, filled, flag, is_value, listed, quoted
from stepcore.io.spellings import TEXT_FIELDS
from stepcore.io.table import Column, Kind, Table, column_letters, kind_of
from stepcore.io.titles import header_rows

# How far from the top and from the left the header may be, and how much of a line tells that it is one.
_SEARCHED_ROWS, _SEARCHED_COLUMNS, _SEARCHED_CELLS = 100, 20, 200


class _Place(NamedTuple):
    score: float
    line: int
    transposed: bool = False
    is_guess: bool = False


def rate(rows: Sequence[Row], columns: ColumnMap, *, may_be_turned: bool = True) -> float:
    """How surely the rows hold a header with a table below it: 0 if they do not."""
    place = _header_place(rows, columns, may_be_turned=may_be_turned)
    return 0 if place is None else place.score


def find_table(
    sheets: list[Sheet], columns: ColumnMap, options: Options | None = None, *, may_be_turned: bool = True
) -> Table:
    """The table with all its columns still unused, each with the field that its header claims."""
    places = [(sheet, _header_place(sheet.rows, columns, may_be_turned=may_be_turned)) for sheet in sheets]
    found = [(sheet, place) for sheet, place in places if place]
    found = [(sheet, place) for sheet, place in found if place.score > 1] or found
    found = [(sheet, place) for sheet, place in found if not place.is_guess] or found
    found = [(sheet, place) for sheet, place in found if not sheet.hidden] or found
    written = [sheet for sheet in sheets if any(map(filled, sheet.rows))]
    if not written:
        raise InputError("the table is empty")
    candidates = [sheet for sheet, _ in found] or (written if columns.by_position() else written[:1])
    if len(candidates) > 1:
        names = [sheet.name for sheet in candidates]
        raise InputError(
            f"the sheets {listed(names)} each hold a table; choose one, such as {flag('sheet', names[0])}"
        )
    sheet = candidates[0]
    is_arranged = not found and bool(columns.listed) and sheet.first_row > 0
    if is_arranged:
        sheet = arranged(sheet, options or Options())
    table = _table(sheet, found[0][1] if found else _place_by_position(sheet, columns), columns)
    table.instance_chosen = is_arranged
    if len(written) > 1:
        table.notes.append(f"the table is on the sheet {quoted(sheet.name)}")
    table.sheet = sheet.name
    return table


def _at(row: Row, index: int) -> Cell:
    return row[index] if index < len(row) else None


def _header_place(rows: Sequence[Row], columns: ColumnMap, *, may_be_turned: bool) -> _Place | None:
    corner = [row[:_SEARCHED_CELLS] for row in rows[: _SEARCHED_ROWS + 3]]
    if (
        corner
        and len(corner[0]) > 1
        and all(
            columns.recognise(cell).rank < GUESSED and columns.recognise(cell).field for cell in corner[0]
        )
    ):
        first = _place(corner, 0, False, columns)
        if first and first.score > 1 and any(len(str(cell)) > 4 for cell in corner[0][1:]):
            return first  # A clean header needs no search.
    turned = list(islice(zip_longest(*corner), _SEARCHED_COLUMNS + 3)) if may_be_turned else []
    places = (
        _place(lines, index, transposed, columns)
        for transposed, lines in ((False, corner), (True, turned))
        for index in range(len(lines))
    )
    return max(filter(None, places), key=lambda place: place.score, default=None)


def _place(lines: Sequence[Row], index: int, transposed: bool, columns: ColumnMap) -> _Place | None:
    """The line as a header, with a score above 1 if there are values below it."""
    words = {place: cell for place, cell in enumerate(lines[index]) if cell is not None}
    if not columns.named:
        words = {place: cell for place, cell in words.items() if not is_value(cell)}
    if {"A", "B"} <= {cell for cell in words.values() if isinstance(cell, str)}:  # Jobs named P or D.
        words = {place: cell for place, cell in words.items() if len(str(cell)) > 1}
    found = {place: header for place, cell in words.items() if (header := columns.recognise(cell)).field}
    essential = [place for place, header in found.items() if columns.vocabulary.is_essential(header.field)]
    if not essential:
        return None
    is_guess = all(found[place].rank >= GUESSED for place in essential)
    is_weak = all(found[place].rank >= GUESSED or len(str(words[place])) <= 2 for place in essential)
    if is_weak and _is_data(lines, index, essential, transposed, columns):
        return None
    below = list(islice(filter(filled, lines[index + 1 :]), 3))
    is_named = columns.vocabulary.essential in TEXT_FIELDS
    has_values = is_named or any(is_value(_at(line, place)) for line in below for place in essential)
    if is_guess and not (has_values and len(filled(lines[index])) >= len(filled(below[0])) - 1):
        return None
    evidence = sum(1 if len(str(words[at])) > 2 and found[at].rank < GUESSED else 0.4 for at in found)
    evidence *= 0.2 if is_guess else 1
    evidence *= len({header.field for header in found.values()}) / len(filled(lines[index]))
    return _Place(has_values + evidence / (1 + evidence), index, transposed, is_guess)


def _is_data(
    lines: Sequence[Row], index: int, essential: list[int], transposed: bool, columns: ColumnMap
) -> bool:
    """Whether a line with a P in it, or with a name such as "Spring time", holds data and not headers."""
    line = lines[index]
    if not transposed:
        above = (filled(other) for other in lines[:index] if not any(map(is_value, other)))
        has_header = any(len(titles) >= len(filled(line)) for titles in above)
        return any(map(is_value, line)) and (
            has_header or columns.recognise(line[essential[0]]).rank >= GUESSED
        )
    labels = filled(line[essential[0] :])
    if len(set(map(str, labels))) < len(labels) or any(
        is_value(lines[at][essential[0]]) for at in range(index)
    ):
        return True
    # The true header would cross the line above its first P.
    for place in [at for at in range(essential[0]) if line[at] is not None][-1:]:
        crossing = [cell for other in lines if isinstance(cell := other[place], str) and len(cell) > 2]
        corner = line[place]
        if isinstance(corner, str) and re.search("stat|code|type|class|flag", corner.lower()):
            return True
        if columns.recognise(corner).field != "job" and any(
            cell is not corner and (columns.recognise(cell).field or topic(cell)) for cell in crossing
        ):
            return True
    return False


def _place_by_position(sheet: Sheet, columns: ColumnMap) -> _Place:
    """The row above the first values, where the user has said which column is which."""
    written = [index for index, row in enumerate(sheet.rows[:_SEARCHED_ROWS]) if filled(row)]
    if not any(map(columns.vocabulary.is_essential, columns.by_position().values())):
        raise _no_header([sheet.rows[index] for index in written], columns)
    if sheet.first_row == 0:
        return _Place(0, 0)
    for index in written:
        if any(map(is_value, sheet.rows[index])):
            return _Place(0, max((above for above in written if above < index), default=-1))
    raise InputError("the table holds no numbers")


def _no_header(rows: Sequence[Row], columns: ColumnMap) -> InputError:
    """Why no header was found, and the option that would do instead."""
    essential = columns.vocabulary.essential
    if title := columns.named.get(essential):
        headers = max(rows, key=lambda row: len(filled(row)), default=())
        cause = (
            "leaves no column for" if title == "-" else f"names {quoted(title)}, which no header holds, as"
        )
        return InputError(f"--columns {cause} {essential}; the header holds {listed(filled(headers))}")
    widest = max((len(filled(row)) for row in rows), default=0)
    at = next((at for at, row in enumerate(rows) if 2 * len(filled(row)) > widest), 0)
    titles, values = (rows[at], rows[min(at + 1, len(rows) - 1)]) if rows else ((), ())
    if not titles or 2 * sum(map(is_value, titles)) >= len(filled(titles)):
        cells = filled(values)
        fields = ["job"] * (bool(cells) and not is_value(cells[0])) + [essential, "due_date", "weight"]
        count = len(rows) - at if len(rows) - at < 4 < len(cells) else len(cells)
        example = flag("columns", ",".join((fields + ["-"] * count)[: max(count, 1)]))
        return InputError(
            f"no header row names a {essential} column; add one, or list the fields in order, such as "
            f"{example}"
        )
    if {"job", "start", "end"} <= set(map(str, titles)):
        return InputError("this is a saved plan, not a job table; `stepcore check JOBS PLAN` checks it")
    unclaimed = [
        title
        for title, value in zip(titles, values, strict=False)
        if title
        and value is not None
        and kind_of(value) in (Kind.NUMBER, Kind.CLOCK)
        and not columns.recognise(title).field
    ]
    remedy = (
        f"name its column, such as {flag('columns', f'{essential}={unclaimed[0]}')}"
        if unclaimed
        else "add one"
    )
    return InputError(f"no column is {essential}, as the header holds {listed(filled(titles))}; {remedy}")


def _table(sheet: Sheet, place: _Place, columns: ColumnMap) -> Table:
    rows, merges, first_line = sheet.rows, sheet.merges, sheet.first_row
    table = Table({}, [], list(sheet.notes), list(sheet.warnings), sheet.delimiter, sheet.settings)
    if place.transposed:
        check_size(cells=len(rows) * max(map(len, rows)))
        rows, first_line = list(zip_longest(*rows)), 1
        merges = [Merge(left, top, right, bottom) for top, left, bottom, right in merges]
        table.notes.append("the table has one column for each job")
    else:
        table.marked = {row + first_line: mark for row, mark in sheet.marked.items()}
    titles, header = header_rows(rows, place.line, merges, columns) if place.line >= 0 else ([], range(0))
    labels = filled(titles)
    is_lettered = [len(str(label)) > 1 for label in labels] == [True, *[False] * len(labels[1:])]
    if place.transposed and is_lettered and not columns.recognise(labels[0]).field:
        table.warnings.append(
            f"{listed(labels[1:])} were taken as the names of fields, and each column as a job; "
            "if each row is a job, name the column of lengths with --columns processing_time=HEADER"
        )
    body = body_of(
        rows, header, first_line, merges, table, is_list=columns.vocabulary.essential in TEXT_FIELDS
    )
    if sheet.delimiter and body and not place.transposed:
        model = titles if place.score else max(titles, body[min(body)], ["-"] * len(columns.listed), key=len)
        refuse_shifted_rows(model, body, sheet.delimiter)
    width = max(len(titles), max(map(len, body.values()), default=0))
    check_size(cells=width * len(body))
    titles += [None] * (width - len(titles))
    cells: list[Row] = list(zip_longest(*body.values()))
    cells += [(None,) * len(body)] * (width - len(cells))
    used = [index for index in range(width) if titles[index] is not None or filled(cells[index])]
    if not used:
        raise InputError("the table is empty")

    headers, lines = columns.headers(titles, used[0]), list(body)
    table.merged = {line: {index - used[0] + 1 for index in shared} for line, shared in table.merged.items()}
    for index in sorted({*used, *(index for index, header in enumerate(headers) if header.field)}):
        field, unit, rank = headers[index]
        untitled = f"row {index + 1}" if place.transposed else f"column {column_letters(index)}"
        has_title = titles[index] is not None
        title = " ".join(str(titles[index]).split()) if has_title else untitled
        position = index - used[0] + 1
        table.others.append(
            Column(field or "", title, unit, cells[index], lines, place.transposed, rank, position, has_title)
        )
    if not any(columns.vocabulary.is_essential(column.field) for column in table.others):
        raise InputError(
            f"no column is left for {columns.vocabulary.essential} among {listed(filled(titles))}; "
            "name it with --columns"
        )
    return table
