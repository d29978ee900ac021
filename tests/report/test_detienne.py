from functools import partial

import pytest

from tests.report.papers import ours, published, report_of, stored_run, verdict

PUBLISHED = published("detienne")
reported = partial(report_of, "detienne")


def run(method, instance, parameters=None, stats=None, **columns):
    usual = {"solved": False, "objective": float("nan"), "best": 101.0, "time_limit": 60.0}
    return stored_run(method, instance, 200, {"steps": 9}, parameters, stats, **usual | columns)


def test_gaps_are_relative_to_the_unrounded_bound(tmp_path):
    heuristic = {"ascent": "volume", "local_search": True, "runs": 200}
    paper = reported(
        tmp_path,
        run("dof-lagrangian", 1, {"ascent": "volume"}, {"relaxation": 100.0}),
        run("dof-heuristic", 1, heuristic, {"relaxation": 99, "local_search_gain": 0.15}, objective=102.0),
    )
    assert ours(paper, "table-1", "200", "Lagrangean gap") == pytest.approx(1)
    assert ours(paper, "table-3", "200", "200") == pytest.approx(20)
    assert ours(paper, "table-3", "With local search", "200") == pytest.approx(2)
    assert ours(paper, "table-1", "100", "Lagrangean gap") is None
    assert verdict(paper, "very tight") == "not reproduced"
    assert verdict(paper, "local search reduces") == "reproduced"
    assert verdict(paper, "than SSDP") == "not run"


def test_times_cover_only_the_instances_that_both_methods_solved(tmp_path):
    paper = reported(
        tmp_path,
        run("path-removal", 1, {"rules": "all"}, solved=True, seconds=2.0),
        run("path-removal", 2, {"rules": "all"}, solved=True, seconds=50.0),
        run("dof-mip", 1, solved=True, seconds=8.0),
        run("dof-mip", 2, seconds=60.0),
    )
    assert [ours(paper, name, "9", "200") for name in ("table-5", "table-7")] == ["1/2", "2/2"]
    assert [ours(paper, name, "9", "200") for name in ("table-6", "table-8")] == [8, 2]
    assert verdict(paper, "more instances than the MIP") == verdict(paper, "328 of 360") == "reproduced"


@pytest.mark.parametrize("name", ["table-5", "table-7", "table-9", "table-10", "table-11"])
def test_published_counts_add_up_to_their_totals(name):
    assert all(sum(row[:-1]) == row[-1] for row in PUBLISHED["tables"][name]["values"].values())
