"""No work is lost, and no row is wrong."""

import shutil
import subprocess
from contextlib import chdir

import pytest

from stepcore.db import parquet
from stepcore.errors import StepcoreError
from stepcore.experiment.check import check
from tests.lab import FIXTURES, OWN, Lab, jobs

TABLE = "job,processing_time,due_date,weight\nA,{},1,1\n"

# Proves its schedule only if it has the time.
PATIENT = """
import time

from others import note


def solve(run):
    note(run, "patient")
    cost = run.offer_sequence(range(run.instance.jobs))
    if run.seconds_left > 1:
        time.sleep(0.02)
        run.raise_bound(cost)
    while not run.done:
        pass
"""

# As on Lustre without the mount option flock.
NO_LOCKS = r"""
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <linux/fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

int fcntl64(int file, int command, void *argument) {
    char link[64], path[4096] = "";
    sprintf(link, "/proc/self/fd/%d", file);
    if ((command == F_SETLK || command == F_SETLKW) && readlink(link, path, sizeof path - 1) > 0
        && strstr(path, "/lustre/")) {
        errno = ENOSYS;
        return -1;
    }
    return ((int (*)(int, int, void *))dlsym(RTLD_NEXT, "fcntl64"))(file, command, argument);
}
"""


def tables_lab(folder, **tables):
    lab = Lab.create(folder, files="tables", run=["in-order"])
    (folder / "tables").mkdir()
    for name, length in tables.items():
        (folder / f"tables/{name}.csv").write_text(TABLE.format(length))
    return lab


def patient_lab(folder):
    own = {"patient": {"kind": "exact", "function": "patient:solve"}}
    lab = Lab.create(folder, own, grid={"jobs": 3}, run=["patient"])
    (folder / "patient.py").write_text(PATIENT)
    return lab


def stored_runs(lab):
    return {row["uid"] for path in lab.folder.glob("results/runs/**/*.parquet") for row in parquet.read(path)}


def snapshot(lab):
    files = (path for path in lab.folder.rglob("*") if path.is_file() and ".snakemake" not in path.parts)
    return {path: path.stat().st_mtime_ns for path in files if path.suffix != ".pyc"}


def test_a_forced_job_loses_no_run_and_solves_none(tmp_path):
    lab = Lab.create(tmp_path, grid={"jobs": 3}, replicates=2, run=["in-order"])
    lab.perform()
    for journal in tmp_path.rglob("*.journal"):
        journal.unlink()
    before = stored_runs(lab)
    assert "Load the database" in jobs(lab.run("--forceall"))
    assert (lab.calls, stored_runs(lab)) == ([], before)


def test_a_table_edited_after_planning_is_not_stored_under_its_old_hash(tmp_path):
    lab = tables_lab(tmp_path, a=3)
    with (tmp_path / "Snakefile").open("a") as file:
        file.write(f"\n\nonstart:\n    Path('tables/a.csv').write_text({TABLE.format(9)!r})\n")
    output = lab.start("results/loaded", "--cores", "1").communicate()[0]
    (tmp_path / "tables/a.csv").write_text(TABLE.format(3))
    lab.perform()
    assert lab.sql("select objective from history") == [(2,)]
    assert "tables/a.csv or its code has changed" in output


def test_a_quick_run_takes_no_proof_out_of_the_report(tmp_path):
    lab = patient_lab(tmp_path)
    lab.perform()
    lab.perform(time_limit=0.01)
    assert lab.sql("select status from results") == [("feasible",)]
    assert lab.sql("select status, best_bound = best from best_results") == [("optimal", 1)]


@pytest.mark.parametrize("part", ["", "db/results.sqlite"])
def test_a_colleagues_runs_are_used_and_not_solved_again(tmp_path, part):
    theirs = patient_lab(tmp_path / "theirs")
    ours = theirs.copy(tmp_path / "ours")
    theirs.perform()
    assert ours.command("merge", theirs.folder / part) == 0
    ours.perform()
    assert ours.calls == []
    assert ours.sql("select status, planned from history") == [("optimal", 1)]


def test_an_unreadable_table_is_a_failure_and_holds_up_no_other(tmp_path):
    lab = tables_lab(tmp_path, a=3, b=5)
    lab.perform()
    (tmp_path / "tables/a.csv").write_text(TABLE.format(-1))
    (tmp_path / "tables/c.csv").write_text(TABLE.format(7))
    lab.perform()
    assert lab.sql("select instance, objective from best_results order by 1") == [("b", 4), ("c", 6)]
    assert lab.sql("select instance, cause from failures") == [("a", "unreadable")]
    with pytest.raises(StepcoreError, match=r"^tables/a\.csv.*row 2"):
        check(tmp_path / "db/results.sqlite")

    (tmp_path / "tables/a.csv").write_text(TABLE.format(3))
    assert lab.perform() == []
    assert lab.sql("select count(*) from best_results") == [(3,)]
    assert lab.sql("select * from failures") == []


