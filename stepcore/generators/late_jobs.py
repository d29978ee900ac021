"""Late jobs with release dates, as in section 8 of Dauzère-Pérès and Sevaux."""

import numpy as np

from stepcore.errors import InputError
from stepcore.problem import Instance
from stepcore.problem.limits import MAX_JOBS

_MAX_SPREAD = 1_000_000


def generate(
    draws: np.random.RandomState, *, jobs: int = 100, k1: int = 10, k2: int = 10, weighted: bool = True
) -> Instance:
    """Lengths are uniform on 1..100, release dates on 0..k1*jobs, and slacks d - r - p on 0..k2*jobs.

    Weights are uniform on 1..10 if ``weighted``, else 1. The paper takes k1 and k2 from 1, 5, 10 and 20.
    """
    if not (0 <= jobs <= MAX_JOBS and 0 <= k1 <= _MAX_SPREAD and 0 <= k2 <= _MAX_SPREAD):
        raise InputError(
            f"the late-jobs family needs 0 to {MAX_JOBS:,} jobs, and k1 and k2 from 0 to {_MAX_SPREAD:,}"
        )
    lengths = draws.randint(1, 101, jobs, dtype=np.int64)
    releases = draws.randint(0, k1 * jobs + 1, jobs, dtype=np.int64)
    slacks = draws.randint(0, k2 * jobs + 1, jobs, dtype=np.int64)
    return Instance(
        lengths,
        objective="late-jobs",
        names=(f"J{number}" for number in range(1, jobs + 1)),
        release_date=releases,
        due_date=releases + lengths + slacks,
        weight=draws.randint(1, 11, jobs, dtype=np.int64) if weighted else None,
    )
