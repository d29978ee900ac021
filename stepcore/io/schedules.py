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
from stepcore.io.sheet import as_name, quoted
from stepcore.io.sources import Source
from stepcore.io.table import Table
from stepcore.io.writing import guarded
from stepcore.problem import MAX_TIME, Instance, Schedule
from stepcore.problem.grid import subdivided
from stepcore.problem.units import SECONDS_IN, Units


@dataclass(frozen=True)
class Plan:
    """A schedule, on an instance whose ticks are fine enough for it, and each job's cost as stated."""

    instance: Instance
    schedule: Schedule
    stated_costs: Values


class ScheduleFile:
    """A table with the columns job and start, and perhaps machine, end and cost."""

    def __init__(self, source: Source, options: Options | None = None) -> None:
        self._source, self._options = source, options or Options()
        columns = ColumnMap(headers.SCHEDULE, Options())
        with sources.naming(source):
            sheets = sources.sheets(sources.content(source), Options(), partial(layout.rate, columns=columns))
            self.settings: dict[str, Any] = sheets[0].settings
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
            times = quantities.times([table.columns[n] for n in ("start", "end") if n in table.columns])
            cost = table.columns.get("cost")
            costs = quantities.prices(cost, by_time=False) if cost else [None] * len(times["start"])
            for row, start in enumerate(times["start"]):
                if start is None or abs(Fraction(start)) * units.time_scale > MAX_TIME:
                    raise table.columns["start"].error(row, "the start is missing or out of range")

        rows = _rows(table, instance)
        starts = [_ticks(times["start"][row] or 0, units) for row in rows]
        for job, (row, length) in enumerate(zip(rows, instance.processing_time.tolist(), strict=True)):
            end = times["end"][row] if "end" in times else None
            if end is not None and _ticks(end, units) - starts[job] != length:
                raise ScheduleError(
                    f"job {instance.names[job]!r} takes {units.duration(length)}, "
                    f"which is not the time from its start to its end in {table.columns['job'].line(row)}"
                )
        parts = math.lcm(*{start.denominator for start in starts})
        if parts * max((abs(start) for start in starts), default=1) > MAX_TIME:
            raise InputError("the schedule's start times have too many decimals to hold exactly; round them")
        start_ticks = np.array([int(start * parts) for start in starts], dtype=np.int64)
        schedule = Schedule(start_ticks, _machines(table, instance)[rows])
        return Plan(subdivided(instance, parts), schedule, [costs[row] for row in rows])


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


def _rows(table: Table, instance: Instance) -> list[int]:
    """The row of each job of the instance."""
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
        if job not in rows:
            raise ScheduleError(f"job {quoted(name)} is not in the schedule")
    return [rows[job] for job in range(instance.jobs)]


def _machines(table: Table, instance: Instance) -> np.ndarray:
    """Each row's machine from 0. Machines are identical, so any labels will do."""
    if "machine" not in table.columns:
        return np.zeros(len(table.columns["job"].cells), dtype=np.int64)
    labels = list(map(as_name, table.columns["machine"].cells))
    ordered = sorted(set(labels), key=lambda label: (len(label), label))
    if len(ordered) > instance.machines:
        raise ScheduleError(
            f"the schedule uses {len(ordered)} machines, not {instance.machines}; "
            f"if there are that many, give --machines {len(ordered)}"
        )
    numbers = {label: number for number, label in enumerate(ordered)}
    return np.array([numbers[label] for label in labels], dtype=np.int64)