def test_a_deleted_table_leaves_the_report_but_one_of_another_size_stays(tmp_path):
    lab = tables_lab(tmp_path, a=3, b=5, c=7)
    lab.change(sizes={"quick": {"files": "tables/a.csv"}, "full": {}})
    lab.perform(size="full")
    (tmp_path / "tables/b.csv").unlink()
    lab.perform()
    assert lab.sql("select instance from best_results order by 1") == [("a",), ("c",)]
    assert lab.sql("select count(*) from results") == [(3,)]


def test_reading_options_apply_and_a_warning_lasts_as_long_as_its_cause(tmp_path):
    lab = tables_lab(tmp_path)
    table = "Job,Duration,Due,Priority,Status\nA,4,{},High,Open\nB,3,3,Low,Open\nC,9,1,High,Done\n"
    lab.change(read={"a.csv": {"weights": {"High": 5, "Low": 1}, "where": "Status=Open"}})
    for due, cost, warned in ((-1, 29, [("a",)]), (4, 4, []), (-1, 29, [("a",)])):
        (tmp_path / "tables/a.csv").write_text(table.format(due))
        lab.perform()
        assert lab.sql("select jobs, objective from best_results") == [(2, cost)]
        assert lab.sql("select distinct instance from reading_warnings") == warned


def test_a_pattern_of_sources_that_matches_nothing_is_refused(tmp_path):
    own = {"in-order": OWN["in-order"] | {"sources": ["scr/*.c"]}}
    with pytest.raises(StepcoreError, match=r"methods\.in-order: sources: no file matches 'scr/\*\.c'"):
        Lab.create(tmp_path, own, grid={"jobs": 3}, run=["in-order"]).perform()


def test_looking_changes_nothing(tmp_path):
    lab = Lab.create(tmp_path, grid={"jobs": 3}, run=["in-order"])
    lab.perform()
    (tmp_path / "results/loaded").write_text("an earlier state")
    before = snapshot(lab)
    for look in ("--list-rules", "--summary", "--dry-run"):
        process = lab.start("results/loaded", look, "--config", "seed=5", "retry_errors=true")
        output = process.communicate()[0]
        assert process.returncode == 0, output
        assert snapshot(lab) == before
    assert jobs(output) == ["Load the database", "Run in-order on lab (runs: 1)"]


def test_a_rebuild_keeps_own_views_and_tables_and_says_where_the_dropped_runs_are(tmp_path, capsys):
    lab = Lab(shutil.copytree(FIXTURES / "0001", tmp_path / "lab"))
    lab.sql("create view mine as select count(*) from history")
    lab.sql("create table \"my notes\" as select 'keep' as note")
    ((runs,),) = lab.sql("select * from mine")
    shutil.rmtree(lab.folder / "results/runs/lab/refine")
    assert lab.command("load", "--rebuild") == 0
    assert lab.sql('select * from mine, "my notes"') == [(runs - 2, "keep")]
    assert "results.old-1.sqlite, for 2 runs that no Parquet file holds" in capsys.readouterr().out
    assert lab.command("merge", "db/results.old-1.sqlite") == 0
    assert lab.sql("select * from mine") == [(runs,)]


def test_a_file_system_without_locks_is_named_and_the_database_can_live_elsewhere(tmp_path):
    with chdir(tmp_path):
        subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-"], input=NO_LOCKS, text=True, check=True)
    lab = Lab.create(tmp_path / "lustre", grid={"jobs": 3}, run=["in-order"])
    lab.perform()
    lab.sql("create view mine as select count(*) from results")
    lab.change(replicates=2)
    lab.environment = {"LD_PRELOAD": str(tmp_path / "a.out")}
    assert "without locks (Function not implemented), which SQLite needs; set `database`" in lab.run(
        succeeds=False
    )
    lab.run("--config", f"database={tmp_path / 'home/mine.sqlite'}")
    assert lab.command("load", "--rebuild") == 0
    assert (lab.folder / "db/results.sqlite").resolve() == tmp_path / "home/mine.sqlite"
    assert lab.sql("select * from mine") == [(2,)]
