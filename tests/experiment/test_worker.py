import json
import multiprocessing
import shutil
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from stepcore.db import parquet
from stepcore.db.journal import close_journals, journal_of
from stepcore.errors import StepcoreError
from stepcore.experiment import worker
from stepcore.experiment.runs import perform
from stepcore.experiment.worker import RetryError, work
from tests.lab import generate, packed


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def planned(*entries, own=None, cores=1, **settings):
    suite = {"family": "step", "grid": {"jobs": 6}, "replicates": 2, "methods": list(entries)} | settings
    packing = packed({"only": "a", "methods": own, "suites": {"a": suite}}, cores)
    generate(packing)
    return list(packing.solving.values())


def solved(job, **resources):
    work(json.loads(job.spec), Path(job.path), **resources)
    return parquet.read(Path(job.path))


def own_method(name, body):
    Path(f"{name}.py").write_text(f"import os, time\nfrom pathlib import Path\ndef solve(run):\n    {body}\n")
    return {name: {"kind": "exact", "function": f"{name}:solve"}}


def test_a_run_is_stored_with_its_schedule_limits_and_hardware(monkeypatch):
    monkeypatch.setenv("SLURM_JOB_ID", "4711")
    row = solved(*planned("auto", time_limit=50, memory_limit=3000, seed=7))[0]
    assert (row["status"], row["method"], row["solver"]) == ("optimal", "auto", "refine")
    assert (row["time_limit"], row["memory_limit"], row["seed"]) == (50, 3000, 7)
    assert sum(json.loads(row["job_costs"])) == row["objective"] == row["lower_bound"]
    assert json.loads(row["progress"])[-1][1:] == [row["objective"]] * 2
    assert row["peak_memory"] > 10
    assert json.loads(row["environment"])["cores"] >= 1
    assert row["slurm_job_id"] == "4711"


def test_processor_seconds_count_a_runs_own_processes_and_not_its_waiting():
    busy = "os.fork() or [0 for _ in iter(lambda: time.process_time() < 0.2, False)] and os._exit(0)"
    own = own_method("forker", f"{busy}; os.wait(); time.sleep(0.5)")
    (row,) = solved(*planned("forker", own=own, replicates=1))
    assert 0.2 <= row["cpu_seconds"] < row["seconds"] - 0.2


def test_an_heir_gets_the_multipliers_and_the_best_schedule():
    Path("heir_of_two.py").write_text(
        "def solve(run):\n    run.stats.update(cost=run.objective, price=run.multipliers[0])\n"
    )
    own = {"heir": {"kind": "bound", "function": "heir_of_two:solve"}}
    jobs = planned(
        "dof-lagrangian", "dof-mip", {"method": "heir", "inherit": ["dof-lagrangian", "dof-mip"]}, own=own
    )
    bound, exact, heir = (solved(job)[0] for job in jobs)
    assert json.loads(heir["stats"]) == {
        "cost": exact["objective"],
        "price": json.loads(bound["multipliers"])[0],
    }
    assert heir["inherited_seconds"] == bound["seconds"] + exact["seconds"]


def test_a_run_that_met_its_time_limit_is_done_again_with_a_longer_one():
    Path("dawdler.py").write_text("def solve(run):\n    while not run.done:\n        pass\n")
    own = {"dawdler": {"kind": "exact", "function": "dawdler:solve"}}
    short, long = (solved(*planned("dawdler", own=own, time_limit=limit))[0] for limit in (0.01, 0.02))
    assert short["stop"] == long["stop"] == "time-limit"
    assert (short["task"], long["time_limit"]) == (long["task"], 0.02)


