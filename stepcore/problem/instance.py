"""The one problem model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from stepcore.errors import InputError
from stepcore.problem import validation
from stepcore.problem.costs import Costs, Piece
from stepcore.problem.features import Feature
from stepcore.problem.limits import MAX_COST, MAX_JOBS, MAX_TIME, NO_DEADLINE, IntArray
from stepcore.problem.objectives import (
    PRICED_BY_TIME,
    REQUIRED_COLUMNS,
    Objective,
    choose_objective,
    due_date_pieces,
)
from stepcore.problem.units import Units

__all__ = ["Instance", "Objective"]

Column = Iterable[Any]


class Instance:
    """Jobs to run without preemption on identical machines, and the objective that prices them.

    Each column holds one whole number a job, and becomes a read-only array of the same name.
    Columns that the objective does not use hold their defaults.

    Parameters
    ----------
    processing_time
        Lengths, above 0.
    objective
        An `Objective` or its name. By default it follows from the columns given.
    names
        Distinct job names. By default, the row numbers from 1.
    release_date, deadline
        Earliest starts (0 by default) and hard latest completions (``None`` where a job has none).
    due_date, due_from
        Soft due dates. Earliness counts up to ``due_from``, which is ``due_date`` by default.
    weight, earliness_weight
        Prices of lateness (1 by default) and of earliness.
    steps
        For each job, pairs (due, cost): finishing after ``due`` costs ``cost`` in total.
    pieces
        For each job, its `Piece` list in order of time.
    machines
        The number of identical machines.
    units
        What the whole numbers stand for. Solvers ignore this, and results are given in these terms.
    """

    def __init__(
        self,
        processing_time: Column,
        *,
        objective: str | None = None,
        names: Iterable[object] | None = None,
        release_date: Column | None = None,
        deadline: Column | None = None,
        due_date: Column | None = None,
        due_from: Column | None = None,
        weight: Column | None = None,
        earliness_weight: Column | None = None,
        steps: Iterable[Iterable[Sequence[Any]]] | None = None,
        pieces: Iterable[Iterable[Sequence[Any]]] | None = None,
        machines: int = 1,
        units: Units | Mapping[str, Any] | None = None,
    ) -> None:
        self.units = units if isinstance(units, Units) else Units.from_dict(units or {})
        lengths = processing_time if isinstance(processing_time, np.ndarray) else list(processing_time)
        self.jobs = len(lengths)
        self.names = validation.job_names(names, self.jobs)
        if not isinstance(machines, int | np.integer) or not 1 <= machines <= MAX_JOBS:
            raise InputError(f"machines must be a whole number from 1 to {MAX_JOBS:,}, not {machines!r}")
        self.machines = int(machines)

        given = {"due_date": due_date, "earliness_weight": earliness_weight, "steps": steps, "pieces": pieces}
        self.objective = choose_objective(objective, {name for name in given if given[name] is not None})
        used = {name: given[name] for name in REQUIRED_COLUMNS[self.objective]}

        def column(name: str, values: Column | None, default: int, lowest: int) -> IntArray:
            values = [default] * self.jobs if values is None else values
            return validation.integer_column(values, self.names, name, lowest)

        self.processing_time = column("processing_time", lengths, 1, lowest=1)
        self.release_date = column("release_date", release_date, 0, lowest=0)
        self.deadline = validation.deadline_column(
            [None] * self.jobs if deadline is None else deadline, self.names
        )
        self.due_date = column("due_date", used.get("due_date"), 0, lowest=-MAX_TIME)
        self.due_from = self.due_date
        if due_from is not None and self.objective is Objective.EARLINESS_TARDINESS:
            self.due_from = column("due_from", due_from, 0, lowest=-MAX_TIME)
        weighted = self.objective not in (Objective.STEP, Objective.PIECEWISE)
        self.weight = column("weight", weight if weighted else None, 1, lowest=0)
        self.earliness_weight = column("earliness_weight", used.get("earliness_weight"), 0, lowest=0)
        self.steps = (
            validation.step_column(steps, self.names) if steps is not None and "steps" in used else ()
        )
        for job in np.flatnonzero(self.due_from > self.due_date):
            raise InputError(f"job {self.names[job]!r}: due_from is after due_date")

        self.costs = Costs(self._pieces(pieces))
        self.horizon = self._horizon()
        self.least_cost, self.most_cost = self._cost_range()

    def __repr__(self) -> str:
        return f"<Instance: {self.jobs} jobs, {self.objective}, {self.machines} machine(s)>"

    @cached_property
    def features(self) -> frozenset[Feature]:
        """The features that it uses."""
        used = {
            Feature.RELEASE_DATES: self.has_release_dates,
            Feature.DEADLINES: self.has_deadlines,
            Feature.PARALLEL_MACHINES: self.machines > 1,
        }
        return frozenset(feature for feature in used if used[feature])

    @cached_property
    def has_release_dates(self) -> bool:
        return bool(self.release_date.any())

    @cached_property
    def has_deadlines(self) -> bool:
        return bool((self.deadline != NO_DEADLINE).any())

    @cached_property
    def has_equal_lengths(self) -> bool:
        return bool((self.processing_time == self.processing_time[:1]).all())

    def columns(self) -> dict[str, Any]:
        """The arguments that rebuild this instance, as plain lists and without the defaults."""
        arguments: dict[str, Any] = {
            "objective": str(self.objective),
            "machines": self.machines,
            "names": list(self.names),
            "processing_time": self.processing_time.tolist(),
        }
        if units := self.units.to_dict():
            arguments["units"] = units
        if self.has_release_dates:
            arguments["release_date"] = self.release_date.tolist()
        if self.has_deadlines:
            arguments["deadline"] = [None if end == NO_DEADLINE else end for end in self.deadline.tolist()]
        if self.objective is Objective.STEP:
            return arguments | {"steps": [list(map(list, job)) for job in self.steps]}
        if self.objective is Objective.PIECEWISE:
            return arguments | {"pieces": [list(map(list, job)) for job in self.costs.pieces]}
        if (self.due_from != self.due_date).any():
            arguments["due_from"] = self.due_from.tolist()
        numeric = (*REQUIRED_COLUMNS[self.objective], "weight")
        return arguments | {name: getattr(self, name).tolist() for name in numeric}

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some arguments changed."""
        columns, units = self.columns(), self.units
        # A price for each unit of time carries the scale of time, and a price for each job does not.
        by_time = changes.get("objective", self.objective) in PRICED_BY_TIME
        if by_time != (self.objective in PRICED_BY_TIME):
            scale = units.cost_scale * units.time_scale if by_time else units.cost_scale // units.time_scale
            columns["units"] = replace(units, cost_scale=max(scale, 1))
        return Instance(**(columns | changes))

    def completion_range(self) -> tuple[IntArray, IntArray]:
        """Each job's first and last completion time in some optimal schedule."""
        lengths = self.processing_time
        total = int(lengths.sum())
        # Once waiting gains nothing, a job starts at the latest when the others fill every machine till then.
        latest = self.horizon - total + (total - lengths) // self.machines + lengths
        return self.release_date + lengths, np.minimum(latest, self.deadline)

    def due_dates(self, job: int) -> tuple[int, ...]:
        """The times after which the job counts as late, or later still."""
        if self.objective is Objective.STEP:
            return tuple(due for due, _ in self.steps[job])
        return (int(self.due_date[job]),) if "due_date" in REQUIRED_COLUMNS[self.objective] else ()

    def _pieces(self, pieces: Iterable[Iterable[Sequence[Any]]] | None) -> Iterable[Iterable[Piece]]:
        if self.objective is Objective.STEP:
            return ([Piece(due, cost) for due, cost in job] for job in self.steps)
        if self.objective is Objective.PIECEWISE and pieces is not None:
            return validation.piece_column(pieces, self.names)
        columns = (self.processing_time, self.due_from, self.due_date, self.weight, self.earliness_weight)
        rows = zip(*(column.tolist() for column in columns), strict=True)
        return (due_date_pieces(self.objective, *row) for row in rows)

    def _horizon(self) -> int:
        """A time by which some optimal schedule has completed every job."""
        lengths = self.processing_time.tolist()
        last_wait = int(self.release_date.max(initial=0))
        if self.objective in (Objective.EARLINESS_TARDINESS, Objective.PIECEWISE):
            waits = (self.costs.last_fall(job) - length for job, length in enumerate(lengths))
            last_wait = max(last_wait, max(waits, default=0))
        horizon = last_wait + sum(lengths)
        if horizon > MAX_TIME:
            raise InputError(f"the jobs span {horizon:,} time units, more than the limit of {MAX_TIME:,}")
        return horizon

    def _cost_range(self) -> tuple[int, int]:
        """Bounds on the cost of any schedule within the horizon, with each job priced on its own."""
        least = most = magnitude = 0
        earliest = (self.release_date + self.processing_time).tolist()
        for job, end in enumerate(earliest):
            lowest, highest = self.costs.extremes(job, end, self.horizon)
            least, most = least + lowest, most + highest
            magnitude += max(-lowest, highest, *(abs(piece.value) for piece in self.costs.pieces[job]))
        if magnitude > MAX_COST:
            raise InputError(
                f"the costs could add up to {magnitude:,}, more than the limit of {MAX_COST:,}; "
                "use a coarser unit of time or cost"
            )
        return least, most
