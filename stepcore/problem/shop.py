"""What an instance has beyond its jobs' windows and costs: machines, set-ups, precedences and rejection."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stepcore.errors import InputError
from stepcore.problem import validation
from stepcore.problem.calendar import Calendar, merged
from stepcore.problem.features import Feature
from stepcore.problem.horizon import latest_finish
from stepcore.problem.limits import MAX_COST, MAX_TIME, MUST_RUN, IntArray
from stepcore.problem.machines import Machine, Machines, checked_machines
from stepcore.problem.processing_times import ProcessingTimes, require_few_pairs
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
        work: Any = processing_time
        if getattr(work, "ndim", 1) != 2:
            work = validation.listed(processing_time, names, "processing_time")
        self._eligible = [None if cell is None else _names(cell) for cell in cells(eligible, "eligible")]
        self.machines = checked_machines(_named_by(self._eligible, work) if machines is None else machines)
        self._times = ProcessingTimes(names, work, self.machines, self._eligible)
        self.lengths, self.calendars = self._times.table, _calendars(self.machines)
        require_few_pairs(len(names), len(set(self.calendars)))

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
        return validation.frozen(lengths.min(axis=1, initial=MAX_TIME, where=lengths > 0))

    @cached_property
    def longest(self) -> IntArray:
        return validation.frozen(self._distinct_lengths.max(axis=1))

    @cached_property
    def arcs(self) -> IntArray:
        """A row for each precedence, in order of successor: the predecessor, and the successor."""
        counts = list(map(len, self.predecessors))
        first = np.fromiter(chain.from_iterable(self.predecessors), np.int64)
        return np.column_stack([first, np.repeat(np.arange(len(counts)), counts)])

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
            "processing_time": self._times.column(),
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
        return latest_finish(calendars, time, steps if total else 0, step, window)

    def fits_a_shift(self, setups: IntArray) -> NDArray[np.bool_]:
        """Whether each job, with this set-up, fits a recurring window of some machine that can run it."""
        room = np.array([calendar.longest_shift for calendar in self.calendars])
        lengths = self._distinct_lengths
        if lengths.shape[1] == 1:
            room = room.max(keepdims=True)
        fits = np.zeros(len(setups), bool)
        for own, most in zip(lengths.T, room.tolist(), strict=True):
            fits |= (own > 0) & (own + setups <= most)
        return fits

    @property
    def _distinct_lengths(self) -> IntArray:
        """One column serves identical machines, of which there may be a million."""
        return self.lengths if self.lengths.strides[1] else self.lengths[:, :1]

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
            circle = validation.abridged([repr(self.names[job]) for job in error.args[1][::-1]], " after ")
            raise InputError(f"the precedences form a circle: {circle}") from None

    def _check_shifts(self) -> None:
        if Feature.NO_PAUSE not in self.features:
            return
        for job in np.flatnonzero(~self.pause & ~self.fits_a_shift(self.setups.shortest)).tolist():
            what = "with its set-up it" if self.setups.shortest[job] else "it"
            raise InputError(
                f"job {self.names[job]!r} may not pause, and {what} fits no shift of any machine for it"
            )


def _names(cell: Any) -> tuple[str, ...]:
    """The distinct names in a list, or one name on its own."""
    listed = cell if isinstance(cell, Iterable) and not isinstance(cell, str) else [cell]
    return tuple(dict.fromkeys(map(str, listed)))


def _named_by(eligible: Iterable[Sequence[str] | None], work: Iterable[Any]) -> Machines:
    cells = (*eligible, *(each for each in work if isinstance(each, Mapping)))
    return list(dict.fromkeys(str(name) for cell in cells for name in cell or ())) or 1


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
