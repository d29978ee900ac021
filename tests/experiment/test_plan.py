import re
import sys
from pathlib import Path

import pytest
import yaml

from stepcore.experiment.config import ConfigError
from stepcore.experiment.plan import Plan
from tests.lab import ROOT, Lab

SUITE = {"family": "step", "grid": {"jobs": [5, 6], "steps": [1, 2]}, "methods": ["refine"]}


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def config(**changes):
    return {"only": "a", "suites": {"a": SUITE | changes}}


def runs(config):
    """All that identifies each planned run."""
    shards = Plan(config).shards.values()
    return {(shard.instances, at, str(shard.entry.setup())) for shard in shards for at in shard.positions}


def entry(**fields):
    return config(methods=[{"method": "dof-heuristic"} | fields])


def own(**definition):
    return config(methods=["x"]) | {"methods": {"x": {"kind": "exact"} | definition}}


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"time_limt": 5}, "time_limt: unknown key 'time_limt'; did you mean 'time_limit'?"),
        ({"time_limit": "1h"}, "time_limit: must be a number of seconds above 0, not '1h'"),
        ({"time_limit": float("nan")}, "time_limit: must be"),
        ({"size": "huge"}, "size: unknown size 'huge'"),
        ({"only": "testbed"}, "only: unknown suite 'testbed'; did you mean 'test-bed'?"),
        ({"suites": {"../up": SUITE}}, "suites: must be a name"),
        (config(replicates=0), "suites.a.replicates: 0 is less than"),
        (config(replicates=2.0), "suites.a.replicates: "),
        (config(family="steps"), "suites.a.family: unknown family"),
        (config(files="instances"), "suites.a: give either family or files"),
        (config(grid={"job": 5}), "suites.a.grid.job: unknown parameter 'job'"),
        (config(grid={"jobs": ["many"]}), "suites.a.grid.jobs: takes values like 100"),
        (config(shard_by=["size"]), "suites.a.shard_by: unknown parameter"),
        (config(sizes={"quick": {"colour": 1}}), "suites.a.sizes.quick.colour: unknown key"),
        (config(sizes={"full": {}}), "size: the suite a has the sizes full"),
        (config(methods=["refine", "refin"]), "suites.a.methods[1]: unknown method 'refin'"),
        (config(methods=["refine", "refine"]), "suites.a.methods[1]: refine is already in the suite"),
        (
            entry(parameters={"run": 5}),
            "suites.a.methods[0].parameters: dof-heuristic has no parameter 'run'",
        ),
        (entry(where={"n": 5}), "suites.a.methods[0].where.n: unknown parameter"),
        (entry(where={"jobs": {"below": 5}}), "suites.a.methods[0].where.jobs.below: unknown key"),
        (entry(inherit="refine"), "suites.a.methods[0].inherit: 'refine' is not an earlier entry"),
        (entry(estimate={"seconds": 0}), "suites.a.methods[0].estimate.seconds: must be"),
        (config(estimate=[{"second": 1}]), "suites.a.estimate[0].second: unknown key"),
        (config(estimate={"where": {"n": 5}}), "suites.a.estimate.where.n: unknown parameter"),
        (own(), "methods.x: must have either function or command"),
        (own(function="nowhere:solve"), "methods.x: function: cannot load nowhere:solve"),
        (own(command=["./nothing"]), "methods.x: command: './nothing' is not a program"),
        (own(command=["sh"], sources=["src/*.c"]), "methods.x: sources: no file matches 'src/*.c'"),
        (config(seeds=[1, 1]), "suites.a.seeds: must be a count"),
        (config(seeds=2, seed=2**63 - 1), "suites.a.methods[0]: 2 seeds from"),
        (config(threads=0), "suites.a.threads: must be a number of cores"),
        (config(gap="1%"), "suites.a.gap: must be a percentage"),
        (config(time_limit=3600, job_hours=1), "suites.a.methods[0]: a run of 3,600 s needs a job of 69"),
        (config(published="absent.csv"), "suites.a.published: cannot read absent.csv"),
        ({"only": "a", "suites": {"a": {"files": "absent", "methods": []}}}, "suites.a.files: no folder"),
    ],
)
def test_a_wrong_configuration_names_its_key(wrong, message):
    with pytest.raises(ConfigError) as caught:
        Plan(wrong)
    assert str(caught.value).startswith(message)


def test_snakemake_gives_that_message_alone(tmp_path):
    output = Lab.create(tmp_path, replicates="three").run(succeeds=False)
    assert "stepcore: config.yaml: suites.lab.replicates: 'three' is not of type 'integer'" in output
    assert "Traceback" not in output


@pytest.mark.parametrize("size", ["quick", "reduced", "full"])
def test_every_shipped_suite_has_each_size(size):
    Path("instances").mkdir()
    plan = Plan(yaml.safe_load((ROOT / "config.yaml").read_text()) | {"size": size})
    shipped = {path.stem for path in (ROOT / "workflow/suites").glob("*.yaml")}
    assert {batch.spec["suite"] for batch in plan.batches.values()} == shipped
    assert plan.notes == []
    assert {"bound_dof_lp", "heuristic_local_search", "exact_refine"} <= set(plan.rules.values())


