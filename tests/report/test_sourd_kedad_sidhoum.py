from functools import partial

import pytest

from tests.report.papers import claim, ours, published, report_of, stored_run, verdict

PUBLISHED = published("sourd-kedad-sidhoum")
NO_RULES = {"swap": False, "move": False, "smith": False}
reported = partial(report_of, "sourd-kedad-sidhoum")


def run(method, jobs, parameters=None, stats=None, due_range=0.2, **columns):
    usual = {"solved": True, "objective": 100.0, "optimum": 100.0, "time_limit": 20.0}
    cell = {"due_range": due_range}
    return stored_run(method, f"{jobs} {due_range}", jobs, cell, parameters, stats, **usual | columns)


def search(jobs, nodes, parameters=None, **columns):
    return run("assignment-branch-bound", jobs, parameters, {"nodes": nodes}, **columns)


def test_a_cell_that_was_cut_short_is_marked_and_not_judged(tmp_path):
    paper = reported(tmp_path, search(20, 1075, due_range=1.0), search(30, 5000, solved=False))
    assert ours(paper, "table-1-nodes", "20", "1") == 1075
    assert ours(paper, "table-1-nodes", "30", "0.2") == "> 5,000"
    assert claim(paper, "as many nodes").evidence.startswith("1.00 times")
    assert verdict(paper, "within minutes") == "not run"


def test_thirty_jobs_fail_only_under_a_limit_of_minutes(tmp_path):
    paper = reported(tmp_path, search(30, 5000, solved=False, time_limit=3600.0))
    assert verdict(paper, "within minutes") == "not reproduced"


def test_gaps_are_shares_of_the_schedules_cost(tmp_path):
    heuristic = [
        run("alpha-points", jobs, {"sweep": sweep}, {"relaxation": 90}, objective=cost)
        for jobs in (10, 20)
        for sweep, cost in ((0, 120.0), (10, 108.0))
    ]
    paper = reported(tmp_path, *heuristic)
    assert claim(paper, "15% at n = 10").evidence.startswith("16.7%")
    verdicts = [verdict(paper, words) for words in ("15% at n = 10", "10% at n = 20", "near optimal")]
    assert verdicts == ["reproduced", "not reproduced", "not reproduced"]


def test_dominance_is_judged_against_the_published_search(tmp_path):
    paper = reported(tmp_path, search(15, 1000), search(15, 1400, NO_RULES, seconds=2.0))
    verdicts = [verdict(paper, words) for words in ("30% more nodes", "four times", "Both ratios")]
    assert verdicts == ["reproduced", "not reproduced", "not run"]


@pytest.mark.parametrize("method", ["assignment-bound", "alpha-points", "ssdp"])
def test_one_method_alone_settles_no_claim(method, tmp_path):
    assert {each.verdict for each in reported(tmp_path, run(method, 10)).claims} == {"not run"}
