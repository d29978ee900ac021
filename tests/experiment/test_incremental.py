import json
import shutil

import pytest

from tests.lab import ROOT, Lab, jobs

LOAD = "Load the database"
GENERATE = "Generate the instances of lab"
ENTRIES = ["in-order", {"method": "follower", "inherit": "in-order"}]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    lab = Lab.create(tmp_path_factory.mktemp("lab"), grid={"jobs": [4]}, replicates=2, run=ENTRIES)
    lab.run()
    assert lab.calls == ["follower 4"] * 2 + ["in-order 4"] * 2
    return lab


@pytest.fixture
def lab(finished, tmp_path):
    return finished.copy(tmp_path / "lab")


def test_a_second_run_does_nothing(lab):
    assert "Nothing to be done" in lab.run()


def test_a_new_method_runs_alone(lab):
    lab.change(add_methods=["bystander"])
    assert lab.perform() == ["Run bystander on lab (runs: 2)"]
    assert lab.calls == ["bystander 4"] * 2


def test_a_new_size_runs_alone(lab):
    lab.change(grid={"jobs": [3, 4]})
    assert jobs(lab.run()) == [
        GENERATE,
        LOAD,
        "Run follower on lab (runs: 2)",
        "Run in-order on lab (runs: 2)",
    ]
    assert lab.calls == ["follower 3"] * 2 + ["in-order 3"] * 2


def test_new_replicates_solve_only_the_new_instances(lab):
    before = lab.sql("select run_id from results")
    lab.change(replicates=4, shard_replicates=3, methods=["in-order"])
    assert lab.perform() == [GENERATE, "Run in-order on lab (runs: 2)"]
    assert lab.calls == ["in-order 4"] * 2
    assert set(before) < set(lab.sql("select run_id from results"))
    assert lab.sql("select count(*) from history") == [(6,)]


def test_changed_code_reruns_the_method_and_its_heirs_and_undoing_it_solves_nothing(lab):
    lab.change(add_methods=["bystander"])
    lab.perform()
    before = lab.sql("select run_id, objective from results order by 1")
    helper = lab.folder / "orders.py"
    original = helper.read_text()
    helper.write_text(original.replace("range(jobs)", "reversed(range(jobs))"))
    assert lab.perform() == ["Run follower on lab (runs: 2)", "Run in-order on lab (runs: 2)"]
    assert lab.calls == ["follower 4"] * 2 + ["in-order 4"] * 2
    assert lab.sql("select count(*), sum(latest) from history") == [(10, 6)]
    assert lab.sql("select distinct variant from version_changes") == [("in-order",)]

    helper.write_text(original)
    assert jobs(lab.run()) == [LOAD]
    assert lab.sql("select run_id, objective from results order by 1") == before


def test_changed_parameters_rerun_the_method_and_its_heirs(lab):
    lab.change(methods=[{"method": "in-order", "parameters": {"backwards": True}}, ENTRIES[1]])
    assert lab.perform() == ["Run follower on lab (runs: 2)", "Run in-order on lab (runs: 2)"]
    assert lab.calls == ["backwards 4"] * 2 + ["follower 4"] * 2
    assert lab.sql("select variant, count(*) from results where method = 'in-order' group by 1") == [
        ("in-order", 2),
        ("in-order(backwards=true)", 2),
    ]


def test_a_longer_limit_keeps_the_runs_that_finished(lab):
    lab.change(time_limit=600, methods=["in-order"])
    assert lab.perform() == []


def test_shrinking_a_suite_deletes_nothing(lab):
    stored = set(lab.folder.rglob("*.parquet"))
    before = lab.sql("select run_id from results order by 1")
    lab.change(replicates=1, methods=["in-order"])
    lab.perform()
    assert lab.calls == []
    assert stored <= set(lab.folder.rglob("*.parquet"))
    assert lab.sql("select run_id from results order by 1") == before


def test_a_lost_database_is_loaded_again(lab):
    (lab.folder / "db/results.sqlite").unlink()
    assert jobs(lab.run()) == [LOAD]
    assert lab.sql("select count(*), sum(planned) from results") == [(4, 4)]


def test_a_finished_suite_is_noted_but_a_deleted_file_is_solved_again(lab):
    (noted,) = json.loads((lab.folder / "results/finished.json").read_text()).values()
    assert sorted(noted) == [uid for (uid,) in lab.sql("select uid from runs order by 1")]
    next(lab.folder.glob("results/runs/lab/follower/*.parquet")).unlink()
    assert jobs(lab.run()) == [LOAD, "Run follower on lab (runs: 2)"]


def test_inherited_seconds_are_counted_apart(lab):
    rows = lab.sql("""select heir.inherited_seconds - source.seconds, heir.objective - source.objective,
                             heir.total_seconds > heir.seconds, source.inherited_seconds
                      from results as heir join results as source using (instance)
                      where heir.variant = 'follower(after in-order)' and source.variant = 'in-order'""")
    assert rows == [(0, 0, 1, 0)] * 2


def test_a_new_or_edited_table_runs_alone(tmp_path):
    lab = Lab.create(tmp_path, files="instances", run=["in-order"])
    lab.perform()
    name = 'it\'s {a} $(touch b); "c" é'
    table = tmp_path / "instances" / f"{name}.csv"
    for length, cost in ((1.5, 0.75), (2.5, 2.25)):
        table.write_text(f"job,processing_time,due_date,weight\n007,{length},1,1.5\n")
        # Snakemake has to quote the name, which once is enough to show.
        done = lab.perform() if length == 1.5 else [job for job in jobs(lab.run()) if job != LOAD]
        assert done == [GENERATE, "Run in-order on lab (runs: 1)"]
        assert lab.calls == ["in-order 1"]
        assert lab.sql("select instance, objective from results where jobs = 1") == [(name, cost)]
    assert lab.sql("select job, start, end, cost from schedules where job = '007'") == [("007", 0, 2.5, 2.25)]
    assert not (tmp_path / "b").exists()


def test_a_template_reruns_no_solver_and_a_kernel_only_its_method(tmp_path):
    package = shutil.copytree(
        ROOT / "stepcore", tmp_path / "site/stepcore", ignore=shutil.ignore_patterns("*.sqlite*")
    )
    lab = Lab.create(tmp_path / "lab", grid={"jobs": 5}, run=["refine", "in-order"])
    lab.environment = {"PYTHONPATH": str(package.parent)}
    lab.run(target="all")

    with (package / "report/templates/gantt.js").open("a") as script:
        script.write("// teal\n")
    assert jobs(lab.run(target="all")) == [
        *("Check the methods against each other", "Find the pages that are out of date"),
        *("Render the report", "Render the suite lab"),
    ]
    assert "teal" in (lab.folder / "reports/suites/lab/index.html").read_text()

    with (package / "runtime/_clock.pyx").open("a") as kernel:
        kernel.write("\n\ncdef int UNUSED = 1\n")
    assert jobs(lab.run()) == [LOAD, "Run refine on lab (runs: 1)"]
