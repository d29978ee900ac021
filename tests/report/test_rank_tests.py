"""The tests' values come from their definitions here, without SciPy."""

import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest

from stepcore.report.rank_tests import friedman, holm, leads, signed_ranks


def doubled_ranks(values):
    return [2 * sum(other < value for other in values) + values.count(value) + 1 for value in values]


def exact_p(differences):
    """The share of all choices of signs whose sum of ranks is as far from 0 as the one that was seen."""
    ranks = doubled_ranks([abs(each) for each in differences])
    seen = abs(sum(math.copysign(rank, each) for rank, each in zip(ranks, differences, strict=True)))
    sums = Counter({0: 1})
    for rank in ranks:
        sums = sum(
            (Counter({at + step: ways for at, ways in sums.items()}) for step in (rank, -rank)), Counter()
        )
    return sum(ways for total, ways in sums.items() if abs(total) >= seen) / 2 ** len(ranks)


def normal_p(differences):
    """Under random signs, the sum of the signed ranks has the variance of the sum of their squares."""
    ranks = doubled_ranks([abs(each) for each in differences])
    seen = abs(sum(math.copysign(rank, each) for rank, each in zip(ranks, differences, strict=True)))
    return math.erfc(seen / math.sqrt(2 * sum(rank**2 for rank in ranks)))


@pytest.mark.parametrize(
    ("count", "sizes", "reference"),
    [(7, 10**6, exact_p), (30, 10**6, exact_p), (9, 3, exact_p), (25, 4, normal_p), (80, 10**6, normal_p)],
)
def test_signed_ranks_with_and_without_equal_differences(count, sizes, reference):
    draws = random.Random(count)
    for _ in range(4):
        differences = [draws.choice((1, 1, -1)) * draws.randint(1, sizes) for _ in range(count)]
        test = signed_ranks(np.array([0, *differences, 0], float))
        assert test.p == pytest.approx(reference(differences))
        assert test[:3] == (sum(each > 0 for each in differences), 2, sum(each < 0 for each in differences))


def test_signed_ranks_at_their_edges():
    assert signed_ranks(np.zeros(6)) == (0, 6, 0, 0, 1)
    assert signed_ranks(np.array([0, 0, 0, 0, 0, -2.0])) == (0, 5, 1, -1, 1)
    assert signed_ranks(np.ones(6)) == (6, 0, 0, 1, 2 / 64)
    assert math.isnan(signed_ranks(np.ones(5)).p)


def test_rounding_errors_neither_break_ties_nor_make_wins():
    found = leads(np.array([0.1 + 0.2, 0.1, 1.1, 1e12]), np.array([0.3, 0.3, 1.3, 1.001e12]))
    assert found[0] == 0 and found[1] == found[2] > 0 and found[3] == pytest.approx(1e9)


def test_holm_steps_down_never_falls_and_counts_the_untested():
    assert list(holm([0.04, 0.01, 0.03, 0.005])) == pytest.approx([0.06, 0.03, 0.06, 0.02])
    assert list(holm([0.6, math.nan, 0.01])) == pytest.approx([1, math.nan, 0.03], nan_ok=True)


def test_friedman_with_ties():
    draws = random.Random(1)
    figures = [[draws.randint(0, 2 + method) for method in range(5)] for _ in range(12)]
    centred = [[rank / 2 - 3 for rank in doubled_ranks(row)] for row in figures]
    sums = [sum(column) for column in zip(*centred, strict=True)]
    statistic = 4 * sum(each**2 for each in sums) / sum(each**2 for each in itertools.chain(*centred))
    test = friedman(np.array(figures, float))
    # With four degrees of freedom, the tail of chi-squared has a closed form.
    assert test[1:] == pytest.approx(
        (statistic, math.exp(-statistic / 2) * (1 + statistic / 2), statistic / 48)
    )
    assert list(test.mean_ranks) == pytest.approx([3 + each / 12 for each in sums])
    assert friedman(np.ones((6, 3)))[1:] == (0, 1, 0)