def test_a_job_out_of_time_hands_on_the_rest_and_its_retry_asks_for_time_alone(monkeypatch):
    (job,) = planned("refine", time_limit=60, replicates=5, estimate={"seconds": 6, "megabytes": 50})
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(worker, "time", SimpleNamespace(monotonic=lambda: clock.now))

    def slow(*arguments):
        clock.now += 60
        return perform(*arguments)

    monkeypatch.setattr(worker, "perform", slow)
    with pytest.raises(RetryError, match="last 2 runs"):
        solved(job, minutes=4)
    assert job.megabytes(2) == job.megabytes(1) < job.megabytes(3)
    assert len(solved(job, minutes=job.minutes(2))) == 5
    assert clock.now == 5 * 60


def test_a_kill_in_a_job_short_of_memory_fails_the_job_and_not_the_run():
    Path("victim.py").write_text("import os\ndef solve(run):\n    os.kill(os.getpid(), 9)\n")
    own = {"victim": {"kind": "exact", "function": "victim:solve"}}
    (job,) = planned("victim", own=own, memory_request=100)
    with pytest.raises(RetryError, match="700 MB"):
        solved(job, megabytes=job.megabytes(1))
    assert Path(job.path).with_suffix(".journal").read_bytes() == b""


def test_code_that_changes_under_a_running_experiment_is_refused():
    Path("moving.py").write_text("def solve(run):\n    pass\n")
    (job,) = planned("moving", own={"moving": {"kind": "exact", "function": "moving:solve"}})
    Path("moving.py").write_text("def solve(run):\n    return\n")
    with pytest.raises(StepcoreError, match="has changed"):
        solved(job)


def test_a_program_that_changes_during_a_job_stores_no_run():
    Path("program.sh").write_text("echo '# edited' >> program.sh")
    (job,) = planned("x", own={"x": {"kind": "exact", "command": ["sh", "program.sh"]}})
    with pytest.raises(StepcoreError, match="has changed"):
        solved(job)
    assert Path(job.path).with_suffix(".journal").read_bytes() == b""


def test_the_journal_stands_in_for_a_deleted_file_under_another_packing():
    (job,) = planned("refine")
    uids = [row["uid"] for row in solved(job)]
    Path(job.path).unlink()
    assert planned("refine", cores=2) == []
    # Without a file of instances, only the job can tell that it has less to do.
    shutil.rmtree("results/instances")
    (job,) = planned("refine", replicates=3)
    assert [row["uid"] for row in solved(job)][:2] == uids
    close_journals(Path("results"))
    assert planned("refine") == list(Path().rglob("*.journal")) == []


def test_a_job_that_outlived_its_snakemake_shares_no_run_with_the_next_packing():
    body = """print(run.seed, file=open('calls', 'a'), flush=True)
    while Path('hold').exists(): time.sleep(0.01)"""
    settings = {"own": own_method("holder", body), "replicates": 1, "seeds": 4}
    Path("hold").touch()
    fork = multiprocessing.get_context("fork")
    (orphan,) = planned("holder", **settings)
    processes = [fork.Process(target=solved, args=[orphan])]
    try:
        processes[0].start()
        while not Path("calls").exists() and processes[0].is_alive():
            time.sleep(0.01)
        (job,) = planned("holder", **settings)
        processes.append(fork.Process(target=solved, args=[job]))
        processes[1].start()
        while not Path(job.path).with_suffix(".journal").exists() and processes[1].is_alive():
            time.sleep(0.01)
    finally:
        Path("hold").unlink()
        for process in processes:
            process.join()
    assert job.path != orphan.path
    assert sorted(Path("calls").read_text().split()) == ["0", "1", "2", "3"]
    assert len({row["uid"] for each in (job, orphan) for row in parquet.read(Path(each.path))}) == 4


def test_a_journal_drops_a_line_that_was_cut_short():
    Path("job.journal").write_bytes(b'{"seconds": 1}\n{"seconds": 2')
    with journal_of(Path("job.parquet")) as journal:
        assert list(journal.rows()) == [{"seconds": 1}]
        journal.add({"seconds": 3})
        assert Path("job.journal").read_bytes() == b'{"seconds": 1}\n{"seconds": 3}\n'
