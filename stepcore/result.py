"""What a solve returns, in the units of the input."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stepcore.problem import Feature, Instance, Schedule, job_costs, job_times
from stepcore.problem.grid import Reduction
from stepcore.problem.units import Number, Time, as_rounded
from stepcore.runtime import run as runtime
from stepcore.runtime.run import Proof, Run, Stop

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

# The methods' figures that are costs, and so change with the units.
_COST_STATS = ("relaxation",)


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Slot(NamedTuple):
    """One job's place in a schedule. The times are dates if the instance has a start date."""

    job: str
    machine: int
    start: Time
    end: Time
    cost: Number


class ShopSlot(NamedTuple):
    """A `Slot` where machines have names or jobs have set-ups. ``start`` is when the work itself begins."""

    job: str
    machine: int
    start: Time
    end: Time
    cost: Number
    machine_name: str | None
    setup_start: Time


class Progress(NamedTuple):
    """The best cost and bound at one moment of a solve."""

    seconds: float
    objective: Number | None
    lower_bound: Number | None

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better schedule could save at most."""
        if self.objective is None or self.lower_bound is None:
            return None
        return (self.objective - self.lower_bound) / (max(abs(self.objective), abs(self.lower_bound)) or 1)


@dataclass(frozen=True)
class Result:
    """The answer of one method on one instance.

    Attributes
    ----------
    status
        ``optimal`` and ``infeasible`` are proven. ``unknown`` means that there is no schedule.
    objective, lower_bound
        The schedule's cost and a proven bound on the optimum, or ``None``.
    schedule
        Every job that runs, in order of start time, or nothing.
    solution
        The same schedule in the instance's whole numbers, which `evaluate` and `solve` take.
    stop
        Why the method ended.
    conflict
        Jobs that cannot all meet their deadlines, if the status is ``infeasible``.
    stats, trace
        The method's own figures, and the cost and bound over time.
    multipliers
        The method's final Lagrangean multipliers, on the scale of the instance's whole-number costs.
    proof
        What the bound or the infeasibility rests on, or ``None`` if neither is claimed.
    """

    status: Status
    objective: Number | None
    lower_bound: Number | None
    method: str
    seconds: float
    schedule: list[Slot | ShopSlot] = field(repr=False)
    instance: Instance = field(repr=False)
    stop: Stop = Stop.FINISHED
    conflict: tuple[str, ...] = ()
    stats: dict[str, float] = field(default_factory=dict, repr=False)
    trace: list[Progress] = field(default_factory=list, repr=False)
    multipliers: NDArray[np.float64] | None = field(default=None, repr=False, compare=False)
    solution: Schedule | None = field(default=None, repr=False, compare=False)
    proof: Proof | None = field(default=None, repr=False)

    @classmethod
    def of(
        cls,
        run: Run,
        method: str,
        reduction: Reduction | None = None,
        spent: float = 0.0,
        proof: Proof = Proof.TRUSTED,
    ) -> "Result":
        """The answer of a run on ``reduction.reduced``, which took ``spent`` seconds to prepare."""
        reduction = reduction or Reduction(run.instance, run.instance)
        instance = reduction.original
        if run.schedule is None:
            status, solution = Status.INFEASIBLE if run.infeasible else Status.UNKNOWN, None
        else:
            status = Status.OPTIMAL if run.proven else Status.FEASIBLE
            solution = reduction.restore(run.schedule)
        schedule = [] if solution is None else slots(instance, solution)
        bound = None if run.infeasible else run.lower_bound
        final = in_input_units(runtime.Progress(run.clock.seconds(), run.objective, bound), reduction, spent)
        cost_unit = reduction.cost_factor / instance.units.cost_scale
        return cls(
            status=status,
            objective=final.objective,
            lower_bound=final.lower_bound,
            method=method,
            stop=run.stop,
            seconds=final.seconds,
            schedule=schedule,
            solution=solution,
            instance=instance,
            conflict=tuple(instance.names[job] for job in run.conflict),
            stats=run.stats | {key: run.stats[key] * cost_unit for key in _COST_STATS if key in run.stats},
            trace=[in_input_units(progress, reduction, spent) for progress in run.trace],
            multipliers=None if run.multipliers is None else run.multipliers * reduction.cost_factor,
            proof=proof if run.infeasible or bound is not None else None,
        )

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better schedule could save at most."""
        return Progress(self.seconds, self.objective, self.lower_bound).gap

    @property
    def late_jobs(self) -> list[str]:
        """The jobs that end after their first due date, in order of start time."""
        return [] if self.solution is None else late_jobs(self.instance, self.solution)

    @property
    def rejected(self) -> list[str]:
        """The jobs that do not run."""
        return [] if self.solution is None else [self.instance.names[job] for job in self.solution.rejected()]

    def to_dict(self) -> dict[str, Any]:
        """The object that ``stepcore solve --json`` prints."""
        fields = slot_fields(self.instance)
        return {
            "status": str(self.status),
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            "method": self.method,
            "seconds": self.seconds,
            "objective_name": str(self.instance.objective),
            "machines": self.instance.machines,
            "time_unit": self.instance.units.time_unit,
            "gap": self.gap,
            "stop": str(self.stop),
            "proof": self.proof and str(self.proof),
            "conflict": list(self.conflict),
            "late_jobs": self.late_jobs,
            **({"rejected": self.rejected} if self.instance.is_shop else {}),
            "stats": self.stats,
            "schedule": [{name: _for_json(getattr(slot, name)) for name in fields} for slot in self.schedule],
        }

    def to_frame(self) -> "DataFrame":
        """The schedule, with the columns job, machine, start, end and cost, and those of a shop."""
        from pandas import DataFrame

        fields = list(slot_fields(self.instance))
        kind = Slot if len(fields) == len(Slot._fields) else ShopSlot
        return DataFrame(self.schedule, columns=list(kind._fields))[fields]

    def plot(self) -> "Figure":
        """The Gantt chart. A notebook shows it, and its ``savefig`` writes it."""
        from stepcore import gantt

        bars = [] if self.solution is None else gantt.bars(self.instance, self.solution)
        shop = None if self.solution is None else gantt.shop(self.instance, self.solution)
        return gantt.figure(bars, self.headline(), time_unit=self.instance.units.time_unit, shop=shop)

    def headline(self) -> str:
        """The answer in a few words."""
        if self.objective is None:
            return f"{self.instance.objective}: no schedule ({self.status})"
        return f"{self.instance.objective}: cost {as_rounded(self.objective)} ({self.status})"


