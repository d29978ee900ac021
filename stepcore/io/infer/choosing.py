"""Which column gives each field of a job, by its values as well as its header."""

import re
from contextlib import suppress
from dataclasses import replace

from stepcore.errors import InputError
from stepcore.io.cells import Kind, Measure, as_name, is_value, listed, quoted
from stepcore.io.fields import ON_MACHINE, PACES, Type, field_of, gives_length
from stepcore.io.headers import GUESSED, QUALIFIED, job_field, topic
from stepcore.io.infer.compounds import may_hold_dates
from stepcore.io.locate.layout import SEVERAL_LENGTHS
from stepcore.io.locate.mapping import ColumnMap
from stepcore.io.schema import IGNORED
from stepcore.io.table import Column, Remarks, Table
from stepcore.io.values import dates
from stepcore.io.values.clock import Clock
from stepcore.io.values.numbers import CellError
from stepcore.io.values.spans import span
from stepcore.io.words import DIMENSION, MASSES, NO, TIME_UNITS, YES, plain, words

# What `stepcore solve --output` writes beside the job, its start and its end.
_PLAN_COLUMNS = ("machine", "machine_name", "setup_start", "cost", "rejected", "warnings")


def choose_columns(
    table: Table, columns: ColumnMap, clock: Clock | None, said: Remarks, has_length: bool
) -> Table:
    """Give each field of the job table its column. With ``has_length``, the products give the lengths."""
    table = _with_times_of_day(_without_saved_plan(table, said), has_length=has_length)
    table = choose_fields(table, clock, said, has_length=has_length)
    if not has_length and not table.lengths:
        for unfit in [column for column in table.others if gives_length(column.claim)][:1]:
            table = table.using(unfit, unfit.claim)  # Reading it names the cell that is no length.
    is_dated = any(name.startswith(("due", "deadline")) for name in table.fields)
    if clock and not is_dated and not columns.has_settled("due_date"):
        # The one column of dates that lie ahead is the due date, whatever it is called.
        ahead = [c for c in table.others if not c.claim and topic(c.header) is None and _lies_ahead(c, clock)]
        table = table.using(replace(ahead[0], rank=GUESSED + 1), "due_date") if len(ahead) == 1 else table
    for field in (name for name in ("processing_time", "due_date", "release_date") if name in table.fields):
        if (column := table.fields[field]).rank >= GUESSED:
            is_sure = column.rank == GUESSED and field == "due_date" and column.kind is Kind.DATE
            text = f"{quoted(column.header)} was taken as {field}, by its values"
            remedy = f"confirm with {column.option(field)}, or give --columns {field}=-"
            remedy = remedy if column.type is Type.POINT else f"confirm with {column.option(field)}"
            said.note(text if is_sure else f"{text}; {remedy}", warn=not is_sure)
    first = table.columns[0]  # With no header it holds the names, as when pandas saves its index.
    is_free = first in table.others and not first.claim and not first.has_title and "job" not in table.fields
    has_names = is_free and (table.has_index or not all(map(is_value, first.cells)))
    if has_names and not columns.has_settled("job"):
        return table.using(first, "job")
    return table.having(first.read_as(field=IGNORED)) if table.has_index and first in table.others else table


def _claims(table: Table) -> dict[str, list[Column]]:
    """The unused columns that claim each field, the clearest first."""
    claims: dict[str, list[Column]] = {}
    parts = {key for column in table.columns for key in column.schema.parts.values()}
    for column in sorted(table.others, key=lambda column: column.rank):
        if column.claim and column.claim not in table.fields and column.key not in parts:
            claims.setdefault(column.claim, []).append(column)
    return claims


def by_header(table: Table) -> Table:
    """Give each field the column with the clearest header."""
    return table.having(*(_clearest(rivals).read_as(field=field) for field, rivals in _claims(table).items()))


def _clearest(rivals: list[Column]) -> Column:
    if len(rivals) > 1 and rivals[0].rank == rivals[1].rank:
        raise _undecided(rivals[0], rivals[1])
    return rivals[0]


def _undecided(*both: Column) -> InputError:
    same, field = len({plain(column.header) for column in both}) == 1, both[0].claim
    choices = " or ".join(column.option(field, by_position=same) for column in both)
    remedy = f"choose with {choices}" if both[0].table == "jobs" else "name one of them in --ignore"
    return InputError(f"the columns {listed([c.header for c in both])} could both be {field}; {remedy}")


