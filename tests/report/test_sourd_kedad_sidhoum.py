import json
from importlib.resources import files

import pandas as pd
import pytest
import yaml

from stepcore.methods.registry import METHODS
from stepcore.report.paper import Paper
from stepcore.report.papers import sourd_kedad_sidhoum

DATA = files("stepcore.report.papers").joinpath("sourd_kedad_sidhoum.yaml")
PUBLISHED = yaml.safe_load(DATA.read_text("utf-8"))
NO_RULES = {"swap": False, "move": False, "smith": False}


def run(method, jobs, parameters=None, stats=None, due_range=0.2, **columns):
    return {
        "suite": "sourd-kedad-sidhoum",
        "method": method,
        "instance_id": f"{jobs} {due_range}",
        "jobs": jobs,
        "instance_parameters": json.dumps({"due_range": due_range}),
        "parameters": json.dumps(METHODS[method].parameters(parameters or {})),
        "stats": json.dumps(stats or {}),
        "stop": "finished",
        "solved": True,
        "objective": 100.0,
        "optimum": 100.0,
        "seconds": 1.0,
        "time_limit": 20.0,
    } | columns


def search(jobs, nodes, parameters=None, **columns):
    return run("assignment-branch-bound", jobs, parameters, {"nodes": nodes}, **columns)


def reported(folder, *runs):
    paper = Paper("sourd-kedad-sidhoum", PUBLISHED, pd.DataFrame(runs), folder)
    sourd_kedad_sidhoum.report(paper)
    return paper


def ours(paper, name, row, column):
    table = next(each for each in paper.tables if each.name == name)
    cells = next(cells for cells in table.rows if cells[0].value == row)
    return cells[2 + 2 * table.columns.index(column)].value


def claim(paper, words):
    (found,) = (each for each in paper.claims if words in each.text)
    return found


def test_a_cell_that_was_cut_short_is_marked_and_not_judged(tmp_path):
    paper = reported(tmp_path, search(20, 1075, due_range=1.0), search(30, 5000, solved=False))
    assert ours(paper, "table-1-nodes", "20", "1") == 1075
    assert ours(paper, "table-1-nodes", "30", "0.2") == "> 5,000"
    assert claim(paper, "as many nodes").evidence.startswith("1.00 times")
    assert claim(paper, "within minutes").verdict == "not run"


def test_thirty_jobs_fail_only_under_a_limit_of_minutes(tmp_path):
    paper = reported(tmp_path, search(30, 5000, solved=False, time_limit=3600.0))
    assert claim(paper, "within minutes").verdict == "not reproduced"


def test_gaps_are_shares_of_the_schedules_cost(tmp_path):
    heuristic = [
        run("alpha-points", jobs, {"sweep": sweep}, {"relaxation": 90}, objective=cost)
        for jobs in (10, 20)
        for sweep, cost in ((0, 120.0), (10, 108.0))
    ]
    paper = reported(tmp_path, *heuristic)
    assert claim(paper, "15% at n = 10").evidence.startswith("16.7%")
    verdicts = [claim(paper, words).verdict for words in ("15% at n = 10", "10% at n = 20", "near optimal")]
    assert verdicts == ["reproduced", "not reproduced", "not reproduced"]


def test_dominance_is_judged_against_the_published_search(tmp_path):
    paper = reported(tmp_path, search(15, 1000), search(15, 1400, NO_RULES, seconds=2.0))
    verdicts = [claim(paper, words).verdict for words in ("30% more nodes", "four times", "Both ratios")]
    assert verdicts == ["reproduced", "not reproduced", "not run"]


@pytest.mark.parametrize("method", ["assignment-bound", "alpha-points", "ssdp"])
def test_one_method_alone_settles_no_claim(method, tmp_path):
    assert {each.verdict for each in reported(tmp_path, run(method, 10)).claims} == {"not run"}
