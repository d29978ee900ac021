import json
import re
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
import yaml

from stepcore.db.layout import DATABASE
from stepcore.db.loader import load
from stepcore.db.reading import reading
from stepcore.experiment.plan import Plan
from stepcore.report import papers
from stepcore.report.data import read_results
from stepcore.report.figures import Plot
from stepcore.report.paper import Paper, pivot, solved_by_all
from tests.lab import ROOT
from tests.store import run, write

SUITE, PUBLISHED, MODULE = re.findall(
    r"```[\w ]+\n(.*?)```",
    (ROOT / "docs/experiments.md").read_text().partition("## Adding a paper")[2],
    re.DOTALL,
)


def results_of(folder, runs, jobs=None):
    write(folder, "all", runs, jobs)
    load(folder)
    with reading(folder / DATABASE) as connection:
        return read_results(connection)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    def bound(instance, relaxation, seconds):
        stats = json.dumps({"relaxation": relaxation})
        return run(instance, "dof-lagrangian", None, relaxation, seconds, stats=stats)

    runs = [bound("a", 100, 0.004), bound("b", 1000, 3.0), bound("c", 500, 5.0)]
    runs += [run("a", "dof-mip", 100, 100), run("b", "dof-mip", 1002, 1002), run("c", "dof-mip", 502, 501)]
    runs += [run("b", "dof-heuristic", 1002, 1002, parameters='{"runs": 50}')]
    runs += [run("a", "dof-heuristic", None, None, stop="refused")]
    runs = [row | {"suite": "example"} for row in runs]
    return results_of(tmp_path_factory.mktemp("paper"), runs, {"a": 20, "b": 50, "c": 50})


def example(results, folder):
    paper, scope = Paper("example", yaml.safe_load(PUBLISHED), results, folder), {}
    exec(MODULE, scope)
    scope["report"](paper)
    return paper


def test_the_manuals_paper_stands_beside_ours(results, tmp_path):
    assert Plan({"only": "example", "suites": {"example": yaml.safe_load(SUITE)}}).shards
    paper = example(results, tmp_path)
    (table,) = paper.tables
    assert [[cell.text for cell in row] for row in table.rows] == [
        ["20", "", "0.00%", "", "0.004"],
        ["50", "0.27%", "0.30%", "2.1", "4.0"],
        ["100", "0.17%", "–", "9.4", "–"],
        ["Mean", "0.22%", "0.20%", "5.8", "2.7"],
    ]
    assert table.csv().splitlines()[::3] == [
        "n,gap (paper),gap (ours),seconds (paper),seconds (ours)",
        "100,0.17,,9.4,",
    ]
    assert r"100 & 0.17\% & -- & 9.4 & -- \\" in table.latex()
    assert [(claim.verdict, claim.evidence) for claim in paper.claims] == [
        ("reproduced", "0.20% on average.")
    ]
    assert {path.name for path in tmp_path.iterdir()} == {"seconds.svg", "seconds.pdf"}
    assert paper.published("table-1").loc["50", "gap"] == 0.27


def test_verdicts_follow_the_data(results, tmp_path, monkeypatch):
    monkeypatch.setattr(Plot, "saved", lambda *_: None)
    for runs, verdict in (("instance == 'c'", "not reproduced"), ("method != 'dof-lagrangian'", "not run")):
        assert example(results.query(runs), tmp_path).claims[0].verdict == verdict


def test_selections_and_pivots(results, tmp_path):
    paper = Paper("example", yaml.safe_load(PUBLISHED), results, tmp_path)
    assert (len(paper.runs("dof-heuristic")), len(paper.runs("dof-heuristic", refused=True))) == (1, 2)
    assert paper.runs("dof-heuristic", runs=2).empty
    both = solved_by_all(paper.runs("dof-mip"), paper.runs("dof-heuristic"))
    assert [list(runs["instance"]) for runs in both] == [["b"], ["b"]]
    assert pivot(paper.runs("dof-mip"), "solved", "steps", "jobs", "sum", "Total").to_dict("index") == {
        key: {"20": 1, "50": 1, "Total": 2} for key in ("2", "Total")
    }
    assert pivot(paper.runs("dof-mip"), "objective", ["jobs", "steps"]).to_dict() == {
        "20, 2": 100,
        "50, 2": 752,
    }


@pytest.mark.parametrize("data", sorted(Path(papers.__path__[0]).glob("*.yaml")), ids=lambda path: path.stem)
def test_each_paper_copes_with_a_suite_in_which_every_run_failed(data, results, tmp_path, monkeypatch):
    """It must not fail, nor call a claim reproduced, for want of figures."""
    monkeypatch.setattr(Plot, "saved", lambda *_: None)
    published = yaml.safe_load(data.read_text())
    plan = Plan({"only": published["suites"]})
    failed = results.iloc[0].to_dict() | {
        "status": "error",
        "stop": "crashed",
        "solved": False,
        "stats": "{}",
    }
    failed |= dict.fromkeys(("objective", "lower_bound", "best", "best_bound", "optimum"), float("nan"))
    rows = []
    for shard in plan.shards.values():
        batch, setup = plan.batches[shard.instances], shard.entry.setup()
        cell = batch.cells[0]
        row = {
            "suite": batch.spec["suite"],
            "instance_id": plan.files.index(shard.instances),
            "jobs": cell["jobs"],
        }
        row |= {"instance_parameters": json.dumps(cell), "parameters": json.dumps(setup["parameters"])}
        rows.append(failed | row | {name: setup[name] for name in ("method", "variant", "kind")})
    for kept in (rows, rows[:1], rows[-1:]):
        paper = Paper(data.stem, published, pd.DataFrame(kept), tmp_path)
        import_module(f"{papers.__name__}.{data.stem}").report(paper)
        assert paper.claims
        assert [claim.text for claim in paper.claims if claim.verdict == "reproduced"] == []
