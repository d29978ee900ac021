"""The table of further stops: holidays and maintenance."""

from fractions import Fraction

from stepcore.errors import InputError
from stepcore.io import dates, headers
from stepcore.io.options import Options
from stepcore.io.quantities import Quantities
from stepcore.io.sheet import Cell, listed, quoted
from stepcore.io.shop.machines import ExactMachine
from stepcore.io.shop.names import Names
from stepcore.io.shop.parts import Part
from stepcore.io.spans import DAY
from stepcore.io.spellings import EVERY, plain
from stepcore.io.table import Kind, kind_of
from stepcore.problem.units import SECONDS_IN

_VOCABULARY = headers.vocabulary(
    {
        "from": "from start begin von | startdate starttime fromdate date day datum",
        "to": "to until end bis | enddate endtime todate finish",
        "machine": "machine maschine | machinename resource workcenter workcentre",
    },
    "from",
)


def add_breaks(part: Part, machines: list[ExactMachine], jobs: Quantities, options: Options) -> None:
    with part.naming():
        if (table := part.table(_VOCABULARY)) is None:
            raise InputError("a table of breaks needs a header with the columns from and to")
        first = table.columns["from"]
        last = table.columns.get("to")
        if first.kind is Kind.DATE and any(column.kind is Kind.CLOCK for column in table.all_columns):
            raise InputError("write each break's date and time in one cell, such as 2027-03-01 14:30")
        values = part.times(table, [first, last] if last else [first], jobs, options)
        begins, ends = values["from"], values.get("to", [None] * len(first.cells))
        day = Fraction(DAY, SECONDS_IN.get(str(jobs.time_unit), 1))
        whole_days = [row for row, cell in enumerate(last.cells if last else ()) if _is_day(cell)]
        if last and whole_days and all(begins[row] != ends[row] for row in whole_days):
            problem = (
                f"the break was taken to last through {quoted(last.cells[whole_days[0]])}; add a time to "
                "be sure"
            )
            part.warnings.append(last.at(whole_days[0], problem))
        if first.kind is Kind.CLOCK:
            part.warnings.append(
                "times with no date were taken on the day of --start; daily breaks belong in --calendar"
            )
        known, owners = (
            Names(str(machine.name) for machine in machines if machine.name),
            table.columns.get("machine"),
        )
        for row, (begin, end) in enumerate(zip(begins, ends, strict=True)):
            if begin is None or (end is None and not _is_day(first.cells[row])):
                raise first.error(row, "a break needs both from and to, or a date alone for that whole day")
            if end is None or (last and _is_day(last.cells[row])):
                end = (begin if end is None else end) + day
            if end < begin:
                raise first.error(row, "the break ends before it begins; swap from and to")
            names = known.in_cell(owners.cells[row]) if owners else []
            names = [name for name in names if known.find(name) or plain(name) not in EVERY]
            if owners and (unknown := [name for name in names if not known.find(name)]):
                others = (
                    f"are {listed(list(known.exact))}"
                    if known.exact
                    else "have no names; name them with --machines FILE"
                )
                raise owners.error(row, f"there is no machine {quoted(unknown[0])}; the machines {others}")
            chosen = set(map(known.find, names))
            for machine in machines:
                if not chosen or machine.name in chosen:
                    machine.breaks.append((begin, end))


def _is_day(cell: Cell) -> bool:
    return cell is not None and kind_of(cell) is Kind.DATE and not dates.has_time(cell)
