"""Shops through the store, and through researchers' own methods."""

import json
import shutil
import sys

import pytest

import stepcore
from stepcore import Instance, Machine
from stepcore.db import parquet
from stepcore.db.loader import load
from stepcore.db.reading import reading
from stepcore.db.stored import instance_columns, schedule_columns, stored_instance, stored_schedule
from stepcore.experiment.audit import Audit, check_runs
from stepcore.experiment.catalogue import Solver
from tests.lab import FIXTURES, Lab
from tests.store import run

FEATURES = {
    "breaks": {"machines": [Machine("Saw", breaks=[(5, 7)])]},
    "no-pause": {"machines": [Machine("Saw", breaks=[(5, 7)])], "pause": [False, True]},
    "setups": {"setup_time": [1, 2]},
    "precedences": {"after": [[], ["1"]]},
    "unrelated-machines": {"machines": ["Saw", "Mill"], "eligible": [["Saw"], None]},
    "rejection": {"rejection_cost": [None, 3]},
}
SHOP = Instance(
    [{"Saw": 4, "Mill": 9}, 3, 2],
    names=["a", "b", "c"],
    due_date=[0, 0, 0],
    machines=[Machine("Saw", breaks=[(3, 5)]), "Mill"],
    setup_time=[1, 0, 0],
    after=[[], ["a"], []],
    rejection_cost=[None, None, 1],
    units={"time_scale": 2, "cost_scale": 2},
)
ECHO = "import shutil, sys; shutil.copy(sys.argv[1], sys.argv[2]); print(sys.argv[3])"


def program(folder, line, **definition):
    command = [sys.executable, "-S", "-c", ECHO, "{instance}", str(folder / "seen.json"), line]
    return Solver("theirs", {"kind": "heuristic", "command": command} | definition).method


@pytest.mark.parametrize("how", [{"function": "builtins:id"}, {"command": ["true"]}])
@pytest.mark.parametrize("feature", [*FEATURES, "makespan"])
def test_an_own_method_is_handed_only_what_it_declares(how, feature):
    instance = Instance([2, 3], due_date=[1, 1], **FEATURES.get(feature, {"objective": "makespan"}))
    own = {"kind": "exact"} | how
    with pytest.raises(stepcore.UnsupportedProblemError):
        stepcore.solve(instance, Solver("theirs", own).method)
    declared = {"features": ["breaks", feature]} if feature in FEATURES else {"objectives": [feature]}
    assert Solver("theirs", own | declared).method.scope.objection(instance) is None


def test_machines_that_differ_only_in_name_reach_a_program_as_a_count(tmp_path):
    machines = [Machine("Saw", speed=2), Machine("Mill", speed=2)]
    named = Instance([6, 10], due_date=[1, 1], machines=machines, family=["A", "B"])
    stepcore.solve(named, program(tmp_path, "{}"))
    plain = Instance([3, 5], due_date=[1, 1], machines=2)
    assert json.loads((tmp_path / "seen.json").read_text()) == plain.columns()


@pytest.mark.parametrize(
    "line", ['{"sequence": [0, 1], "machine": [0, 1, -1]}', '{"start": [1, 7, 0], "machine": [0, 1, -1]}']
)
def test_a_program_reads_a_shop_and_its_schedule_comes_out_of_the_view(tmp_path, line):
    result = stepcore.solve(SHOP, program(tmp_path, line, features=list(FEATURES)))
    seen = json.loads((tmp_path / "seen.json").read_text())
    assert (seen["lengths"], seen["after"]) == ([[4, 9], [3, 3], [2, 2]], [[], [0], []])
    assert (seen["calendars"][0]["breaks"], seen["family"]) == ([[3, 5]], ["a", "b", "c"])

    instance = {"suite": "suite", "instance": "week", "instance_parameters": "{}"} | instance_columns(SHOP)
    row = run("week", "theirs", 0, None, instance_hash=instance["instance_hash"])
    row |= schedule_columns(SHOP, result.solution)
    assert schedule_columns(stored_instance(instance), stored_schedule(row))["objective"] == 9
    parquet.write(tmp_path / "results/instances.parquet", parquet.INSTANCES, [instance])
    parquet.write(tmp_path / "results/runs.parquet", parquet.RUNS, [row])
    load(tmp_path)
    columns = "job, machine, machine_name, setup_start, start, end, cost, rejected"
    assert Lab(tmp_path).sql(f"select {columns} from schedules order by job") == [
        ("a", 0, "Saw", 0, 0.5, 3.5, 3.5, 0),
        ("b", 1, "Mill", 3.5, 3.5, 5, 5, 0),
        ("c", None, None, None, None, None, 0.5, 1),
    ]


def test_a_stored_shop_still_gives_its_schedules(tmp_path):
    lab = Lab(shutil.copytree(FIXTURES / "0002", tmp_path / "lab"))
    found = Audit()
    with reading(lab.folder / "db/results.sqlite") as connection:
        check_runs(connection, found)
        query = "select job, cost from schedules where rejected"
        assert connection.execute(query).fetchall() == [("Rollers", 380)]
    assert found == Audit(schedules=11)
