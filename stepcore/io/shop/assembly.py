"""From the job table and the tables beside it to the shop's arguments of an `Instance`."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from stepcore.errors import InputError
from stepcore.io.headers import ON_MACHINE
from stepcore.io.numbers import CellError, Exact, NumberReader
from stepcore.io.options import Options
from stepcore.io.quantities import Quantities, Values
from stepcore.io.sheet import as_name, listed, quoted
from stepcore.io.shop import columns
from stepcore.io.shop.breaks import add_breaks
from stepcore.io.shop.machines import ExactMachine, read_machines
from stepcore.io.shop.names import Names
from stepcore.io.shop.parts import Part
from stepcore.io.shop.setups import SetupTable
from stepcore.io.table import Table

Length = Exact | dict[str, Exact]

_MOST_MACHINES = 10_000


class ShopReader:
    """Reads what a table says of its shop. For a plain table, `arguments` gives only the machine count."""

    def __init__(self, table: Table, parts: Mapping[str, Part], count: int | None, options: Options) -> None:
        self._table, self._parts, self._count, self._options = table, parts, count, options
        self._setup_table = SetupTable(parts["setups"]) if "setups" in parts else None
        self._machines: list[ExactMachine] = []
        self._lengths: list[Length] = []
        self._setups: dict[tuple[str | None, str], Exact] = {}
        self._columns: dict[str, list[Any]] = {}

    def read(self, values: Mapping[str, Values], jobs: columns.Jobs, quantities: Quantities) -> None:
        """``values`` holds the job table's times, by field."""
        table = self._table
        known = self._read_machines(jobs, quantities)
        if "machine" in table.columns:
            self._columns["eligible"] = columns.eligible_machines(table, jobs, known)
        self._read_lengths(values, jobs, known)
        if "after" in table.columns:
            self._columns["after"] = columns.predecessors(table, jobs)
        if "pause" in table.columns:
            self._columns["pause"] = columns.pauses(table, jobs)
        self._read_setups(jobs, quantities, has_own=any(values.get("setup_time", ())))
        self._ignore_idle_columns()
        for part in self._parts.values():
            table.warnings += [f"{part.origin}: {warning}" for warning in part.warnings]

    def arguments(self, tick: Callable[[Exact], Any]) -> dict[str, Any]:
        """The arguments of `Instance`, with each time put through ``tick``."""
        if not self._machines:
            return {"machines": 1 if self._count is None else self._count, **self._of_jobs(tick)}
        machines = [
            {
                "name": machine.name,
                "breaks": [(tick(begin), tick(end)) for begin, end in machine.breaks],
                "shifts": [(tick(begin), tick(end)) for begin, end in machine.shifts],
                "period": tick(machine.period),
                "available_from": tick(machine.available_from),
                "family": machine.family,
            }
            for machine in self._machines
        ]
        return {"machines": machines, **self._of_jobs(tick)}

    def _of_jobs(self, tick: Callable[[Exact], Any]) -> dict[str, Any]:
        arguments: dict[str, Any] = dict(self._columns)
        if self._setups:
            arguments["setups"] = {pair: tick(time) for pair, time in self._setups.items()}
        if self._lengths:
            arguments["processing_time"] = [
                {name: tick(time) for name, time in length.items()}
                if isinstance(length, dict)
                else tick(length)
                for length in self._lengths
            ]
        return arguments

    def _read_machines(self, jobs: columns.Jobs, quantities: Quantities) -> Names:
        table, options, count = self._table, self._options, self._count
        named = Names(
            field.removeprefix(ON_MACHINE) for field in table.columns if field.startswith(ON_MACHINE)
        )
        if "machines" in self._parts:
            self._machines = read_machines(self._parts["machines"], quantities, options)
            if count not in (None, len(self._machines)):
                origin = self._parts["machines"].origin
                raise InputError(
                    f"--machines {count} contradicts {origin}, which lists {len(self._machines)}; drop one "
                    "of the two"
                )
            known = Names(machine.name for machine in self._machines if machine.name)
        else:
            columns.named_machines(table, jobs, named)
            known = self._counted(named)
            self._machines = [ExactMachine(name) for name in known.exact]
        if (options.calendar is not None or "breaks" in self._parts) and not self._machines:
            if not 1 <= (1 if count is None else count) <= _MOST_MACHINES:
                raise InputError(f"machines with working hours must number from 1 to {_MOST_MACHINES:,}")
            self._machines = [ExactMachine() for _ in range(count or 1)]
        if options.calendar is not None:
            try:
                (model := ExactMachine()).work(str(options.calendar), quantities)
            except CellError as error:
                raise InputError(f"--calendar: {error}") from None
            for machine in self._machines:
                if not machine.period:
                    machine.shifts, machine.period = model.shifts, model.period
        if "breaks" in self._parts:
            add_breaks(self._parts["breaks"], self._machines, quantities, options)
        return known

    def _counted(self, named: Names) -> Names:
        """The machines that the jobs name, with the others of ``--machines M`` if the names are numbers."""
        names, count = list(named.exact), self._count
        if not names or count in (None, len(names)):
            return named
        first = 0 if "0" in names else 1
        numbers = [str(first + number) for number in range(min(count or 0, _MOST_MACHINES))]
        if set(names) <= set(numbers):
            return Names(numbers)
        ways = "list them in a table for --machines" + ", or give --columns machine=-" * (
            "machine" in self._table.columns
        )
        raise InputError(f"--machines is {count}, but the jobs name {len(names)}: {listed(names)}; {ways}")

    def _read_lengths(self, values: Mapping[str, Values], jobs: columns.Jobs, known: Names) -> None:
        """A length for each machine, from its own column or from its speed."""
        table = self._table
        given = {}
        for field, column in table.columns.items():
            if field.startswith(ON_MACHINE):
                if (name := known.find(field.removeprefix(ON_MACHINE))) is None:
                    others = f"are {listed(list(known.exact))}" if known.exact else "have no names"
                    raise InputError(f"the {column.label} is for no machine; the machines {others}")
                given[name] = values[field]
            if (
                column.unit in ("d", "day", "days", "weeks")
                and field.startswith("processing_time")
                and any(m.period for m in self._machines)
            ):
                table.warnings.append(
                    f"a day in the {column.label} was taken as 24 working hours; if it is a day's shifts, "
                    "give the lengths in hours"
                )
        speeds = {machine.name: machine.speed for machine in self._machines}
        if not given and all(machine.speed == 1 for machine in self._machines):
            return
        if None in speeds:
            raise InputError("machines of different speeds need names")
        rounded = NumberReader(table, self._options).rounded
        for row in (rows[0] for rows in jobs.values()):
            own = {name: time for name, times in given.items() if (time := times[row])}
            common = values["common"][row] if given else values["processing_time"][row]
            if common is not None and (own or any(speed != 1 for speed in speeds.values())):
                own = {str(name): rounded(Fraction(common) / speed) for name, speed in speeds.items()} | own
            self._lengths.append(own or common or 0)

    def _read_setups(self, jobs: columns.Jobs, quantities: Quantities, *, has_own: bool) -> None:
        table, setups = self._table, self._setup_table
        if setups and "family" not in table.columns and not any(map(setups.labels.find, jobs)):
            self._find_family(setups.labels)
        if not (setups or has_own):
            for machine in self._machines:
                machine.family = None
            return
        known = Names()
        own = columns.families(table, jobs, known) if "family" in table.columns else [None] * len(jobs)
        if "family" in table.columns:
            self._columns["family"] = own
        used = [family or known.add(name) for family, name in zip(own, jobs, strict=True)]
        for machine in self._machines:
            machine.family = machine.family and (known.find(machine.family) or known.add(machine.family))
        if setups:
            self._setups = setups.times(known, quantities, self._options)
            absent = [family for family in dict.fromkeys(used) if not setups.labels.find(family)]
            part = self._parts["setups"]
            if absent and (not part.is_data or len(absent) == len(set(used))):
                part.warnings.append(
                    f"it does not list {listed(absent, 5)}, so changing to or from that takes no time"
                )

    def _find_family(self, labels: Names) -> None:
        """The column whose values are those of the set-ups, whatever it is called."""
        table = self._table
        matches = [
            c
            for c in table.others
            if c.sample and 2 * sum(bool(labels.find(as_name(cell))) for cell in c.sample) > len(c.sample)
        ]
        if len(matches) == 1:
            table.use(matches[0], "family")
            table.notes.append(
                f"{quoted(matches[0].header)} was taken as family, as the set-ups list its values"
            )
        elif labels.exact:
            example = (matches or table.others or table.all_columns)[0].option("family")
            raise InputError(
                f"the set-ups are between {listed(list(labels.exact), 5)}; name the column that holds "
                f"these, such as {example}"
            )

    def _ignore_idle_columns(self) -> None:
        """A column that changes nothing leaves the problem a plain one."""
        table, given = self._table, self._columns
        stops = any(machine.breaks or machine.period or machine.available_from for machine in self._machines)
        is_idle = {
            "pause": not stops or all(given.get("pause", ())),
            "after": not any(given.get("after", ())),
            "family": "family" not in given,
            "machine": len(self._machines) == 1
            and "machines" not in self._parts
            and not stops
            and not self._lengths,
        }
        for field in (field for field, idle in is_idle.items() if idle and field in table.columns):
            given.pop("eligible" if field == "machine" else field, None)
            table.idle.append(table.columns.pop(field).header)
            if field == "machine":
                self._machines = []
