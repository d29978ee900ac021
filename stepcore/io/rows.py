"""Which rows to schedule: ``--where``, ``--instance``, and warnings of rows that seem set aside."""

import re
from collections.abc import Sequence

from stepcore.errors import InputError
from stepcore.io.headers import job_field, words
from stepcore.io.options import Options
from stepcore.io.sheet import Cell, as_name, flag, is_missing, listed, quoted
from stepcore.io.spellings import FINISHED, NO, YES, plain
from stepcore.io.table import Column, Kind, Table

_FEW_VALUES = 6


def select_rows(table: Table, options: Options) -> None:
    _choose_instance(table, options)
    asked: set[tuple[int, str]] = set()
    for condition in [options.where] if isinstance(options.where, str) else options.where or ():
        asked |= _apply(table, condition)
    _warn_of_marked_rows(table)
    for column in table.others:
        _warn_of_finished_rows(table, column, asked)


def _choose_instance(table: Table, options: Options) -> None:
    """Instances follow each other, each under the same header."""
    if table.instance_chosen:
        return
    if options.instance is not None:
        index = options.chosen_instance(len(table.repeats) + 1)
        first, last = [0, *table.repeats, float("inf")][index : index + 2]
        table.keep([row for row, line in enumerate(table.all_columns[0].lines) if first < line < last])
        table.repeats = []
    elif table.repeats and "job" not in table.columns:
        table.warnings.append(
            f"the header is repeated at line {table.repeats[0]}, and all rows were read as one problem; "
            "if each part is an instance, choose one, such as --instance 1"
        )


def _text(cell: Cell) -> str:
    return "" if cell is None else plain(as_name(cell))


def _apply(table: Table, condition: object) -> set[tuple[int, str]]:
    """Keep the rows that meet the condition. Returns the values asked for, with their column's position."""
    if not isinstance(condition, str) or "=" not in condition:
        raise InputError(
            f"--where takes HEADER=VALUES or HEADER!=VALUES, such as Status=Open, not {quoted(condition)}"
        )
    # A header may hold an equals sign of its own.
    splits = [
        (condition[: sign.start()], sign[0], condition[sign.end() :])
        for sign in re.finditer("!?==?", condition)
    ]
    found = next(
        ((column, sign, rest) for name, sign, rest in splits if (column := _named(table, name))), None
    )
    if found is None:
        headers = listed([column.header for column in table.all_columns])
        raise InputError(
            f"--where: no column is named {quoted(splits[0][0].strip())}; the header holds {headers}"
        )
    column, sign, rest = found
    texts = list(map(_text, column.cells))
    values = {plain(rest)} if plain(rest) in texts else {plain(value) for value in rest.split(",")}
    keeps = not sign.startswith("!")
    rows = [row for row, text in enumerate(texts) if (text in values) == keeps]
    held = listed(list(dict.fromkeys(as_name(cell) for cell in column.sample)))
    if texts and not rows:
        raise InputError(f"{flag('where', condition)} leaves no job; {quoted(column.header)} holds {held}")
    if absent := sorted(values - {*texts, ""}):
        table.notes.append(
            f"--where: no row has {listed(absent)} in {quoted(column.header)}, which holds {held}"
        )
    table.notes.append(
        f"{flag('where', condition)} left out {len(texts) - len(rows):,} of {len(texts):,} rows"
    )
    gone = set(range(len(texts))) - set(rows)
    names = [each for each in table.all_columns if each.field == "job" or each.position == 1]
    table.left_out += [as_name(each.cells[row]) for each in names for row in gone]
    table.keep(rows)
    return {(column.position, value) for value in values if keeps}


def _named(table: Table, name: str) -> Column | None:
    by_header = (column for column in table.all_columns if plain(column.header) == plain(name))
    return next(by_header, None) or table.columns.get(job_field(name.strip()) or "")


def leaving_out(column: Column, cells: Sequence[Cell]) -> str:
    """The option that leaves out the rows with these values."""
    values = dict.fromkeys("" if cell is None else as_name(cell) for cell in cells)
    return flag("where", f"{column.header}!={','.join(values)}")


def _some_rows(column: Column, rows: Sequence[int]) -> str:
    return column.line(rows[0]) + (f" and {len(rows) - 1:,} more" if len(rows) > 1 else "")


def _warn_of_marked_rows(table: Table) -> None:
    columns = table.all_columns
    for mark in sorted(set(table.marked.values())):
        rows = [row for row, line in enumerate(columns[0].lines) if table.marked.get(line) == mark]
        if rows:
            remedy = _separating_option(columns, rows)
            table.warnings.append(
                f"{mark} rows were scheduled like the others ({_some_rows(columns[0], rows)}); "
                f"to leave them out, {f'give {remedy}' if remedy else 'delete them, or give --where'}"
            )


def _separating_option(columns: Sequence[Column], rows: Sequence[int]) -> str | None:
    """The shortest ``--where`` that leaves out just these rows."""
    options, chosen = [], set(rows)
    for column in columns:
        values = {_text(column.cells[row]) for row in rows}
        kept = (_text(cell) for row, cell in enumerate(column.cells) if row not in chosen)
        is_short = len(values) <= _FEW_VALUES and not any("," in value for value in values)
        if column.has_title and is_short and values.isdisjoint(kept):
            order = bool(column.field), column.kind is not Kind.TEXT, len(values)
            options.append((order, leaving_out(column, [column.cells[row] for row in rows])))
    return min(options)[1] if options else None


def _warn_of_finished_rows(table: Table, column: Column, asked: set[tuple[int, str]]) -> None:
    wording = words(column.header).strip("?")
    name = re.sub(r"^(is|date) | (on|date|at)$", "", wording)
    is_mark = bool(FINISHED.fullmatch(name) or re.fullmatch("actual (finish|end|completion)", name))
    is_switch = name in ("active", "open", "include", "schedule", "plan")
    is_share = bool(re.search(r"progress|(%|percent|pct).*(complete|done)|(complete|done).*%", wording))
    is_state = bool(re.search(r"stat(us|e)|stage", wording))
    if column.kind is not Kind.TEXT and not (is_mark or is_share or is_state or is_switch):
        return

    def is_finished(text: str) -> bool:
        if is_share:
            return text.rstrip("% ") == "100" or (
                text == "1" and all(len(str(c)) == 1 or str(c)[0] == "0" for c in column.sample)
            )
        if is_switch:
            return text in NO
        if is_mark:
            return text in YES or (column.kind is Kind.DATE and not is_missing(text or None))
        match = FINISHED.search(text) if is_state else FINISHED.fullmatch(text)
        return match is not None and not re.search(
            r"\b(not|non|un|in|part\w*|to be|nicht)\W*$|\w$", text[: match.start()]
        )

    names = ["" if cell is None else as_name(cell) for cell in column.cells]
    finished = {
        name
        for name in set(names)
        if is_finished(plain(name)) and (column.position, plain(name)) not in asked
    }
    if rows := [row for row, name in enumerate(names) if name in finished]:
        cells = [column.cells[row] for row in rows]
        remedy = (
            flag("where", f"{column.header}=") if column.kind is Kind.DATE else leaving_out(column, cells)
        )
        table.warnings.append(
            f"{quoted(column.header)} says {quoted(cells[0])} in {_some_rows(column, rows)}, but every row "
            "was "
            f"scheduled; to leave out such rows, give {remedy}"
        )
