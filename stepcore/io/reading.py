"""Reading a job table or a plan, stage by stage."""

import warnings
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Unpack

from stepcore.errors import InputError, InputWarning
from stepcore.io import schema
from stepcore.io.apply import apply
from stepcore.io.apply.plans import Plan, read_plan
from stepcore.io.formats import sources
from stepcore.io.formats.grid import Grid
from stepcore.io.formats.sources import Source
from stepcore.io.infer import infer
from stepcore.io.infer.choosing import by_header
from stepcore.io.locate import layout
from stepcore.io.locate.mapping import ColumnMap
from stepcore.io.locate.sheets import Found, find_tables
from stepcore.io.options import Options, ReadArguments, as_list, checked
from stepcore.io.schema import EMPTY, IDLE, IGNORED, UNUSED, Schema
from stepcore.io.table import Remarks
from stepcore.io.values.clock import zone_of
from stepcore.problem import Instance, Schedule


@dataclass(frozen=True)
class Reading:
    """An instance, and how it was read.

    Attributes
    ----------
    columns
        The header of the column that gave each field.
    ignored
        The headers of the other columns.
    notes
        Whatever else was assumed, converted or skipped.
    warnings
        What may make the answer wrong for the user. A clean table has none.
    """

    instance: Instance
    columns: dict[str, str]
    ignored: list[str]
    notes: list[str]
    warnings: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("columns", "ignored", "notes", "warnings")}


def read(
    source: Source,
    objective: str | None = None,
    machines: int | Source | None = None,
    **options: Unpack[ReadArguments],
) -> Instance:
    """The instance in a job table. Raises `InputError`, with the row and the column, if it is not clear.

    What may make the answer wrong for the user is raised as an `InputWarning`. `read_table` lists it instead.

    Parameters
    ----------
    source
        A path or an open file (CSV, TSV, XLSX, XLS, ODS, Parquet, JSON, or OR-Library's wt and sch),
        a DataFrame, a dict of columns or a list of dicts.
    objective
        By default it follows from the columns.
    machines
        The number of identical machines, or a table of machines. By default those that the jobs name, or 1.
    columns
        The header, or the position from 1, of fields that are not recognised: ``{"due_date": "Ship by"}``.
        Or every column's field in order, for a table with no header.
    start, time_unit
        The date at time 0, and the unit of times that name none. Results use both.
    timezone
        The zone of the start, of dates without an offset, and of working hours: ``"Europe/Berlin"``.
    ignore
        The sheets, columns and keys that do not matter: ``"Notes,Price"``, or a list.
    save_reading, reading
        A YAML file to write every decision of this reading to, or to read by without guessing.
    date_order, decimal_mark, encoding, sheet
        Settle what the file leaves open: ``"dmy"``, ``"mdy"`` or ``"ymd"``; ``"."`` or ``","``; the name of
        a code page; the name of a worksheet.
    round_to
        Round every number to so many decimals. By default they are held exactly.
    weights
        The weight of each word or rank in the weight column: ``{"High": 5, "Low": 1}`` or ``"High=5,Low=1"``.
    where
        Only the rows that meet a condition, or several: ``"Status=Open"``, ``"Status!=Done,Cancelled"``.
    due_time
        The time of a due date that has none: ``"end-of-day"`` or ``"17:00"``. By default it is 00:00.
    calendar, breaks, overtime, shifts, setups, products
        Weekly working hours, such as ``"Mon-Fri 06:00-14:00"``, and the tables beside the jobs.
        A workbook or a JSON object may hold all of a shop instead.
    format
        The published set that the file is of: ``"parallel"``, ``"geiger"``, ``"setups"`` or ``"acceptance"``.
    instance, jobs, h
        Which of a file's instances to read, from 1; the jobs in each instance of an OR-Library wt file; and
        a common due date, as a share of the total length, for a table that has none.
    """
    reading = read_table(source, objective, machines, **options)
    for text in reading.warnings:
        warnings.warn(text, InputWarning, stacklevel=2)
    return reading.instance


