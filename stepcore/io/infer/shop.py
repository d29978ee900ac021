"""The columns of a shop's further tables, and the columns by which its tables refer to each other."""

import re
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import inf

from stepcore.errors import InputError
from stepcore.io.cells import Kind, as_name, listed, quoted
from stepcore.io.fields import ON_MACHINE, SPAN_TABLES, field_of, gives_length, holds_words
from stepcore.io.headers import GUESSED, topic
from stepcore.io.infer.choosing import by_header, choose_fields
from stepcore.io.infer.compounds import attach_units
from stepcore.io.jobs import ids_in, rows_by_job
from stepcore.io.table import Column, Remarks, Table, naming_advice
from stepcore.io.values.names import SEPARATORS, Names
from stepcore.io.words import plain


def choose_further(table: Table, jobs: Table, said: Remarks) -> Table:
    if table.kind == "products":
        return _products(table, jobs, said)
    if table.kind in SPAN_TABLES:
        return _spans(table)
    table = by_header(table)
    if table.kind == "setups":
        if not {"from", "to", "changeover"} <= table.fields.keys():
            raise InputError("give a matrix with a row for each family, or the columns from, to and time")
        if any(topic(column.header) == "machine" for column in table.others):
            raise InputError("changeover times must be the same on every machine; remove that column")
        return table
    if "machine" not in table.fields:
        if table.columns[0] not in table.others or table.columns[0].kind is not Kind.TEXT:
            raise InputError("a table of machines needs a header with the column machine")
        table = table.using(table.columns[0], "machine")
    if (shifts := table.fields.get("shifts")) and "period" not in table.fields:
        table = table.without("shifts") if "calendar" in table.fields else table.using(shifts, "calendar")
    if (speeds := table.fields.get("speed")) and speeds.unit == "%":
        texts = [str(cell).replace(",", ".") for cell in speeds.sample]
        if all(re.fullmatch(r"\d*\.?\d+", text) and Fraction(text) < 5 for text in texts):
            return table.having(speeds.read_as(unit=None))  # A spreadsheet saves 120% as 1.2.
    return table


def _spans(table: Table) -> Table:
    """From and to may each be a date and a time in two columns, or two times beside one date."""
    ends = {(column.claim, column.kind): column for column in reversed(table.others)}
    day, times = ends.get(("from", Kind.DATE)), [ends.get((end, Kind.CLOCK)) for end in ("from", "to")]
    if day and times[0] and times[1]:
        table = table.using(times[0], "from", day=day.key, unit=None)
        table = table.using(times[1], "to", day=ends.get(("to", Kind.DATE), day).key, unit=None)
    table = by_header(table)
    first = table.fields["from"]
    if first.kind is Kind.DATE and any(c.kind is Kind.CLOCK for c in table.columns):
        raise InputError("write each date and its time in one cell, or head the columns date, from and to")
    if table.kind != "breaks" and not first.schema.day and first.kind in (Kind.CLOCK, Kind.TEXT):
        raise InputError(f"the {first.label} holds no dates; hours that recur belong in --calendar")
    return table


def _products(table: Table, jobs: Table, said: Remarks) -> Table:
    """The products are named in the column that most jobs' cells are found in."""

    def may_name(column: Column) -> bool:
        return column.kind in (Kind.TEXT, Kind.NUMBER) and (holds_words(column.claim) or not column.claim)

    def fit(own: Column, other: Column) -> tuple[bool, float, bool, bool]:
        names, cells = Names(map(as_name, set(own.cells) - {None})), other.sample
        share = sum(bool(names.find(as_name(cell))) for cell in cells) / len(cells)
        is_same = plain(own.header) == plain(other.header)
        return share > (0 if is_same or named else 0.5), share, is_same, own.is_distinct

    named = [column for column in jobs.others if column.claim == "product" and column.sample]
    pairs = list(product(filter(may_name, table.others), named or filter(may_name, jobs.others)))
    pairs = [(a, b) for a, b in pairs if a.claim in ("", "job") or plain(a.header) == plain(b.header)]
    best = max(pairs, key=lambda pair: fit(*pair), default=None)
    if best is None or not fit(*best)[0]:
        raise InputError("no column of the jobs holds its products; name that with --columns product=HEADER")
    table = table.using(best[0], "product", refers_to=best[1].key)
    # A vague Length or Time may describe the product, if a clearer column gives the length.
    is_timed = any(gives_length(c.claim) and c.rank < (GUESSED if c.unit else 1) for c in jobs.others)
    is_paced = is_timed or any(column.claim in ("time_each", "rate") for column in table.others)
    for column in table.others:
        is_vague = column.claim == "processing_time" and column.rank > 0 and (is_paced or not column.unit)
        if not field_of(column.claim, "products") or is_vague:
            table = table.having(replace(column, claim=""))
    table = attach_units(choose_fields(table, None, said, has_length=False), said)
    # A column with no field may yet hold the families of the set-ups.
    if len(table.fields) == 1 and not (table.others and best[0].is_distinct):
        raise InputError("it gives no field of a job")
    return table


