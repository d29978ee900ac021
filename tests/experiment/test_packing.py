"""Jobs are packed by what their runs are expected to take, and `stepcore status` says what is left."""

import json
import shutil
import sys
from pathlib import Path

import pytest
import yaml

from stepcore.cli import main
from stepcore.db import parquet
from stepcore.experiment import limits
from stepcore.experiment.catalogue import Solver
from stepcore.experiment.plan import Plan
from stepcore.experiment.progress import forecast
from stepcore.experiment.survey import Survey
from stepcore.experiment.worker import work
from tests.lab import FIXTURES, METHODS, OTHERS, Lab, generate, packed


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def config(**changes):
    suite = {"family": "step", "grid": {"jobs": [5, 6]}, "methods": ["refine"], "time_limit": 3600}
    return {"only": "a", "suites": {"a": suite | changes}}


def solving(cores=None, **changes):
    return list(packed(config(**changes), cores).solving.values())


def expected(**changes):
    return [(round(each.seconds), each.megabytes) for each in Survey(Plan(config(**changes))).left.values()]


def test_short_runs_of_all_cells_variants_and_seeds_share_a_small_job():
    entry = {"method": "dof-heuristic", "parameters": {"runs": [1, 2]}, "seeds": 5}
    (job,) = solving(methods=[entry], replicates=50, estimate={"seconds": 0.1, "megabytes": 45})
    assert (job.runs, job.megabytes(1), job.minutes(1)) == (1000, 1000, 74)


def test_without_an_estimate_jobs_are_packed_for_the_limits():
    jobs = solving(cores=1, replicates=3)
    assert [(job.runs, job.megabytes(1), job.minutes(1)) for job in jobs] == [(3, 5050, 201)] * 2


