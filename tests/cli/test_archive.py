import hashlib
import sqlite3
import zipfile
from contextlib import closing

import pytest

from stepcore.cli import main
from tests.lab import Lab

DATABASE = "db/results.sqlite"


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    lab = Lab.create(tmp_path_factory.mktemp("lab"), files="a.csv", run=["refine", "in-order"])
    (lab.folder / "a.csv").write_text("job,processing_time,due_1,cost_1\nA,2,5,1\nB,2.5,3,4\n")
    lab.perform(database="/home/someone/results.sqlite")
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


def test_an_archive_holds_the_experiment_and_passes_its_check_elsewhere(
    archive, tmp_path, monkeypatch, capsys
):
    files = contents(archive)
    assert {"config.yaml", "versions.json", "inputs/a.csv", "inputs/mine.py", "inputs/orders.py"} <= {*files}
    assert b"someone" not in b"".join(files.values())
    monkeypatch.chdir(tmp_path)
    assert main(["archive", "--check", str(archive), "--into", "seen"]) == 0
    tables = sum(name.endswith(".csv") for name in files if name.startswith("tables/"))
    assert tables and f"All {tables} tables come out the same" in (output := capsys.readouterr().out)
    assert "All 2 schedules are feasible" in output
    assert (tmp_path / "seen/reports/index.html").exists()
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
    ],
)
def test_a_wrong_run_is_found_though_the_checksums_fit(archive, tmp_path, capsys, statement, fault):
    files, copy = contents(archive), tmp_path / "copy.sqlite"
    copy.write_bytes(files[DATABASE])
    with closing(sqlite3.connect(copy)) as connection:
        connection.executescript(statement)
    assert main(["archive", "--check", rewritten(tmp_path, files | {DATABASE: copy.read_bytes()})]) == 1
    assert fault in capsys.readouterr().out


def test_a_table_that_the_runs_do_not_give_is_found(archive, tmp_path, capsys):
    files = contents(archive)
    name = next(name for name in files if name.startswith("tables/suites") and b"refine" in files[name])
    files[name] = files[name].replace(b"refine", b"other")
    assert main(["archive", "--check", rewritten(tmp_path, files)]) == 1
    assert (
        f"Fault: {name} is not what the runs give here\nThe check failed. Faults: 1."
        in capsys.readouterr().out
    )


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