def in_input_units(progress: runtime.Progress, reduction: Reduction, spent: float) -> Progress:
    """A run's cost and bound on the reduced instance, as the user counts them."""
    objective, lower_bound = (
        None if cost is None else reduction.stated(cost)
        for cost in (progress.objective, progress.lower_bound)
    )
    return Progress(progress.seconds + spent, objective, lower_bound)


def slot_fields(instance: Instance) -> tuple[str, ...]:
    """The fields of a slot that say something about this instance."""
    used = {"machine_name": instance.machine_names, "setup_start": Feature.SETUPS in instance.features}
    return (*Slot._fields, *(name for name in used if used[name]))


def slots(instance: Instance, schedule: Schedule) -> list[Slot | ShopSlot]:
    """Every job that runs, in order of start time, after the evaluator has checked the schedule."""
    units, costs, order = instance.units, job_costs(instance, schedule), schedule.sequence()
    times, jobs, machines = job_times(instance, schedule), order.tolist(), schedule.machine[order].tolist()
    columns: list[Any] = [
        [instance.names[job] for job in jobs],
        machines,
        map(units.time, times.start[order].tolist()),
        map(units.time, times.end[order].tolist()),
        [units.cost(costs[job]) for job in jobs],
    ]
    if slot_fields(instance) == Slot._fields:
        return list(map(Slot, *columns))
    names = instance.machine_names
    columns += [
        [names and names[each] for each in machines],
        map(units.time, times.setup_start[order].tolist()),
    ]
    return list(map(ShopSlot, *columns))


def late_jobs(instance: Instance, schedule: Schedule) -> list[str]:
    ends = job_times(instance, schedule).end.tolist()
    return [
        instance.names[job]
        for job in schedule.sequence().tolist()
        if any(ends[job] > due for due in instance.due_dates(job)[:1])
    ]


def _for_json(value: Any) -> Any:
    return value.isoformat() if isinstance(value, datetime) else value
