"""Warnings about what was not used, where it looks as if it would change the problem."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

from stepcore.io.choosing import is_mass, lies_ahead
from stepcore.io.headers import GUESSED, JOB_FIELDS, job_field, key, topic, words
from stepcore.io.mapping import ColumnMap
from stepcore.io.patterns import lazy
from stepcore.io.sheet import Sheet, as_name, filled, flag, quoted
from stepcore.io.spellings import DIMENSION, NO, TIME_UNITS, plain
from stepcore.io.table import Column, Kind, Table
from stepcore.io.weights import proposal

_ANY, _TIMES = tuple(Kind), (Kind.NUMBER, Kind.CLOCK, Kind.DATE)
# For each topic, what a column of it would be, and the values that bear that out.
_SUSPECTS = {
    "due_date": ("a due date", _TIMES),
    "deadline": ("a hard deadline", _TIMES),
    "release_date": ("an earliest start", _TIMES),
    "setup_time": ("a set-up time", _ANY),
    "after": ("a job's predecessors", _ANY),
    "machine": ("the machines that may run a job", _ANY),
    "rejection_cost": ("the price of not running a job", _ANY),
    "weight": ("the price of lateness", _ANY),
    "earliness_weight": ("the price of earliness", (Kind.NUMBER,)),
    "processing_time": ("a job's length", (Kind.NUMBER, Kind.CLOCK)),
    "pause": ("whether a job may pause", _ANY),
}
_NO_TIME = lazy(
    rf"{DIMENSION.pattern}|[€$£#%]|\b(price|value|revenue|profit|margin|cost|size|seq\w*|pos\w*|ratio|no|nr|number"
    r"|code|id|idle|turnaround|kg)\b"
)
_MACHINE_NAME = lazy(r"(lathe|mill|saw|laser|press|cnc|oven|drill|grinder|line|machine|m(?=.?\d)).?\w?\d*")
_SETTINGS = ("objective", "machines", "setups", "breaks", "calendar", "start", "time_unit")


def warn_of_columns(
    table: Table, columns: ColumnMap, start: datetime | None, *, objective_given: bool
) -> None:
    for column in table.others:
        if columns.listed or all(plain(as_name(cell)) in NO for cell in column.sample):
            continue
        is_spelled = column.rank < GUESSED and column.field not in table.columns
        if objective_given and is_spelled and re.match("due|weight|earliness|cost_", column.field):
            continue  # The user chose an objective that has no use for it.
        about = _topic(table, column, start)
        if about is None and not objective_given and _may_be_the_missing_due_date(table, column):
            about = "due_date"
        if about is None or columns.has_settled(about) or not _is_open(table, about, column):
            continue
        if advice := _advice(table, about, column, start):
            noun = "row" if column.transposed else "column"
            table.warnings.append(f"the {noun} {quoted(column.header)} was ignored; {advice}")


def _may_be_the_missing_due_date(table: Table, column: Column) -> bool:
    """Few people want no due dates, so in a table without them any unknown column of times is suspect."""
    if column.field and (column.field != "processing_time" or column.rank < GUESSED):
        return False
    is_unknown = column.has_title and not topic(column.header) and not _NO_TIME.search(words(column.header))
    is_time = column.kind in _TIMES and column.unit in (None, *TIME_UNITS, *TIME_UNITS.values())
    return is_unknown and is_time and not any(field.startswith("due") for field in table.columns)


def _advice(table: Table, about: str, column: Column, start: datetime | None) -> str | None:
    if about == "instance" and len(set(map(as_name, column.sample))) > 1:
        choice = flag("where", f"{column.header}={as_name(column.sample[0])}")
        return f"if it tells problems apart, choose one, such as {choice}"
    if about == "calendar":
        return "if it limits when work can run, see --calendar and --breaks"
    if about == "weight" and table.columns.keys() & {"cost", "cost_1"}:
        return "step costs have no weights, so choose another objective, or give --columns weight=-"
    if about not in _SUSPECTS or column.kind not in _SUSPECTS[about][1]:
        return None
    remedy, used = column.option(about), table.columns.get(about)
    if about == "weight" and (column.kind is Kind.TEXT or re.search("rank|prio", words(column.header))):
        remedy += f" {proposal(column)}"
    elif column.kind is Kind.DATE and start is None:
        remedy += " and --start"
    otherwise = used.option(about) if used else f"--columns {about}=-"
    return f"if it is {_SUSPECTS[about][0]}, give {remedy}, and otherwise {otherwise}"


def _topic(table: Table, column: Column, start: datetime | None) -> str | None:
    wording, about = words(column.header), topic(column.header)
    if is_mass(column):
        return None
    if column.field == "cost":
        return "weight" if "penalty" in wording or "weight" not in table.columns else None
    if column.field == "processing_time":
        if "remaining" in wording:
            return column.field
        adds_time = column.rank == GUESSED and column.unit and not _NO_TIME.search(wording)
        return "setup_time" if adds_time and any(field.startswith("due") for field in table.columns) else None
    if column.field in _SUSPECTS and column.rank < GUESSED:
        return column.field if column.kind is not Kind.TEXT or column.field != "release_date" else None
    if column.field in ("job", "quantity", "time_each", "rate", "family"):
        return None
    if about == "plan" and re.search("start|begin", wording) and column.kind in _TIMES:
        has_end = any(re.search("end|finish", words(other.header)) for other in table.others)
        return None if has_end else "release_date"
    if about == "plan" and column.kind is Kind.DATE:
        has_start = any(re.search("start|begin", words(other.header)) for other in table.others)
        return None if has_start else "due_date"
    if about == "release_date" and column.kind is Kind.NUMBER:
        return (
            about
            if column.unit or re.search(r"date|day|time|\b(at|from|in|eta)\b|releas|arriv|earl", wording)
            else None
        )
    if about == "machine" and column.kind is Kind.NUMBER and re.search(r"\b(line|cell)\b", wording):
        return None
    if about == "weight" and column.unit and job_field(re.sub(r"[(\[].*| \w+$", "", wording)) == "weight":
        return None  # A mass.
    if about is None and column.has_title:
        return (
            "due_date" if lies_ahead(column, start) else _misspelt(column.header) or _by_values(table, column)
        )
    return about


def _by_values(table: Table, column: Column) -> str | None:
    """A column that names other jobs, or machines."""
    if column.kind is not Kind.TEXT:
        return None
    if all(_MACHINE_NAME.fullmatch(plain(cell)) for cell in column.sample) and len(set(column.sample)) > 1:
        return "machine"
    if (names := table.columns.get("job")) is None or any(
        a == b for a, b in zip(names.cells, column.cells, strict=True)
    ):
        return None
    known = set(map(as_name, names.cells))
    parts = (part.strip() for cell in column.sample for part in re.split("[,;]", as_name(cell)))
    return "after" if len(column.sample) < len(column.cells) and known.issuperset(parts) else None


def _is_open(table: Table, about: str, column: Column) -> bool:
    """Whether the column could still matter, given the column that was chosen for its field."""
    used = table.columns.get(about)
    if about == "due_date":
        used = used or table.columns.get("due_1")
        return used is None or (used.rank > 0 and topic(column.header) == "due_date")
    if about == "weight" and used:
        return used.rank > 0 or bool(re.search("penalt|fee|rush|urgen", words(column.header)))
    return used is None or about in ("release_date", "setup_time", "processing_time")


def _misspelt(header: str) -> str | None:
    from difflib import get_close_matches

    known = [spelling for spelling, (_, rank) in JOB_FIELDS.items() if rank == 0 and len(spelling) > 5]
    name = key(re.sub(r"[(\[].*", "", words(header)))
    close = [match for match in get_close_matches(name, known, 3, 0.82) if match[0] == name[0]]
    return JOB_FIELDS[close[0]][0] if close else None


def warn_of_settings(table: Table, settings: Mapping[str, object]) -> None:
    """The keys beside the jobs, in a JSON object or a sheet of settings, that nothing read."""
    from difflib import get_close_matches

    for name, value in zip(map(str, settings), settings.values(), strict=True):
        close = [known for known in _SETTINGS if {known, known.removesuffix("s")} & {*words(name).split()}]
        close = close or get_close_matches(words(name), _SETTINGS, 1, 0.85)
        is_topical = topic(name) not in (None, "history", "plan", "instance") or job_field(name) not in (
            None,
            "job",
        )
        is_table = isinstance(value, list | tuple) and len(value) > 0
        if close or is_topical or (is_table and not re.search("note|comment|tag|author|source", words(name))):
            hint = f"; the key that is read is {close[0]!r}" if close and close[0] != name else ""
            table.warnings.append(
                f"the key {quoted(name)} was ignored, though it may change the problem{hint}"
            )


def warn_of_sheets(table: Table, sheets: Sequence[Sheet], used: Iterable[Sheet]) -> None:
    names = {table.sheet, *(sheet.name for sheet in used)}
    for sheet in sheets:
        is_topical = topic(sheet.name) in ("setup_time", "after", "machine", "calendar")
        if sheet.name not in names and is_topical and any(map(filled, sheet.rows)):
            table.warnings.append(
                f"the sheet {quoted(sheet.name)} was ignored; beside the jobs, only sheets named Machines, "
                "Setups, "
                "Breaks and Settings are read"
            )
