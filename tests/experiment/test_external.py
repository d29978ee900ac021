import sys

import psutil
import pytest

import stepcore
from stepcore.experiment.catalogue import Solver

INSTANCE = stepcore.Instance([2, 3], due_date=[5, 2], weight=[1, 4])


def answer(script, *arguments, time_limit=120, instance=INSTANCE, **definition):
    own = {"kind": "exact", "command": [sys.executable, "-S", "-c", script, *arguments]} | definition
    return stepcore.solve(instance, Solver("theirs", own).method, time_limit)


def test_a_program_reads_the_instance_and_its_parameters():
    script = """if True:
        import json, sys
        due = json.load(open(sys.argv[1]))["due_date"]
        print("chatter")
        print(json.dumps({"start": [0, 2], "objective": 12}))
        print(json.dumps({"sequence": sorted(range(2), key=due.__getitem__), "lower_bound": 4.0000001}))
        print(json.dumps({"stats": {"depth": int(sys.argv[2][8:])}}), end="")"""
    result = answer(script, "{instance}", "--depth={depth}", parameters={"depth": 3})
    assert (result.status, result.objective, result.stats) == ("optimal", 4, {"depth": 3})
    assert 12 in [point.objective for point in result.trace]


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ('{"start": [0, 1]}', "overlap"),
        ('{"start": [0, 2.5]}', "whole numbers"),
        ('{"sequence": [1, 1]}', "each job"),
        ('{"sequence": [1, 0], "objective": 3}', "costs 3, not 4"),
        ('{"sequence": [1, 0], "lower_bound": 5}', "above a schedule"),
        ('{"sequence": [1, 0], "infeasible": true}', "feasible instance"),
        ('{"lower_bound": "high"}', "must be a number"),
        ('{"lower_bound": true}', "must be a number"),
        ('{"stats": 3}', "numbers by name"),
        ('{"start": [0', "not JSON"),
    ],
)
def test_a_program_is_not_taken_at_its_word(line, complaint):
    with pytest.raises(stepcore.SolverError, match=complaint):
        answer("import sys; print(sys.argv[1])", line)


@pytest.mark.parametrize("number", ["2001499.0", "2001498.9999999", "2001499.0000001", "2.001499e6"])
def test_a_large_cost_in_floating_point_keeps_its_proof(number):
    instance = stepcore.Instance([1, 1], due_date=[0, 0], weight=[2001497, 1])
    line = f'{{"sequence": [0, 1], "objective": {number}, "lower_bound": {number}}}'
    result = answer("", instance=instance, command=["echo", line])
    assert (result.status, result.lower_bound, result.proof) == ("optimal", 2001499, "trusted")


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ('{"sequence": [1, 0], "objective": 3}', r"costs 30, not 40 \(in its file's units, 3 and 4\)"),
        ('{"sequence": [1, 0], "lower_bound": 5}', "bound 50 is above a schedule of 40"),
    ],
)
def test_messages_give_costs_in_the_users_units(line, complaint):
    instance = stepcore.Instance([20, 30], due_date=[50, 20], weight=[1, 4])
    with pytest.raises(stepcore.SolverError, match=complaint):
        answer("", instance=instance, command=["echo", line])


def test_a_failing_program_is_quoted():
    with pytest.raises(stepcore.SolverError, match=r"exit code 1\. no licence"):
        answer("import sys; sys.exit('no licence')")


def test_a_program_is_stopped_at_the_time_limit_and_its_schedule_kept():
    script = """echo '{"sequence": [0, 1], "stats": {"pid": '$$'}}'; exec sleep 600"""
    result = answer("", time_limit=2, command=["sh", "-c", script])
    assert (result.status, result.objective, result.stop) == ("feasible", 12, "time-limit")
    assert not psutil.pid_exists(int(result.stats["pid"]))


def test_a_program_has_ended_though_its_child_holds_the_output_open():
    script = """sleep 3 & echo '{"sequence": [0, 1]}'"""
    assert answer("", time_limit=2.5, command=["sh", "-c", script]).stop == "finished"
