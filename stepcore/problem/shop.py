"""What an instance has beyond its jobs' windows and costs: machines, set-ups, precedences and rejection."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from typing import Any

import numpy as np

from stepcore.errors import InputError
from stepcore.problem import validation
from stepcore.problem.calendar import Calendar, merged
from stepcore.problem.features import Feature
from stepcore.problem.limits import MAX_COST, MAX_TIME, MAX_WINDOWS, MUST_RUN, IntArray
from stepcore.problem.machines import Machine, Machines, checked_machines
from stepcore.problem.setups import Changeovers, Setups

Column = Iterable[Any]


class Shop:
    """`Instance` describes the arguments.

    Attributes
    ----------
    lengths
        A row for each job and a column for each machine, with 0 where it cannot run.
    calendars
        One for each machine. Machines that stop at the same times share one object.
    predecessors, order
        The jobs that must end before each job, and all jobs in an order that respects them.
    rejection_cost
        `MUST_RUN` where a job has none.
    """

    def __init__(
        self,
        names: Sequence[str],
        processing_time: Column,
        machines: Machines | None = None,
        *,
        eligible: Column | None = None,
        family: Column | None = None,
        setup_time: Column | None = None,
        setups: Changeovers | None = None,
        after: Column | None = None,
        rejection_cost: Column | None = None,
        pause: Column | None = None,
    ) -> None:
        def cells(values: Column | None, column: str, default: Any = None) -> list[Any]:
            if values is None:
                return [default] * len(names)
            return [default if cell is None else cell for cell in validation.listed(values, names, column)]

        self.names = names
        self._work = validation.listed(processing_time, names, "processing_time")
        self._eligible = [None if cell is None else _names(cell) for cell in cells(eligible, "eligible")]
        self.machines = checked_machines(self._named_by_jobs() if machines is None else machines)
        self.lengths = self._lengths()
        self.calendars = _calendars(self.machines)

        self._family = [None if cell is None else str(cell) for cell in cells(family, "family")]
        self.setups = Setups(
            [name if own is None else own for own, name in zip(self._family, names, strict=True)],
            [machine.family for machine in self.machines],
            validation.integer_column(cells(setup_time, "setup_time", 0), names, "setup_time", 0),
            setups,
        )
        self.predecessors = self._predecessors(cells(after, "after", ()))
        self.order = self._order()
        self.rejection_cost = validation.optional_column(
            cells(rejection_cost, "rejection_cost"), names, "rejection_cost", 0, MAX_COST, MUST_RUN
        )
        self.pause = validation.flag_column(cells(pause, "pause", True), names, "pause")
        self._check_shifts()

    @cached_property
    def features(self) -> frozenset[Feature]:
        stops = any(calendar.stops for calendar in set(self.calendars))
        used = {
            Feature.BREAKS: stops,
            Feature.NO_PAUSE: stops and not self.pause.all(),
            Feature.SETUPS: self.setups,
            Feature.PRECEDENCES: any(self.predecessors),
            Feature.UNRELATED_MACHINES: (self._distinct_lengths != self.lengths[:, :1]).any(),
            Feature.REJECTION: (self.rejection_cost != MUST_RUN).any(),
        }
        return frozenset(feature for feature in used if used[feature])

    @cached_property
    def shortest(self) -> IntArray:
        """Each job's length on the machine that suits it best."""
        lengths = self._distinct_lengths
        return validation.frozen(np.where(lengths > 0, lengths, MAX_TIME).min(axis=1))

    @cached_property
    def longest(self) -> IntArray:
        return validation.frozen(self._distinct_lengths.max(axis=1))

    @cached_property
    def successors(self) -> tuple[tuple[int, ...], ...]:
        successors: list[list[int]] = [[] for _ in self.names]
        for job, predecessors in enumerate(self.predecessors):
            for other in predecessors:
                successors[other].append(job)
        return tuple(map(tuple, successors))

    def columns(self) -> dict[str, Any]:
        """The arguments that rebuild it, as plain lists and without the defaults."""
        plain = set(self.machines) == {Machine()}
        arguments = {
            "machines": len(self.machines) if plain else [machine.to_dict() for machine in self.machines],
            "processing_time": [dict(work) if isinstance(work, dict) else work for work in self._work],
        }
        optional: dict[str, tuple[list[Any], Any]] = {
            "eligible": ([names and list(names) for names in self._eligible], None),
            "family": (list(self._family), None),
            "setup_time": (self.setups.own.tolist(), 0),
            "setups": ([[*pair, time] for pair, time in self.setups.pairs.items()], None),
            "after": ([[self.names[job] for job in jobs] for jobs in self.predecessors], []),
            "rejection_cost": ([None if c == MUST_RUN else c for c in self.rejection_cost.tolist()], None),
            "pause": (self.pause.tolist(), True),
        }
        return arguments | {
            name: cells for name, (cells, default) in optional.items() if cells.count(default) < len(cells)
        }

    def all_done(self, time: int) -> int:
        """When the jobs have all ended at the latest, if none waits without need after ``time``.

        The last job ends a chain in which each begins as soon as its machine and the one before it allow.
        """
        calendars, work = set(self.calendars), (self.longest + self.setups.longest).tolist()
        unbroken = (
            [work[job] for job in np.flatnonzero(~self.pause)] if Feature.NO_PAUSE in self.features else []
        )
        # A job that cannot pause wastes less than its own length of the windows that are sure to hold it.
        total, window = sum(work) + sum(unbroken), max(unbroken, default=0)
        steps, step = 1, total
        if len(calendars) > 1 and any(self.predecessors):
            # The chain may move to another calendar at any job that has a predecessor, and wait there.
            moves = sum(map(bool, self.predecessors))
            steps, step = 2 * moves + 1, -(-total // (moves + 1))
        for _ in range(steps if total else 0):
            time = max(_finish_in_long_windows(calendar, time, step, window) for calendar in calendars)
        return time

    @property
    def _distinct_lengths(self) -> IntArray:
        """One column serves identical machines, of which there may be a million."""
        return self.lengths if self.lengths.strides[1] else self.lengths[:, :1]

    def _named_by_jobs(self) -> Machines:
        cells = (*self._eligible, *(work for work in self._work if isinstance(work, Mapping)))
        return list(dict.fromkeys(str(name) for cell in cells for name in cell or ())) or 1

    def _lengths(self) -> IntArray:
        names, machines = self.names, self.machines
        by_machine = {job: work for job, work in enumerate(self._work) if isinstance(work, Mapping)}
        common = [1 if job in by_machine else work for job, work in enumerate(self._work)]
        work = validation.integer_column(common, names, "processing_time", 1)
        self._work = work.tolist()
        restricted = {job: allowed for job, allowed in enumerate(self._eligible) if allowed is not None}
        if not by_machine and not restricted and all(machine.speed == 1 for machine in machines):
            return np.broadcast_to(work[:, None], (len(names), len(machines)))
        number = {machine.name: index for index, machine in enumerate(machines)}

        def column(job: int, name: str) -> int:
            if name not in number:
                known = "have no names" if None in number else "are " + ", ".join(map(str, number))
                raise InputError(f"job {names[job]!r}: there is no machine {name!r}; the machines {known}")
            return number[name]

        lengths = np.empty((len(names), len(machines)), np.int64)
        for index, machine in enumerate(machines):
            scaled = machine.lengths(self._work)
            lengths[:, index] = validation.integer_column(scaled, names, "processing_time", 1)
        for job, given in by_machine.items():
            self._work[job] = {
                str(name): validation.whole_number(
                    length, names[job], f"processing_time on {name}", 1, MAX_TIME
                )
                for name, length in given.items()
                if length is not None
            }
            lengths[job] = 0
            for name, length in self._work[job].items():
                lengths[job, column(job, name)] = length
        for job, allowed in restricted.items():
            columns = {column(job, name) for name in allowed}
            lengths[job] *= [index in columns for index in range(len(machines))]
        for job in np.flatnonzero(~lengths.any(axis=1)).tolist():
            raise InputError(f"job {names[job]!r}: no machine can run it")
        return validation.frozen(lengths)

    def _predecessors(self, after: list[Any]) -> tuple[tuple[int, ...], ...]:
        predecessors: list[tuple[int, ...]] = [()] * len(after)
        given = {job: _names(cell) for job, cell in enumerate(after) if type(cell) is not tuple or cell}
        number = {name: job for job, name in enumerate(self.names)} if given else {}
        for job, names in given.items():
            for name in names:
                if name not in number:
                    raise InputError(
                        f"job {self.names[job]!r} comes after {name!r}, but there is no such job"
                    )
            predecessors[job] = tuple(sorted(number[name] for name in names))
        return tuple(predecessors)

    def _order(self) -> Sequence[int]:
        if not any(self.predecessors):
            return range(len(self.names))
        try:
            return tuple(TopologicalSorter(dict(enumerate(self.predecessors))).static_order())
        except CycleError as error:
            circle = " after ".join(repr(self.names[job]) for job in reversed(error.args[1]))
            raise InputError(f"the precedences form a circle: {circle}") from None

    def _check_shifts(self) -> None:
        if Feature.NO_PAUSE not in self.features:
            return
        room = np.array([calendar.longest_shift for calendar in self.calendars])
        fits = (self.lengths > 0) & (self.lengths + self.setups.shortest[:, None] <= room)
        for job in np.flatnonzero(~self.pause & ~fits.any(axis=1)).tolist():
            what = "with its set-up it" if self.setups.shortest[job] else "it"
            raise InputError(
                f"job {self.names[job]!r} may not pause, and {what} fits no shift of any machine for it"
            )


def _names(cell: Any) -> tuple[str, ...]:
    """The distinct names in a list, or one name on its own."""
    listed = cell if isinstance(cell, Iterable) and not isinstance(cell, str) else [cell]
    return tuple(dict.fromkeys(map(str, listed)))


def _calendars(machines: Sequence[Machine]) -> tuple[Calendar, ...]:
    shared: dict[object, Calendar] = {}
    by_machine = {}
    for key, machine in {id(machine): machine for machine in machines}.items():
        stops = (
            merged([(0, machine.available_from), *machine.breaks]),
            tuple(machine.shifts),
            machine.period,
        )
        by_machine[key] = shared[stops] = shared.get(stops) or Calendar(*stops)
    return tuple(by_machine[id(machine)] for machine in machines)


def _finish_in_long_windows(calendar: Calendar, time: int, work: int, window: int) -> int:
    """When the work is done if only windows of some length count, or else the longest that there are."""
    if not window:
        return calendar.finish(time, work)
    window = min(window, calendar.longest_shift)
    for begin, end in islice(calendar.windows(time), MAX_WINDOWS):
        if end - begin >= window:
            if end - begin >= work:
                return begin + work
            work -= end - begin
    raise InputError(f"the jobs could span more than {MAX_WINDOWS:,} shifts; check the time unit")
