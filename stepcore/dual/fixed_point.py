"""Lagrangean multipliers in fixed point, so that every bound and every pruning test is in integers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stepcore.errors import UnsupportedProblemError
from stepcore.problem import IntArray

FloatArray = NDArray[np.float64]

# The omission cost of a job that must be on every path.
REQUIRED = 2**61

_FINEST_SCALE = 2**16
# Arc costs and prices each stay below this in sum, so no path comes near the kernels' infinity of 2**61.
SUM_LIMIT = 2**58


@dataclass(frozen=True)
class FixedPoint:
    """A price is a multiplier times ``scale``, rounded, and at most ``limit`` in size."""

    scale: int
    limit: int

    @classmethod
    def fitting(cls, *costs: IntArray) -> "FixedPoint":
        """The finest scale at which a path can take all these costs, each with a price, without overflow."""
        sizes = np.abs(np.concatenate(costs), dtype=np.float64)
        total = float(sizes.sum())
        if total > SUM_LIMIT:
            raise UnsupportedProblemError(
                "the costs are too large for exact bounds; use a coarser unit of cost"
            )
        # Prices as large as the largest cost should fit too.
        wanted = max(total, 4 * float(sizes.max(initial=1)) * len(sizes))
        scale = _FINEST_SCALE
        while scale > 1 and wanted * scale > SUM_LIMIT:
            scale //= 2
        return cls(scale, SUM_LIMIT // max(len(sizes), 1))

    @classmethod
    def for_paths(cls, takes: int, dearest: int) -> "FixedPoint":
        """For paths of so many arcs, each of which may cost ``dearest``, at a price of a few times that."""
        limit = SUM_LIMIT // takes
        return cls(2 ** max(min(_FINEST_SCALE, limit // (4 * dearest + 1)).bit_length() - 1, 0), limit)

    def prices(self, multipliers: FloatArray) -> IntArray:
        return np.rint(np.clip(multipliers * self.scale, -self.limit, self.limit)).astype(np.int64)

    def multipliers(self, prices: IntArray) -> FloatArray:
        return prices / self.scale

    def bound(self, value: int) -> int:
        """The least whole cost that a fixed-point Lagrangean value allows."""
        return -(-value // self.scale)
