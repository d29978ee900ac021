"""From a table of starts to a schedule, whether stepcore or a person wrote it."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from stepcore.errors import InputError, ScheduleError
from stepcore.io.cells import as_name, guarded, listed, quoted
from stepcore.io.options import Options, checked
from stepcore.io.table import Remarks, Table
from stepcore.io.values import dates
from stepcore.io.values.clock import Clock
from stepcore.io.values.columns import Parser, Values
from stepcore.io.values.names import Names
from stepcore.io.values.numbers import Exact, mark_shown
from stepcore.io.words import YES, plain
from stepcore.problem import MAX_TIME, REJECTED, Instance, Schedule, job_times
from stepcore.problem.grid import subdivided
from stepcore.problem.limits import MUST_RUN
from stepcore.problem.units import SECONDS_IN, Units, as_text, zone_named


class Plan(NamedTuple):
    """A schedule, on an instance whose ticks are fine enough for it, and each job's cost as stated."""

    instance: Instance
    schedule: Schedule
    stated_costs: Values


def read_plan(table: Table, instance: Instance, options: Options) -> Plan:
    """Raises `ScheduleError` unless each job is there once, at its length, on a machine that exists."""
    units, columns, place = instance.units, table.fields, table.place
    clock = (
        Clock(units.start, zone_named(units.timezone) if units.timezone else None) if units.start else None
    )
    timed = [columns[name] for name in ("start", "end", "setup_start") if name in columns]
    # Our own files have decimal points, whatever the job table has.
    if place.delimiter != ";":
        place, options = replace(place, delimiter=None), options | {"decimal_mark": None}
    cells = {cell for column in (*timed, columns.get("cost", timed[0])) for cell in column.cells}
    order = dates.order_shown(cells, clock.start) if clock else None
    place = replace(place, decimal_mark=mark_shown(cells)[0], date_order=order)
    unit = units.time_unit or next((column.unit for column in timed if column.unit), None)
    parser = Parser(place, checked(options | {"time_unit": unit}), clock, Remarks())
    times = {column.field: parser.read(column) for column in timed}
    costs = parser.read(columns["cost"]) if "cost" in columns else [None] * len(times["start"])
    marks = columns["rejected"].cells if "rejected" in columns else ()
    rejected = {row for row, mark in enumerate(marks) if plain(as_name(mark)) in YES}
    for row, start in enumerate(times["start"]):
        if row not in rejected and (start is None or abs(start) * units.time_scale > MAX_TIME):
            raise columns["start"].error(row, "the start is missing or out of range")

    rows = _rows(table, instance)
    running = {job: row for job, row in rows.items() if row not in rejected}
    starts = {job: _ticks(times["start"][row], units) for job, row in running.items()}
    parts = math.lcm(*{start.denominator for start in starts.values()})
    if parts * max(map(abs, starts.values()), default=1) > MAX_TIME:
        raise InputError("the schedule's start times have too many decimals to hold exactly; round them")
    schedule = Schedule(np.zeros(instance.jobs, np.int64), np.full(instance.jobs, REJECTED, np.int64))
    schedule.start[list(running)] = [int(start * parts) for start in starts.values()]
    schedule.machine[list(running)] = _machines(table, instance, running)
    stated = [costs[rows[job]] if job in rows else None for job in range(instance.jobs)]
    _check_stated_times(plan := Plan(subdivided(instance, parts), schedule, stated), table, times, running)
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
            name, line = instance.names[job], table.fields["job"].line(row)
            if instance.is_shop:
                time = as_text(units.time(found[job]))
                raise ScheduleError(f"job {name!r} has its {field} at {time}, not as {line} says")
            length = units.duration(instance.processing_time[job])
            raise ScheduleError(f"job {name!r} takes {length}, not the time from start to end in {line}")


def _ticks(time: Exact, units: Units) -> Fraction:
    """A time in ticks. One that misses a tick only by the precision of a float or a date is on it."""
    ticks = Fraction(time) * units.time_scale
    slack = abs(ticks) / 10**14
    if units.start is not None:
        slack += units.time_scale / SECONDS_IN[str(units.time_unit)] / 1000
    return Fraction(round(ticks)) if abs(ticks - round(ticks)) <= slack else ticks


def _rows(table: Table, instance: Instance) -> dict[int, int]:
    """The row of each job. A job that may be rejected need have none."""
    column = table.fields["job"]
    jobs = {guarded(name): job for job, name in enumerate(instance.names)} if table.place.delimiter else {}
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
    column = table.fields.get("machine")
    if instance.machine_names:
        column = table.fields.get("machine_name", column)
    if column is None:
        return [_only_machine(instance, job) for job in rows]
    labels = [as_name(column.cells[row]) for row in rows.values()]
    numbers = {str(at): at for at in range(instance.machines) if instance.is_shop or instance.machine_names}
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
            remedy = f"if there are that many, give --machines {len(ordered)}"
            raise ScheduleError(f"the plan uses {len(ordered)} machines, not {instance.machines}; {remedy}")
        numbers = {label: number for number, label in enumerate(ordered)}
    return [numbers[label] for label in labels]


def _only_machine(instance: Instance, job: int) -> int:
    if not instance.machine_names:
        return 0
    able = np.flatnonzero(instance.shop.lengths[job])
    if len(able) > 1:
        raise InputError(f"job {instance.names[job]!r} may run on several machines; add a column machine")
    return int(able[0])
