"""The tables of machines and of spans of time: breaks, overtime and dated shifts."""

import re
from dataclasses import dataclass, field, replace
from fractions import Fraction

from stepcore.errors import InputError
from stepcore.io.cells import Cell, Items, Kind, as_name, is_missing, kind_of, listed, quoted
from stepcore.io.table import Column, Remarks, Table
from stepcore.io.values import calendars, codes, dates
from stepcore.io.values.columns import Parser, Values, each_cell
from stepcore.io.values.names import Names
from stepcore.io.values.numbers import CellError, Exact
from stepcore.io.values.spans import DAY
from stepcore.io.words import EVERY, plain
from stepcore.problem.units import SECONDS_IN

Span = tuple[Exact, Exact]


@dataclass
class ExactMachine:
    """A `Machine` whose times are still in the input's unit.

    ``dated`` holds its rows of each table of spans, and ``is_weekly`` tells that its shifts follow the wall.
    """

    name: str | None = None
    breaks: list[Span] = field(default_factory=list)
    shifts: list[Span] = field(default_factory=list)
    period: Exact = 0
    available_from: Exact = 0
    family: str | None = None
    speed: Exact = 1
    is_weekly: bool = False
    dated: dict[str, list[Span]] = field(default_factory=dict)

    def work(self, calendar: Cell, parser: Parser) -> None:
        """Give it these weekly hours."""
        if parser.clock is None:
            raise CellError("a calendar needs the date at time 0, such as --start 2027-03-01T06:00")
        if (unit := SECONDS_IN.get(str(parser.time_unit))) is None:
            raise CellError(f"a calendar needs a unit of time, one of {', '.join(SECONDS_IN)}")
        self.shifts = [(a / unit, b / unit) for a, b in calendars.shifts(str(calendar), parser.clock.start)]
        self.period, self.is_weekly = calendars.WEEK / unit, True


def _times(table: Table, column: Column, parser: Parser, said: Remarks) -> Values:
    is_typed = parser.clock and not table.is_data and column.field != "period"
    return parser.read(codes.without_placeholders(column, said) if is_typed else column)


def read_machines(table: Table, parser: Parser, said: Remarks) -> list[ExactMachine]:
    columns, names = table.fields, table.fields["machine"]
    machines = [ExactMachine(None if cell is None else as_name(cell)) for cell in parser.read(names)]
    if not machines:
        raise InputError("the table lists no machine")
    seen: dict[str | None, int] = {}
    for row, name in enumerate(machine.name for machine in machines if names.sample):
        if name is None:
            raise names.error(row, "the machine has no name; give it one, or remove the row")
        if seen.setdefault(name, row) != row:
            raise names.error(row, f"{quoted(name)} is repeated from {names.line(seen[name])}; keep one")
    for name, column in sorted(columns.items(), key=lambda item: item[0] == "calendar"):
        if name in ("available_from", "period", "speed"):
            values = _speeds(column, parser) if name == "speed" else _times(table, column, parser, said)
        elif name == "family":
            values = [None if cell in (None, "-") else as_name(cell) for cell in parser.read(column)]
        else:
            values = _listed_spans(column, parser) if name in ("breaks", "shifts") else [None] * len(machines)
        for row, (machine, value) in enumerate(zip(machines, values, strict=True)):
            vars(machine).update({} if value is None else {name: value})
            try:
                if name == "calendar" and not is_missing(column.cells[row]):
                    machine.work(column.cells[row], parser)
            except CellError as error:
                raise column.error(row, str(error)) from None
    return machines


def _speeds(column: Column, parser: Parser) -> Values:
    if column.unit not in (None, "%", "x", "factor"):
        raise InputError(f"the {column.label} must be a factor with no unit: speed 2 halves the time")

    def speed(cell: Cell) -> Exact:
        value, unit = parser.exact.amount(cell)
        if value <= 0 or unit not in (None, "%", "x", "×"):
            raise CellError(f"must be a factor above 0, such as 1.5, not {quoted(cell)}")
        return Fraction(value, 100) if "%" in (unit, column.unit) else value

    return each_cell(column, speed)


