"""Warnings about rows and values. They hold under a saved reading too, as next week's cells are new."""

import re
from collections.abc import Sequence

from stepcore.io.cells import Kind, as_name, flag, is_missing, quoted
from stepcore.io.jobs import Jobs
from stepcore.io.locate.rows import as_compared, parsed_condition
from stepcore.io.options import Options, as_list
from stepcore.io.table import Column, Remarks, Table
from stepcore.io.values.columns import Values
from stepcore.io.values.numbers import Exact
from stepcore.io.words import FINISHED, NO, YES, plain, words

_FEW_VALUES = 6


def warn_of_rows(table: Table, options: Options, said: Remarks) -> None:
    """Those that are hidden, struck through or said to be finished."""
    first = table.columns[0]
    for mark in sorted(set(table.marked.values())):
        if rows := [row for row, line in enumerate(first.lines) if table.marked.get(line) == mark]:
            remedy = _separating_option(table.columns, rows) or "--where, or delete them"
            said.warn(f"{mark} rows were scheduled ({_some_rows(first, rows)}); to drop them, give {remedy}")
    conditions = (parsed_condition(table, condition) for condition in as_list(options.get("where")))
    asked = [column for column, keeps, _ in conditions if keeps]
    for column in (column for column in table.others if column not in asked):
        if finished := _finished(column):
            rows = [row for row, cell in enumerate(column.cells) if cell in finished]
            cells = [column.cells[row] for row in rows]
            is_dated = column.kind is Kind.DATE
            remedy = flag("where", f"{column.header}=") if is_dated else column.leaving_out(cells)
            problem = f"{quoted(column.header)} says {quoted(cells[0])} in {_some_rows(column, rows)}"
            said.warn(f"{problem}, but every row was scheduled; to leave out such rows, give {remedy}")


def _some_rows(column: Column, rows: Sequence[int]) -> str:
    return column.line(rows[0]) + (f" and {len(rows) - 1:,} more" if len(rows) > 1 else "")


def _separating_option(columns: Sequence[Column], rows: Sequence[int]) -> str | None:
    """The shortest ``--where`` that leaves out just these rows."""
    options, chosen = [], set(rows)
    for column in columns:
        values = {as_compared(column.cells[row]) for row in rows}
        kept = (as_compared(cell) for row, cell in enumerate(column.cells) if row not in chosen)
        is_short = len(values) <= _FEW_VALUES and not any("," in value for value in values)
        if column.has_title and is_short and values.isdisjoint(kept):
            order = bool(column.field), column.kind is not Kind.TEXT, len(values)
            options.append((order, column.leaving_out(column.cells[row] for row in rows)))
    return min(options)[1] if options else None


def _finished(column: Column) -> set[object]:
    """The cells of a column which say that their job needs no place in the schedule."""
    wording = words(column.header).strip("?")
    name = re.sub(r"^(is|date) | (on|date|at)$", "", wording)
    is_mark = FINISHED.fullmatch(name) or re.fullmatch("actual (finish|end|completion)", name)
    is_switch = name in ("active", "open", "include", "schedule", "plan")
    is_share = re.search(r"progress|(%|percent|pct).*(complete|done)|(complete|done).*%", wording)
    is_state = re.search(r"stat(us|e)|stage", wording)
    is_fraction = all(len(str(cell)) == 1 or str(cell)[0] == "0" for cell in column.sample)

    def is_finished(cell: object) -> bool:
        text = plain(as_name(cell))
        if is_share:
            return text.rstrip("% ") == "100" or (text == "1" and is_fraction)
        if is_switch or is_mark:
            return text in (NO if is_switch else YES) or (column.kind is Kind.DATE and not is_missing(text))
        match = FINISHED.search(text) if is_state else FINISHED.fullmatch(text)
        negation = r"\b(not|non|un|in|part\w*|to be|nicht)\W*$|\w$"
        return match is not None and not re.search(negation, text[: match.start()])

    is_telling = column.kind is Kind.TEXT or is_mark or is_share or is_state or is_switch
    return {cell for cell in set(column.cells if is_telling else ()) if is_finished(cell)} - {None}


def warn_of_lengths(table: Table, lengths: Column, jobs: Jobs, said: Remarks) -> None:
    firsts = (rows[0] for rows in jobs.values()) if table.merged else ()
    for row in [row for row in firsts if lengths.position in table.merged.get(lengths.lines[row], ())][:1]:
        problem = "the cell is merged with the one above, and each job was given its whole length"
        said.warn(lengths.at(row, f"{problem}; unmerge it if they share it"))
    decimals = {m[1] for cell in lengths.sample if (m := re.fullmatch(r"\d+[.,](\d+)", as_name(cell)))}
    quarters = decimals - {"0", "00"}
    if lengths.unit in ("h", "hours", "hrs") and len(quarters) > 1 and quarters <= {"15", "30", "3", "45"}:
        said.warn(f"the {lengths.label} was taken as decimal hours; if 1.30 is 90 minutes, head it (h.mm)")


def warn_of_due_dates(column: Column, dues: Values, last_end: Exact, said: Remarks, has_start: bool) -> None:
    """Numbers that may be no times from the start."""
    is_doubted = any(column.label in text for text in (*said.warnings, *said.notes)) or column.schema.format
    if column.kind is not Kind.NUMBER or is_doubted or not (times := sorted(set(dues) - {None})):
        return
    if column.unit is None and times[0] >= max(10 * last_end, 500):
        said.warn(
            f"no job can be late, as the {column.label} lies far beyond the work; if it holds dates, write "
            f"them as 2027-03-01 and give --start, and otherwise head it {quoted(column.header + ' (h)')}"
        )
    if has_start and re.search(r"\b(week|wk|woche)$", column.header.lower()):
        said.warn(f"the {column.label} was taken as weeks from --start; for weeks of the year, write dates")
    if re.fullmatch("9{3,}", str(last := times[-1])) and times[1:] and 5 * times[-2] < last:
        problem = f"{last} was taken as a time; if it means no due date, empty the cell"
        said.warn(column.at(dues.index(last), problem))
