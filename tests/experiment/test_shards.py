import json
import sys
from pathlib import Path

import pytest

from stepcore.db import parquet
from stepcore.errors import StepcoreError
from stepcore.experiment import limits
from stepcore.experiment.instances import write_instances
from stepcore.experiment.journal import journal_of
from stepcore.experiment.plan import Plan
from stepcore.experiment.shards import RetryError, solve_shard


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def planned(*entries, own=None, **settings):
    suite = {"family": "step", "grid": {"jobs": 6}, "replicates": 2, "methods": list(entries)} | settings
    plan = Plan({"only": "a", "methods": own, "suites": {"a": suite}})
    for path, batch in plan.batches.items():
        write_instances(batch.spec, Path(path))
    return list(plan.shards.values())


def solved(shard, **resources):
    inherited = list(map(Path, shard.inherited))
    solve_shard(json.loads(shard.spec), Path(shard.instances), inherited, Path(shard.path), **resources)
    return parquet.read(Path(shard.path))


def test_a_run_is_stored_with_its_schedule_limits_and_hardware():
    row = solved(*planned("auto", time_limit=50, memory_limit=3000, seed=7))[0]
    assert (row["status"], row["method"], row["solver"]) == ("optimal", "auto", "refine")
    assert (row["time_limit"], row["memory_limit"], row["seed"]) == (50, 3000, 7)
    assert sum(json.loads(row["job_costs"])) == row["objective"] == row["lower_bound"]
    assert json.loads(row["progress"])[-1][1:] == [row["objective"]] * 2
    assert row["peak_memory"] > 10
    assert json.loads(row["environment"])["cores"] >= 1


def test_an_heir_gets_the_multipliers_and_the_best_schedule():
    Path("heir_of_two.py").write_text(
        "def solve(run):\n    run.stats.update(cost=run.objective, price=run.multipliers[0])\n"
    )
    own = {"heir": {"kind": "bound", "function": "heir_of_two:solve"}}
    shards = planned(
        "dof-lagrangian", "dof-mip", {"method": "heir", "inherit": ["dof-lagrangian", "dof-mip"]}, own=own
    )
    bound, exact, heir = (solved(shard)[0] for shard in shards)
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


def test_no_run_starts_that_could_pass_the_wall_time():
    (shard,) = planned("refine", time_limit=600)
    with pytest.raises(RetryError, match="10 minutes"):
        solved(shard, minutes=10)
    assert len(solved(shard, minutes=shard.minutes(1))) == 2


def test_a_kill_in_a_job_short_of_memory_fails_the_job_and_not_the_run():
    Path("victim.py").write_text("import os\ndef solve(run):\n    os.kill(os.getpid(), 9)\n")
    own = {"victim": {"kind": "exact", "function": "victim:solve"}}
    (shard,) = planned("victim", own=own, memory_request=100)
    with pytest.raises(RetryError, match="700 MB"):
        solved(shard, megabytes=shard.megabytes(1))
    assert Path(shard.path).with_suffix(".journal").read_bytes() == b""


def test_code_that_changes_under_a_running_experiment_is_refused():
    Path("moving.py").write_text("def solve(run):\n    pass\n")
    (shard,) = planned("moving", own={"moving": {"kind": "exact", "function": "moving:solve"}})
    Path("moving.py").write_text("def solve(run):\n    return\n")
    with pytest.raises(StepcoreError, match="has changed"):
        solved(shard)


def test_a_program_that_changes_during_a_shard_stores_no_run():
    Path("program.sh").write_text("echo '# edited' >> program.sh")
    (shard,) = planned("x", own={"x": {"kind": "exact", "command": ["sh", "program.sh"]}})
    with pytest.raises(StepcoreError, match="has changed"):
        solved(shard)
    assert Path(shard.path).with_suffix(".journal").read_bytes() == b""


def test_the_journal_stands_in_for_a_deleted_file_also_when_the_shards_change():
    (shard,) = planned("refine")
    uids = [row["uid"] for row in solved(shard)]
    Path(shard.path).unlink()
    assert [solved(part)[0]["uid"] for part in planned("refine", shard_replicates=1)] == uids


def test_jobs_ask_for_enough_and_for_more_on_each_retry():
    minutes = [limits.job_minutes(10, 3600, attempt) for attempt in (1, 2, 3)]
    megabytes = [limits.job_megabytes(8000, 1000, attempt) for attempt in (1, 2, 3)]
    assert 10 * limits.hard_seconds(3600) / 60 < minutes[0] < minutes[1] < minutes[2]
    assert 1000 < megabytes[0] < limits.hard_megabytes(8000) < megabytes[1] < megabytes[2]
    assert limits.job_megabytes(8000, None, 1) > limits.hard_megabytes(8000)


def test_a_journal_drops_a_line_that_was_cut_short():
    Path("shard.journal").write_bytes(b'{"seconds": 1}\n{"seconds": 2')
    with journal_of(Path("shard.parquet")) as journal:
        assert journal.rows == [{"seconds": 1}]
        journal.add({"seconds": 3})
        assert Path("shard.journal").read_bytes() == b'{"seconds": 1}\n{"seconds": 3}\n'
