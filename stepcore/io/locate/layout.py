"""Finding the table in a sheet: below a title, away from the corner, or lying on its side."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, zip_longest
from typing import NamedTuple

from stepcore.errors import InputError
from stepcore.io.cells import Kind, Row, filled, flag, is_value, listed, quoted
from stepcore.io.fields import FORMS, FURTHER
from stepcore.io.formats.blocks import arranged
from stepcore.io.formats.grid import Grid
from stepcore.io.headers import GUESSED, TIME_WORD, recognise, time_unit_in, topic
from stepcore.io.locate.cutting import cut, keys_in, matrix_in, turned, unfolded
from stepcore.io.locate.mapping import ColumnMap
from stepcore.io.locate.titles import header_rows
from stepcore.io.options import Options
from stepcore.io.schema import EMPTY, SKIPPED, ColumnSchema, TableSchema
from stepcore.io.table import Column, Remarks, Table, naming_advice
from stepcore.io.words import DIMENSION, plain, words

# How far from the top and from the left the header may be, and how much of a line tells that it is one.
_SEARCHED_ROWS, _SEARCHED_COLUMNS, _SEARCHED_CELLS = 100, 20, 200
SEVERAL_LENGTHS = (
    "if each is a job's length on one machine of its choice, head them like 'Hours on Saw'; if a job goes "
    "through each machine in turn, give each operation a row, with the columns machine and after"
)


class _Place(NamedTuple):
    score: float
    line: int
    transposed: bool = False
    is_guess: bool = False


def rate(rows: Sequence[Row], columns: ColumnMap) -> float:
    """How surely the rows hold a header with a table below it: 0 if they do not."""
    place = _header_place(rows, columns)
    return 0 if place is None else place.score


def find_table(grids: list[Grid], columns: ColumnMap, options: Options, said: Remarks) -> Table:
    """The table with all its columns still unused, each with the field that its header claims."""
    found = [(grid, place) for grid in grids if (place := _header_place(grid.rows, columns))]
    found = [(grid, place) for grid, place in found if place.score > 1] or found
    found = [(grid, place) for grid, place in found if not place.is_guess] or found
    found = [(grid, place) for grid, place in found if not grid.hidden] or found
    if len(found) > 1:  # Beside a table of products, a list of customers may pass for one of jobs.
        found = [(g, p) for g, p in found if p.transposed or _has_more_than_names(g.rows[p.line])] or found
    if not (written := [grid for grid in grids if grid.is_written]):
        raise InputError("the table is empty")
    candidates = [grid for grid, _ in found] or (written if columns.by_position() else written[:1])
    if len(names := [grid.name for grid in candidates]) > 1:
        raise InputError(f"the sheets {listed(names)} hold tables; choose, such as {flag('sheet', names[0])}")
    grid, in_order = candidates[0], []
    if not found and columns.listed and grid.first_row > 0:
        grid = arranged(grid, in_order := [name or "-" for name in columns.listed], options)
    place = found[0][1] if found else _place_by_position(grid, columns)
    if len(written) > 1:
        said.note(f"the table is on the sheet {quoted(grid.name)}")

    where = _schema_of(grid, said, transposed=place.transposed, listed=tuple(in_order))
    grid, titles = turned(grid) if place.transposed else grid, None
    if place.line >= 0:
        titles, header = header_rows(grid.rows, place.line, grid.merges, columns)
        where = replace(where, header=(header[0] + grid.first_row, header[-1] + grid.first_row))
    table = columns.claimed(cut(grid, columns.kind, where, said, titles if place.score else None))
    labels = filled(titles or ())
    is_lettered = [len(str(label)) > 1 for label in labels] == [True, *[False] * len(labels[1:])]
    if place.transposed and is_lettered and not columns.recognise(labels[0]).field:
        problem = f"{listed(labels[1:])} were taken as the names of fields, and each column as a job"
        said.warn(f"{problem}; if each row is a job, name the lengths with --columns processing_time=HEADER")
    return table


def further(grid: Grid, kind: str, said: Remarks) -> Table:
    """A table beside the jobs. Set-ups are a matrix unless a header has from and to."""
    columns = ColumnMap(kind, any_field=kind in ("machines", "products"))
    if kind == "setups":
        claims = ({columns.recognise(cell).field for cell in row[:20]} for row in grid.rows[:20])
        if not any({"from", "to"} <= each for each in claims):
            captions, targets, body = matrix_in(grid)
            has_start = "start" in {*map(plain, targets)} - {plain(row[0]) for row in body.values()}
            is_turned = has_start or re.match(r"(to|next)\b.*\b(from|prev)", plain(captions[-1]))
            table = unfolded(grid, _schema_of(grid, said, matrix="to/from" if is_turned else "from/to"))
            unit = time_unit_in(words(" ".join(map(str, filled(captions)))))
            before, after, times = (replace(column, claim=column.key) for column in table.columns)
            return table.having(before, after, replace(times, claim="changeover").read_as(unit=unit))
    if not rate(grid.rows, columns):
        raise InputError(f"a table of {kind} needs a header with the column {FORMS[kind].essential}")
    return find_table([grid], columns, {}, said)


def as_saved(grid: Grid, kind: str, place: TableSchema, options: Options, said: Remarks) -> Table:
    """The table that a saved reading describes. Its header may have moved up or down."""
    grid = arranged(grid, list(place.listed), options) if place.listed else grid
    _schema_of(grid, said)
    grid = turned(grid) if place.transposed else grid
    read = {key: schema for key, schema in place.columns.items() if schema.field not in SKIPPED}
    parts = [key for schema in read.values() for key in schema.parts.values()]
    if place.header:
        top, height = place.header[0] - grid.first_row, place.header[1] - place.header[0]
        tops = [at for at in (top, *range(_SEARCHED_ROWS)) if 0 <= at < len(grid.rows)] or [0]
        top = max(tops, key=lambda at: len(read.keys() & keys_in(grid.rows[at : at + height + 1])))
        place = replace(place, header=(top + grid.first_row, top + height + grid.first_row))
    table = unfolded(grid, place) if place.matrix else cut(grid, kind, place, said)
    for key in [key for key in (*read, *parts) if key not in table.by_key]:
        raise InputError(f"the reading needs a column {key!r}; the header holds {listed(list(table.by_key))}")
    columns = []
    for column in table.columns:
        schema = place.columns.get(column.key, ColumnSchema() if column.key in parts else None)
        if schema or column.has_title or column.kind is not Kind.EMPTY:
            schema = schema or ColumnSchema(EMPTY)
            header, has_title = schema.title or column.header, bool(schema.title) or column.has_title
            columns.append(replace(column, header=header, has_title=has_title, schema=schema))
    return replace(table, columns=columns)


def _schema_of(grid: Grid, said: Remarks, **layout: object) -> TableSchema:
    """Where the grid is. What its format had to say is passed on."""
    for text in grid.notes + ["the table has one column for each job"] * bool(layout.get("transposed")):
        said.note(text)
    for text in grid.warnings:
        said.warn(text)
    place = TableSchema(sheet=grid.name or None, encoding=grid.encoding, delimiter=grid.delimiter)
    return replace(place, **layout)  # type: ignore[arg-type]


def _has_more_than_names(header: Row) -> bool:
    return any(recognise(cell, "jobs").field not in (None, "job") for cell in header)


def _header_place(rows: Sequence[Row], columns: ColumnMap) -> _Place | None:
    corner = [row[:_SEARCHED_CELLS] for row in rows[: _SEARCHED_ROWS + 3]]
    top = list(map(columns.recognise, corner[0] if corner else ()))
    if len(top) > 1 and all(header.field and header.rank < GUESSED for header in top):
        first = _place(corner, 0, False, columns)
        if first and first.score > 1 and any(len(str(cell)) > 4 for cell in corner[0][1:]):
            return first  # A clean header needs no search.
    across = list(islice(zip_longest(*corner), _SEARCHED_COLUMNS + 3)) if columns.kind not in FURTHER else []
    places = (
        _place(lines, index, transposed, columns)
        for transposed, lines in ((False, corner), (True, across))
        for index in range(len(lines))
    )
    return max(filter(None, places), key=lambda place: place.score, default=None)


def _place(lines: Sequence[Row], index: int, transposed: bool, columns: ColumnMap) -> _Place | None:
    """The line as a header, with a score above 1 if there are values below it."""
    texts = {place: cell for place, cell in enumerate(lines[index]) if cell is not None}
    if not columns.named:
        texts = {place: cell for place, cell in texts.items() if not is_value(cell)}
    if {"A", "B"} <= {cell for cell in texts.values() if isinstance(cell, str)}:  # Jobs named P or D.
        texts = {place: cell for place, cell in texts.items() if len(str(cell)) > 1}
    found = {place: header for place, cell in texts.items() if (header := columns.recognise(cell)).field}
    essential = [place for place, header in found.items() if columns.is_essential(header.field)]
    if not essential:
        return None
    is_guess = all(found[place].rank >= GUESSED for place in essential)
    is_weak = all(found[place].rank >= GUESSED or len(str(texts[place])) <= 2 for place in essential)
    if is_weak and _is_data(lines, index, essential[0], transposed, columns):
        return None
    below = list(islice(filter(filled, lines[index + 1 :]), 3))
    is_named = columns.kind == "machines"
    has_values = is_named or any(any(map(is_value, line[at : at + 1])) for line in below for at in essential)
    if is_guess and not (has_values and len(filled(lines[index])) >= len(filled(below[0])) - 1):
        return None
    evidence = sum(1 if len(str(texts[at])) > 2 and found[at].rank < GUESSED else 0.4 for at in found)
    evidence *= 0.2 if is_guess else 1
    evidence *= len({header.field for header in found.values()}) / len(filled(lines[index]))
    return _Place(has_values + evidence / (1 + evidence), index, transposed, is_guess)


def _is_data(lines: Sequence[Row], index: int, first: int, transposed: bool, columns: ColumnMap) -> bool:
    """Whether a line with a P in it, or with a name such as "Spring time", holds data and not headers."""
    line = lines[index]
    if not transposed:
        above = (filled(other) for other in lines[:index] if not any(map(is_value, other)))
        has_header = any(len(titles) >= len(filled(line)) for titles in above)
        return any(map(is_value, line)) and (has_header or columns.recognise(line[first]).rank >= GUESSED)
    labels = filled(line[first:])
    if len(set(map(str, labels))) < len(labels) or any(is_value(lines[at][first]) for at in range(index)):
        return True
    # The true header would cross the line above its first P.
    for place in [at for at in range(first) if line[at] is not None][-1:]:
        crossing = [cell for other in lines if isinstance(cell := other[place], str) and len(cell) > 2]
        corner = line[place]
        if isinstance(corner, str) and re.search("stat|code|type|class|flag", corner.lower()):
            return True
        if columns.recognise(corner).field != "job" and any(
            cell is not corner and (columns.recognise(cell).field or topic(cell)) for cell in crossing
        ):
            return True
    return False


def _place_by_position(sheet: Grid, columns: ColumnMap) -> _Place:
    """The row above the first values, where the user has said which column is which."""
    written = [index for index, row in enumerate(sheet.rows[:_SEARCHED_ROWS]) if filled(row)]
    if not any(map(columns.is_essential, columns.by_position().values())):
        raise _no_header([sheet.rows[index] for index in written], columns)
    if sheet.first_row == 0:
        return _Place(0, 0)
    for index in written:
        if any(map(is_value, sheet.rows[index])):
            return _Place(0, max((above for above in written if above < index), default=-1))
    raise InputError("the table holds no numbers")


def _no_header(rows: Sequence[Row], columns: ColumnMap) -> InputError:
    """Why no header was found, and the option that would do instead."""
    essential = columns.essential
    if title := columns.named.get(essential):
        headers = max(rows, key=lambda row: len(filled(row)), default=())
        cause = "leaves no column for" if title == "-" else f"names {quoted(title)}, which is no header, as"
        return InputError(f"--columns {cause} {essential}; the header holds {listed(filled(headers))}")
    widest = max((len(filled(row)) for row in rows), default=0)
    at = next((at for at, row in enumerate(rows) if 2 * len(filled(row)) > widest), 0)
    titles, values = (rows[at], rows[min(at + 1, len(rows) - 1)]) if rows else ((), ())
    if not titles or 2 * sum(map(is_value, titles)) >= len(filled(titles)):
        cells = filled(values)
        fields = ["job"] * (bool(cells) and not is_value(cells[0])) + [essential, "due_date", "weight"]
        count = len(rows) - at if len(rows) - at < 4 < len(cells) else len(cells)
        example = flag("columns", ",".join((fields + ["-"] * count)[: max(count, 1)]))
        return InputError(f"no header row names {essential}; add one, or list the fields, such as {example}")
    if {"job", "start", "end"} <= set(map(str, titles)):
        return InputError("this is a saved plan, not a job table; `stepcore check JOBS PLAN` checks it")
    across = zip_longest(titles, *(row[: len(titles)] for row in rows[at + 1 :]))
    return no_length([Column(str(title), str(title), below, ()) for title, *below in across if title])


def no_length(columns: Sequence[Column]) -> InputError:
    """That no column gives the lengths. Only columns of plain numbers or times are proposed."""

    def may_be_it(column: Column) -> bool:
        is_plain = all(re.fullmatch(r"[\d\s.,:]+[a-zA-Z. ]*", str(cell)) for cell in column.sample)
        is_known = recognise(column.header, "jobs").field or topic(column.header) not in (None, "machine")
        is_known = is_known or bool(DIMENSION.search(plain(column.header)))
        return column.kind in (Kind.NUMBER, Kind.CLOCK) and is_plain and not is_known

    found = list(filter(may_be_it, columns))
    timed = [c for c in found if re.search(rf"{TIME_WORD.pattern}|\b(est|plan)", words(c.header))]
    advice = naming_advice("processing_time", timed or found)
    if len(timed or found) > 1:
        advice += f"; {SEVERAL_LENGTHS}"
    elif any(recognise(column.header, "jobs").field == "quantity" for column in columns):
        advice += "; for quantities, give each product's rate with --products FILE"
    headers = listed([column.header for column in columns])
    return InputError(f"no column is processing_time, as the header holds {headers}; {advice}")
