"""Sparse linear models as arrays, and what can be proven about them in spite of rounding."""

import math
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stepcore.dual.fixed_point import FloatArray

_EPSILON = float(np.finfo(np.float64).eps)


@dataclass(frozen=True)
class Columns:
    """Variables with their costs, finite bounds and coefficients, all exact as floats.

    Column ``c`` has the coefficients ``value[first[c]:first[c + 1]]``, in the rows that ``row`` gives.
    """

    cost: FloatArray
    lower: FloatArray
    upper: FloatArray
    integer: NDArray[np.bool_]
    first: NDArray[np.int32]
    row: NDArray[np.int32]
    value: FloatArray

    def __len__(self) -> int:
        return len(self.cost)

    @classmethod
    def of(
        cls,
        cost: ArrayLike,
        *entries: tuple[ArrayLike, ArrayLike, ArrayLike],
        lower: ArrayLike = 0,
        upper: ArrayLike = 1,
        integer: ArrayLike = True,
    ) -> "Columns":
        """Binary variables by default. Each of ``entries`` is (rows, columns, values), broadcast together.

        No place in the matrix may be given twice.
        """
        cost = np.array(cost, dtype=np.float64)
        blocks = [np.broadcast_arrays(*block) for block in entries or [((), (), ())]]
        row, column, value = (np.concatenate([block[part].ravel() for block in blocks]) for part in range(3))
        order = np.argsort(column, kind="stable")
        order = order[value[order] != 0]
        first = np.searchsorted(column[order], np.arange(len(cost) + 1))
        return cls(
            cost,
            np.full(len(cost), lower, np.float64),
            np.full(len(cost), upper, np.float64),
            np.full(len(cost), integer, np.bool_),
            first.astype(np.int32),
            row[order].astype(np.int32),
            value[order].astype(np.float64),
        )

    def extended(self, more: "Columns") -> "Columns":
        joined = {
            each.name: np.append(getattr(self, each.name), getattr(more, each.name)) for each in fields(self)
        }
        return Columns(**joined | {"first": np.append(self.first[:-1], more.first + self.first[-1])})

    def sums(self, entries: FloatArray) -> FloatArray:
        """The total of one number for each coefficient, by column."""
        return np.bincount(self._column, entries, len(self)).astype(np.float64)

    @cached_property
    def _column(self) -> NDArray[np.intp]:
        return np.repeat(np.arange(len(self)), np.diff(self.first))


@dataclass(frozen=True)
class Certificate:
    """What any vector of row duals proves, however inexact it is.

    Attributes
    ----------
    value
        No solution costs less.
    reduced_cost
        Rounded towards zero. A solution with a variable one unit away from its better bound (the lower one
        if this is positive) costs at least ``value`` plus the size of this.
    """

    value: float
    reduced_cost: FloatArray

    @classmethod
    def of(
        cls,
        columns: Columns,
        cost: FloatArray,
        row_lower: FloatArray,
        row_upper: FloatArray,
        dual: FloatArray,
    ) -> "Certificate":
        """Weak duality, with a worst-case allowance for the rounding of each operation."""
        side = np.where(dual > 0, row_lower, row_upper)
        usable = np.isfinite(side) & np.isfinite(dual)
        side, dual = np.where(usable, side, 0), np.where(usable, dual, 0)

        products = columns.value * dual[columns.row]
        reduced = cost - columns.sums(products)
        error = (np.diff(columns.first) + 3) * _EPSILON * (np.abs(cost) + columns.sums(np.abs(products)))
        low, high = reduced - error, reduced + error
        corners = [rate * bound for rate in (low, high) for bound in (columns.lower, columns.upper)]
        terms = np.concatenate([dual * side, np.min(corners, axis=0)])
        terms = terms[terms != 0]
        value = math.fsum(terms.tolist()) - 4 * _EPSILON * float(np.abs(terms).sum())
        return cls(value if math.isfinite(value) else -math.inf, np.maximum(low, 0) + np.minimum(high, 0))
