import hashlib
import os
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from stepcore.cli import main
from stepcore.experiment.audit import audit
from stepcore.report.figures import without_plots
from tests.lab import FIXTURES, Lab

DATABASE = "db/results.sqlite"
PAPER = """
def report(paper):
    open("python-was-run", "w").close()
    paper.own_table("costs", "Costs", {"cost": paper.runs().set_index("variant")["objective"]})
"""


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    lab = Lab.create(tmp_path_factory.mktemp("lab"), files="a.csv", run=["refine", "in-order"])
    (lab.folder / "a.csv").write_text("job,processing_time,due_1,cost_1\nA,2,5,1\nB,2.5,3,4\n")
    (lab.folder / "orders.py").chmod(0o755)
    lab.change(tables={"mine": {"sql": "mine.sql"}})
    (lab.folder / "mine.sql").write_text(
        "select variant, median(objective + x) from results, added group by 1"
    )
    (lab.folder / "papers").mkdir()
    (lab.folder / "papers/study.yaml").write_text("suites: [lab]")
    (lab.folder / "papers/study.py").write_text(PAPER)
    lab.perform(database="/home/someone/results.sqlite")
    with closing(sqlite3.connect(lab.folder / DATABASE)) as connection:
        connection.executescript(
            "create table notes as select 10 as x; create view added as select * from notes"
        )
    assert lab.command("archive") == 0
    return lab.folder / "supplement.zip"


def contents(archive):
    with zipfile.ZipFile(archive) as file:
        return {name: file.read(name) for name in file.namelist()}


def rewritten(folder, files, checksums=True):
    if checksums:
        lines = (
            f"{hashlib.sha256(files[name]).hexdigest()}  {name}\n" for name in files if name != "SHA256SUMS"
        )
        files["SHA256SUMS"] = "".join(lines)
    with zipfile.ZipFile(folder / "other.zip", "w") as file:
        for name, data in files.items():
            file.writestr(name, data)
    return str(folder / "other.zip")


def tampered(archive, folder, script):
    files, copy = contents(archive), folder / "copy.sqlite"
    copy.write_bytes(files[DATABASE])
    with closing(sqlite3.connect(copy)) as connection:
        connection.executescript(script)
    return rewritten(folder, files | {DATABASE: copy.read_bytes()})


