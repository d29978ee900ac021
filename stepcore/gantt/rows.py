"""What a chart shows of each job, and of the shop."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import islice, takewhile
from typing import Any, NamedTuple

from stepcore.errors import InputError
from stepcore.problem import NO_DEADLINE, Feature, Instance, Objective, Schedule, job_costs, job_times
from stepcore.problem.units import Number, Time

# More would be thinner than a line.
_MOST_BREAKS = 5_000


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
    setup_start: Time | None = None

    @property
    def state(self) -> str:
        """``late``, ``early`` if that has a cost, or ``on time``."""
        end: Any = self.end
        if any(end > due for due in self.due_dates):
            return "late"
        return "early" if self.cost and self.due_from is not None and end < self.due_from else "on time"


class Shop(NamedTuple):
    """The machines' names and their breaks, by number, and each rejected job with its cost."""

    machine_names: Sequence[str] = ()
    breaks: Mapping[int, Sequence[tuple[Time, Time]]] = {}
    rejected: Sequence[tuple[str, Number]] = ()


def bars(instance: Instance, schedule: Schedule) -> list[Bar]:
    """The rows of a schedule, in the input's units and in order of start time."""
    units, costs = instance.units, job_costs(instance, schedule)
    times = job_times(instance, schedule)
    # This is how a table's empty due date is read.
    undated = (instance.weight == 0) & (instance.earliness_weight == 0) & (instance.due_date > times.end)
    has_windows = instance.objective is Objective.EARLINESS_TARDINESS

    def mark(ticks: int) -> Time | None:
        with suppress(InputError):  # A date past the calendar's end is as good as none.
            return None if ticks == NO_DEADLINE else units.time(ticks)
        return None

    return [
        Bar(
            instance.names[job],
            int(schedule.machine[job]),
            units.time(times.start[job]),
            units.time(times.end[job]),
            units.cost(costs[job]),
            tuple(due for due in map(mark, instance.due_dates(job)) if due is not None and not undated[job]),
            mark(instance.release_date[job]) if instance.release_date[job] else None,
            mark(instance.deadline[job]),
            mark(instance.due_from[job]) if has_windows else None,
            units.time(times.setup_start[job]) if times.setup_start[job] < times.start[job] else None,
        )
        for job in schedule.sequence().tolist()
    ]


def shop(instance: Instance, schedule: Schedule) -> Shop:
    """What a chart of the schedule shows beside its bars."""
    units, costs = instance.units, job_costs(instance, schedule)
    rejected = [(instance.names[job], units.cost(costs[job])) for job in schedule.rejected().tolist()]
    breaks = {}
    if Feature.BREAKS in instance.features and len(running := schedule.sequence()):
        times = job_times(instance, schedule)
        first, last = int(times.setup_start[running].min()), int(times.end.max())
        # The time axis reaches this far beyond the bars, to show due dates.
        first, last = max(first - (last - first) * 2 // 3, 0), last + (last - first) * 2 // 3
        for machine, calendar in enumerate(instance.shop.calendars):
            near = takewhile(lambda window: window[0] < last, calendar.windows(first))
            edges = [first, *(time for window in islice(near, _MOST_BREAKS) for time in window), last]
            if len(edges) <= 2 * _MOST_BREAKS:
                spans = zip(edges[::2], edges[1::2], strict=True)
                with suppress(InputError):
                    breaks[machine] = [(units.time(a), units.time(b)) for a, b in spans if a < b]
    return Shop(instance.machine_names or (), breaks, rejected)