@pytest.mark.parametrize("time_limit", [10, 600, 3600, 12_000, 36_000])
def test_the_profiles_retries_finish_a_job_whose_estimate_was_ten_times_too_low(time_limit):
    profile = yaml.safe_load((Path(limits.__file__).parents[1] / "profiles/slurm/config.yaml").read_text())
    jobs = solving(cores=1, replicates=500, time_limit=time_limit, estimate={"seconds": time_limit / 10})
    for job in jobs:
        minutes = [job.minutes(attempt) for attempt in range(1, profile["retries"] + 2)]
        starts = [(60 * each - 120 - limits.hard_seconds(time_limit)) // time_limit + 1 for each in minutes]
        assert sum(starts) >= job.runs
        assert max(minutes) <= max(240, limits.worst_minutes(1, time_limit) + 60)
    assert sum(job.runs for job in jobs) == 1000


def test_runs_of_unlike_memory_part_and_a_retry_asks_for_more():
    small, large = solving(
        estimate=[{"where": {"jobs": 6}, "megabytes": 900}, {"seconds": 1, "megabytes": 50}]
    )
    assert (small.megabytes(1), large.megabytes(1)) == (1000, 2200)
    assert limits.hard_megabytes(4000) < small.megabytes(2) < small.megabytes(3) == small.megabytes(9)


def test_work_is_spread_over_the_cores_in_jobs_of_like_length():
    jobs = solving(cores=4, replicates=60, estimate=[{"where": {"jobs": 6}, "seconds": 19}, {"seconds": 1}])
    assert len(jobs) in (11, 12)
    assert max(job.seconds for job in jobs) < 1.2 * min(job.seconds for job in jobs)


def test_the_first_rule_that_gives_a_figure_counts_and_the_limits_cap_it():
    entries = [{"method": "refine", "estimate": {"where": {"jobs": 5}, "seconds": 2}}, "ssdp"]
    rules = [{"method": "ssdp", "seconds": 9000}, {"seconds": 7, "megabytes": 70}]
    assert expected(methods=entries, estimate=rules) == [(2, 70), (3600, 70), (7, 70), (3600, 70)]
    assert "'sdp' is no method" in Plan(config(estimate={"method": "sdp"})).notes[0]


def test_what_the_store_has_seen_of_a_cell_beats_the_estimate_unless_a_limit_cut_it_short():
    packing = packed(config(time_limit=100))
    generate(packing)
    ((path, job),) = packing.solving.items()
    work(json.loads(job.spec), Path(path))
    five, six = parquet.read(Path(path))
    six |= {"status": "feasible", "stop": "time-limit", "seconds": 100}
    parquet.write(Path(path), parquet.RUNS, [five | {"seconds": 30, "peak_memory": 80}, six])
    grid = {"jobs": [5, 6, 7]}
    assert expected(seed=1, grid=grid, estimate={"seconds": 500}) == [(30, 80), (500, 4000), (500, 4000)]
    assert expected(seed=1, grid={"jobs": 5, "steps": 7}) == [(30, 80)]


def test_an_heir_waits_for_the_jobs_of_its_sources_even_of_its_own_method():
    entries = ["refine", {"method": "refine", "inherit": "refine", "where": {"jobs": 6}}]
    *sources, heir = solving(methods=entries, time_limit=9000)
    assert [path for path in heir.inputs if "runs" in path] == [sources[1].path]


def test_thirty_tables_with_ten_runs_each_make_a_few_jobs():
    Path("in").mkdir()
    for number in range(30):
        Path(f"in/{number}.csv").touch()
    packing = packed(
        {"only": "a", "suites": {"a": {"files": "in", "methods": ["auto"], "seeds": 10}}}, cores=2
    )
    assert (len(packing.generations), len(packing.solving)) in [(1, 5), (1, 6)]


def test_a_shard_of_4096_cells_passes_no_command_line(tmp_path):
    entry = {"method": "in-order", "where": {"k1": 1, "k2": 1}}
    lab = Lab.create(tmp_path, run=[entry])
    lab.change(family="late-jobs", grid={"jobs": 1, "k1": [*range(1, 65)], "k2": [*range(1, 65)]})
    assert "Runs left: 1 of 1" in lab.run()
    assert lab.sql("select count(*) from instances") == [(4096,)]


def test_the_full_size_makes_few_enough_jobs_for_a_site():
    jobs = packed({"size": "full"}, cores=None)
    assert len(jobs.outputs) < 1450
    assert max(job.minutes(attempt) for job in jobs.solving.values() for attempt in (1, 9)) <= 4 * 60


def test_the_forecast_gives_the_time_on_the_cores():
    settings = config(replicates=30, estimate={"seconds": 10})
    text = forecast(Survey(Plan(settings)), packed(settings, 2), 2)
    assert "60 of 60" in text and "10 min of solving, and 5 min in all on 2 cores" in text


def test_status_and_load_count_the_runs_in_journals(tmp_path, capsys):
    def status(*arguments):
        capsys.readouterr()
        assert main(["status", "--json", *arguments]) == 0
        return json.loads(capsys.readouterr().out)

    lab = Lab.create(tmp_path, grid={"jobs": [3, 4]}, run=["refine"], estimate={"seconds": 180})
    before = status()
    assert (before["runs"], before["done"], before["expected_hours"]) == (2, 0, pytest.approx(0.1, 0.01))
    assert before["methods"][0]["worst_hours"] == pytest.approx(2 * 335 / 3600)
    assert not Path("results").exists()

    lab.perform()
    Path("db/results.sqlite").unlink()
    (journal,) = Path().rglob("*.journal")
    journal.with_suffix(".parquet").unlink()
    first, second = journal.read_bytes().splitlines(keepends=True)
    journal.write_bytes(first + second[:50])
    assert [status(*more)["runs"] for more in ([], ["--config", "seeds=3", "only=[lab]"])] == [2, 6]
    assert status()["done"] == status("--config", "replicates=3")["done"] == 1
    assert main(["load"]) == 0
    assert lab.sql("select jobs, planned from results") == [(3, 1)]

    assert lab.perform() == ["Run refine on lab (runs: 1)"]
    assert lab.sql("select jobs, planned from history order by 1") == [(3, 1), (4, 1)]
    assert main(["status", "--config", "seeds=2"]) == 0
    assert "another seeds" in capsys.readouterr().out
    assert main(["status", "--config", "size=huge"]) == 2


@pytest.mark.parametrize("release", ["0001", "0002"])
def test_a_releases_runs_of_the_same_code_are_not_solved_again(release, tmp_path, monkeypatch):
    lab = Lab(shutil.copytree(FIXTURES / release, tmp_path, dirs_exist_ok=True))
    versions = dict(lab.sql("select method, code_version from runs where planned"))
    monkeypatch.setattr(Solver, "code_version", property(lambda solver: versions[solver.name]))
    query = """select uid from runs join instances on instances.id = instance_id
               where planned and suite = 'lab' order by 1"""
    before, history = lab.sql(query), lab.sql("select uid from runs order by 1")
    lab.write_config(json.loads(Path("results/plan.json").read_text())["config"] | {"only": "lab"})
    files = {"mine": METHODS, "others": OTHERS, "orders": "order = None", "broken": "def solve(run): pass"}
    for name, text in files.items():
        Path(f"{name}.py").write_text(text)
    lab.perform()
    assert lab.perform() == []
    assert (lab.sql(query), lab.sql("select uid from runs order by 1")) == (before, history)
