"""What a researcher's method may do to the process that it runs in."""

import json

import psutil
import pytest

from tests.lab import Lab

UNRULY = """
import os, signal, subprocess, time

import numpy as np


def killed(run):
    run.offer_sequence(range(run.instance.jobs))
    os.kill(os.getpid(), signal.SIGKILL)


def raising(run):
    run.offer_sequence(range(run.instance.jobs))
    raise ValueError


def greedy(run):
    run.offer_sequence(range(run.instance.jobs))
    ballast = np.ones(50_000_000)
    time.sleep(600)


def littering(run):
    run.stats["pid"] = int(subprocess.check_output("setsid sleep 30 >/dev/null & echo $!", shell=True))


def forking(run):
    shared = np.ones(10_000_000)
    for _ in range(6):
        if os.fork() == 0:
            time.sleep(1)
            os._exit(0)
    os.wait()
"""


def outcome(folder, own, columns, **settings):
    lab = Lab.create(folder, {"x": {"kind": "exact"} | own}, files="a.csv", run=["x"], **settings)
    (folder / "a.csv").write_text("job,processing_time,due_date\nA,2,0\nB,4,0\n")
    (folder / "unruly.py").write_text(UNRULY)
    lab.perform()
    (row,) = lab.sql(f"select {columns} from results join run_details using (run_id)")
    return row


def megabytes_held():
    """Runs are forks of this process, so their limits start from what it holds."""
    return psutil.Process().memory_info().rss >> 20


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("killed", ("error", "killed", 6)),
        ("raising", ("error", "crashed", None)),
        ("greedy", ("feasible", "memory-limit", 6)),
    ],
)
def test_a_checked_schedule_outlasts_its_method(tmp_path, name, expected):
    own, columns = {"function": f"unruly:{name}"}, "objective, job_starts, status, stop, lower_bound"
    assert outcome(tmp_path, own, columns, memory_limit=megabytes_held()) == (8, "[0,2]", *expected)


@pytest.mark.parametrize(
    "own",
    [
        {"function": "unruly:littering"},
        {"command": ["sh", "-c", """sleep 30 >/dev/null & echo '{"stats": {"pid": '$!'}}'"""]},
    ],
)
def test_no_process_outlives_its_run(tmp_path, own):
    (stats,) = outcome(tmp_path, own, "stats")
    assert not psutil.pid_exists(json.loads(stats)["pid"])


def test_memory_that_forks_share_counts_once(tmp_path):
    limit = megabytes_held() + 150
    stop, peak = outcome(tmp_path, {"function": "unruly:forking"}, "stop, peak_memory", memory_limit=limit)
    assert stop == "finished"
    assert 80 < peak < limit


@pytest.mark.parametrize("limit", [1, 2.5])
def test_a_program_is_told_the_time_limit_as_it_was_stated(tmp_path, limit):
    outcome(tmp_path, {"command": ["sh", "-c", "echo {time_limit} > told"]}, "stop", time_limit=limit)
    assert (tmp_path / "told").read_text() == f"{limit}\n"
