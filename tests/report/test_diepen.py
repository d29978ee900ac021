from functools import partial

import pytest

from tests.report.papers import ours, report_of, stored_run, verdict

reported = partial(report_of, "diepen")


def run(method, instance, stats, objective="tardiness", **columns):
    usual = {"objective_name": objective, "solved": True, "optimum": 1000.0, "peak_memory": 50.0}
    return stored_run(method, instance, 70, {"length": 5}, None, stats, **usual | columns)


def test_each_objective_fills_its_own_table(tmp_path):
    paper = reported(
        tmp_path,
        run("equal-length-branch", 1, {"relaxation": 999, "nodes": 6, "iterations": 100}, seconds=0.5),
        run("equal-length-branch", 2, {"relaxation": 1000, "nodes": 0, "iterations": 200}, seconds=1.5),
        run("equal-length-mip", 1, {"nodes": 1, "iterations": 900}, seconds=4.0),
        run("equal-length-mip", 2, {"nodes": 1, "iterations": 900}, seconds=30.0, solved=False),
        run("equal-length-branch", 3, {"relaxation": 980, "nodes": 2, "iterations": 50}, "late-jobs"),
    )
    columns = ("rules ms", "rules nodes", "gap ‰", "MIP ms")
    assert [ours(paper, "table-1", "70, 5", column) for column in columns] == [1000, 3, 0.5, "> 17,000"]
    assert ours(paper, "table-2", "70, 5", "gap ‰") == 20
    assert ours(paper, "table-3", "70, 5", "gap ‰") is None
    assert verdict(paper, "save time") == "reproduced"
    assert verdict(paper, "more than 4 nodes") == "not reproduced"
    assert verdict(paper, "largest for late jobs") == "not run"


def test_column_generation_is_compared_only_where_it_converged(tmp_path):
    sizes = {"nonzeros": 10, "full_nonzeros": 100}
    paper = reported(
        tmp_path,
        run("frame-columns", 1, sizes | {"relaxation": 990}, seconds=1.5),
        run("frame-columns", 2, sizes, seconds=30.0),
        *(run("equal-length-lp", instance, {"relaxation": 1000}) for instance in (1, 2)),
    )
    assert verdict(paper, "far less") == verdict(paper, "often weaker") == "reproduced"
    assert verdict(paper, "considerably longer") == "not reproduced"


@pytest.mark.parametrize("method", ["equal-length-flow", "equal-length-mip", "frame-columns"])
def test_no_claim_is_judged_from_one_method(tmp_path, method):
    assert {claim.verdict for claim in reported(tmp_path, run(method, 1, {})).claims} == {"not run"}
