"""Earliness and tardiness, as in section 4 of Sourd and Kedad-Sidhoum."""

import math
from fractions import Fraction

import numpy as np

from stepcore.errors import InputError
from stepcore.problem import Instance
from stepcore.problem.limits import MAX_JOBS

_MOST_RANGE = 100


def generate(
    draws: np.random.RandomState, *, jobs: int = 20, due_range: float = 0.6, narrow: bool = False
) -> Instance:
    """Lengths are uniform on 10..100, and both weights on 1..5.

    With P the total length and R the ``due_range``, due dates are uniform from max(0, P(1 - 3R/2)) to
    P(1 + R/2), as printed, or with ``narrow`` to P(1 - R/2). So R = 0 gives a common due date.
    """
    if not (0 <= jobs <= MAX_JOBS and 0 <= due_range <= _MOST_RANGE):
        raise InputError(
            f"the earliness-tardiness family needs 0 to {MAX_JOBS:,} jobs "
            f"and a due_range from 0 to {_MOST_RANGE}"
        )
    lengths = draws.randint(10, 101, jobs, dtype=np.int64)
    total, spread = int(lengths.sum()), Fraction(str(due_range))
    first = max(0, math.ceil(total * (1 - 3 * spread / 2)))
    last = max(first, math.floor(total * (1 - spread / 2 if narrow else 1 + spread / 2)))
    return Instance(
        lengths,
        names=(f"J{number}" for number in range(1, jobs + 1)),
        due_date=draws.randint(first, last + 1, jobs, dtype=np.int64),
        earliness_weight=draws.randint(1, 6, jobs, dtype=np.int64),
        weight=draws.randint(1, 6, jobs, dtype=np.int64),
    )
