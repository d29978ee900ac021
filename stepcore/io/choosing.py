"""Which column gives each field of a job, by its values as well as its header."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from stepcore.errors import InputError
from stepcore.io import dates
from stepcore.io.codes import may_hold_dates
from stepcore.io.headers import GUESSED, ON_MACHINE, QUALIFIED, gives_length, job_header, topic, words
from stepcore.io.mapping import ColumnMap, candidates, clearest, undecided
from stepcore.io.numbers import CellError
from stepcore.io.sheet import Measure, as_name, is_value, listed, quoted
from stepcore.io.spans import span
from stepcore.io.spellings import DIMENSION, MASSES, NO, TEXT_FIELDS, TIME_UNITS, YES, plain
from stepcore.io.table import Column, Kind, Table

_POINTS = ("release_date", "due_date", "due_from", "deadline")
# What `stepcore solve --output` writes beside the job, its start and its end.
_PLAN_COLUMNS = ("machine", "machine_name", "setup_start", "cost", "rejected", "warnings")


def choose_columns(table: Table, columns: ColumnMap, start: datetime | None) -> dict[str, Column]:
    """Move a column for each field into use. Returns the columns of times of day that go with dates."""
    _set_aside_saved_plan(table)
    clocks = _times_of_day(table)
    claims = candidates(table)
    has_length = any(gives_length(field) and rivals[0].rank < GUESSED for field, rivals in claims.items())
    for field, rivals in claims.items():
        if field == "processing_time" and has_length:
            rivals = [column for column in rivals if column.rank < GUESSED or _states_unit(column)]
        # A job may be able to run on few machines, and a machine few jobs.
        fitting = [c for c in rivals if c.named_by_user or field.startswith(ON_MACHINE) or _fits(c, start)]
        # A column that does not fit is still read if its header is clear, so that the message names the cell.
        fitting = fitting or [column for column in rivals if _is_insistent(column)][:1]
        if fitting:
            chosen = (
                _length(table, fitting)
                if field == "processing_time"
                else _first(fitting, has_total="processing_time" in claims)
            )
            table.use(chosen, field)
    if not any(map(gives_length, table.columns)):
        unfit = next(column for column in table.others if gives_length(column.field))
        table.use(unfit, unfit.field)  # Reading it names the cell that is no length.
    _guess_due_date(table, columns, start)
    _report_guesses(table)
    _warn_of_dimensions(table)
    return {
        field: clocks[column.position] for field, column in table.columns.items() if column.position in clocks
    }


def _first(rivals: list[Column], *, has_total: bool) -> Column:
    """Rivals for a field that the table can do without are no reason to stop."""
    is_minor = rivals[0].field in ("job", "quantity") and rivals[0].rank >= GUESSED
    is_spare = rivals[0].field in ("quantity", "rate", "time_each") and has_total
    return rivals[0] if is_minor or is_spare else clearest(rivals)


def _states_unit(column: Column) -> bool:
    return column.unit is not None or any(isinstance(cell, Measure) for cell in column.sample)


def _is_insistent(column: Column) -> bool:
    if column.field in ("quantity", "rate", "time_each", "after", "machine") or is_mass(column):
        return False
    if column.field == "setup_time":  # "Setup" may name a fixture.
        return column.kind is not Kind.TEXT and column.rank == 0
    if column.field == "pause":  # It may be the length of one.
        return column.kind is Kind.TEXT and column.rank == 0
    return column.rank < (1 if column.field == "release_date" else QUALIFIED)


def is_mass(column: Column) -> bool:
    units = {re.sub(r"^[\d.,\s]+", "", plain(cell)) for cell in column.sample}
    return column.field == "weight" and bool(units) and units <= set(MASSES)


def _fits(column: Column, start: datetime | None) -> bool:
    field, kind = column.field, column.kind
    if kind is Kind.EMPTY:
        return False
    if field == "job":
        return column.rank < GUESSED or len(set(map(as_name, column.cells))) == len(column.cells)
    if field == "pause":
        return all(plain(as_name(cell)) in (*YES, *NO) for cell in column.sample)
    if field == "machine" and plain(column.header) == "machines" and kind is Kind.NUMBER:
        return not all(as_name(cell).isdecimal() for cell in column.sample)  # A count, not a name.
    if field in TEXT_FIELDS:
        return kind in (Kind.TEXT, Kind.NUMBER) or field != "after"
    if field in _POINTS or field.startswith("due_"):
        if column.rank < GUESSED:
            return kind is not Kind.TEXT
        if field == "release_date":
            return kind is Kind.DATE and start is not None
        return kind is Kind.DATE or (kind is Kind.NUMBER and column.unit in TIME_UNITS and _is_a_term(column))
    if field in ("processing_time", "time_each", "setup_time") or gives_length(field):
        return kind in (Kind.NUMBER, Kind.CLOCK) or (kind is Kind.DATE and _holds_durations(column))
    is_priority = field == "weight" and 0 < column.rank < QUALIFIED  # Words fit, as --weights takes them.
    return is_priority or (kind is Kind.NUMBER and not is_mass(column))


def _is_a_term(column: Column) -> bool:
    """Whether a header says when, as "Ship in (h)" does, and not how long, as "Delivery time (h)" may."""
    return bool(re.search(r"\b(due|in|by|at|within|until|to|date|day|deadline)\b", words(column.header)))


def _holds_durations(column: Column) -> bool:
    with suppress(CellError):
        return all(span(cell, None) for cell in column.sample)
    return False


def _length(table: Table, rivals: list[Column]) -> Column:
    """A clear header wins. Of vague ones, a column that is surely a time wins over Length or Time."""
    if rivals[0].rank <= 0:
        return clearest(rivals)
    spelled = [column for column in rivals if column.rank < GUESSED]
    timed = [column for column in rivals if _states_unit(column)]
    if len(timed) > 1 and timed[0].rank < GUESSED:
        timed = [column for column in timed if column.rank < GUESSED]
    if [plain(column.header) for column in timed] == ["hours", "minutes"]:
        return _hours_and_minutes(table, *timed)
    if len(timed) > 1 and timed[0].rank == timed[1].rank == GUESSED:
        error = undecided(timed[0], timed[1], "processing_time")
        raise InputError(f"{error}; if each is for one machine, name them like 'Hours on Saw'")
    chosen = clearest(timed or spelled or rivals)
    dimensions = _has_dimensions(table)
    doubts = [c for c in spelled if c is not chosen and not (dimensions and "length" in plain(c.header))]
    if doubts:
        table.warnings.append(
            f"{quoted(chosen.header)} was taken as processing_time, not "
            f"{listed([c.header for c in doubts])}; "
            f"choose with {chosen.option('processing_time')} or {doubts[0].option('processing_time')}"
        )
    return chosen


def _hours_and_minutes(table: Table, hours: Column, minutes: Column) -> Column:
    """One length in two parts, or the same length twice."""
    pairs = [(as_name(h or 0), as_name(m or 0)) for h, m in zip(hours.cells, minutes.cells, strict=True)]
    with suppress(ValueError):
        if all(abs(float(h.replace(",", ".")) * 60 - float(m)) < 1 for h, m in pairs):
            return hours
    if not all(h.isdecimal() and m.isdecimal() and len(m) < 3 and int(m) < 60 for h, m in pairs):
        raise undecided(hours, minutes, "processing_time")
    joined = replace(hours, header=f"{hours.header} + {minutes.header}", cells=[f"{h}h{m}" for h, m in pairs])
    table.others = [joined if column is hours else column for column in table.others if column is not minutes]
    return joined


def _times_of_day(table: Table) -> dict[int, Column]:
    """By the position of a column of dates, the column that holds their times. It then claims no field."""
    clocks = {}
    for day in [c for c in table.others if c.kind is Kind.DATE or (c.field in _POINTS and may_hold_dates(c))]:
        if any(str(cell)[-8:] != "00:00:00" and dates.has_time(cell) for cell in day.sample):
            continue
        for clock in table.others:
            is_time = clock.kind is Kind.CLOCK or (
                clock.kind is Kind.NUMBER and clock.unit in (None, "hhmm", "h.mm")
            )
            wording = words(clock.header)
            if (
                not is_time
                or clock.named_by_user
                or not (re.search(r"time|zeit|heure|\bat\b", wording) or not clock.has_title)
            ):
                continue
            is_twin = day.field in _POINTS and job_header(clock.header).field == (
                job_header(day.header).field or ""
            )
            is_beside = clock.position == day.position + 1 and (
                not clock.has_title
                or re.fullmatch(r"(time( of day)?|(uhr)?zeit|heure|at)( \(.*\))?", wording)
            )
            lengths = [c for c in table.others if c is not clock and gives_length(c.field) and _fits(c, None)]
            if is_twin or (
                is_beside and lengths and (clock.kind is Kind.CLOCK or len(str(clock.sample[0])) > 2)
            ):
                clocks[day.position] = clock = _unclaimed(table, clock)
                break
    return clocks


def _unclaimed(table: Table, column: Column) -> Column:
    freed = replace(column, field="")
    table.others[table.others.index(column)] = freed
    return freed


def _guess_due_date(table: Table, columns: ColumnMap, start: datetime | None) -> None:
    """The one column of dates that lie ahead is the due date, whatever it is called."""
    if (
        start is None
        or columns.has_settled("due_date")
        or any(f.startswith(("due", "deadline")) for f in table.columns)
    ):
        return
    ahead = [c for c in table.others if not c.field and topic(c.header) is None and lies_ahead(c, start)]
    if len(ahead) == 1:
        table.use(ahead[0], "due_date", rank=GUESSED + 1)


def lies_ahead(column: Column, start: datetime | None) -> bool:
    """Whether a column holds dates, and some of them are after the start."""
    for cell in column.sample if column.kind is Kind.DATE else ():
        for order in ("dmy", "mdy"):
            with suppress(CellError):
                if dates.parse_date(cell, order, start).date() >= (start or datetime.min).date():
                    return True
    return False


def _report_guesses(table: Table) -> None:
    for field, column in table.columns.items():
        if column.rank >= GUESSED and field in ("processing_time", "due_date", "release_date"):
            is_sure = column.rank == GUESSED and field == "due_date" and column.kind is Kind.DATE
            remedy = f"confirm with {column.option(field)}"
            if field != "processing_time":
                remedy += f", or give --columns {field}=-"
            said = table.notes if is_sure else table.warnings
            said.append(
                f"{quoted(column.header)} was taken as {field}, by its values{f'; {remedy}' * (not is_sure)}"
            )


def _has_dimensions(table: Table) -> bool:
    headers = {plain(column.header) for column in table.all_columns}
    return {"l", "w", "h"} <= headers or any(DIMENSION.search(header) for header in headers)


def _warn_of_dimensions(table: Table) -> None:
    for field, names in (("processing_time", ("length",)), ("weight", ("weight", "w", "gewicht"))):
        column = table.columns.get(field)
        if column and not column.named_by_user and plain(column.header) in names and _has_dimensions(table):
            table.warnings.append(
                f"{quoted(column.header)} was taken as {field}, but may describe the workpiece; confirm with "
                f"{column.option(field)}{', or give --columns weight=-' * (field == 'weight')}"
            )


def _set_aside_saved_plan(table: Table) -> None:
    """The machines and costs of an earlier answer, pasted beside the jobs, are no part of the problem."""
    by_header = {plain(column.header): column for column in table.others}
    if not {"start", "end"} <= by_header.keys() or by_header["end"].kind is Kind.EMPTY:
        return
    first, last = by_header["start"].position - 1, by_header["end"].position + len(_PLAN_COLUMNS)
    is_ours = by_header["start"].header == "start" and by_header["end"].header == "end"
    numbers = by_header.get("machine")
    if not is_ours and not (
        numbers and all(map(is_value, numbers.sample)) and "0" in map(as_name, numbers.sample)
    ):
        return
    plan = [
        column
        for column in table.others
        if plain(column.header) in _PLAN_COLUMNS and not column.named_by_user
        if (column.header.islower() or not is_ours)
        and (first - 2 <= column.position <= last or column.header != "cost")
    ]
    for column in plan:
        table.others.remove(column)
        table.idle.append(column.header)
    if plan:
        table.notes.append(f"{listed([column.header for column in plan])}: part of a saved plan, and ignored")
