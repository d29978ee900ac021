"""Weighted late jobs that are all ready at time 0, with due dates in a range, and optionally deadlines."""

import numpy as np

from stepcore.errors import InputError
from stepcore.problem import Instance
from stepcore.problem.limits import MAX_JOBS


def generate(
    draws: np.random.RandomState,
    *,
    jobs: int = 1000,
    first: float = 0.1,
    last: float = 0.5,
    deadlines: bool = False,
) -> Instance:
    """Lengths and weights are uniform on 1..100, and due dates on first*P..last*P, with P the total length.

    With ``deadlines``, each is uniform between the job's due date and 1.1 P.
    """
    if not (0 <= jobs <= MAX_JOBS and 0 <= first <= last <= 1):
        raise InputError(f"the due-range family needs 0 to {MAX_JOBS:,} jobs, and 0 <= first <= last <= 1")
    lengths, weights = draws.randint(1, 101, (2, jobs), dtype=np.int64)
    total = int(lengths.sum())
    due = draws.randint(int(first * total), int(last * total) + 1, jobs, dtype=np.int64)
    return Instance(
        lengths,
        objective="late-jobs",
        names=(f"J{number}" for number in range(1, jobs + 1)),
        due_date=due,
        weight=weights,
        deadline=draws.randint(due, total * 11 // 10 + 1, dtype=np.int64) if deadlines else None,
    )
