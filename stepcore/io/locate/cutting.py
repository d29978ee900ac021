"""Cutting a table out of its grid, once its place is known, without the remarks and rules among its rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, count, zip_longest

from stepcore.errors import InputError
from stepcore.io.cells import Cell, Row, check_size, column_letters, filled, is_value, quoted
from stepcore.io.formats.grid import Grid, Merge
from stepcore.io.schema import ColumnSchema, TableSchema
from stepcore.io.table import Column, Remarks, Table
from stepcore.io.words import plain

Body = dict[int, Row]

# In a wider table, empty columns are not even made.
_NARROW = 500


def turned(grid: Grid) -> Grid:
    check_size(cells=len(grid.rows) * max(map(len, grid.rows), default=0))
    merges = [Merge(left, top, right, bottom) for top, left, bottom, right in grid.merges]
    return replace(grid, rows=list(zip_longest(*grid.rows)), first_row=1, merges=merges, marked={})


def keys_in(header: Sequence[Row]) -> list[str]:
    """Each column's cells in the rows of the header, as one text."""
    return [" ".join(" / ".join(map(str, filled(cells))).split()) for cells in zip_longest(*header)]


def cut(grid: Grid, kind: str, place: TableSchema, said: Remarks, titles: Row | None = None) -> Table:
    """The table below the header, in a grid that is turned if need be. ``titles`` are the known headers."""
    first, last = (number - grid.first_row for number in place.header or (0, grid.first_row - 1))
    header = [list(row) for row in grid.rows[first : last + 1]] if place.header else []
    if skipped_top := [filled(row) for row in grid.rows[: first if header else 0] if filled(row)]:
        said.note("what stands above the header was skipped")
    above = {str(label): cells for label, *cells in skipped_top if any(map(is_value, cells))}
    # In a list of machines, a name alone is a whole row, and no remark.
    is_narrow = kind == "machines" or (len(header) == 1 and len(filled(header[0])) == 1)
    body, repeats, skipped = _body(grid, header, last + 1, is_narrow)
    merged = _apply_merges(grid, body, skipped, is_narrow=is_narrow)
    if skipped := sorted({*skipped, *([] if is_narrow else _remarks_below(body))}):
        said.note(f"remarks were skipped at {', '.join(f'line {number}' for number in skipped[:5])}")
    for number in skipped:
        body.pop(number, None)

    keys = keys_in(header)
    names = [key or None for key in keys] if titles is None else titles
    if grid.delimiter and body and not place.transposed:
        models = [names] if titles is not None else [names, body[min(body)], ["-"] * len(place.listed)]
        _refuse_shifted_rows(max(models, key=len), body, grid.delimiter)
    cells = _columns(names, body)
    columns, lines, seen, left = [], list(body), Counter[str](), min(cells)
    for index in cells:
        title = " ".join(str(names[index]).split()) if index < len(names) and names[index] is not None else ""
        untitled = f"row {index + 1}" if place.transposed else f"column {column_letters(index)}"
        key = (keys[index] if index < len(keys) else "") or untitled
        seen[key] += 1
        schema = ColumnSchema(title=title if title not in ("", key) else None)
        key += f" #{seen[key]}" * (seen[key] > 1)
        where = kind, index - left + 1, place.transposed, bool(title)
        columns.append(Column(key, title or untitled, cells[index], lines, *where, schema=schema))
    marked = {row + grid.first_row: mark for row, mark in grid.marked.items()}
    merged = {line: {index - left + 1 for index in shared} for line, shared in merged.items()}
    flags = grid.first_row == 0, grid.is_one_instance, grid.has_index
    return Table(kind, columns, place, "", *flags, marked, merged, repeats, above)


def _columns(titles: Row, body: Body) -> dict[int, Row]:
    """The cells of each column by its index, from the first that holds anything."""
    rows = list(body.values())
    width = max(len(titles), max(map(len, rows), default=0))
    if width > _NARROW:
        used = sorted({at for row in (titles, *rows) for at, cell in enumerate(row) if cell is not None})
        check_size(cells=len(used) * len(rows))
        return {at: [row[at] if at < len(row) else None for row in rows] for at in used}
    check_size(cells=width * len(rows))
    columns = list(zip_longest([*titles, *[None] * (width - len(titles))], *rows))
    if (left := next((at for at, column in enumerate(columns) if filled(column)), None)) is None:
        raise InputError("the table is empty")
    return {at: columns[at][1:] for at in range(left, width)}


def _body(grid: Grid, header: Sequence[Row], top: int, is_narrow: bool) -> tuple[Body, list[int], list[int]]:
    """The rows by their numbers, the numbers at which the header is repeated, and those of remarks."""
    body: Body = {}
    repeats, skipped, rows = [], [], grid.rows[top:]
    for number, row in zip(compress(count(grid.first_row + top), rows), filter(None, rows), strict=True):
        if (gaps := row.count(None)) == len(row):
            continue
        lead = filled(row)[0] if gaps else row[0]
        if isinstance(lead, str) and list(row) in header:
            if list(row) == header[0]:
                repeats.append(number)
                while body and not is_narrow and _is_caption(body[last := next(reversed(body))]):
                    skipped.append(last)
                    del body[last]
        elif isinstance(lead, str) and lead[0] in "#-=:" and _is_decoration(filled(row)):
            skipped.append(number)
        else:
            body[number] = row
    return body, repeats, skipped


