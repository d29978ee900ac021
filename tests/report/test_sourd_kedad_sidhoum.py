from functools import partial

import pytest

from stepcore.grids import cells
from tests.report.papers import claim, cut_short, instances, ours, report_of, stored_run, verdict

NAME = "sourd-kedad-sidhoum"
SEARCH = "assignment-branch-bound"
reported = partial(report_of, NAME)


@pytest.mark.parametrize(("limit", "expected"), [(20, "inconclusive"), (3600, "not reproduced")])
def test_thirty_jobs_fail_only_under_a_limit_of_minutes(limit, expected):
    rows = [
        stored_run(SEARCH, *each, {"nodes": 5000}, **cut_short(limit))
        for each in instances(NAME, 2, narrow=False, jobs=30)
    ]
    paper = reported(*rows)
    assert verdict(paper, "within minutes") == expected
    assert ours(paper, "table-1-nodes", "30", "0.2") == "> 5,000"


def test_the_heuristic_is_judged_at_the_papers_alpha_and_not_the_best_of_eleven():
    rows = [
        stored_run(variant, *instance, {"relaxation": 90}, objective=cost)
        for instance in instances(NAME, 2, narrow=False)
        for variant, cost in (("alpha-points", 108.0), ("alpha-points(sweep=10)", 100.0))
    ]
    paper = reported(*rows)
    assert ": 16.7% " in claim(paper, "^The gap.*15% at n = 10").evidence
    verdicts = [
        verdict(paper, f"^The .*{words}") for words in ("15% at n = 10", "10% at n = 20", "near optimal")
    ]
    assert verdicts == ["reproduced", "not reproduced", "not reproduced"]


@pytest.mark.parametrize(("more", "expected"), [(1300, "reproduced"), (2050, "not reproduced")])
def test_dominance_is_judged_against_the_published_search(more, expected):
    plain = f"{SEARCH}(move=false, smith=false, swap=false)"
    rows = [
        stored_run(variant, *instance, {"nodes": nodes}, seconds=seconds)
        for instance in instances(NAME, 2, narrow=False, jobs=15)
        for variant, nodes, seconds in ((SEARCH, 1000, 1.0), (plain, more, 2.0))
    ]
    paper = reported(*rows)
    verdicts = [verdict(paper, words) for words in ("30% more nodes", "four times", "share of the nodes")]
    assert verdicts == [expected, "not reproduced", "not run"]


def test_each_range_of_due_dates_has_its_own_gaps_and_older_runs_are_on_the_printed_one():
    rows = [
        stored_run("alpha-points", cell | more, replicate, {"relaxation": bound})
        for cell in cells({"jobs": 10, "due_range": [0.2, 0.4, 0.6, 0.8, 1.0]})
        for replicate in range(2)
        for more, bound in (({}, 70), ({"narrow": True}, 85))
    ]
    paper = reported(*rows)
    assert [ours(paper, name, "10", "bound to α = 0.5") for name in ("gaps", "narrow-gaps")] == pytest.approx(
        [30, 15]
    )
    assert [verdict(paper, f"^{start}.*15% at") for start in ("The", "With")] == [
        "not reproduced",
        "reproduced",
    ]
