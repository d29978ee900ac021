"""From the job table and the tables beside it to the shop's arguments of an `Instance`."""

import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any

from stepcore.errors import InputError
from stepcore.io.apply.machines import ExactMachine, add_spans, machines_in, read_machines
from stepcore.io.apply.values import Records
from stepcore.io.cells import Cell, as_name, listed, quoted
from stepcore.io.fields import ON_MACHINE, SPAN_TABLES
from stepcore.io.jobs import Jobs, completed, ids_in
from stepcore.io.table import Column, Table, Tables
from stepcore.io.values.columns import Parser
from stepcore.io.values.names import ERROR, PLACEHOLDER, Names, suspects
from stepcore.io.values.numbers import CellError, Exact
from stepcore.io.words import DONE, EVERY, plain
from stepcore.problem.processing_times import require_few_pairs

Cells = list[tuple[int, Cell]]

_MOST_MACHINES = 10_000
_UNUSED = ("start", "initial", "idle", "unused", "empty", "none", "null", "-")


class Shop:
    """The machines, the other arguments with their times still exact, and the fields that change nothing."""

    def __init__(
        self, table: Table, tables: Tables, jobs: Jobs, values: Records, parsers: Mapping[str, Parser]
    ) -> None:
        self._table, self._tables, self._jobs, self._values = table, tables, jobs, values
        options, self._parsers, self._said = parsers["jobs"].options, parsers, parsers["jobs"].said
        count = count if isinstance(count := options.get("machines"), int) else None
        self.machines: list[ExactMachine] = []
        self.arguments: dict[str, Any] = {"machines": 1 if count is None else count}
        self._read_lengths(self._read_machines(count, options.get("calendar")))
        if "after" in values:
            self.arguments["after"] = self._predecessors(table.fields["after"])
        if "pause" in values:
            self.arguments["pause"] = [cell for _, cell in self._cells("pause")]
        self._read_setups()
        # A column that changes nothing leaves the problem a plain one.
        stops = any(m.breaks or m.period or m.available_from or any(m.dated.values()) for m in self.machines)
        is_alone = len(self.machines) == 1 and not tables.keys() & {"machines", "shifts"}
        is_idle = {
            "pause": not stops or all(self.arguments.get("pause", ())),
            "after": not any(self.arguments.get("after", ())),
            "family": "family" not in self.arguments,
            "machine": is_alone and not stops and "processing_time" not in self.arguments,
        }
        self.idle = [name for name in is_idle if is_idle[name] and name in values]
        for name in self.idle:
            self.arguments.pop("eligible" if name == "machine" else name, None)
        self.machines = [] if "machine" in self.idle else self.machines

    def _cells(self, name: str) -> Cells:
        """Each job's first row, and its value."""
        return [(rows[0], self._values[name][rows[0]]) for rows in self._jobs.values()]

    def _read_machines(self, count: int | None, calendar: str | None) -> Names:
        tables, column = self._tables, self._table.fields.get("machine")
        cells = self._cells("machine") if column else []
        if "machines" in tables:
            with self._said.about(origin := tables["machines"].origin) as said:
                self.machines = read_machines(completed(tables["machines"]), self._parsers["machines"], said)
            if count not in (None, len(self.machines)):
                raise InputError(f"--machines {count} contradicts {origin}, which lists {len(self.machines)}")
            known = Names(machine.name for machine in self.machines if machine.name)
        else:
            known = Names(name[len(ON_MACHINE) :] for name in self._values if name.startswith(ON_MACHINE))
            cells = self._with_undeclared(column, cells, known) if column else cells
            known = _counted(known, count, can_turn_off=column is not None)
            self.machines = [ExactMachine(name) for name in known.exact]
        if column:
            self.arguments["eligible"] = [machines_in(column, *cell, known) or None for cell in cells]
        if (calendar is not None or tables.keys() & SPAN_TABLES) and not self.machines:
            if not 1 <= self.arguments["machines"] <= _MOST_MACHINES:
                raise InputError(f"machines with working hours must number from 1 to {_MOST_MACHINES:,}")
            self.machines = [ExactMachine() for _ in range(count or 1)]
        if calendar is not None:
            try:
                (model := ExactMachine()).work(calendar, self._parsers["jobs"])
            except CellError as error:
                raise InputError(f"--calendar: {error}") from None
            for machine in (machine for machine in self.machines if not machine.period):
                machine.shifts, machine.period, machine.is_weekly = model.shifts, model.period, True
        for kind in (kind for kind in SPAN_TABLES if kind in tables):
            with self._said.about(tables[kind].origin) as said:
                add_spans(completed(tables[kind]), self.machines, self._parsers[kind], said)
        return known

    def _with_undeclared(self, column: Column, cells: Cells, known: Names) -> Cells:
        """Add the machines that the jobs name to ``known``. Returns the cells without their placeholders."""
        saved, firsts = Names([*known.exact, *column.schema.names]), {c: row for row, c in reversed(cells)}
        named = {
            row: [n for n in saved.in_cell(cell) if plain(n) not in EVERY] for cell, row in firsts.items()
        }
        new, rows = Names(), {}
        for row, name in ((at, each) for at in sorted(named) for each in named[at]):
            if not known.find(name) and not new.find(name):
                rows[new.add(name)] = row
        blanks = set()
        for name, looks in (each for each in suspects([*known.exact, *rows]) if each[0] in rows):
            if looks == ERROR:
                raise column.error(rows[name], f"{quoted(name)} is an error value, not a machine; correct it")
            if looks == PLACEHOLDER:
                blanks.add(plain(name))
                problem = f"{quoted(name)} was taken to mean any machine; empty the cell if so"
                self._said.warn(column.at(rows[name], f"{problem}, or list the machines in a table"))
            else:
                self._doubt(column, rows[name], name, looks, "list the machines in a table")
        for name in (name for name in rows if plain(name) not in blanks):
            known.add(name)
        free = {cell for cell, row in firsts.items() if blanks & {*map(plain, named[row])}}
        return [(row, None if cell in free else cell) for row, cell in cells]

    def _doubt(self, column: Column, row: int, name: str, looks: str, remedy: str) -> None:
        if not ("reading" in self._parsers["jobs"].options and name in column.schema.names):
            problem = f"{quoted(name)} looks like {looks}, but was taken as a {column.field} of its own"
            self._said.warn(column.at(row, f"{problem}; correct it, or {remedy}"))

    def _read_lengths(self, known: Names) -> None:
        """A length for each machine, from its own column or from its speed."""
        given, has_hours = {}, any(machine.period or "shifts" in machine.dated for machine in self.machines)
        for field, column in self._table.fields.items():
            if field.startswith(ON_MACHINE):
                if (name := known.find(field.removeprefix(ON_MACHINE))) is None:
                    others = f"are {listed(list(known.exact))}" if known.exact else "have no names"
                    raise InputError(f"the {column.label} is for no machine; the machines {others}")
                given[name] = self._values[field]
            if has_hours and column.unit in ("d", "day", "days", "weeks") and column is self._table.lengths:
                remedy = "if it is a day's shifts, give the lengths in hours"
                self._said.warn(f"a day in the {column.label} was taken as 24 working hours; {remedy}")
        speeds = {machine.name: machine.speed for machine in self.machines}
        differ = any(machine.speed != 1 for machine in self.machines)
        if (given or differ) and None in speeds:
            raise InputError("machines of different speeds need names")
        require_few_pairs(len(self._jobs), len(speeds) if differ else 1)
        rounded = self._parsers["jobs"].numbers.rounded
        for row, common in self._cells("common" if given else "processing_time") if given or differ else ():
            own = {name: time for name, times in given.items() if (time := times[row])}
            if common is not None and (own or differ):
                own = {str(name): rounded(Fraction(common) / speed) for name, speed in speeds.items()} | own
            self.arguments.setdefault("processing_time", []).append(own or common or 0)

    def _predecessors(self, column: Column) -> list[list[str]]:
        table, key = self._table, column.schema.refers_to
        ids, gone = ids_in(table, key, self._jobs)
        if len(ids) < len(self._jobs):
            raise InputError(f"the {column.label} refers to {key!r}, which does not tell the jobs apart")
        rows = enumerate(zip(*(each.cells for each in table.left_out), strict=True))
        done_rows = [row for row, cells in rows if any(re.fullmatch(DONE, plain(cell)) for cell in cells)]
        _, done = ids_in(replace(table, left_out=[each.only(done_rows) for each in table.left_out]), key, {})
        known, after, missing = Names(ids), [], []
        for row, cell in self._cells("after"):
            names = [name for name in known.in_cell(cell) if name != "0" or known.find(name)]
            after.append([ids[found] for name in names if (found := known.find(name))])
            missing += [(row, name) for name in names if not known.find(name)]
        for row, name in (each for each in missing if not gone.find(each[1])):
            raise column.error(row, f"there is no job {quoted(name)}; correct it, or give --columns after=-")
        if open_ones := [name for _, name in missing if not done.find(name)]:
            problem = f"--where left out {listed(open_ones, 5)}, which later jobs were not made to wait for"
            self._said.warn(f"{problem}; leave those out too, or empty their {quoted(column.header)}")
        elif missing:
            self._said.note(f"predecessors that --where left out, such as {quoted(missing[0][1])}, are done")
        return after

    def _read_setups(self) -> None:
        table, setups, known = self._table, self._tables.get("setups"), Names()
        if not (setups or any(self._values.get("setup_time", ()))):
            for machine in self.machines:
                machine.family = None
            return
        own: list[str | None] = [None] * len(self._jobs)
        if column := table.fields.get("family"):
            is_typed = table.place.delimiter or table.place.sheet  # Then capitals do not matter.
            names = [None if cell in (None, "-") else as_name(cell) for _, cell in self._cells("family")]
            own = [name and ((is_typed and known.find(name)) or known.add(name)) for name in names]
            self.arguments["family"] = own
        families = list(known.exact)
        used = dict.fromkeys(family or known.add(name) for family, name in zip(own, self._jobs, strict=True))
        for machine in self.machines:
            machine.family = machine.family and (known.find(machine.family) or known.add(machine.family))
        if setups:
            ends = (cell for end in ("from", "to") for cell in setups.fields[end].cells if cell is not None)
            labels = Names(map(as_name, ends))
            with self._said.about(setups.origin) as said:
                if times := _changeovers(completed(setups), self._parsers["setups"], labels, known):
                    self.arguments["setups"] = times
                covered = {family for pair in times for family in pair}
                absent = [family for family in used if not labels.find(family) and family not in covered]
                if absent and (not setups.is_data or len(absent) == len(used)):
                    said.warn(f"it does not list {listed(absent, 5)}, so changing to or from that is free")
                families = [] if not setups.is_data else [name for name in families if not labels.find(name)]
        for name, looks in list(suspects(families))[:5] if column else ():
            row = self._cells("family")[own.index(name)][0]
            self._doubt(table.fields["family"], row, name, looks, "list the families in a table of set-ups")


