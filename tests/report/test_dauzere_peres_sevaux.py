from functools import partial

import pytest

from tests.report.papers import ours, published, report_of, stored_run, verdict

PUBLISHED = published("dauzere-peres-sevaux")
reported = partial(report_of, "dauzere-peres-sevaux")


def run(
    instance, bounds, optimum=None, weighted=False, method="master-lagrangian", stop="finished", **changes
):
    cell = {"k1": 1, "k2": 20, "weighted": weighted}
    stats = {"total_weight": 700 if weighted else 140, "positions": 4000}
    return stored_run(method, instance, 140, cell, changes, stats, stop=stop) | {
        "solved": bounds[0] == bounds[1],
        "lower_bound": float(bounds[0]),
        "objective": float(bounds[1]),
        "optimum": float(optimum or "nan"),
    }


def test_tables_hold_the_finished_runs_with_the_papers_parameters(tmp_path):
    paper = reported(
        tmp_path,
        run(1, (40, 54), optimum=50),
        run(1, (49, 51), optimum=50, step=0.5),
        run(2, (30, 30), optimum=30),
        run(1, (50, 50), optimum=50, method="refine"),
        run(2, (30, 30), optimum=30, method="refine"),
        run(3, (20, 27)),
        run(4, (0, 90), stop="time-limit"),
        run(5, (100, 170), weighted=True),
    )
    assert [ours(paper, "table-2", "140", name) for name in ("proven", "mean gap", "relative gap")] == [
        1,
        7,
        5,
    ]
    assert ours(paper, "table-3", "140, 20", "mean length") == 4000
    assert [ours(paper, "table-4", "140", name) for name in ("lower optimal", "lower mean", "upper max")] == [
        50,
        5,
        4,
    ]
    assert ours(paper, "table-5", "140", "relative gap") == 10
    assert verdict(paper, "ρ = 0.5") == "reproduced"
    assert verdict(paper, "smaller with weights") == "not reproduced"
    assert verdict(paper, "ρ = 2.6") == "not run"


def test_table_4_ignores_optima_that_only_the_lagrangean_algorithm_proved(tmp_path):
    assert ours(reported(tmp_path, run(1, (30, 30), optimum=30)), "table-4", "140", "lower optimal") is None


@pytest.mark.parametrize("method", ["refine", "master-mip", "master-lp"])
def test_no_claim_is_judged_without_lagrangean_runs(tmp_path, method):
    paper = reported(tmp_path, run(1, (5, 5), method=method))
    assert {claim.verdict for claim in paper.claims} == {"not run"}


def test_published_shares_follow_from_the_counts_and_gaps():
    for jobs, (proven, share, *_, gap, _, _, relative) in PUBLISHED["tables"]["table-2"]["values"].items():
        assert share == pytest.approx(100 * proven / 160, abs=0.06)
        assert relative == pytest.approx(100 * gap / jobs, abs=0.01)
