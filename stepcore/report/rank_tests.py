"""Rank tests on paired figures. SciPy takes most of a second to import, so only a test imports it."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

LEVEL = 0.05
# With fewer pairs, even a method that wins them all has a p above the level.
FEWEST_PAIRS = 6

# Up to these many differences a p is exact, with and without equal ranks. They are SciPy's own limits.
_EXACT_TIED, _EXACT_UNTIED = 13, 50
_DIGITS = 9


class SignedRanks(NamedTuple):
    """``effect`` is the rank-biserial correlation: 1 if the first method always wins, -1 if the second."""

    wins: int
    ties: int
    losses: int
    effect: float = math.nan
    p: float = math.nan


class Friedman(NamedTuple):
    """``concordance`` is Kendall's W: 1 if all instances rank the methods alike, and 0 if ranks even out."""

    mean_ranks: np.ndarray
    statistic: float
    p: float
    concordance: float


def leads(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """By how much the first figures are lower. A last digit's error neither breaks a tie nor makes a win."""
    return _rounded(np.where(np.isclose(first, second, rtol=10**-_DIGITS, atol=0), 0, second - first))


def signed_ranks(differences: np.ndarray, test: bool = True) -> SignedRanks:
    """Wilcoxon's two-sided test of `leads`. Ties are dropped, and equal differences share their mean rank."""
    wins, ties, losses = (int(np.sum(np.sign(differences) == sign)) for sign in (1, 0, -1))
    if not test or len(differences) < FEWEST_PAIRS:
        return SignedRanks(wins, ties, losses)
    if ties == len(differences):
        return SignedRanks(wins, ties, losses, 0, 1)
    from scipy import stats

    differences = differences[differences != 0]
    ranks = stats.rankdata(np.abs(differences))
    balance, untied = ranks @ np.sign(differences), len(set(ranks)) == len(ranks)
    if untied or len(ranks) > _EXACT_TIED:
        method = "exact" if untied and len(ranks) <= _EXACT_UNTIED else "asymptotic"
        p = stats.wilcoxon(differences, method=method).pvalue
    else:
        p = _permuted(tuple(np.sort(ranks) * np.sign(differences)[np.argsort(ranks)]))
    return SignedRanks(wins, ties, losses, float(balance / ranks.sum()), float(p))


def holm(values: Sequence[float]) -> np.ndarray:
    """Holm's adjusted p-values. A missing one stays so, and weighs on the others as a p of 1 would."""
    p = np.asarray(values, float)
    order = np.argsort(p)
    adjusted = np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def friedman(figures: np.ndarray) -> Friedman:
    """Friedman's test, corrected for ties, of a row for each instance and a column for each method."""
    from scipy import stats

    ranks = stats.rankdata(_rounded(figures), axis=1)
    instances, methods = ranks.shape
    statistic, p = stats.friedmanchisquare(*ranks.T) if np.ptp(ranks) else (0, 1)
    return Friedman(ranks.mean(axis=0), float(statistic), float(p), statistic / (instances * (methods - 1)))


@cache
def _permuted(signed: tuple[float, ...]) -> float:
    """The p over all choices of signs. `wilcoxon` gives the same, but ranks each choice anew."""
    from scipy import stats

    return stats.permutation_test(
        [np.array(signed)], np.sum, permutation_type="samples", vectorized=True
    ).pvalue


def _rounded(values: np.ndarray) -> np.ndarray:
    fractions, powers = np.frexp(values)
    return np.ldexp(fractions.round(_DIGITS), powers)
