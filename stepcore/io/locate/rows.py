"""Which rows to schedule: no totals, one ``--instance``, and those that ``--where`` keeps."""

import re
from dataclasses import replace

from stepcore.errors import InputError
from stepcore.io.cells import Cell, as_name, flag, listed, quoted
from stepcore.io.headers import job_field
from stepcore.io.locate.totals import without_totals
from stepcore.io.options import Options, as_list, chosen_instance
from stepcore.io.table import Column, Remarks, Table
from stepcore.io.words import plain


def select_rows(table: Table, options: Options, said: Remarks) -> Table:
    table = without_totals(table, options, said)
    if "instance" in options and not table.is_one_instance:  # They follow each other under the same header.
        index = chosen_instance(options, len(table.repeats) + 1)
        first, last = [0, *table.repeats, float("inf")][index : index + 2]
        rows = [row for row, line in enumerate(table.columns[0].lines) if first < line < last]
        table = replace(table.only(rows), repeats=())
    elif table.repeats and "job" not in table.fields:
        problem = f"the header is repeated at line {table.repeats[0]}, and all rows were read as one problem"
        said.warn(f"{problem}; if each part is an instance, choose one, such as --instance 1")
    everything = range(len(table.columns[0].cells))
    rows = list(everything)
    for condition in as_list(options.get("where")):
        rows = _meeting(table, rows, condition, said)
    if len(rows) == len(everything):
        return table
    return replace(table.only(rows), left_out=table.only(sorted({*everything} - {*rows})).columns)


def as_compared(cell: Cell) -> str:
    return "" if cell is None else plain(as_name(cell))


def parsed_condition(table: Table, condition: object) -> tuple[Column, bool, str]:
    """The column of a ``--where``, whether it keeps the rows that it names, and their values."""
    if not isinstance(condition, str) or "=" not in condition:
        usage = "--where takes HEADER=VALUES or HEADER!=VALUES, such as Status=Open"
        raise InputError(f"{usage}, not {quoted(condition)}")
    for sign in re.finditer("!?==?", condition):  # A header may hold an equals sign of its own.
        name = condition[: sign.start()].strip()
        found = [column for column in table.columns if plain(column.header) == plain(name)]
        if field := not found and job_field(name):
            found = [c for c in table.columns if c.field == field or job_field(c.header) == field]
            found.sort(key=lambda column: column.field != field)
        if found:
            return found[0], not sign[0].startswith("!"), condition[sign.end() :]
    name, headers = re.split("!?=", condition)[0].strip(), listed([c.header for c in table.columns])
    raise InputError(f"--where: no column is named {quoted(name)}; the header holds {headers}")


def _meeting(table: Table, rows: list[int], condition: object, said: Remarks) -> list[int]:
    column, keeps, rest = parsed_condition(table, condition)
    column, option = column.only(rows), flag("where", condition)
    texts = list(map(as_compared, column.cells))
    values = {plain(rest)} if plain(rest) in texts else {plain(value) for value in rest.split(",")}
    kept = [row for row, text in zip(rows, texts, strict=True) if (text in values) == keeps]
    held = listed(list(dict.fromkeys(as_name(cell) for cell in column.sample)))
    if rows and not kept:
        raise InputError(f"{option} leaves no job; {quoted(column.header)} holds {held}")
    if absent := sorted(values - {*texts, ""}):
        said.note(f"--where: no row has {listed(absent)} in {quoted(column.header)}, which holds {held}")
    said.note(f"{option} left out {len(rows) - len(kept):,} of {len(rows):,} rows")
    return kept
