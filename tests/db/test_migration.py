"""What earlier releases stored."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from stepcore.db.layout import DATABASE
from stepcore.db.loader import load
from stepcore.db.merging import merge
from stepcore.db.reading import REVISIONS, reading
from stepcore.db.rebuilding import rebuild
from tests.lab import FIXTURES, METHODS, OTHERS, Lab
from tests.store import run, write


@pytest.fixture
def lab(tmp_path):
    return Lab(shutil.copytree(FIXTURES / "0001", tmp_path / "lab"))


def test_every_view_gives_the_same_rows_before_and_after_a_load(lab):
    columns = """select v.name, group_concat('"' || c.name || '"') from sqlite_master as v,
                 pragma_table_info(v.name) as c where v.type = 'view' group by v.name"""
    queries = [f"select {names} from {view} order by {names}" for view, names in lab.sql(columns)]
    before = list(map(lab.sql, queries))
    assert len(queries) == 10
    with reading(lab.folder / DATABASE) as connection:
        assert [connection.execute(query).fetchall() for query in queries] == before
        assert connection.execute("select count(*) from best_results").fetchall() == lab.sql(
            "select count(*) from results"
        )
    load(lab.folder)
    assert list(map(lab.sql, queries)) == before
    assert lab.sql("select distinct threads, gap_limit, merged from history") == [(1, None, 0)]


@pytest.mark.parametrize("revision", REVISIONS)
def test_a_view_gains_columns_only_at_its_end(revision, tmp_path):
    lab = Lab(shutil.copytree(FIXTURES / revision, tmp_path / "lab"))
    query = """select v.name, c.cid, c.name from sqlite_master as v, pragma_table_info(v.name) as c
               where v.type = 'view'"""
    before = set(lab.sql(query))
    load(lab.folder)
    assert before <= set(lab.sql(query))
    columns = "select name from pragma_table_info('{}') where name != 'best_bound'"
    assert lab.sql(columns.format("seed_results")) == lab.sql(columns.format("history"))


@pytest.mark.parametrize("own", [False, True])
def test_stored_runs_get_the_proof_of_their_solver(lab, tmp_path, own):
    """An own method may have the name of one of ours."""
    if own:
        plan = json.loads((lab.folder / "results/plan.json").read_text())
        plan["config"]["methods"]["refine"] = {"kind": "exact", "function": "mine:refine"}
        (lab.folder / "results/plan.json").write_text(json.dumps(plan))
        with closing(sqlite3.connect(lab.folder / DATABASE)) as connection, connection:
            connection.execute(
                "update settings set value = ? where name = 'config'", [json.dumps(plan["config"])]
            )
    query = "select distinct solver, proof from history order by 1"
    expected = [
        ("broken", None),
        ("dof-lagrangian", "exact"),
        ("dof-mip", "trusted"),
        ("in-order", None),
        ("refine", "trusted" if own else "exact"),
    ]
    for part in ("results", DATABASE):
        merge(lab.folder / part, other := tmp_path / str(part).replace("/", "-"))
        assert Lab(other).sql(query) == expected
    load(lab.folder)
    assert lab.sql(query) == expected
    rebuild(lab.folder)
    assert lab.sql(query) == expected


def test_a_killed_run_from_an_old_journal_gets_its_proof(tmp_path):
    killed = {"status": "error", "stop": "killed"}
    runs = [run("a", method, 5, 4, **killed) for method in ("auto", "cp-sat", "mine")]
    write(tmp_path, "old", [*runs, run("b", "shop", None, None, status="infeasible")])
    load(tmp_path)
    assert Lab(tmp_path).sql("select proof from history order by method") == [
        (proof,) for proof in ("exact", "trusted", "trusted", "exact")
    ]


def test_the_experiment_goes_on_and_loses_no_row(lab):
    query = "select run_id, started_at, suite, instance, variant, status, objective, seconds from history"
    before, files = lab.sql(query), {path: path.read_bytes() for path in lab.folder.rglob("*.parquet")}
    stored = lab.sql("select value from settings where name = 'config'")[0][0]
    (lab.folder / "config.yaml").write_text(stored)
    assert lab.command("init", ".") == 0
    for name, text in {
        "mine.py": METHODS,
        "others.py": OTHERS,
        "orders.py": "order = lambda jobs: list(range(jobs))",
        "broken.py": "def solve(run):\n    raise ValueError",
        "instances/halves.csv": "job,processing_time,due_date,weight\n007,2.5,1,1.5\n",
    }.items():
        (lab.folder / name).write_text(text)
    for example in lab.folder.glob("instances/example-*"):
        example.unlink()
    lab.perform()
    assert set(before) < set(lab.sql(query))
    assert all(path.read_bytes() == data for path, data in files.items())
    assert lab.sql("select count(*), sum(planned) from results") == [(10, 10)]
    assert lab.sql("select count(*) from contradictions") == [(0,)]
    assert lab.sql(
        "select distinct old_objective = new_objective from version_changes where method = 'refine'"
    ) == [(1,)]
