import random

import numpy as np
import pytest

from stepcore import Instance, Schedule, evaluate
from stepcore.methods.method import Scope
from stepcore.problem import SUMS, left_shifted
from stepcore.problem.grid import Reduction, subdivided
from tests import brute_force


def cases(objective, corner):
    scope = Scope((objective,), release_dates=True, deadlines=True, parallel_machines=True)
    return brute_force.cases(scope, corner, count=60, most_jobs=4)


@pytest.mark.parametrize("objective", SUMS)
def test_reduction_keeps_the_optimum(objective):
    draws, reduced = random.Random(1), 0
    for columns in cases(objective, "common-factor"):
        if "deadline" in columns:
            columns["deadline"] = [end and end + draws.randint(0, 1) for end in columns["deadline"]]
        reduction = Reduction.of(Instance(**columns))
        best = brute_force.optimum(reduction.reduced)
        assert brute_force.optimum(columns) == (best and best * reduction.cost_factor), columns
        reduced += reduction.time_factor > 1
        if "deadline" not in columns:
            schedule = left_shifted(reduction.reduced, range(reduction.reduced.jobs))
            cost = evaluate(reduction.reduced, schedule) * reduction.cost_factor
            assert evaluate(reduction.original, reduction.restore(schedule)) == cost
    assert reduced > 0


def test_jumps_and_deadlines_are_rounded_down_to_the_grid():
    reduced = Reduction.of(Instance([60, 120], steps=[[(119, 1)], [(-1, 2)]], deadline=[None, 181])).reduced
    assert (reduced.steps, reduced.deadline[1]) == ((((1, 1),), ((-1, 2),)), 3)


def test_a_job_that_gains_by_waiting_keeps_its_deadline_and_its_start():
    early = Instance([6], due_date=[60], earliness_weight=[1])
    assert Reduction.of(early).time_factor == 6
    assert Reduction.of(early.replace(deadline=[33])).time_factor == 3
    assert Reduction.of(early, Schedule.on_one_machine(np.array([52]))).time_factor == 2


@pytest.mark.parametrize("objective", SUMS)
def test_subdividing_keeps_every_cost(objective):
    for columns in cases(objective, "plain"):
        instance = Instance(**columns)
        finer = subdivided(instance, 3)
        for end in range(1, instance.horizon + 1):
            assert finer.units.cost(finer.costs.at(0, 3 * end)) == instance.costs.at(0, end)
