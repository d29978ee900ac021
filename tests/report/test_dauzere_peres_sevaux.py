from functools import partial

import pytest

from tests.report.papers import instances, ours, published, report_of, stored_run, verdict

PUBLISHED = published("dauzere-peres-sevaux")
reported = partial(report_of, "dauzere-peres-sevaux")


def run(replicate, bounds, optimum=None, weighted=False, variant="master-lagrangian", **columns):
    cell = {"jobs": 140, "k1": 1, "k2": 20, "weighted": weighted}
    stats = {"total_weight": 700 if weighted else 140, "positions": 4000}
    return stored_run(variant, cell, replicate, stats, **columns) | {
        "solved": bounds[0] == bounds[1],
        "lower_bound": float(bounds[0]),
        "objective": float(bounds[1]),
        "optimum": float(optimum or "nan"),
    }


def test_tables_hold_the_runs_with_the_papers_parameters():
    paper = reported(
        run(1, (40, 54), optimum=50),
        run(1, (49, 51), optimum=50, variant="master-lagrangian(step=0.5)"),
        run(2, (30, 30), optimum=30),
        run(1, (50, 50), optimum=50, variant="refine"),
        run(2, (30, 30), optimum=30, variant="refine"),
        run(3, (20, 27)),
        run(5, (100, 170), weighted=True),
    )
    second = [ours(paper, "table-2", "140", name) for name in ("proven", "mean gap", "relative gap")]
    fourth = [ours(paper, "table-4", "140", name) for name in ("lower optimal", "lower mean", "upper max")]
    assert (second, fourth) == ([1, 7, 5], [50, 5, 4])
    assert ours(paper, "table-3", "140, 20", "mean length") == 4000
    assert ours(paper, "table-5", "140", "relative gap") == 10


def test_table_4_ignores_optima_that_only_the_lagrangean_algorithm_proved():
    assert ours(reported(run(1, (30, 30), optimum=30)), "table-4", "140", "lower optimal") is None


@pytest.mark.parametrize(("after", "expected"), [(2, "reproduced"), (7, "not reproduced")])
def test_a_longer_step_must_make_the_gap_ten_times_smaller(after, expected):
    rows = [run(replicate, (20, 50 + replicate)) for replicate in range(10)]
    rows += [run(each, (50 - after, 50), variant="master-lagrangian(step=0.5)") for each in range(10)]
    paper = reported(*(row | {"suite": "dauzere-peres-sevaux-steps"} for row in rows))
    assert (verdict(paper, "ρ = 0.5"), verdict(paper, "ρ = 2.6")) == (expected, "not run")


def test_one_late_job_is_not_about_four():
    rows = [
        stored_run(variant, *instance, {"total_weight": 140}, objective=cost)
        for instance in instances("dauzere-peres-sevaux", jobs=140, weighted=False)
        for variant, cost in (("master-lagrangian", 101.0), ("refine", 100.0))
    ]
    assert verdict(reported(*rows), "about 4 late jobs") == "not reproduced"


def test_published_shares_follow_from_the_counts_and_gaps():
    for jobs, (proven, share, *_, gap, _, _, relative) in PUBLISHED["tables"]["table-2"]["values"].items():
        assert share == pytest.approx(100 * proven / 160, abs=0.06)
        assert relative == pytest.approx(100 * gap / jobs, abs=0.01)
