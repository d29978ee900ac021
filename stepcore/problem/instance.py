"""The one problem model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from stepcore.errors import InputError, LimitError
from stepcore.problem import validation
from stepcore.problem.costs import Costs
from stepcore.problem.features import CLASSICAL, Feature
from stepcore.problem.limits import MAX_COST, MAX_JOBS, MAX_TIME, MUST_RUN, NO_DEADLINE, IntArray
from stepcore.problem.machines import Machines
from stepcore.problem.objectives import (
    BOTTLENECKS,
    PRICED_BY_TIME,
    REQUIRED_COLUMNS,
    Objective,
    choose_objective,
    due_date_pieces,
)
from stepcore.problem.setups import Changeovers
from stepcore.problem.shop import Column, Shop
from stepcore.problem.units import Units

__all__ = ["Instance", "Objective"]


class Instance:
    """Jobs to run without preemption, their machines, and the objective that prices them.

    Each column holds one whole number a job, and becomes a read-only array of the same name.
    Columns that the objective does not use hold their defaults. The arguments from ``eligible`` to ``pause``
    describe a shop, and are kept in `shop`. In those columns, ``None`` stands for the default.

    Parameters
    ----------
    processing_time
        Lengths, above 0. A job may have a mapping from the machines that can run it to its length on
        each, and the array then holds its shortest. So it does for a two-dimensional array, with a column
        for each of the named ``machines`` and 0 where one cannot run the job.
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
        The number of identical machines, or a list of `Machine` objects or names. By default there is
        one, or those that the jobs name. The attribute is their number.
    eligible
        For each job, the names of the machines that may run it. By default, all.
    family
        Each job's kind, for set-ups. By default, its own name.
    setup_time
        A set-up before the job, unless its machine is set up for its family.
    setups
        Changeover times, which add to ``setup_time``: rows (from, to, time), or a mapping from (from, to).
        From ``None`` is from an unused machine. Missing pairs are 0.
    after
        For each job, the names of the jobs that must end before its set-up begins.
    rejection_cost
        The price of not running the job, nor its successors. By default it must run.
    pause
        ``False`` if the job and its set-up must fit between two breaks.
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
        machines: Machines | None = None,
        eligible: Column | None = None,
        family: Column | None = None,
        setup_time: Column | None = None,
        setups: Changeovers | None = None,
        after: Column | None = None,
        rejection_cost: Column | None = None,
        pause: Column | None = None,
        units: Units | Mapping[str, Any] | None = None,
    ) -> None:
        self.units = units if isinstance(units, Units) else Units.from_dict(units or {})
        lengths = processing_time if isinstance(processing_time, np.ndarray) else list(processing_time)
        self.jobs = len(lengths)
        self.names = validation.job_names(names, self.jobs)
        of_shop: dict[str, Any] = {
            "eligible": eligible,
            "family": family,
            "setup_time": setup_time,
            "setups": setups,
            "after": after,
            "rejection_cost": rejection_cost,
            "pause": pause,
        }
        count = 1 if machines is None else machines
        self._plain = (
            isinstance(count, int | np.integer)
            and 1 <= count <= MAX_JOBS
            and all(value is None for value in of_shop.values())
            and not any(issubclass(kind, Mapping | np.ndarray) for kind in set(map(type, lengths)))
        )
        if self._plain:
            self.machines: int = int(count)  # type: ignore[arg-type]
            self.processing_time = validation.integer_column(lengths, self.names, "processing_time", 1)
        else:
            self.shop = Shop(self.names, lengths, machines, **of_shop)
            self.machines, self.processing_time = len(self.shop.machines), self.shop.shortest

        given = {"due_date": due_date, "earliness_weight": earliness_weight, "steps": steps, "pieces": pieces}
        self.objective = choose_objective(objective, {name for name in given if given[name] is not None})
        used = {name: given[name] for name in REQUIRED_COLUMNS[self.objective]}

        def column(name: str, values: Column | None, default: int, lowest: int) -> IntArray:
            if values is None:
                return validation.frozen(np.full(self.jobs, default))
            return validation.integer_column(values, self.names, name, lowest)

        self.release_date = column("release_date", release_date, 0, lowest=0)
        self.deadline = column("deadline", None, NO_DEADLINE, lowest=0)
        if deadline is not None:
            self.deadline = validation.optional_column(
                deadline, self.names, "deadline", -MAX_TIME, MAX_TIME, NO_DEADLINE
            )
        self.due_date = column("due_date", used.get("due_date"), 0, lowest=-MAX_TIME)
        self.due_from = self.due_date
        if due_from is not None and self.objective is Objective.EARLINESS_TARDINESS:
            self.due_from = column("due_from", due_from, 0, lowest=-MAX_TIME)
        weighted = self.objective not in (Objective.STEP, Objective.PIECEWISE, *BOTTLENECKS)
        self.weight = column("weight", weight if weighted else None, 1, lowest=0)
        self.earliness_weight = column("earliness_weight", used.get("earliness_weight"), 0, lowest=0)
        self.steps = (
            validation.step_column(steps, self.names) if steps is not None and "steps" in used else ()
        )
        for job in np.flatnonzero(self.due_from > self.due_date):
            raise InputError(f"job {self.names[job]!r}: due_from is after due_date")

        if self.objective in BOTTLENECKS:
            self.units = replace(self.units, cost_scale=self.units.time_scale)
            if not self._plain and Feature.REJECTION in self.shop.features:
                raise InputError(f"the objective {self.objective} takes no rejection costs")

        if self.objective is Objective.STEP:
            self.costs = Costs([(*step, 0) for step in job] for job in self.steps)
        elif self.objective is Objective.PIECEWISE and pieces is not None:
            self.costs = Costs(validation.piece_column(pieces, self.names))
        else:
            self.costs = self.costs_with(self.processing_time)
        self.horizon = self._horizon()
        self.least_cost, self.most_cost = self._cost_range()

    def __repr__(self) -> str:
        return f"<Instance: {self.jobs} jobs, {self.objective}, {self.machines} machine(s)>"

    @cached_property
    def shop(self) -> Shop:
        """Its machines, set-ups, precedences and rejection costs."""
        return Shop(self.names, self.processing_time, self.machines)

    @cached_property
    def features(self) -> frozenset[Feature]:
        """The features that it uses."""
        used = {
            Feature.RELEASE_DATES: self.has_release_dates,
            Feature.DEADLINES: self.has_deadlines,
            Feature.PARALLEL_MACHINES: self.machines > 1,
            Feature.BOTTLENECK: self.objective in BOTTLENECKS,
        }
        of_shop = frozenset() if self._plain else self.shop.features
        return of_shop.union(feature for feature in used if used[feature])

    @cached_property
    def is_shop(self) -> bool:
        """Whether it has any feature beyond release dates, deadlines and identical machines."""
        return not self.features <= CLASSICAL

    @cached_property
    def machine_names(self) -> tuple[str, ...] | None:
        if self._plain or self.shop.machines[0].name is None:
            return None
        return tuple(str(machine.name) for machine in self.shop.machines)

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
        if not self._plain:
            arguments |= self.shop.columns()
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
        numeric = REQUIRED_COLUMNS[self.objective] + (() if self.objective in BOTTLENECKS else ("weight",))
        return arguments | {name: getattr(self, name).tolist() for name in numeric}

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some arguments changed."""
        columns, units = self.columns(), self.units
        # A price for each unit of time carries the scale of time, and a price for each job does not.
        by_time = changes.get("objective", self.objective) in PRICED_BY_TIME
        if by_time != (self.objective in PRICED_BY_TIME):
            scale = units.cost_scale * units.time_scale if by_time else units.cost_scale // units.time_scale
            columns["units"] = replace(units, cost_scale=max(scale, 1))
            if "rejection_cost" in columns and "rejection_cost" not in changes:
                factor = Fraction(max(scale, 1), units.cost_scale)
                prices = [price and price * factor for price in columns["rejection_cost"]]
                if any(price and price.denominator > 1 for price in prices):
                    raise InputError("the rejection costs are too fine for that objective; give them anew")
                columns["rejection_cost"] = [price and int(price) for price in prices]
        return Instance(**(columns | changes))

    def total(self, costs: Iterable[int]) -> int:
        """The objective's value for these costs of the jobs."""
        return max(costs, default=0) if self.objective in BOTTLENECKS else sum(costs)

    def costs_with(self, lengths: IntArray) -> Costs:
        """The costs if the jobs had these lengths, on which only late work depends."""
        if self.objective in (Objective.STEP, Objective.PIECEWISE):
            return self.costs
        columns = (lengths, self.due_from, self.due_date, self.weight, self.earliness_weight)
        return Costs(due_date_pieces(self.objective, *columns))

    def completion_range(self) -> tuple[IntArray, IntArray]:
        """Each job's first and last completion time in some optimal schedule."""
        lengths = self.processing_time
        if self.is_shop:
            return self.release_date + lengths, np.minimum(self.horizon, self.deadline)
        total = int(lengths.sum())
        # Once waiting gains nothing, a job starts at the latest when the others fill every machine till then.
        latest = self.horizon - total + (total - lengths) // self.machines + lengths
        return self.release_date + lengths, np.minimum(latest, self.deadline)

    def due_dates(self, job: int) -> tuple[int, ...]:
        """The times after which the job counts as late, or later still."""
        if self.objective is Objective.STEP:
            return tuple(due for due, _ in self.steps[job])
        return (int(self.due_date[job]),) if "due_date" in REQUIRED_COLUMNS[self.objective] else ()

    def _horizon(self) -> int:
        """A time by which some optimal schedule has completed every job."""
        last_wait = int(self.release_date.max(initial=0))
        if self.objective in (Objective.EARLINESS_TARDINESS, Objective.PIECEWISE):
            last_wait = int((self.costs.last_falls - self.processing_time).max(initial=last_wait))
        if self.is_shop:
            horizon = self.shop.all_done(last_wait)
        else:
            horizon = last_wait + sum(self.processing_time.tolist())
        if horizon > MAX_TIME:
            raise LimitError(f"the jobs span {horizon:,} time units, more than the limit of {MAX_TIME:,}")
        return horizon

    def _cost_range(self) -> tuple[int, int]:
        """Bounds on the cost of any schedule within the horizon, with each job priced on its own."""
        earliest = self.release_date + self.processing_time
        lowest, highest = self.costs.all_extremes(earliest, self.horizon)
        if self.is_shop and self.objective is Objective.LATE_WORK:
            highest = self.costs_with(self.shop.longest).all_extremes(earliest, self.horizon)[1]
        sizes = np.maximum(np.maximum(-lowest, highest), self.costs.largest_values())
        if Feature.REJECTION in self.features:
            price = self.shop.rejection_cost
            lowest = np.where(price == MUST_RUN, lowest, np.minimum(lowest, price))
            highest = np.where(price == MUST_RUN, highest, np.maximum(highest, price))
        magnitude = self.total(np.maximum(sizes, highest).tolist())
        if magnitude > MAX_COST:
            raise LimitError(
                f"the costs could add up to {magnitude:,}, more than the limit of {MAX_COST:,}; "
                "use a coarser unit of time or cost"
            )
        return self.total(lowest.tolist()), self.total(highest.tolist())
