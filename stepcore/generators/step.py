"""Step costs, as in section 4.1 of Detienne, Dauzère-Pérès and Yugma."""

import numpy as np

from stepcore.errors import InputError
from stepcore.problem import Instance
from stepcore.problem.limits import MAX_JOBS, MAX_STEPS


def generate(
    draws: np.random.RandomState, *, jobs: int = 100, steps: int = 4, release_spread: float = 0.0
) -> Instance:
    """Lengths and cost increases are uniform on 1..100, and jump points on p..P, the total length.

    The paper has no release dates. With ``release_spread`` they are uniform on that first share of P,
    and jump points are no earlier than the job can complete.
    """
    if not (0 <= jobs <= MAX_JOBS and steps >= 1 and jobs * steps <= MAX_STEPS and 0 <= release_spread <= 1):
        raise InputError(
            f"the step family needs 0 to {MAX_JOBS:,} jobs, at least 1 step a job, "
            f"at most {MAX_STEPS:,} steps in all, and a release_spread from 0 to 1"
        )
    lengths = draws.randint(1, 101, jobs, dtype=np.int64)
    total = int(lengths.sum())
    releases = draws.randint(0, int(release_spread * total) + 1, jobs, dtype=np.int64)
    earliest = (releases + lengths)[:, None]
    dues = draws.randint(earliest, np.maximum(earliest, total) + 1, (jobs, steps), dtype=np.int64)
    costs = draws.randint(1, 101, (jobs, steps), dtype=np.int64).cumsum(axis=1)
    return Instance(
        lengths,
        names=(f"J{number}" for number in range(1, jobs + 1)),
        release_date=releases,
        steps=np.stack([np.sort(dues), costs], axis=-1).tolist(),
    )
