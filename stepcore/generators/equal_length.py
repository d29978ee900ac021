"""Equal-length jobs, as in section 7 of Diepen, van den Akker and Hoogeveen."""

import numpy as np

from stepcore.errors import InputError
from stepcore.problem import Instance
from stepcore.problem.limits import MAX_JOBS

OBJECTIVES = ("tardiness", "late-jobs", "late-work")
_LONGEST = 10**6


def generate(
    draws: np.random.RandomState,
    *,
    jobs: int = 70,
    length: int = 5,
    objective: str = "tardiness",
    machines: int = 1,
) -> Instance:
    """With n jobs of length p, r is uniform on [0, (n-6)p), w on [0, 120) and d on [r+p, (n-5)p).

    The paper has one machine. On m machines, n - 6 is divided by m, so that they are as busy.
    """
    if not (7 <= jobs <= MAX_JOBS and 1 <= length <= _LONGEST and machines >= 1 and objective in OBJECTIVES):
        raise InputError(
            f"the equal-length family needs 7 to {MAX_JOBS:,} jobs, a length from 1 to {_LONGEST:,}, "
            f"at least 1 machine, and one of the objectives {', '.join(OBJECTIVES)}"
        )
    span = max((jobs - 6) * length // machines, 1)
    releases = draws.randint(0, span, jobs, dtype=np.int64)
    return Instance(
        [length] * jobs,
        objective=objective,
        names=(f"J{number}" for number in range(1, jobs + 1)),
        release_date=releases,
        weight=draws.randint(0, 120, jobs, dtype=np.int64),
        due_date=draws.randint(releases + length, span + length, dtype=np.int64),
        machines=machines,
    )