def _is_caption(row: Row) -> bool:
    """Whether a row before a repeated header is the likes of "Page 2" or "Instance 2"."""
    text = " ".join(map(str, filled(row)))
    return len(filled(row)) == 1 or bool(re.fullmatch(r"(?i)(instance|problem|page) \d+", text))


def _is_decoration(cells: list[Cell]) -> bool:
    """Whether the cells are a ruled line or a comment. A job may be named #12."""
    if all(re.fullmatch(r"[-=:+]{3,}", str(cell)) for cell in cells):
        return True
    return bool(re.match(r"#(?!\s*\d)", cells[0])) and not any(map(is_value, cells))


def _apply_merges(grid: Grid, body: Body, skipped: list[int], *, is_narrow: bool) -> dict[int, set[int]]:
    """Give a merged cell's value to each row that it spans. A row with nothing of its own is none."""
    shared: dict[int, set[int]] = {}
    for top, left, bottom, right in grid.merges:
        cells = filled(first := body.get(top + grid.first_row, ()))
        if right > left and len(cells) == 1 and not is_value(cells[0]) and not is_narrow:
            skipped.append(top + grid.first_row)  # The heading of a group.
        elif left < len(first) and first[left] is not None:
            below = range(top + grid.first_row + 1, min(bottom + grid.first_row, next(reversed(body))) + 1)
            for number in filter(body.__contains__, below):
                row = body[number] = [*body[number], *[None] * (left + 1 - len(body[number]))]
                row[left] = first[left]
                shared.setdefault(number, set()).add(left)
    return shared


def _remarks_below(body: Body) -> list[int]:
    """Lone cells of text below the table, set apart from it or too wordy to be a job's name."""
    tail = []
    for number in reversed(body):
        cells = filled(body[number])
        if len(cells) > 1 or not isinstance(cells[0], str) or is_value(cells[0]):
            break
        tail.append(number)
    if not tail or len(tail) == len(body):
        return []
    text = filled(body[tail[-1]])[0]
    return tail if tail[-1] - 1 not in body or len(text.split()) > 2 or ":" in text else []


def _refuse_shifted_rows(titles: Row, body: Body, delimiter: str) -> None:
    """A stray delimiter moves every later value to the wrong column, where it may pass unnoticed."""
    spaced = not delimiter.strip(" ")
    for number, row in body.items():
        if spaced and len(filled(row)) != len(filled(titles)):
            sizes = f"{len(filled(row))} cells between spaces, and the first has {len(filled(titles))}"
            raise InputError(f"row {number} has {sizes}; separate the cells with commas or tabs")
        if len(row) > len(titles) and any(map(is_value, row[len(titles) :])):
            raise InputError(
                f"row {number} has {len(row)} cells, and the table starts with {len(titles)}; put quotes "
                f"around any name or number that holds {delimiter!r}, or give every column a header"
            )


def matrix_in(grid: Grid) -> tuple[list[Cell], Row, Body]:
    """The texts in a matrix's corner and above it, the labels on top, and the rows from their label on."""
    rows = {number: row for number, row in enumerate(grid.rows, start=grid.first_row) if filled(row)}
    left = min((row.index(filled(row)[0]) for row in rows.values()), default=0)
    top = next((number for number, row in rows.items() if filled(row[left + 1 :])), None)
    if top is None or not (body := {number: row[left:] for number, row in rows.items() if number > top}):
        raise InputError("give a matrix with a row for each family, or the columns from, to and time")
    return [row[left] for number, row in rows.items() if number <= top], rows[top][left + 1 :], body


def unfolded(grid: Grid, place: TableSchema) -> Table:
    """A matrix of set-ups as the columns from, to and time."""
    captions, targets, body = matrix_in(grid)
    entries, lines = [], []
    for number, (label, *cells) in body.items():
        for target, cell in zip_longest(targets, cells):
            if cell is None or (target is not None and plain(target) == plain(label) and plain(cell) == "x"):
                continue
            if target is None or label is None:
                raise InputError(f"row {number}: {quoted(cell)} needs a family above it and one on its left")
            entries.append((label, target, cell) if place.matrix == "from/to" else (target, label, cell))
            lines.append(number)
    headers = {"from": "from", "to": "to", "time": str(captions[-1] or "from/to")}
    columns = [
        Column(k, headers[k], [e[at] for e in entries], lines, "setups") for at, k in enumerate(headers)
    ]
    return Table("setups", columns, place, is_data=grid.first_row == 0)