def test_an_archive_holds_the_experiment_and_passes_its_check_elsewhere(
    archive, tmp_path, monkeypatch, capsys
):
    files = contents(archive)
    assert {"config.yaml", "versions.json", "inputs/a.csv", "inputs/mine.py", "inputs/orders.py"} <= {*files}
    assert {"inputs/mine.sql", "inputs/papers/study.py", "own-papers/study/costs.tex"} <= {*files}
    assert files["tables/suites/lab/mine.csv"].endswith(b"in-order,14\nrefine,10\n")
    assert b"someone" not in b"".join(files.values())
    monkeypatch.chdir(tmp_path)
    assert main(["archive", "--check", str(archive), "--into", "seen"]) == 0
    tables = sum(name.endswith(".csv") for name in files if name.startswith("tables/"))
    assert tables and f"All {tables} tables come out the same" in (output := capsys.readouterr().out)
    assert "which are not checked: 1." in output and not list(tmp_path.rglob("python-was-run"))
    assert "All 2 schedules are feasible" in output
    assert "on trust, since the check solves nothing: 1. Their runs say that 1 rest on stepcore's" in output
    assert [os.access(f"seen/inputs/{name}", os.X_OK) for name in ("orders.py", "a.csv")] == [True, False]
    assert (tmp_path / "seen/reports/index.html").exists() and list(tmp_path.glob("seen/reports/**/*.svg"))
    assert (tmp_path / "seen" / DATABASE).read_bytes() == files[DATABASE]
    assert main(["archive", "--check", str(archive), "--into", "seen"]) == 2
    assert main(["merge", str(archive)]) == 0
    assert Lab(tmp_path).sql("select min(objective), count(*) from best_results") == [(0, 2)]


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("update runs set objective = 3 where method = 'in-order'", "costs 3, but it costs 4"),
        ("update run_details set job_starts = '[0,1]'", "overlap"),
        ("update run_details set job_starts = '[0'", "breaks a rule"),
        ("update run_details set job_costs = '[2,2]'", "job_costs that do not follow"),
        ("delete from run_details", "no schedule to show"),
        ("update runs set status = 'optimal'", "in-order is called optimal"),
        ("update problems set data = replace(data, 'A', 'Z')", "other data"),
        (
            "update problems set data = '{}'; drop view history; create view history as select 1",
            "is no instance",
        ),
        ("update problems set instance_hash = 'another'", "other data"),
        ("update instances set machines = 9", "other data"),
        ("update runs set status = 'Optimal' where method = 'in-order'", "unknown status"),
        ("update runs set proof = 'certified' where method = 'refine'", "cannot have the proof 'certified'"),
        ("update runs set proof = 'exact', lower_bound = 0", "in-order cannot have the proof 'exact'"),
        ("update runs set seconds = -1", "less than no time"),
        ("update runs set seconds = 'none'", "runs.seconds holds a value of the wrong type"),
        ("update run_details set progress = '[[0,-1,null]]'", "progress that does not lead"),
        ("update run_details set job_ends = '[0,0]'", "job_ends that do not follow"),
        ("delete from environments", "refers to one that is missing"),
        ("update instances set best_bound = 7", "instances.best_bound does not follow from the runs"),
        ("drop view best_results; create view best_results as select 'optimal'", "views are not stepcore's"),
        ("drop view gaps; create table gaps as select 0 as gap", "views are not stepcore's"),
        (
            "drop table files; create view files as select '' as path, '' as mark, '' as run_ids",
            "files is not a plain table",
        ),
        (
            "drop table files; create table files (path, mark, run_ids as (mark))",
            "files is not a plain table",
        ),
        (
            """create index lying on runs (seconds); pragma writable_schema = on;
               update sqlite_master set sql = replace(sql, 'seconds', 'objective') where name = 'lying'""",
            "missing from index",
        ),
        (
            f"""create table wide as with recursive n(i) as (select 1 union select i + 1 from n limit 999)
                select i from n; alter table wide add long default '{"x" * 9999}'""",
            "is not a sound store",
        ),
    ],
)
def test_a_wrong_run_is_found_though_the_checksums_fit(archive, tmp_path, capsys, statement, fault):
    assert main(["archive", "--check", tampered(archive, tmp_path, statement)]) == 1
    assert fault in capsys.readouterr().out


def test_a_trigger_cannot_hide_a_refuted_bound(archive, tmp_path, capsys):
    script = """update runs set status = 'optimal', lower_bound = 4, proof = 'trusted'
                where method = 'in-order';
                update instances set best = 4;
                create trigger hide before update on instances begin select raise(ignore); end"""
    assert main(["archive", "--check", tampered(archive, tmp_path, script)]) == 1
    assert "in-order claims a bound of 4, but refine has a schedule of 0" in capsys.readouterr().out


@pytest.mark.parametrize(
    "name",
    [
        "reports/index.html",
        "db/results.sqlite-wal",
        "results/a.parquet",
        "tables/a.html",
        "Tables/a.csv",
        "pandas.py",
    ],
)
def test_a_file_that_would_pass_for_checked_is_not_unpacked(archive, tmp_path, capsys, name):
    other = rewritten(tmp_path, contents(archive) | {name: b"All is optimal"})
    assert main(["archive", "--check", other, "--into", str(tmp_path / "seen")]) == 1
    assert (
        capsys.readouterr().out == f"Fault: {name} has no place in an archive\nThe check failed. Faults: 1.\n"
    )
    assert not (tmp_path / "seen" / name).exists()


def test_an_archive_that_would_grow_too_large_is_not_unpacked(archive, tmp_path, capsys):
    with zipfile.ZipFile(other := rewritten(tmp_path, contents(archive)), "a") as file:
        file.writestr("inputs/zeros", b"")
        file.getinfo("inputs/zeros").file_size = 10**9
    lab = Lab(tmp_path)
    assert lab.command("archive", "--check", other, "--into", "seen") == lab.command("merge", other) == 2
    assert lab.command("archive", "--check", archive, "--max-size", 0.1) == 2
    assert capsys.readouterr().err.count("raise that with --max-size") == 3
    assert not (tmp_path / "seen").exists()


