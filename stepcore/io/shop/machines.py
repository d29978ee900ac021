"""The table of machines: their names, speeds, working hours, and how each stands at the start."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from stepcore.errors import InputError
from stepcore.io import headers
from stepcore.io.numbers import CellError, Exact, NumberReader
from stepcore.io.options import Options
from stepcore.io.quantities import Quantities, each_cell
from stepcore.io.sheet import Cell, Items, as_name, is_missing, quoted
from stepcore.io.shop import calendars
from stepcore.io.shop.parts import Part
from stepcore.io.table import Column, Table
from stepcore.problem.units import SECONDS_IN

Span = tuple[Exact, Exact]

_VOCABULARY = headers.vocabulary(
    {
        "machine": "machine machinename maschine | name resource workcenter workcentre machineid id",
        "speed": "speed speedfactor efficiency | factor",
        "available_from": "availablefrom freefrom readyfrom busyuntil | available ready start",
        "calendar": "calendar workinghours kalender | hours",
        "family": "family setupfor currentfamily initialfamily familie | setup",
        "breaks": "breaks",
        "shifts": "shifts",
        "period": "period",
    },
    "machine",
)


@dataclass
class ExactMachine:
    """A `Machine` whose times are still in the input's unit."""

    name: str | None = None
    breaks: list[Span] = field(default_factory=list)
    shifts: list[Span] = field(default_factory=list)
    period: Exact = 0
    available_from: Exact = 0
    family: str | None = None
    speed: Exact = 1

    def work(self, calendar: str, jobs: Quantities) -> None:
        """Give it these weekly hours."""
        if jobs.start is None:
            raise CellError("a calendar needs the date at time 0, such as --start 2027-03-01T06:00")
        if jobs.time_unit not in SECONDS_IN:
            raise CellError(f"a calendar needs a unit of time, one of {', '.join(SECONDS_IN)}")
        unit = SECONDS_IN[jobs.time_unit]
        self.shifts = [(begin / unit, end / unit) for begin, end in calendars.shifts(calendar, jobs.start)]
        self.period = calendars.WEEK / unit


def read_machines(part: Part, jobs: Quantities, options: Options) -> list[ExactMachine]:
    with part.naming():
        if (table := part.table(_VOCABULARY)) is None:
            raise InputError("a table of machines needs a header with the column machine")
        columns, names = table.columns, table.columns["machine"]
        machines = [ExactMachine(None if cell is None else as_name(cell)) for cell in names.cells]
        _check_names(names, machines)
        if "shifts" in columns and "period" not in columns:
            columns.setdefault("calendar", columns.pop("shifts"))
        values = {}
        if timed := [columns[name] for name in ("available_from", "period") if name in columns]:
            values = part.times(table, timed, jobs, options)
        if "speed" in columns:
            values["speed"] = _speeds(table, options)
        for row, machine in enumerate(machines):
            vars(machine).update(
                {name: cells[row] for name, cells in values.items() if cells[row] is not None}
            )
            if "family" in columns and (cell := columns["family"].cells[row]) not in (None, "-"):
                machine.family = as_name(cell)
            if "calendar" in columns and not is_missing(cell := columns["calendar"].cells[row]):
                try:
                    machine.work(str(cell), jobs)
                except CellError as error:
                    raise columns["calendar"].error(row, str(error)) from None
        for name in ("breaks", "shifts"):
            for row, span in _spans(part, table, columns[name], jobs, options) if name in columns else ():
                getattr(machines[row], name).append(span)
    return machines


def _check_names(column: Column, machines: list[ExactMachine]) -> None:
    if not machines:
        raise InputError("the table lists no machine")
    seen: dict[str | None, int] = {}
    for row, machine in enumerate(machines if column.sample else ()):
        if machine.name is None:
            raise column.error(row, "the machine has no name; give it one, or remove the row")
        if seen.setdefault(machine.name, row) != row:
            raise column.error(
                row, f"{quoted(machine.name)} is repeated from {column.line(seen[machine.name])}; keep one"
            )


def _speeds(table: Table, options: Options) -> list[Exact | None]:
    column, numbers = table.columns["speed"], NumberReader(table, replace(options, round_to=None))
    if column.unit not in (None, "%", "x", "factor"):
        raise InputError(
            f"the {column.label} must be a factor with no unit: a machine of speed 2 takes half the time"
        )

    def speed(cell: Cell) -> Exact:
        value, unit = numbers.amount(cell)
        if value <= 0 or unit not in (None, "%", "x", "×"):
            raise CellError(f"must be a factor above 0, such as 1.5, not {quoted(cell)}")
        return Fraction(value, 100) if "%" in (unit, column.unit) else value

    speeds = each_cell(column, speed)
    if (
        column.unit == "%"
        and all(not isinstance(c, str) or "%" not in c for c in column.sample)
        and max(filter(None, speeds), default=1) < Fraction(1, 20)
    ):
        return [each and each * 100 for each in speeds]  # A spreadsheet saves 120% as 1.2.
    return speeds


def _spans(
    part: Part, table: Table, column: Column, jobs: Quantities, options: Options
) -> list[tuple[int, Span]]:
    """Each row's pairs (from, to): a list of them, or text such as "0 to 360; 600 to 630"."""
    rows: list[int] = []
    pairs = []
    for row, cell in enumerate(column.cells):
        given: list[Sequence[Cell]]
        if isinstance(cell, Items):
            given = [each.values if isinstance(each, Items) else () for each in cell.values]
        else:
            given = (
                []
                if is_missing(cell)
                else [re.split(r" to |(?<=\d) ?– ?", each.strip()) for each in str(cell).split(";")]
            )
        if any(len(pair) != 2 or None in pair for pair in given):
            raise column.error(
                row, "give a list of [from, to] pairs, or put the breaks in a table of their own"
            )
        rows += [row] * len(given)
        pairs += given
    lines = [column.lines[row] for row in rows]
    ends = [
        replace(column, field=name, cells=[p[at] for p in pairs], lines=lines)
        for at, name in enumerate(("from", "to"))
    ]
    values = part.times(table, ends, jobs, options)
    spans = [(begin or 0, end or 0) for begin, end in zip(values["from"], values["to"], strict=True)]
    for index, (begin, end) in enumerate(spans):
        if end < begin:
            raise column.error(
                rows[index], f"{quoted(pairs[index][1])} is before {quoted(pairs[index][0])}; swap them"
            )
    return list(zip(rows, spans, strict=True))