def _listed_spans(column: Column, parser: Parser) -> Values:
    """Each row's pairs (from, to): a list of them, or text such as "0 to 360; 600 to 630"."""
    found = []
    for row, cell in enumerate(column.cells):
        if isinstance(cell, Items):
            pairs = [list(each.values) if isinstance(each, Items) else [] for each in cell.values]
        else:
            texts = [] if is_missing(cell) else str(cell).split(";")
            pairs = [re.split(r" to |(?<=\d) ?– ?", text.strip()) for text in texts]
        if any(len(pair) != 2 or None in pair for pair in pairs):
            raise column.error(row, "give a list of [from, to] pairs, or put them in a table of their own")
        cells = [end for pair in pairs for end in pair]
        edges = replace(column, table="breaks", cells=cells, lines=[column.lines[row]] * len(cells))
        times = [time or 0 for time in parser.read(edges.read_as(field="from"))]
        found.append(list(zip(times[::2], times[1::2], strict=True)))
        for begin, end in (pair for pair, span in zip(pairs, found[-1], strict=True) if span[1] < span[0]):
            raise column.error(row, f"{quoted(end)} is before {quoted(begin)}; swap them")
    return found


def machines_in(column: Column, row: int, cell: Cell, known: Names) -> list[str]:
    """The machines that a cell names: none, if it is for all."""
    names = [name for name in known.in_cell(cell) if known.find(name) or plain(name) not in EVERY]
    for name in (name for name in names if not known.find(name)):
        others = f"are {listed(list(known.exact))}" if known.exact else "have no names; give --machines FILE"
        raise column.error(row, f"there is no machine {quoted(name)}; the machines {others}")
    return [str(known.find(name)) for name in names]


def add_spans(table: Table, machines: list[ExactMachine], parser: Parser, said: Remarks) -> None:
    first, last, owners = table.fields["from"], table.fields.get("to"), table.fields.get("machine")
    begins = _times(table, first, parser, said)
    ends = _times(table, last, parser, said) if last else [None] * len(begins)
    noun, clock, unit = table.kind.removesuffix("s"), parser.clock, SECONDS_IN.get(str(parser.time_unit), 1)
    days = [row for row, end in enumerate(ends) if last and end is not None and _is_day(last.cells[row])]
    if last and days and all(begins[row] != ends[row] for row in days):
        problem = f"the {noun} was taken to last through {quoted(last.cells[days[0]])}; add a time to be sure"
        said.warn(last.at(days[0], problem))
    if first.kind is Kind.CLOCK:
        said.warn("times with no date were taken on the day of --start; daily breaks belong in --calendar")
    known, whole_days = Names(machine.name for machine in machines if machine.name), set(days)
    for machine in machines:
        machine.dated[table.kind] = []
    for row, (begin, end) in enumerate(zip(begins, ends, strict=True)):
        is_dated = clock and begin is not None and kind_of(first.cells[row]) is Kind.DATE
        if clock and is_dated and end is None and clock.is_midnight(begin * unit):
            end = Fraction(clock.on_day(begin * unit, DAY), unit)
        elif begin is None or end is None:
            raise first.error(row, f"each {noun} needs both from and to, or a date alone for that whole day")
        elif clock and row in whole_days:
            end = Fraction(clock.on_day(end * unit, DAY), unit)
        elif clock and last and end <= begin and first.schema.day and first.schema.day == last.schema.day:
            end = Fraction(clock.on_day(end * unit, DAY + clock.of_day(end * unit)), unit)  # The next day.
        if end < begin:
            raise first.error(row, f"the {noun} ends before it begins; swap from and to")
        names = machines_in(owners, row, owners.cells[row], known) if owners else []
        for machine in (machine for machine in machines if not names or machine.name in names):
            machine.dated[table.kind].append((begin, end))


def _is_day(cell: Cell) -> bool:
    return cell is not None and kind_of(cell) is Kind.DATE and not dates.has_time(cell)
