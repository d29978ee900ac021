import os
import signal
import sqlite3
import time
from contextlib import closing, suppress

import psutil

from tests.lab import OWN, Lab, jobs

TROUBLE = """
import faulthandler, os, signal, time
from pathlib import Path

import numpy as np

from others import note
from stepcore import Schedule, UnsupportedProblemError


def solve(run):
    note(run, "trouble")
    match 0 if Path("mended").exists() else run.instance.jobs:
        case 2: raise ValueError("<b>no luck</b>")
        case 3: faulthandler._sigsegv()
        case 4: os._exit(3)
        case 5: os.kill(os.getpid(), signal.SIGKILL)
        case 6: run.offer(Schedule.on_one_machine(np.zeros(6)))
        case 7: raise UnsupportedProblemError("too large")
        case 8: ballast = np.ones(60_000_000); time.sleep(600)
        case 9: time.sleep(600)
    run.offer_sequence(range(run.instance.jobs))


def boast(run):
    run.raise_bound(run.instance.most_cost + 1)
"""


def test_each_failure_becomes_a_row_and_errors_can_be_retried(tmp_path):
    methods = OWN | {"trouble": {"kind": "heuristic", "function": "trouble:solve"}}
    entries = [
        {"method": "trouble", "where": {"jobs": [*range(1, 9), 10]}, "memory_limit": 300},
        {"method": "trouble", "where": {"jobs": 9}, "time_limit": 0.1, "inherit": "trouble"},
    ]
    lab = Lab.create(tmp_path, methods, grid={"jobs": list(range(1, 11))}, shard_by=[], run=entries)
    (tmp_path / "trouble.py").write_text(TROUBLE)
    assert "10 runs, 0 proven, 6 errors" in lab.run(target="all")

    expected = [
        ("feasible", "finished", ""),
        ("error", "crashed", "ValueError: <b>no luck</b>"),
        ("error", "crashed", "Segmentation fault"),
        ("error", "crashed", "exit code 3"),
        ("error", "killed", "SIGKILL"),
        ("error", "crashed", "overlap"),
        ("unknown", "refused", "too large"),
        ("unknown", "memory-limit", "memory limit of 300 MB"),
        ("error", "time-limit", "time limit of 0.1 s"),
        ("feasible", "finished", ""),
    ]
    rows = lab.sql("select status, stop, coalesce(message, '') from results order by jobs")
    for (*outcome, message), (*wanted, cause) in zip(rows, expected, strict=True):
        assert outcome == wanted
        assert cause in message
    page = (tmp_path / "reports/index.html").read_text()
    assert page.index("&lt;b&gt;no luck") < page.index('id="suites"')

    (tmp_path / "mended").touch()
    assert "Nothing to be done" in lab.run()
    lab.run("--config", "retry_errors=true")
    assert lab.calls == [f"trouble {size}" for size in (2, 3, 4, 5, 6, 9)]
    assert lab.sql("select sum(status = 'error'), count(*) from results") == [(0, 10)]
    assert lab.sql("select count(*) from history") == [(16,)]


def test_a_contradiction_fails_the_run_and_opens_the_report(tmp_path):
    methods = OWN | {"boast": {"kind": "bound", "function": "trouble:boast"}}
    lab = Lab.create(tmp_path, methods, grid={"jobs": 4}, run=["in-order", "boast"])
    (tmp_path / "trouble.py").write_text(TROUBLE)
    output = lab.run(target="all", succeeds=False)
    assert "lab/step_jobs4_s1: boast claims a bound of" in output
    assert "Contradictions" in (tmp_path / "reports/index.html").read_text()
    assert "boast claims" in lab.run(target="all", succeeds=False)


def kill_when(lab, condition):
    """Start the experiment, and SIGKILL all of it once ``condition(output so far)`` holds."""
    log = lab.folder / "snakemake.log"
    with log.open("w") as file:
        process = lab.start("--cores", "1", stdout=file, start_new_session=True)
    try:
        end = time.monotonic() + 300
        while not condition(log.read_text()):
            assert process.poll() is None and time.monotonic() < end, log.read_text()
            time.sleep(0.02)
    finally:
        with suppress(psutil.Error, ProcessLookupError):
            started = psutil.Process(process.pid).children(recursive=True)
            os.killpg(process.pid, signal.SIGKILL)
            psutil.wait_procs(started, timeout=1)
        process.wait()


def test_the_experiment_resumes_after_sigkill_at_any_stage(tmp_path):
    lab = Lab.create(tmp_path, grid={"jobs": 2}, shard_by=[], run=["in-order"])
    lab.perform()
    lab.change(grid={"jobs": [2, 3, 4, 5]})
    (tmp_path / "calls.log").unlink()
    (tmp_path / "hold-4").touch()

    kill_when(lab, lambda output: "Generate" in output)

    def second_run_is_refused(_):
        if "in-order 4" not in lab.calls:
            return False
        assert "already running" in lab.start("--cores", "1").communicate()[0]
        return True

    kill_when(lab, second_run_is_refused)
    (tmp_path / "hold-4").unlink()

    # A reader keeps the load from committing, so the kill finds it in mid-transaction.
    with closing(sqlite3.connect(tmp_path / "db/results.sqlite")) as reader:
        reader.execute("BEGIN")
        reader.execute("select * from runs").fetchall()
        kill_when(lab, lambda _: (tmp_path / "db/results.sqlite-journal").exists())
    assert lab.sql("select count(*) from history") == [(1,)]

    kill_when(lab, lambda output: "Render the report" in output)
    assert lab.calls == ["in-order 3", "in-order 4", "in-order 4", "in-order 5"]

    assert not [job for job in jobs(lab.run(target="all")) if job.startswith("Run")]
    assert lab.sql("select jobs from history order by 1") == [(2,), (3,), (4,), (5,)]
    assert lab.sql("pragma integrity_check") == [("ok",)]
    assert not list(tmp_path.rglob("*.journal"))
    assert (tmp_path / "reports/index.html").exists()
