"""95% confidence intervals for means, shares and their comparisons, over a grid of equally weighted cells.

A run that failed or was cut short has no figure, only limits to it. So an estimate is made twice, with every
such run at its least and at its most, and the interval reaches from below the one to above the other.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtrit

_NORMAL = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Figure:
    """A value, and each instance's part in its sampling error.

    Parts add up by instance, so a comparison is paired wherever both sides ran the same instance.
    """

    value: float
    errors: pd.Series
    freedom: int

    @classmethod
    def mean(cls, values: pd.Series, cells: pd.Series) -> "Figure":
        """The mean of the cells' means. Both arguments are indexed by instance."""
        numbers, cell = values.to_numpy(float), pd.factorize(cells)[0]
        if values.empty or not np.isfinite(numbers).all():
            return cls(sum(numbers.tolist()) if len(numbers) else math.nan, values.iloc[:0], 0)
        weights, sizes = _weights(cell), np.bincount(cell)
        value, several = float(weights @ numbers), sizes[cell] > 1
        # A cell of one instance shows no spread of its own, and is charged its distance from the whole mean.
        centres = np.where(several, (np.bincount(cell, numbers) / sizes)[cell], value)
        peers = np.where(several, sizes[cell], max(len(numbers), 2))
        errors = weights * (numbers - centres) * np.sqrt(peers / (peers - 1))
        freedom = min(len(numbers) - int((sizes > 1).sum()), round(1 / float(weights @ weights)) - 1)
        return cls(value, pd.Series(errors, values.index), freedom)

    def __sub__(self, other: "Figure") -> "Figure":
        errors = self.errors.sub(other.errors, fill_value=0)
        return Figure(self.value - other.value, errors, min(self.freedom, other.freedom))

    def log(self) -> "Figure":
        if not 0 < self.value < math.inf:
            return replace(self, value=math.inf if self.value > 0 else -math.inf, freedom=0)
        return replace(self, value=math.log(self.value), errors=self.errors / self.value)

    def limit(self, side: int) -> float:
        """The lower (-1) or upper (1) end of Student's interval, with the Edgeworth term for skewness."""
        if self.freedom < 2 or not math.isfinite(self.value):
            return side * math.inf
        errors = self.errors.to_numpy(float)
        if (variance := float(errors @ errors)) == 0:
            return self.value
        shares = errors / math.sqrt(variance)
        # Satterthwaite's degrees of freedom, which fall to 2 where one instance makes all the variance.
        spread = float((shares**4).sum()) - 1 / len(shares)
        freedom = min(self.freedom, 2 / spread) if spread > 0 else self.freedom
        # Gaps and times are skewed, and a small sample falls short of their tail. So that side is widened.
        tail = max(side * float((shares**3).sum()), 0) * (2 * _NORMAL**2 + 1) / 6
        return self.value + side * (student(freedom) + tail) * math.sqrt(variance)


@dataclass(frozen=True)
class Interval:
    """The runs put a figure between ``least`` and ``most``, and sampling between ``low`` and ``high``."""

    low: float
    least: float
    most: float
    high: float

    @classmethod
    def between(cls, least: Figure, most: Figure) -> "Interval":
        return cls(least.limit(-1), least.value, most.value, most.limit(1))

    @classmethod
    def of_share(
        cls, least: pd.Series, most: pd.Series, cells: pd.Series, among: pd.Series | None = None
    ) -> "Interval":
        """Wilson's interval. Uneven cells count for fewer instances, by Kish's effective sample size.

        With ``among``, it is a share of just those instances.
        """
        if cells.empty:
            return cls(0, math.nan, math.nan, 1)
        weights = _weights(pd.factorize(cells)[0])
        if among is not None:
            if not among.any():
                return cls(0, 0, 1, 1)
            weights = weights * among.to_numpy() / (weights @ among.to_numpy())
        pull = _NORMAL**2 * float(weights @ weights)

        def limit(share: float, side: int) -> float:
            if share == (side > 0):
                return share
            reach = math.sqrt(pull * share * (1 - share) + pull**2 / 4)
            return (share + pull / 2 + side * reach) / (1 + pull)

        lower, upper = (round(float(weights @ each), 12) for each in (least, most))
        return cls(limit(lower, -1), lower, upper, limit(upper, 1))

    def clipped(self, lowest: float, highest: float) -> "Interval":
        """The part of it in which the figure can lie."""
        return replace(self, low=max(self.low, lowest), high=min(self.high, highest))

    def map(self, rising: Callable[[float], float]) -> "Interval":
        return Interval(*(float(rising(end)) for end in (self.low, self.least, self.most, self.high)))


def student(freedom: float) -> float:
    """The 97.5% point of Student's t."""
    return float(stdtrit(freedom, 0.975))


def _weights(cells: NDArray[np.intp]) -> NDArray[np.float64]:
    """Each instance's weight in a mean of the cells' means, given the number of its cell."""
    sizes = np.bincount(cells)
    return 1 / (sizes[cells] * len(sizes))
