import json
import re

import pytest
import yaml

from stepcore.db.layout import DATABASE
from stepcore.db.loader import load
from stepcore.db.reading import reading
from stepcore.experiment.plan import Plan
from stepcore.report.data import read_results
from stepcore.report.figures import Plot
from stepcore.report.paper import Paper, pivot, solved_by_all
from stepcore.report.paper_page import page_of
from tests.lab import ROOT
from tests.store import run, write

SUITE, PUBLISHED, MODULE = re.findall(
    r"```[\w ]+\n(.*?)```", (ROOT / "docs/papers/adding.md").read_text(), re.DOTALL
)
# A paper as the first release's manual had it, with no grid or limits.
PLAIN_PUBLISHED = re.sub(r"(?m)^(grid|replicates|time_limit|memory_limit):.*\n", "", PUBLISHED)
PLAIN_MODULE = """
from stepcore.report.paper import Paper, pivot, solved_by_all


def report(paper: Paper) -> None:
    bound = paper.runs("dof-lagrangian")
    bound["gap"] = 100 * (bound["best"] - bound["stat_relaxation"]) / bound["stat_relaxation"]
    paper.table("table-1", {name: pivot(bound, name, "jobs", total="Mean") for name in ("gap", "seconds")})
    paper.claim(
        "The bound is within 0.3%.", lambda gap: gap <= 0.3, "{gap:.2f}% on average.", gap=bound["gap"].mean()
    )

    heuristic, mip = solved_by_all(paper.runs("dof-heuristic", runs=50), paper.runs("dof-mip"))
    with paper.plot("seconds", "Seconds on the instances that both solved") as axes:
        axes.loglog(heuristic["seconds"], mip["seconds"], "o")
"""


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


def example(results, folder, published=PLAIN_PUBLISHED, module=PLAIN_MODULE):
    paper, scope = Paper("example", yaml.safe_load(published), results, folder), {}
    exec(module, scope)
    scope["report"](paper)
    return paper


def test_the_manuals_paper_is_judged_on_its_population(results, tmp_path):
    assert Plan({"only": "example", "suites": {"example": yaml.safe_load(SUITE)}}).shards
    cells = results["jobs"].map(lambda jobs: json.dumps({"jobs": jobs, "steps": 2}))
    paper = example(results.assign(instance_parameters=cells), tmp_path, PUBLISHED, MODULE)
    assert [cell.text for cell in paper.tables[0].rows[1]] == ["50", "0.27%", "0.30%", "2", "2.1", "4.0", "2"]
    page = page_of(paper)
    assert [claim.verdict for claim in paper.claims] == ["inconclusive", "not run"]
    for words in ("Mean gap: 0.30%", "on 2 instances", "cover 1 of 6 cells", "only=example size=reduced"):
        assert words in page


def test_a_paper_without_populations_stands_beside_ours(results, tmp_path):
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
