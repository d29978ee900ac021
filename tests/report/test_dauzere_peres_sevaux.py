import json
from importlib.resources import files

import pandas as pd
import pytest
import yaml

from stepcore.methods.registry import find
from stepcore.report.paper import Paper
from stepcore.report.papers import dauzere_peres_sevaux

PUBLISHED = yaml.safe_load(
    files("stepcore.report.papers").joinpath("dauzere_peres_sevaux.yaml").read_text("utf-8")
)


def run(
    instance, bounds, optimum=None, weighted=False, method="master-lagrangian", stop="finished", **changes
):
    return {
        "suite": "dauzere-peres-sevaux",
        "method": method,
        "instance_id": instance,
        "jobs": 140,
        "instance_parameters": json.dumps({"k1": 1, "k2": 20, "weighted": weighted}),
        "parameters": json.dumps(find(method).parameters(changes)),
        "stats": json.dumps({"total_weight": 700 if weighted else 140, "positions": 4000}),
        "stop": stop,
        "solved": bounds[0] == bounds[1],
        "lower_bound": float(bounds[0]),
        "objective": float(bounds[1]),
        "optimum": float(optimum or "nan"),
        "seconds": 1.0,
    }


def reported(folder, *runs):
    paper = Paper("dauzere-peres-sevaux", PUBLISHED, pd.DataFrame(runs), folder)
    dauzere_peres_sevaux.report(paper)
    return paper


def ours(paper, name, column, row="140"):
    table = next(each for each in paper.tables if each.name == name)
    cells = next(cells for cells in table.rows if cells[0].value == row)
    return cells[2 + 2 * table.columns.index(column)].value


def verdict(paper, words):
    (claim,) = (each for each in paper.claims if words in each.text)
    return claim.verdict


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
    assert [ours(paper, "table-2", name) for name in ("proven", "mean gap", "relative gap")] == [1, 7, 5]
    assert ours(paper, "table-3", "mean length", "140, 20") == 4000
    assert [ours(paper, "table-4", name) for name in ("lower optimal", "lower mean", "upper max")] == [
        50,
        5,
        4,
    ]
    assert ours(paper, "table-5", "relative gap") == 10
    assert verdict(paper, "ρ = 0.5") == "reproduced"
    assert verdict(paper, "smaller with weights") == "not reproduced"
    assert verdict(paper, "ρ = 2.6") == "not run"


def test_table_4_ignores_optima_that_only_the_lagrangean_algorithm_proved(tmp_path):
    assert ours(reported(tmp_path, run(1, (30, 30), optimum=30)), "table-4", "lower optimal") is None


@pytest.mark.parametrize("method", ["refine", "master-mip", "master-lp"])
def test_no_claim_is_judged_without_lagrangean_runs(tmp_path, method):
    paper = reported(tmp_path, run(1, (5, 5), method=method))
    assert {claim.verdict for claim in paper.claims} == {"not run"}


def test_published_shares_follow_from_the_counts_and_gaps():
    for jobs, (proven, share, *_, gap, _, _, relative) in PUBLISHED["tables"]["table-2"]["values"].items():
        assert share == pytest.approx(100 * proven / 160, abs=0.06)
        assert relative == pytest.approx(100 * gap / jobs, abs=0.01)
