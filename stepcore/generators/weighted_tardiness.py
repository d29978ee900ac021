"""Weighted tardiness, after Potts and Van Wassenhove."""

import math
from fractions import Fraction

import numpy as np

from stepcore.errors import InputError
from stepcore.problem import Instance
from stepcore.problem.limits import MAX_JOBS

_MOST_RANGE = 100


def generate(
    draws: np.random.RandomState, *, jobs: int = 40, machines: int = 1, tf: float = 0.6, rdd: float = 0.6
) -> Instance:
    """Processing times are uniform on 1..100, and weights on 1..10.

    With P the total processing time over the number of identical ``machines``, due dates are uniform from
    P(1 - tf - rdd/2) to P(1 - tf + rdd/2), and a negative one becomes 0. The usual grid has the tardiness
    factor ``tf`` and the relative range of due dates ``rdd`` each at 0.2, 0.4, 0.6, 0.8 and 1.
    """
    if not (0 <= jobs <= MAX_JOBS and machines >= 1 and 0 <= tf <= 1 and 0 <= rdd <= _MOST_RANGE):
        raise InputError(
            f"the weighted-tardiness family needs 0 to {MAX_JOBS:,} jobs, at least one machine, "
            f"a tf from 0 to 1 and an rdd from 0 to {_MOST_RANGE}"
        )
    processing_times = draws.randint(1, 101, jobs, dtype=np.int64)
    load = Fraction(int(processing_times.sum()), machines)
    middle, reach = load * (1 - Fraction(str(tf))), load * Fraction(str(rdd)) / 2
    last = math.floor(middle + reach)
    first = min(math.ceil(middle - reach), last)
    return Instance(
        processing_times,
        objective="tardiness",
        machines=machines,
        names=(f"J{number}" for number in range(1, jobs + 1)),
        weight=draws.randint(1, 11, jobs, dtype=np.int64),
        due_date=draws.randint(first, last + 1, jobs, dtype=np.int64).clip(min=0),
    )