def choose_fields(table: Table, clock: Clock | None, said: Remarks, *, has_length: bool) -> Table:
    """Give each field the clearest of the columns whose values fit it."""
    claims, chosen = _claims(table), []
    has_length |= any(gives_length(field) and rivals[0].rank < GUESSED for field, rivals in claims.items())
    for field, rivals in claims.items():
        if field == "processing_time" and has_length:
            rivals = [column for column in rivals if column.rank < GUESSED or _states_unit(column)]
        # A job may be able to run on few machines, and a machine few jobs.
        fitting = [c for c in rivals if c.named_by_user or field.startswith(ON_MACHINE) or _fits(c, clock)]
        # A column that does not fit is still read if its header is clear, so that the message names the cell.
        if not (fitting := fitting or list(filter(_is_insistent, rivals))[:1]):
            continue
        # Rivals for a field that the table can do without are no reason to stop.
        is_minor = field in ("job", "quantity") and fitting[0].rank >= GUESSED
        is_spare = is_minor or (field in ("quantity", *PACES) and "processing_time" in claims)
        choose = _length if field == "processing_time" else _clearest
        column = fitting[0] if is_spare else choose(fitting)
        chosen.append(column.read_as(field=field))
    headers = {plain(column.header) for column in table.columns}
    is_physical = table.kind == "products" or {*"lwh"} <= headers or any(map(DIMENSION.search, headers))
    for column in chosen if is_physical else ():
        if plain(column.header) in ("length", "weight", "w", "gewicht") and not column.named_by_user:
            remedy = f"confirm with {column.option(column.field)}" if table.kind == "jobs" else "rename it"
            remedy += f", or give --ignore {table.kind}:{column.header}" * (column.field == "weight")
            said.warn(f"the {column.label} may describe the workpiece; {remedy}")
    return table.having(*chosen)


def _states_unit(column: Column) -> bool:
    return column.unit is not None or any(isinstance(cell, Measure) for cell in column.sample)


def _is_insistent(column: Column) -> bool:
    if column.claim in ("quantity", *PACES, "after", "machine") or _is_mass(column):
        return False
    if column.claim in ("setup_time", "pause"):  # "Setup" may name a fixture, and "Pause" be a length.
        return column.rank == 0 and (column.kind is Kind.TEXT) == (column.claim == "pause")
    return column.rank < (1 if column.claim == "release_date" else QUALIFIED)


def _is_mass(column: Column) -> bool:
    units = {re.sub(r"^[\d.,\s]+", "", plain(cell)) for cell in column.sample if column.claim == "weight"}
    return bool(units) and units <= set(MASSES)


def _type(column: Column) -> Type | None:
    return field.type if (field := field_of(column.claim)) else None


def _fits(column: Column, clock: Clock | None) -> bool:
    field, kind = column.claim, column.kind
    if kind is Kind.EMPTY:
        return False
    if field == "job":
        return column.rank < GUESSED or len(set(map(as_name, column.cells))) == len(column.cells)
    if field == "machine" and plain(column.header) == "machines" and kind is Kind.NUMBER:
        return not all(as_name(cell).isdecimal() for cell in column.sample)  # A count, not a name.
    match _type(column):
        case Type.FLAG:
            return all(plain(as_name(cell)) in (*YES, *NO) for cell in column.sample)
        case Type.NAME | Type.NAMES:
            return kind in (Kind.TEXT, Kind.NUMBER) or field != "after"
        case Type.POINT if column.rank < GUESSED:
            return kind is not Kind.TEXT
        case Type.POINT if field == "release_date":
            return kind is Kind.DATE and clock is not None
        case Type.POINT:
            return kind is Kind.DATE or (kind is Kind.NUMBER and _is_a_term(column))
        case Type.LENGTH | Type.RATE:
            return kind in (Kind.NUMBER, Kind.CLOCK) or (kind is Kind.DATE and _holds_durations(column))
    is_priority = field == "weight" and 0 < column.rank < QUALIFIED  # Words fit, as --weights takes them.
    return is_priority or (kind is Kind.NUMBER and not _is_mass(column))


def _is_a_term(column: Column) -> bool:
    """Whether a header says when, as "Ship in (h)" does, and not how long, as "Delivery time (h)" may."""
    says_when = re.search(r"\b(due|in|by|at|within|until|to|date|day|deadline)\b", words(column.header))
    return bool(says_when) and column.unit in TIME_UNITS


def _holds_durations(column: Column) -> bool:
    with suppress(CellError):
        return all(span(cell, None) for cell in column.sample)
    return False


