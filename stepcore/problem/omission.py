"""The jobs that a schedule need not place: their cost stops rising, so they can follow all the others."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stepcore.problem.instance import Instance
from stepcore.problem.limits import NO_DEADLINE, IntArray


@dataclass(frozen=True)
class Omission:
    """A job that is ``allowed`` to be left out then costs ``cost``, as it does at any time past ``after``."""

    allowed: NDArray[np.bool_]
    cost: IntArray
    after: IntArray

    @classmethod
    def of(cls, instance: Instance) -> "Omission":
        costs = instance.costs
        last = costs.first[1:] - 1
        allowed = (costs.slope[last] == 0) & (instance.deadline == NO_DEADLINE) & costs.regular
        return cls(allowed, costs.value[last], costs.after[last])
