"""What a chart shows of each job."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from stepcore.errors import InputError
from stepcore.problem import NO_DEADLINE, Instance, Objective, Schedule, job_costs
from stepcore.problem.units import Number, Time


class Bar(NamedTuple):
    """One job of a schedule. Its times are either all numbers or all dates."""

    job: str
    machine: int
    start: Time
    end: Time
    cost: Number
    due_dates: Sequence[Time] = ()
    release_date: Time | None = None
    deadline: Time | None = None
    due_from: Time | None = None

    @property
    def state(self) -> str:
        """``late``, ``early`` if that has a cost, or ``on time``."""
        end: Any = self.end
        if any(end > due for due in self.due_dates):
            return "late"
        return "early" if self.cost and self.due_from is not None and end < self.due_from else "on time"


def bars(instance: Instance, schedule: Schedule) -> list[Bar]:
    """The rows of a schedule, in the input's units and in order of start time."""
    units, costs = instance.units, job_costs(instance, schedule)
    has_windows = instance.objective is Objective.EARLINESS_TARDINESS

    def mark(ticks: int) -> Time | None:
        with suppress(InputError):  # A date past the calendar's end is as good as none.
            return None if ticks == NO_DEADLINE else units.time(ticks)
        return None

    return [
        Bar(
            instance.names[job],
            int(schedule.machine[job]),
            units.time(schedule.start[job]),
            units.time(schedule.start[job] + instance.processing_time[job]),
            units.cost(costs[job]),
            tuple(due for due in map(mark, instance.due_dates(job)) if due is not None),
            mark(instance.release_date[job]) if instance.release_date[job] else None,
            mark(instance.deadline[job]),
            mark(instance.due_from[job]) if has_windows else None,
        )
        for job in schedule.sequence().tolist()
    ]