def _counted(named: Names, count: int | None, *, can_turn_off: bool) -> Names:
    """The machines that the jobs name, with the others of ``--machines M`` if the names are numbers."""
    if not (names := list(named.exact)) or count in (None, len(names)):
        return named
    numbers = [str(number + ("0" not in names)) for number in range(min(count or 0, _MOST_MACHINES))]
    if set(names) <= set(numbers):
        return Names(numbers)
    ways = "list them in a table for --machines" + ", or give --columns machine=-" * can_turn_off
    raise InputError(f"--machines is {count}, but the jobs name {len(names)}: {listed(names)}; {ways}")


def _changeovers(table: Table, parser: Parser, labels: Names, families: Names) -> dict[Any, Exact]:
    """The time of each pair of the families that occur. ``None`` stands for an unused machine."""

    def family(cell: Cell) -> Any:
        name = "-" if cell is None else as_name(cell)
        known = cell is not None and families.find(name)
        if known and (known == name or known not in labels.exact):
            return known
        return None if plain(name) in _UNUSED else ... if plain(name) in EVERY else name

    column, occurring = table.fields["changeover"], [None, *families.exact]
    rows = zip(*(parser.read(table.fields[name]) for name in ("from", "to", "changeover")), strict=True)
    # A row for any family gives way to one that names it.
    by_wildcards: list[dict[Any, Exact]] = [{}, {}, {}]
    for row, (before, after, time) in enumerate(rows):
        if after is None:
            raise column.error(row, "the row does not say to which family; fill that in, or remove the row")
        if time is not None and time < 0:
            raise column.error(row, f"must be 0 or more, not {quoted(column.cells[row])}")
        ends = family(before), family(after)
        for pair in product(*(occurring if end is ... else [end] for end in ends)):
            is_change = pair[1] is not None and (pair[0] != pair[1] or ... not in ends)
            if is_change and by_wildcards[ends.count(...)].setdefault(pair, time or 0) != (time or 0):
                raise column.error(row, f"the change from {pair[0]!r} to {pair[1]!r} has another time above")
    times, known = by_wildcards[2] | by_wildcards[1] | by_wildcards[0], set(occurring)
    return {pair: time for pair, time in times.items() if time and known.issuperset(pair)}