@pytest.mark.filterwarnings("ignore:Duplicate name")
@pytest.mark.parametrize(
    ("name", "mode", "message"),
    [
        ("inputs/link", 0o120777, "is a link"),
        ("./reports/index.html", 0o644, "not a plain name"),
        ("config.yaml", 0o644, "config.yaml is there twice"),
    ],
)
def test_entries_that_another_program_would_unpack_otherwise(archive, tmp_path, capsys, name, mode, message):
    entry = zipfile.ZipInfo(name)
    entry.external_attr = mode << 16
    with zipfile.ZipFile(other := rewritten(tmp_path, contents(archive)), "a") as file:
        file.writestr(entry, b"elsewhere")
    assert main(["archive", "--check", other])
    assert message in "".join(capsys.readouterr())


def test_an_archive_of_the_second_release_is_checked_in_its_own_layout(tmp_path):
    files = contents(FIXTURES / "archives/0002.zip")
    for name, old, new in (
        ("solved.tex", b"4 / 4", b"5 / 5"),
        ("setup.csv", b"exact", b"bound"),
        ("setup.tex", b"exact", b"bound"),
        ("speed.csv", b"times slower", b"no column of ours"),
    ):
        files[f"tables/suites/lab/{name}"] = files[f"tables/suites/lab/{name}"].replace(old, new)
    with without_plots():
        found = audit(Path(rewritten(tmp_path, files)), tmp_path / "seen")
    faults = [fault.split()[0] for fault in found.faults]
    assert faults == ["tables/suites/lab/setup.csv", "tables/suites/lab/solved.tex"]
    assert [name for name in found.outdated_tables if "papers" not in name] == ["tables/suites/lab/speed"]
    assert Lab(tmp_path).command("merge", FIXTURES / "archives/0002.zip") == 0
    assert Lab(tmp_path).sql("select distinct proof from history where method = 'dof-mip'") == [("trusted",)]


def test_a_table_that_the_runs_do_not_give_is_found(archive, tmp_path, capsys):
    files = contents(archive)
    names = [f"tables/suites/lab/{name}" for name in ("answers.csv", "mine.csv", "setup.tex")]
    files |= {name: files[name].replace(b"refine", b"other") for name in names}
    assert main(["archive", "--check", rewritten(tmp_path, files)]) == 1
    assert capsys.readouterr().out.splitlines() == [
        *(f"Fault: {name} is not what the runs give here" for name in names),
        "The check failed. Faults: 3.",
    ]


def test_changed_missing_and_added_files_are_named(archive, tmp_path, capsys):
    files = contents(archive) | {"config.yaml": b"size: full", "extra": b""}
    del files["inputs/a.csv"]
    other = rewritten(tmp_path, files, checksums=False)
    assert main(["archive", "--check", other]) == 1
    assert capsys.readouterr().out.splitlines()[:3] == [
        "Fault: extra has no checksum",
        "Fault: inputs/a.csv is missing",
        "Fault: config.yaml does not have its checksum",
    ]
    assert Lab(tmp_path).command("merge", other) == 2


def test_what_is_no_archive_gets_one_message(archive, tmp_path, capsys):
    (tmp_path / "cut.zip").write_bytes(archive.read_bytes()[:-200])
    escaping = rewritten(tmp_path, contents(archive) | {"../outside": b""})
    for arguments, message in (
        (["--check", "cut.zip"], "is damaged"),
        (["--check", "absent.zip"], "No such file"),
        (["--check", escaping, "--into", "in"], "outside its folder"),
        ([], "no results yet"),
        (["all.tar"], "must end in one of .zip"),
    ):
        assert Lab(tmp_path).command("archive", *arguments) == 2
        assert message in capsys.readouterr().err
    assert not (tmp_path / "outside").exists()