def test_the_test_bed_is_360_cold_runs_of_refine():
    shards = Plan({"only": "test-bed", "size": "full"}).shards.values()
    assert sum(shard.runs for shard in shards) == 360
    assert {shard.entry.variant for shard in shards} == {"refine"}


def test_a_shipped_suite_can_be_changed_at_any_size():
    plan = Plan(
        {"only": "test-bed", "suites": {"test-bed": {"grid": {"jobs": 7}, "add_methods": ["dof-lp"]}}}
    )
    assert [(shard.entry.variant, shard.runs) for shard in plan.shards.values()] == [
        ("refine", 2),
        ("dof-lp", 2),
    ]


def test_instances_keep_their_files_when_a_suite_grows():
    small = Plan(config(replicates=10))
    grid = {"steps": [2, 1], "jobs": [4, 5, 6, 7]}
    assert set(small.batches) < set(Plan(config(replicates=25, grid=grid)).batches)


def test_parameter_lists_and_conditions_expand():
    plan = Plan(entry(parameters={"runs": [1, 3]}, where=[{"jobs": {"max": 5}}, {"jobs": 6, "steps": [2]}]))
    assert [(shard.entry.variant, shard.runs) for shard in plan.shards.values()] == [
        (f"dof-heuristic(runs={runs})", count) for count in (2, 1) for runs in (1, 3)
    ]


def test_tables_are_named_by_their_path_and_take_their_options():
    for name in (
        "a.csv",
        "b.csv",
        "b.xlsx",
        "old/a.CSV",
        "~$b.xlsx",
        ".hidden.csv",
        "README.txt",
        "notes.md",
    ):
        Path("in", name).parent.mkdir(exist_ok=True)
        Path("in", name).touch()
    suite = {"files": "in", "methods": [], "read": {"b.*": {"machines": 2}}}
    specs = [batch.spec for batch in Plan({"only": "a", "suites": {"a": suite}}).batches.values()]
    assert [(spec["name"], spec["read"]) for spec in specs] == [
        ("a", {}),
        ("b.csv", {"machines": 2}),
        ("b.xlsx", {"machines": 2}),
        ("old/a", {}),
    ]


def test_one_thread_and_one_seed_keep_their_runs():
    assert runs(config(threads=1, gap=0, seeds=1)) == runs(config()) < runs(config(seeds=3))


def test_threads_and_a_gap_make_a_variant():
    plan = Plan(config(methods=["refine", {"method": "refine", "threads": 2, "gap": 0.5}]))
    assert {shard.entry.variant for shard in plan.shards.values()} == {
        "refine",
        "refine(threads=2, gap=0.5%)",
    }


@pytest.mark.parametrize("pattern", ["src", "src/**", "src/*/*.c"])
def test_sources_may_be_a_folder(pattern):
    Path("src/deep").mkdir(parents=True)
    files = set()
    for text in ("one", "two"):
        Path("src/deep/main.c").write_text(text)
        files |= runs(own(command=["sh"], sources=[pattern]))
    assert len(files) == 8


def test_a_shops_further_files_count_in_its_version_and_are_no_job_tables():
    Path("in").mkdir()
    Path("in/jobs.csv").touch()
    suite = {"files": "in", "methods": [], "read": {"*": {"machines": "in/machines.csv"}, "job.csv": {}}}
    files = set()
    for text in ("one", "two"):
        Path("in/machines.csv").write_text(text)
        plan = Plan({"only": "a", "suites": {"a": suite}})
        assert [batch.label for batch in plan.batches.values()] == ["jobs"]
        files |= {*plan.batches}
    assert len(files) == 2
    assert plan.notes == ["suites.a.read: 'job.csv' matches no job table"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "needs the columns instance and value"),
        ("instance,valeu", "did you mean 'value'"),
        ("instance,value\na,nan", "row 2: value must be a number, not 'nan'"),
        ("instance,value\na,1,5", "row 2: expected instance, value"),
    ],
)
def test_published_values_that_are_not_clear_are_refused(text, message):
    Path("theirs.csv").write_text(text)
    with pytest.raises(ConfigError, match=message):
        Plan(config(published="theirs.csv"))


@pytest.mark.parametrize("name", ["snakemake", "snakemake-executor-plugin-slurm"])
def test_no_older_snakemake_is_allowed_than_the_one_that_the_cluster_test_runs(name):
    tested = re.search(rf"^{name}==(\d+\.\d+)", (ROOT / "constraints.txt").read_text(), re.MULTILINE)[1]
    assert re.search(rf'"{name}(\[\w+])?>=([\d.]+)"', (ROOT / "pyproject.toml").read_text())[2] == tested


def test_without_or_tools_cp_sat_and_its_heirs_are_left_out_and_auto_stays_the_same(monkeypatch):
    suite = config(methods=["auto", "cp-sat", {"method": "refine", "inherit": "cp-sat"}])
    auto = runs(config(methods=["auto"]))
    monkeypatch.setitem(sys.modules, "ortools", None)
    plan = Plan(suite)
    assert runs(suite) == auto
    assert ["ortools is not installed" in note for note in plan.notes] == [True, True]
    next(iter(plan.shards.values())).entry.solver.preload()
