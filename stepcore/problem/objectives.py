"""The objectives, the columns that each needs, and its cost function as pieces."""

from enum import StrEnum

from stepcore.errors import InputError
from stepcore.problem.costs import Piece


class Objective(StrEnum):
    """What a job that completes at C costs.

    - ``step``: the cost of the last step whose due date is below C, else 0.
    - ``late-jobs``: weight if C > due_date.
    - ``tardiness``: weight * max(0, C - due_date).
    - ``late-work``: weight * min(processing_time, max(0, C - due_date)).
    - ``earliness-tardiness``: tardiness + earliness_weight * max(0, due_from - C).
    - ``completion``: weight * C.
    - ``piecewise``: any piecewise-linear function of C, given through Python.
    """

    STEP = "step"
    LATE_JOBS = "late-jobs"
    TARDINESS = "tardiness"
    LATE_WORK = "late-work"
    EARLINESS_TARDINESS = "earliness-tardiness"
    COMPLETION = "completion"
    PIECEWISE = "piecewise"


REQUIRED_COLUMNS = {
    Objective.STEP: ("steps",),
    Objective.LATE_JOBS: ("due_date",),
    Objective.TARDINESS: ("due_date",),
    Objective.LATE_WORK: ("due_date",),
    Objective.EARLINESS_TARDINESS: ("due_date", "earliness_weight"),
    Objective.COMPLETION: (),
    Objective.PIECEWISE: ("pieces",),
}

# Under these, a weight is a price for each unit of time, so costs grow with the scale of time.
PRICED_BY_TIME = (
    Objective.TARDINESS,
    Objective.LATE_WORK,
    Objective.EARLINESS_TARDINESS,
    Objective.COMPLETION,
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
    objective: Objective, length: int, due_from: int, due_date: int, weight: int, earliness_weight: int
) -> list[Piece]:
    """The cost function of one job under an objective that has at most one due date or due window."""
    tardiness = Piece(due_date, 0, weight)
    match objective:
        case Objective.LATE_JOBS:
            return [Piece(due_date, weight)]
        case Objective.TARDINESS:
            return [tardiness]
        case Objective.LATE_WORK:
            return [tardiness, Piece(due_date + length, weight * length)]
        case Objective.EARLINESS_TARDINESS if due_from > 0:
            return [Piece(0, earliness_weight * due_from, -earliness_weight), Piece(due_from, 0), tardiness]
        case Objective.EARLINESS_TARDINESS:
            return [tardiness]
        case _:
            return [Piece(0, 0, weight)]
