"""Reading a schedule, whether stepcore or a person wrote it."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from stepcore.errors import InputError, ScheduleError
from stepcore.io import headers, layout, sources
from stepcore.io.mapping import ColumnMap, assign
from stepcore.io.numbers import Exact
from stepcore.io.options import Options
from stepcore.io.quantities import Quantities, Values
from stepcore.io.sheet import Sheet, as_name, listed, quoted
from stepcore.io.shop.names import Names
from stepcore.io.sources import Source
from stepcore.io.spellings import YES, plain
from stepcore.io.table import Table
from stepcore.io.writing import guarded
from stepcore.problem import MAX_TIME, REJECTED, Instance, Schedule, job_times
from stepcore.problem.grid import subdivided
from stepcore.problem.limits import MUST_RUN
from stepcore.problem.units import SECONDS_IN, Units, as_text


@dataclass(frozen=True)
class Plan:
    """A schedule, on an instance whose ticks are fine enough for it, and each job's cost as stated."""

    instance: Instance
    schedule: Schedule
    stated_costs: Values


class ScheduleFile:
    """A table with the columns job and start, and perhaps machine, end, cost and those of a shop's plan."""

    def __init__(self, source: Source, options: Options | None = None) -> None:
        self._source, self._options = source, options or Options()
        columns = ColumnMap(headers.SCHEDULE, Options())
        with sources.naming(source):
            sheets = sources.sheets(sources.content(source), Options(), partial(layout.rate, columns=columns))
            self.settings: dict[str, Any] = sheets[0].settings
            if self.settings.get("rejected") and not any(sheet.rows for sheet in sheets):
                sheets = [Sheet([("job", "start")])]
            if not any(layout.rate(sheet.rows, columns) for sheet in sheets):
                if self.settings.get("status") in ("infeasible", "unknown"):
                    raise InputError(f"there is no schedule, as the status is {self.settings['status']}")
                raise InputError("a schedule needs a header with the columns job and start")
            self._table = assign(layout.find_table(sheets, columns))
            if "job" not in self._table.columns:
                raise InputError("a schedule needs a job column")

    def plan(self, instance: Instance) -> Plan:
        """Raises `ScheduleError` unless each job is there once, at its length, on a machine that exists."""
        units, table = instance.units, self._table
        options = Options(start=units.start, time_unit=units.time_unit, date_order=self._options.date_order)
        if table.delimiter == ";":
            options = replace(options, decimal_mark=self._options.decimal_mark)
        with sources.naming(self._source):
            quantities = Quantities(
                replace(table, delimiter=";" if table.delimiter == ";" else None), options
            )
            fields = [name for name in ("start", "end", "setup_start") if name in table.columns]
            times = quantities.times([table.columns[name] for name in fields])
            cost = table.columns.get("cost")
            costs = quantities.prices(cost, by_time=False) if cost else [None] * len(times["start"])
            marks = table.columns["rejected"].cells if "rejected" in table.columns else [None] * len(costs)
            rejected = {row for row, mark in enumerate(marks) if plain(as_name(mark)) in YES}
            for row, start in enumerate(times["start"]):
                if row not in rejected and (
                    start is None or abs(Fraction(start)) * units.time_scale > MAX_TIME
                ):
                    raise table.columns["start"].error(row, "the start is missing or out of range")

        rows = _rows(table, instance)
        running = {job: row for job, row in rows.items() if row not in rejected}
        starts = {job: _ticks(times["start"][row] or 0, units) for job, row in running.items()}
        parts = math.lcm(*{start.denominator for start in starts.values()})
        if parts * max(map(abs, starts.values()), default=1) > MAX_TIME:
            raise InputError("the schedule's start times have too many decimals to hold exactly; round them")
        schedule = Schedule(np.zeros(instance.jobs, np.int64), np.full(instance.jobs, REJECTED, np.int64))
        schedule.start[list(running)] = [int(start * parts) for start in starts.values()]
        schedule.machine[list(running)] = _machines(table, instance, running)
        plan = Plan(
            subdivided(instance, parts),
            schedule,
            [costs[rows[job]] if job in rows else None for job in range(instance.jobs)],
        )
        _check_stated_times(plan, table, times, running)
        return plan


