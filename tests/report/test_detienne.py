from functools import partial

import pytest

from stepcore.grids import cells as cells_of
from tests.report.papers import claim, cut_short, instances, ours, published, report_of, stored_run, verdict

PUBLISHED = published("detienne")
reported = partial(report_of, "detienne")
CELL = {"jobs": 200, "steps": 9, "release_spread": 0.0}
BOUND, REMOVAL = "dof-lagrangian(ascent=subgradient)", "path-removal(ascent=subgradient, iterations=600)"


def test_gaps_are_relative_to_the_unrounded_bound_of_the_subgradient_method():
    stats = {"relaxation": 99, "local_search_gain": 0.15}
    paper = reported(
        stored_run(BOUND, CELL, 1, {"relaxation": 100.0}, best=101.0),
        stored_run("dof-lagrangian", CELL, 1, {"relaxation": 101.0}, best=101.0),
        stored_run("dof-heuristic(ascent=subgradient)", CELL, 1, stats, objective=102.0),
    )
    assert ours(paper, "table-1", "200", "Lagrangean gap") == pytest.approx(1)
    assert ours(paper, "table-3", "200", "200") == pytest.approx(20)
    assert ours(paper, "table-3", "With local search", "200") == pytest.approx(2)
    assert ours(paper, "table-1", "100", "Lagrangean gap") is None


def test_the_volume_algorithm_does_not_answer_for_the_papers_method():
    rows = [
        stored_run(variant, *instance, {"relaxation": bound})
        for instance in instances("detienne")
        for variant, bound in ((BOUND, 99), ("dof-lagrangian", 100))
    ]
    assert verdict(reported(*rows), "very tight") == "not reproduced"


def test_times_cover_only_the_instances_that_both_methods_solved():
    paper = reported(
        stored_run(REMOVAL, CELL, 1, seconds=2.0),
        stored_run(REMOVAL, CELL, 2, seconds=50.0),
        stored_run("dof-mip", CELL, 1, seconds=8.0),
        stored_run("dof-mip", CELL, 2, **cut_short(3600)),
    )
    assert [ours(paper, name, "9", "200") for name in ("table-5", "table-7")] == ["1/2", "2/2"]
    assert [ours(paper, name, "9", "200") for name in ("table-6", "table-8")] == [8, 2]


@pytest.mark.parametrize(("limit", "expected"), [(3, "inconclusive"), (3600, "reproduced")])
def test_the_mip_is_not_condemned_at_a_short_limit(limit, expected):
    rows = [stored_run(REMOVAL, *instance) for instance in instances("detienne")]
    rows += [stored_run("dof-mip", *instance, **cut_short(limit)) for instance in instances("detienne")]
    assert verdict(reported(*rows), "more instances than the MIP") == expected


def test_counts_at_a_shorter_limit_come_from_the_suite_that_gives_it_to_all():
    rows = [
        stored_run(variant, *instance, suite="detienne-short-limit", **({"time_limit": 2.0} | outcome))
        for instance in instances("detienne")
        for variant, outcome in ((REMOVAL, {}), ("dof-mip", cut_short(2)))
    ]
    paper = reported(*rows)
    found = claim(paper, "more instances than the MIP")
    assert (found.verdict, found.shorter.verdict, found.shorter.limit) == ("not run", "reproduced", 2)
    assert ours(paper, "short-limit", "500", "MIP") == "0/4"


@pytest.mark.parametrize(("limit", "expected"), [(5, "inconclusive"), (3600, "reproduced")])
def test_failures_with_release_dates_need_the_papers_hour(limit, expected):
    cells = cells_of({"jobs": [30, 50], "steps": [2, 3, 4, 9], "release_spread": [0.25, 0.5]})
    rows = [stored_run(REMOVAL, cell, suite="detienne-release-dates", time_limit=limit) for cell in cells]
    assert verdict(reported(*rows[1:], rows[0] | cut_short(limit)), "cannot solve some") == expected


@pytest.mark.parametrize("name", ["table-5", "table-7", "table-9", "table-10", "table-11"])
def test_published_counts_add_up_to_their_totals(name):
    assert all(sum(row[:-1]) == row[-1] for row in PUBLISHED["tables"][name]["values"].values())