def read_table(
    source: Source,
    objective: str | None = None,
    machines: int | Source | None = None,
    **options: Unpack[ReadArguments],
) -> Reading:
    """As `read`, with an account of how the table was understood."""
    given = checked(options | {"objective": objective, "machines": machines})
    said, saved = Remarks(), None
    if (path := given.get("reading")) is not None:
        given, saved = _under(schema.load(path), given, said)
    with said.about(sources.path_of(source)):
        found = find_tables(source, given, saved, said)
        decided = infer(found, given, said) if saved is None else _agreeing(saved, found)
        instance, columns, ignored = apply(decided, found, said)
    if (path := given.get("save_reading")) is not None:
        if zone_of(given.get("start")) and instance.units.timezone:  # As text, the start loses its zone.
            decided = replace(decided, options=decided.options | {"timezone": instance.units.timezone})
        schema.save(decided, path)
    return Reading(instance, columns, ignored, said.notes, said.warnings)


def _under(saved: Schema, given: Options, said: Remarks) -> tuple[Options, Schema]:
    """The user's options before those of a saved reading."""
    if "start" in saved.options and "start" not in given:
        said.note(f"the start {saved.options['start']} is that of the saved reading; --start gives another")
    options = saved.options | given
    if ignored := [*as_list(saved.options.get("ignore")), *as_list(given.get("ignore"))]:
        options["ignore"] = list(dict.fromkeys(ignored))
    place = saved.tables["jobs"]
    if options.get("objective") != saved.options.get("objective"):  # It may have a use for more columns.
        idle = {key: replace(own, field=EMPTY) for key, own in place.columns.items() if own.field == IDLE}
        place = replace(place, columns={**place.columns, **idle})
    return options, replace(saved, options=options, tables={**saved.tables, "jobs": place})


def _agreeing(saved: Schema, found: Found) -> Schema:
    """The saved reading, with each table where it was found now. ``--columns`` may only repeat it."""
    table, columns = found.tables["jobs"], found.columns
    claims = {column.claim: column.key for column in columns.claimed(table).columns if column.named_by_user}
    for name in columns.named or claims:
        used, named = table.fields.get(name), table.by_key.get(claims.get(name, ""))
        if (used and used is not named) or (named and named.schema.field in (UNUSED, IGNORED)):
            raise InputError(f"--columns and the reading differ on {name}; change the reading instead")
    return replace(saved, tables={kind: each.place for kind, each in found.tables.items()})


class ScheduleFile:
    """A table with the columns job and start, and perhaps machine, end, cost and those of a shop's plan."""

    def __init__(self, source: Source, options: Options | None = None) -> None:
        self._name, self._options, columns = sources.path_of(source), options or {}, ColumnMap("plan")
        with Remarks().about(self._name) as said:
            grids = sources.grids_in(sources.content(source), "plan", partial(layout.rate, columns=columns))
            self.settings: dict[str, Any] = grids[0].settings if grids else {}
            if self.settings.get("rejected") and not any(grid.rows for grid in grids):
                grids = [Grid([("job", "start")])]
            if not any(layout.rate(grid.rows, columns) for grid in grids):
                if self.settings.get("status") in ("infeasible", "unknown"):
                    raise InputError(f"there is no schedule, as the status is {self.settings['status']}")
                raise InputError("a schedule needs a header with the columns job and start")
            self._table = by_header(layout.find_table(grids, columns, {}, said))
            if not {"job", "start"} <= self._table.fields.keys():
                raise InputError("a schedule needs a header with the columns job and start")

    def plan(self, instance: Instance) -> Plan:
        with Remarks().about(self._name):
            return read_plan(self._table, instance, self._options)


def read_schedule(source: Source, instance: Instance) -> Schedule:
    """The schedule in a table of job, start and perhaps machine, to evaluate or to start a solve from."""
    plan = ScheduleFile(source).plan(instance)
    if plan.instance is not instance:
        tick = instance.units.duration(1)
        raise InputError(f"the schedule's start times must be multiples of {tick}, like the jobs' times")
    return plan.schedule