def _check_stated_times(plan: Plan, table: Table, times: dict[str, Values], rows: dict[int, int]) -> None:
    instance, units = plan.instance, plan.instance.units
    ends, begins = plan.schedule.start + instance.processing_time, plan.schedule.start
    if instance.is_shop and len(times) > 1:
        begins, _, ends = job_times(instance, plan.schedule)
    for field, found in (("end", ends.tolist()), ("setup_start", begins.tolist())):
        for job, row in rows.items() if field in times else ():
            if (stated := times[field][row]) is None or _ticks(stated, units) == found[job]:
                continue
            name, line = instance.names[job], table.columns["job"].line(row)
            if instance.is_shop:
                raise ScheduleError(
                    f"job {name!r} has its {field} at {as_text(units.time(found[job]))}, not as {line} says"
                )
            length = units.duration(instance.processing_time[job])
            raise ScheduleError(
                f"job {name!r} takes {length}, which is not the time from its start to its end in {line}"
            )


def read_schedule(source: Source, instance: Instance) -> Schedule:
    """The schedule in a table of job, start and perhaps machine, to evaluate or to start a solve from."""
    plan = ScheduleFile(source).plan(instance)
    if plan.instance is not instance:
        tick = instance.units.duration(1)
        raise InputError(f"the schedule's start times must be multiples of {tick}, like the jobs' times")
    return plan.schedule


def _ticks(time: Exact, units: Units) -> Fraction:
    """A time in ticks. One that misses a tick only by the precision of a float or a date is on it."""
    ticks = Fraction(time) * units.time_scale
    slack = abs(ticks) / 10**14
    if units.start is not None:
        slack += units.time_scale / SECONDS_IN[str(units.time_unit)] / 1000
    return Fraction(round(ticks)) if abs(ticks - round(ticks)) <= slack else ticks


def _rows(table: Table, instance: Instance) -> dict[int, int]:
    """The row of each job. A job that may be rejected need have none."""
    column = table.columns["job"]
    jobs = {guarded(name): job for job, name in enumerate(instance.names)} if table.delimiter else {}
    jobs = {as_name(name): job for job, name in enumerate(instance.names)} | jobs
    rows: dict[int, int] = {}
    for row, cell in enumerate(column.cells):
        name = "" if cell is None else as_name(cell)
        if name not in jobs:
            raise ScheduleError(f"job {quoted(name)} in {column.line(row)} is not in the job table")
        if rows.setdefault(jobs[name], row) != row:
            raise ScheduleError(f"job {quoted(name)} is scheduled again in {column.line(row)}")
    for job, name in enumerate(instance.names):
        if job not in rows and not (instance.is_shop and instance.shop.rejection_cost[job] != MUST_RUN):
            raise ScheduleError(f"job {quoted(name)} is not in the schedule")
    return rows


def _machines(table: Table, instance: Instance, rows: dict[int, int]) -> list[int]:
    """The machine, from 0, of each of these jobs."""
    column = table.columns.get("machine")
    if instance.machine_names:
        column = table.columns.get("machine_name", column)
    if column is None:
        return [_only_machine(instance, job) for job in rows]
    labels = [as_name(column.cells[row]) for row in rows.values()]
    numbers = {
        str(number): number
        for number in range(instance.machines if instance.is_shop or instance.machine_names else 0)
    }
    if names := instance.machine_names:
        known = Names([*names, *map(guarded, names)])
        if all(map(known.find, labels)):
            places = {spelling: at for at, name in enumerate(names) for spelling in (guarded(name), name)}
            return [places[str(known.find(label))] for label in labels]
        if not set(labels) <= numbers.keys():
            unknown = next(label for label in labels if not known.find(label))
            raise ScheduleError(f"there is no machine {quoted(unknown)}; the machines are {listed(names)}")
    elif not (instance.is_shop and set(labels) <= numbers.keys()):
        # Machines with no names are alike, so any labels will do.
        ordered = sorted(set(labels), key=lambda label: (len(label), label))
        if len(ordered) > instance.machines:
            raise ScheduleError(
                f"the schedule uses {len(ordered)} machines, not {instance.machines}; "
                f"if there are that many, give --machines {len(ordered)}"
            )
        numbers = {label: number for number, label in enumerate(ordered)}
    return [numbers[label] for label in labels]


def _only_machine(instance: Instance, job: int) -> int:
    if not instance.machine_names:
        return 0
    able = np.flatnonzero(instance.shop.lengths[job])
    if len(able) > 1:
        raise InputError(
            f"job {instance.names[job]!r} may run on several machines, so the schedule needs a column machine"
        )
    return int(able[0])
