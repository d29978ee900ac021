import json
from datetime import datetime

import numpy as np
import pytest

from stepcore import InputError, Instance, Schedule, ScheduleError, Units, evaluate
from stepcore.methods.method import Scope
from stepcore.problem import job_costs, left_shifted
from stepcore.problem.units import as_rounded
from tests import brute_force

EVERYTHING = Scope(release_dates=True, deadlines=True, parallel_machines=True)


@pytest.mark.parametrize("corner", brute_force.CORNERS)
def test_costs_follow_the_definitions_and_survive_storing(corner):
    for columns in brute_force.cases(EVERYTHING, corner, count=28):
        instance = Instance(**json.loads(json.dumps(Instance(**columns).columns())))
        ends = np.unique(np.linspace(1, max(instance.horizon, 1), 40).astype(np.int64))
        for job in range(instance.jobs):
            expected = [brute_force.cost(columns, job, end) for end in ends.tolist()]
            assert [instance.costs.at(job, end) for end in ends.tolist()] == expected
            assert instance.costs.over(job, ends).tolist() == expected


def test_cost_range_holds_the_optimum():
    for columns in brute_force.cases(EVERYTHING, count=42, most_jobs=4):
        instance, best = Instance(**columns), brute_force.optimum(columns)
        assert best is None or instance.least_cost <= best <= instance.most_cost


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"processing_time": [1, 0]}, "job '2': processing_time must be at least 1"),
        ({"processing_time": [1, 1.5]}, "whole number"),
        ({"processing_time": [2**53, 1]}, "limit"),
        ({"weight": [2**53, 1]}, "limit"),
        ({"names": ["A", "A"]}, "used 2 times"),
        ({"due_date": [1]}, "1 values for 2 jobs"),
        ({"objective": "tardiness"}, "needs due_date"),
        ({"objective": "speed"}, "unknown objective"),
        ({"machines": 0}, "machines"),
        ({"steps": [[(1, 5), (2, 3)], []]}, "falls"),
        ({"steps": [(1, 5), (2, 3)]}, "list of"),
        ({"pieces": [[(1, 0, -1)], []]}, "falls for ever"),
        ({"pieces": [[(1,)], []]}, "list of"),
        ({"due_date": [1, 1], "due_from": [2, 1], "earliness_weight": [1, 1]}, "after due_date"),
    ],
)
def test_instance_refuses_bad_columns(arguments, words):
    with pytest.raises(InputError, match=words):
        Instance(**{"processing_time": [1, 2]} | arguments)


THREE = Instance([2, 3, 1], names="ABC", release_date=[1, 0, 0], deadline=[None, 9, None], machines=2)


@pytest.mark.parametrize(
    ("starts", "machines", "words"),
    [
        ([0, 0, 5], [0, 1, 0], "'A' starts before its release"),
        ([1, 7, 5], [0, 1, 0], "'B' ends after its deadline"),
        ([1, 0, 2], [0, 1, 0], "'A' and 'C' overlap"),
        ([1, 0, 5], [0, 2, 0], "'B' is on machine 2"),
        ([1, 0], [0, 1], "2 jobs, not 3"),
        ([1.5, 0, 5], [0, 1, 0], "whole numbers"),
    ],
)
def test_evaluator_names_the_fault(starts, machines, words):
    with pytest.raises(ScheduleError, match=words):
        evaluate(THREE, Schedule(np.array(starts), np.array(machines)))


def test_left_shifted_takes_the_first_free_machine():
    assert job_costs(THREE, left_shifted(THREE, [0, 1, 2])) == [3, 3, 4]


def test_units_survive_storing_and_convert_exactly():
    units = Units(3, 30, "hours", datetime(2027, 3, 1, 6))
    assert Instance(**json.loads(json.dumps(Instance([1], units=units).columns()))).units == units
    assert (units.time(4), units.duration(6), units.cost(3)) == (datetime(2027, 3, 1, 7, 20), 2, 0.1)
    assert "units" not in Instance([1]).columns()


def test_changing_the_objective_keeps_the_meaning_of_weights():
    tardiness = Instance([5], due_date=[0], weight=[15], units=Units(time_scale=2, cost_scale=20))
    late_jobs = tardiness.replace(objective="late-jobs")
    assert late_jobs.units.cost(late_jobs.least_cost) == 1.5
    assert late_jobs.replace(objective="tardiness").units == tardiness.units


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1e-7, "0.0000001"),
        (1e6, "1000000"),
        (10 / 3, "3.3333"),
        (0.1 + 0.2, "0.3"),
        (2**53, "9007199254740992"),
    ],
)
def test_numbers_are_shown_plainly(value, text):
    assert as_rounded(value) == text
