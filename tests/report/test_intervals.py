import math

import numpy as np
import pandas as pd
import pytest

from stepcore.report.intervals import Figure, Interval, student


def mean(values, cells=None):
    values = pd.Series(values, dtype=float)
    return Figure.mean(values, pd.Series("one" if cells is None else cells, values.index))


@pytest.mark.parametrize(("freedom", "point"), [(2, 4.303), (9, 2.262), (10**6, 1.96)])
def test_students_points_are_the_tabulated_ones(freedom, point):
    assert student(freedom) == pytest.approx(point, abs=0.001)


def test_one_cell_gives_the_textbook_interval():
    figure, half = mean(range(10)), 2.262 * np.std(range(10), ddof=1) / math.sqrt(10)
    assert (figure.limit(-1), figure.limit(1)) == pytest.approx((4.5 - half, 4.5 + half), abs=0.001)


def test_cells_weigh_the_same_however_many_instances_they_have():
    assert mean([1, 2, 3, 10], list("aaab")).value == pytest.approx(6)


def test_differences_between_cells_are_no_sampling_error_unless_a_cell_has_one_instance():
    values = [0, 1] * 3 + [100, 101] * 3
    assert mean(values, list("aaaaaabbbbbb")).limit(1) < 51
    assert mean(values, range(12)).limit(1) > 80


def test_a_comparison_is_paired_on_shared_instances_only():
    values = pd.Series(np.arange(20.0) ** 2)
    higher = values + 1 + values.index % 2 / 10
    assert (mean(higher) - mean(values)).limit(-1) > 1
    assert (mean(higher.set_axis(range(20, 40))) - mean(values)).limit(-1) < -50


@pytest.mark.parametrize(("count", "of", "ends"), [(10, 10, (0.7225, 1)), (81, 263, (0.2553, 0.3662))])
def test_shares_get_wilsons_interval(count, of, ends):
    holds = pd.Series(np.arange(of) < count, dtype=float)
    interval = Interval.of_share(holds, holds, pd.Series("one", holds.index))
    assert (interval.low, interval.high) == pytest.approx(ends, abs=1e-4)


@pytest.mark.parametrize(("sizes", "least"), [([4] * 9, 0.92), ([10] * 5 + [3] + [1] * 6, 0.85)])
def test_intervals_cover_a_skewed_mean(sizes, least):
    draws, cells = np.random.RandomState(0), np.repeat(np.linspace(1, 3, len(sizes)), sizes)
    figures = (mean(draws.exponential(cells), cells) for _ in range(400))
    assert sum(figure.limit(-1) < 2 < figure.limit(1) for figure in figures) >= least * 400
