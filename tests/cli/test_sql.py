import json
import re
import shutil
import subprocess

import pytest

from stepcore.cli import main
from stepcore.db.reading import QUERIES
from tests.lab import FIXTURES, ROOT

MANUAL = (ROOT / "docs/sql.md").read_text()


@pytest.fixture
def stepcore(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(FIXTURES / "0001", tmp_path / "a folder?#%"))

    def command(*arguments, code=0):
        assert main(list(arguments)) == code
        captured = capsys.readouterr()
        return captured.err if code else captured.out

    return command


def test_a_table_csv_and_json(stepcore):
    query = "select '=1+1' as name, 12 as cost, 0.5 as gap, null as bound, 1 as cost"
    assert stepcore("sql", query).splitlines() == [
        "name  cost  gap  bound  cost",
        "----  ----  ---  -----  ----",
        "=1+1    12  0.5            1",
    ]
    assert stepcore("sql", "--csv", query) == "name,cost,gap,bound,cost\n'=1+1,12,0.5,,1\n"
    assert json.loads(stepcore("sql", "--format", "json", query)) == [
        {"name": "=1+1", "cost": 12, "gap": 0.5, "bound": None, "cost:1": 1}
    ]


@pytest.mark.parametrize("name", sorted(path.stem for path in QUERIES.glob("*.sql")))
def test_each_example_finds_rows_by_name_or_by_file(stepcore, name):
    rows = json.loads(stepcore("sql", "--json", name))
    assert rows
    assert json.loads(stepcore("sql", "--json", str(QUERIES / f"{name}.sql"))) == rows
    assert name in stepcore("sql")


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("delete from runs", "read-only"),
        ("drop view results", "read-only"),
        ("attach 'other.db' as other", "read-only"),
        ("vacuum into 'other.db'", "read-only"),
        ("select * from nowhere", "no such table: nowhere"),
        ("select 1; select 2", "one statement"),
        ("missing.sql", "cannot read missing.sql"),
    ],
)
def test_a_bad_query_gets_one_message_and_changes_nothing(stepcore, tmp_path, query, message):
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    error = stepcore("sql", query, code=2)
    assert message in error
    assert error.count("\n") == 1
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


def test_a_missing_database_is_not_created(stepcore, tmp_path):
    assert "no results yet" in stepcore("sql", "--database", str(tmp_path / "none"), "select 1", code=2)
    assert not (tmp_path / "none").exists()


def test_load_and_merge_as_commands(stepcore, tmp_path, monkeypatch):
    (count,) = json.loads(stepcore("sql", "--json", "select count(*) as runs from history"))
    assert f"Loaded {count['runs']} runs" in stepcore("load", "--rebuild")
    assert "belongs to this experiment" in stepcore("merge", ".", code=2)
    assert "not an experiment" in stepcore("merge", "nowhere", code=2)
    monkeypatch.chdir(tmp_path)
    assert "no results/ here" in stepcore("load", code=2)
    assert f"Merged {count['runs']} new runs" in stepcore("merge", str(FIXTURES / "0001"))


def test_init_overwrites_nothing(stepcore, tmp_path):
    (tmp_path / "config.yaml").write_text("size: full\n")
    assert "Kept your" in stepcore("init", str(tmp_path))
    assert (tmp_path / "config.yaml").read_text() == "size: full\n"
    assert (tmp_path / "Snakefile").exists()
    assert "cannot write" in stepcore("init", str(tmp_path / "config.yaml"), code=2)


def test_the_manual_names_every_view_and_column(stepcore):
    views = """select v.name as view, c.name from sqlite_master as v, pragma_table_info(v.name) as c
               where v.type = 'view'"""
    names = {name for row in json.loads(stepcore("sql", "--json", views)) for name in row.values()}
    assert not {name for name in names if f"`{name}`" not in MANUAL}


def test_the_manuals_sqlite_pandas_and_duckdb_agree(stepcore):
    scope = {}
    for block in re.findall(r"```python skip\n(.*?)```", MANUAL, re.DOTALL):
        exec(block, scope)
    expected = [list(row) for row in scope["frame"].itertuples(index=False)]
    assert expected == [list(row) for row in scope["relation"].fetchall()] != []
    if shutil.which("sqlite3"):
        command = re.search(r"^sqlite3 .*", MANUAL, re.MULTILINE)[0].replace("-box", "-json")
        printed = subprocess.check_output(command, shell=True)
        assert [list(row.values()) for row in json.loads(printed)] == expected


def test_median_stdev_and_geomean_leave_out_null(stepcore):
    query = "select median(value), stdev(value), geomean(value) from json_each('{}')"
    for values, expected in (
        ("[1, 2, null, 4, 32]", [3, (664.75 / 3) ** 0.5, 4.0]),
        ("[9007199254740993]", [2**53 + 1, None, pytest.approx(2**53)]),
        ("[0, 2]", [1, 2**0.5, 0]),
        ("[-1, 1]", [0, 2**0.5, None]),
        ("[null]", [None] * 3),
        ("[]", [None] * 3),
    ):
        (row,) = json.loads(stepcore("sql", "--json", query.format(values)))
        assert list(row.values()) == [
            pytest.approx(each) if type(each) is float else each for each in expected
        ]


def test_the_query_of_a_suites_table_can_be_tried_out(stepcore):
    assert stepcore("sql", "--csv", "--suite", "lab", "select :suite as suite") == "suite\nlab\n"
    assert "give its value with --suite" in stepcore("sql", "select :suite", code=2)
