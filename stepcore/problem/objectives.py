"""The objectives, the columns that each needs, and its cost function as pieces."""

from enum import StrEnum

import numpy as np

from stepcore.errors import InputError
from stepcore.problem.costs import ExactArray
from stepcore.problem.limits import IntArray


class Objective(StrEnum):
    """What a job that completes at C costs.

    - ``step``: the cost of the last step whose due date is below C, else 0.
    - ``late-jobs``: weight if C > due_date.
    - ``tardiness``: weight * max(0, C - due_date).
    - ``late-work``: weight * min(processing_time, max(0, C - due_date)).
    - ``earliness-tardiness``: tardiness + earliness_weight * max(0, due_from - C).
    - ``completion``: weight * C.
    - ``piecewise``: any piecewise-linear function of C, given through Python.

    Those are summed. The bottleneck objectives take the largest, and ignore weights:

    - ``makespan``: C.
    - ``max-lateness``: C - due_date.
    """

    STEP = "step"
    LATE_JOBS = "late-jobs"
    TARDINESS = "tardiness"
    LATE_WORK = "late-work"
    EARLINESS_TARDINESS = "earliness-tardiness"
    COMPLETION = "completion"
    PIECEWISE = "piecewise"
    MAKESPAN = "makespan"
    MAX_LATENESS = "max-lateness"


BOTTLENECKS = (Objective.MAKESPAN, Objective.MAX_LATENESS)
SUMS = tuple(objective for objective in Objective if objective not in BOTTLENECKS)

REQUIRED_COLUMNS = {
    Objective.STEP: ("steps",),
    Objective.LATE_JOBS: ("due_date",),
    Objective.TARDINESS: ("due_date",),
    Objective.LATE_WORK: ("due_date",),
    Objective.EARLINESS_TARDINESS: ("due_date", "earliness_weight"),
    Objective.COMPLETION: (),
    Objective.PIECEWISE: ("pieces",),
    Objective.MAKESPAN: (),
    Objective.MAX_LATENESS: ("due_date",),
}

# Under these, a weight is a price for each unit of time, so costs grow with the scale of time.
PRICED_BY_TIME = (
    Objective.TARDINESS,
    Objective.LATE_WORK,
    Objective.EARLINESS_TARDINESS,
    Objective.COMPLETION,
    *BOTTLENECKS,
)

_DEFAULT_BY_COLUMN = {
    "pieces": Objective.PIECEWISE,
    "steps": Objective.STEP,
    "earliness_weight": Objective.EARLINESS_TARDINESS,
    "due_date": Objective.TARDINESS,
}


def choose_objective(name: str | None, columns: set[str]) -> Objective:
    """The named objective, or the default for these columns. Fails if a column that it needs is absent."""
    if name is None:
        name = next(
            (o for column, o in _DEFAULT_BY_COLUMN.items() if column in columns), Objective.COMPLETION
        )
    try:
        objective = Objective(name)
    except ValueError:
        raise InputError(f"unknown objective {name!r}; choose from {', '.join(Objective)}") from None
    for column in REQUIRED_COLUMNS[objective]:
        if column not in columns:
            needed = "steps (due_1, cost_1, due_2, cost_2, ...)" if column == "steps" else column
            raise InputError(f"the objective {objective} needs {needed}, which the jobs do not have")
    return objective


def due_date_pieces(
    objective: Objective,
    length: IntArray,
    due_from: IntArray,
    due_date: IntArray,
    weight: IntArray,
    earliness_weight: IntArray,
) -> ExactArray:
    """The cost functions of an objective with at most one due date or due window, as `Costs` takes them."""
    zero = np.zeros_like(length)
    tardiness = (due_date, zero, weight)
    match objective:
        case Objective.LATE_JOBS:
            pieces = [(due_date, weight, zero)]
        case Objective.TARDINESS:
            pieces = [tardiness]
        case Objective.LATE_WORK:
            pieces = [tardiness, (due_date + length, _product(weight, length), zero)]
        case Objective.EARLINESS_TARDINESS:
            early = (zero, _product(earliness_weight, np.maximum(due_from, 0)), -earliness_weight)
            pieces = [early, (due_from, zero, zero), tardiness]
        case _:
            pieces = [(zero, -due_date, weight)]
    return np.array(pieces).transpose(2, 0, 1)


def _product(prices: IntArray, times: IntArray) -> ExactArray:
    fits = int(prices.max(initial=0)) * int(times.max(initial=0)) < 2**62
    return prices * (times if fits else times.astype(object))