def _length(rivals: list[Column]) -> Column:
    """A clear header wins. Of vague ones, a column that is surely a time wins over Length or Time."""
    if rivals[0].rank <= 0:
        return _clearest(rivals)
    timed = list(filter(_states_unit, rivals))
    timed = [column for column in timed if column.rank < GUESSED] or timed
    if [plain(column.header) for column in timed] == ["hours", "minutes"]:
        return _hours_and_minutes(*timed)
    if len(timed) > 1 and timed[0].rank == GUESSED:
        headers = listed([column.header for column in timed])
        remedy = "if one is the whole job's, name it with --columns processing_time=HEADER"
        raise InputError(f"the columns {headers} all hold lengths; {SEVERAL_LENGTHS}; {remedy}")
    return _clearest(timed or [column for column in rivals if column.rank < GUESSED] or rivals)


def _hours_and_minutes(hours: Column, minutes: Column) -> Column:
    """One length in two parts, or the same length twice."""
    pairs = [(as_name(h or 0), as_name(m or 0)) for h, m in zip(hours.cells, minutes.cells, strict=True)]
    with suppress(ValueError):
        if all(abs(float(h.replace(",", ".")) * 60 - float(m)) < 1 for h, m in pairs):
            return hours
    if not all(h.isdecimal() and m.isdecimal() and len(m) < 3 and int(m) < 60 for h, m in pairs):
        raise _undecided(hours, minutes)
    return hours.read_as(minutes=minutes.key)


def _with_times_of_day(table: Table, *, has_length: bool) -> Table:
    """A column of dates with no times may have them in another, which then claims no field."""
    lengths = [column for column in table.others if gives_length(column.claim) and _fits(column, None)]
    coded = [column for column in table.others if _type(column) is Type.POINT and may_hold_dates(column)]
    for day in [column for column in table.others if column.kind is Kind.DATE or column in coded]:
        if any(str(cell)[-8:] != "00:00:00" and dates.has_time(cell) for cell in day.sample):
            continue
        for clock in (c for c in table.others if c.key != day.key and not c.named_by_user):
            wording = words(clock.header) if clock.has_title else "time"
            is_time = clock.kind is Kind.NUMBER and clock.unit in (None, "hhmm", "h.mm")
            if not (is_time or clock.kind is Kind.CLOCK) or not re.search(r"time|zeit|heure|\bat\b", wording):
                continue
            is_twin = _type(day) is Type.POINT and job_field(clock.header) == (job_field(day.header) or "")
            is_bare = re.fullmatch(r"(time( of day)?|(uhr)?zeit|heure|at)( \(.*\))?", wording)
            is_beside = (
                clock.position == day.position + 1 and is_bare and (has_length or set(lengths) - {clock})
            )
            if is_twin or (is_beside and (clock.kind is Kind.CLOCK or len(str(clock.sample[0])) > 2)):
                table = table.having(day.read_as(time=clock.key))
                break
    return table


def _lies_ahead(column: Column, clock: Clock) -> bool:
    """Whether a column holds dates, and some of them are after the start."""
    for cell in column.sample if column.kind is Kind.DATE else ():
        for order in ("dmy", "mdy"):
            with suppress(CellError):
                if dates.parse_date(cell, order, clock.start).date() >= clock.start.date():
                    return True
    return False


def _without_saved_plan(table: Table, said: Remarks) -> Table:
    """The machines and costs of an earlier answer, pasted beside the jobs, are no part of the problem."""
    by_title = {plain(column.header): column for column in table.others}
    start, end, machines = map(by_title.get, ("start", "end", "machine"))
    if not start or not end or end.kind is Kind.EMPTY:
        return table
    is_ours = (start.header, end.header) == ("start", "end")
    is_numbered = machines and all(map(is_value, machines.sample)) and "0" in map(as_name, machines.sample)
    if not (is_ours or is_numbered):
        return table
    near = range(start.position - 3, end.position + len(_PLAN_COLUMNS) + 1)
    plan = [c for c in table.others if (c.header if is_ours else plain(c.header)) in _PLAN_COLUMNS]
    plan = [c for c in plan if not c.named_by_user and (c.position in near or c.header != "cost")]
    if plan := plan and [*plan, *(column for column in (start, end) if not column.named_by_user)]:
        said.note(f"{listed([column.header for column in plan])}: part of a saved plan, and ignored")
    return table.having(*(column.read_as(field=IGNORED) for column in plan))
