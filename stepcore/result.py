"""What a solve returns."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stepcore.problem import Instance, Schedule, job_costs
from stepcore.search.run import Progress, Run, Stop


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Slot(NamedTuple):
    """One job's place in a schedule."""

    job: str
    machine: int
    start: int
    end: int
    cost: int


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
        Every job in order of start time, or nothing.
    stop
        Why the method ended.
    conflict
        Jobs that cannot all meet their deadlines, if the status is ``infeasible``.
    stats, trace, multipliers
        The method's own figures, the cost and bound over time, and its final Lagrangean multipliers.
    """

    status: Status
    objective: int | None
    lower_bound: int | None
    method: str
    seconds: float
    schedule: list[Slot] = field(repr=False)
    instance: Instance = field(repr=False)
    stop: Stop = Stop.FINISHED
    conflict: tuple[str, ...] = ()
    stats: dict[str, float] = field(default_factory=dict, repr=False)
    trace: list[Progress] = field(default_factory=list, repr=False)
    multipliers: NDArray[np.float64] | None = field(default=None, repr=False, compare=False)

    @classmethod
    def of(cls, run: Run, method: str) -> "Result":
        instance = run.instance
        if run.schedule is None:
            status, slots = Status.INFEASIBLE if run.infeasible else Status.UNKNOWN, []
        else:
            status, slots = Status.OPTIMAL if run.proven else Status.FEASIBLE, _slots(instance, run.schedule)
        return cls(
            status=status,
            objective=run.objective,
            lower_bound=None if run.infeasible else run.lower_bound,
            method=method,
            stop=run.stop,
            seconds=run.clock.seconds(),
            schedule=slots,
            instance=instance,
            conflict=tuple(instance.names[job] for job in run.conflict),
            stats=run.stats,
            trace=run.trace,
            multipliers=run.multipliers,
        )

    def to_dict(self) -> dict[str, Any]:
        """The object that ``stepcore solve --json`` prints."""
        return {
            "status": str(self.status),
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            "method": self.method,
            "seconds": self.seconds,
            "objective_name": str(self.instance.objective),
            "stop": str(self.stop),
            "conflict": list(self.conflict),
            "stats": self.stats,
            "schedule": [slot._asdict() for slot in self.schedule],
        }


def _slots(instance: Instance, schedule: Schedule) -> list[Slot]:
    costs = job_costs(instance, schedule)
    machines, starts = schedule.machine.tolist(), schedule.start.tolist()
    ends = (schedule.start + instance.processing_time).tolist()
    return [
        Slot(instance.names[job], machines[job], starts[job], ends[job], costs[job])
        for job in schedule.sequence().tolist()
    ]