def settle_references(jobs: Table, tables: dict[str, Table], said: Remarks) -> Table:
    if "setups" in tables and "family" not in jobs.fields:
        cells = (*tables["setups"].fields["from"].cells, *tables["setups"].fields["to"].cells)
        jobs = _with_family(jobs, Names(as_name(cell) for cell in cells if cell is not None), said)
    if after := jobs.fields.get("after"):
        jobs = jobs.having(after.read_as(refers_to=_key_of_predecessors(jobs, after)))
    if (column := jobs.fields.get("machine")) and "machines" not in tables:
        own = [name.removeprefix(ON_MACHINE) for name in jobs.fields if name.startswith(ON_MACHINE)]
        jobs = jobs.having(column.read_as(names=_machines_in(column, own)))
    if column := jobs.fields.get("family"):
        names = (as_name(cell) for cell in dict.fromkeys(column.cells) if cell is not None)
        jobs = jobs.having(column.read_as(names=tuple(names)))
    return jobs


def _with_family(table: Table, labels: Names, said: Remarks) -> Table:
    """The column whose values are those of the set-ups, whatever it is called."""
    if not labels.exact or any(map(labels.find, rows_by_job(table))):
        return table
    counts = {c: sum(bool(labels.find(as_name(cell))) for cell in c.sample) for c in table.others}
    matches = [c for c in counts if 2 * counts[c] > len(c.sample)]
    if len(matches) != 1:
        advice = naming_advice("family", matches or [column for column in counts if counts[column]])
        between = f"the set-ups are between {listed(list(labels.exact), 5)}"
        raise InputError(f"{between}; name the column that holds these: {advice}")
    said.note(f"{quoted(matches[0].header)} was taken as family, as the set-ups list its values")
    return table.using(matches[0], "family")


def _key_of_predecessors(table: Table, after: Column) -> str | None:
    """They go by the jobs' names, or by another column such as an ID."""
    jobs = rows_by_job(table)

    def unknown(key: str | None) -> float:
        ids, gone = ids_in(table, key, jobs)
        known = Names(ids)
        names = (name for cell in after.cells for name in known.in_cell(cell) if name != "0")
        return sum(not known.find(n) and not gone.find(n) for n in names) if len(ids) == len(jobs) else inf

    others = [c.key for c in table.others if c.table == "jobs" and (c.claim == "job" or c.position == 1)]
    return min([None, *others], key=unknown)


def _machines_in(column: Column, declared: list[str]) -> tuple[str, ...]:
    """The machines that the jobs name. "Saw/Laser" is two if each is also named alone, and so is "P1/P2"."""
    parts = dict.fromkeys(name for cell in dict.fromkeys(column.cells) for name in Names().in_cell(cell))
    known = Names([*declared, *(part for part in parts if not re.search(SEPARATORS, part))])
    for part in parts:
        pieces = [piece.strip() for piece in re.split(SEPARATORS, part) if piece.strip()]
        stems = {re.sub(r"(?<=\D)[ -]?\d+$", "#", plain(piece)) for piece in pieces}
        if "|" in part or (len(stems) == 1 and stems.pop().endswith("#")):
            for piece in pieces:
                known.add(known.find(piece) or piece)
    return tuple(dict.fromkeys(name for part in parts for name in known.in_cell(part)))
