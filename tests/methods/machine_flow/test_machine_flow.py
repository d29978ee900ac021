import math
from dataclasses import replace

import numpy as np
import pytest

from stepcore import Instance, solve
from stepcore.exact.subsets import partition
from stepcore.methods import anytime
from stepcore.methods.machine_flow import method as flow
from stepcore.methods.machine_flow import tuning
from stepcore.methods.method import Scope
from stepcore.problem import left_shifted
from stepcore.relaxations.time_indexed.times import progressions
from stepcore.runtime.run import Run
from tests import brute_force

EVERYTHING = Scope(release_dates=True, deadlines=True, parallel_machines=True)
OBJECTIVES = ("tardiness", "late-jobs", "late-work", "completion", "earliness-tardiness", "step")


def table(objective, jobs, machines, longest=100, shortest=1, seed=1):
    draws = np.random.RandomState(seed)
    lengths = draws.randint(shortest, longest + 1, jobs)
    span = int(lengths.sum()) // machines
    releases = draws.randint(0, span // 4, jobs)
    dues, weights = releases + lengths + draws.randint(0, span // 2, jobs), draws.randint(1, 11, (2, jobs))
    return Instance(
        lengths,
        objective=objective,
        machines=machines,
        release_date=releases,
        due_date=dues,
        weight=weights[0],
        earliness_weight=weights[1],
        steps=[[(due, cost), (due + longest, 2 * cost)] for due, cost in zip(dues, weights[0], strict=True)],
    )


@pytest.fixture(params=["without sets", "with narrow sets"])
def branching(request, monkeypatch):
    """The search along the diagram would end most small proofs before the first branch."""
    if request.param == "without sets":
        monkeypatch.setattr(flow, "_sets", lambda *_: None)
    for name, value in {"FIRST_WIDTH": 1, "WIDTH_BEFORE_TREE": 0, "WIDER": 1, "NODE_WIDTH": 1}.items():
        monkeypatch.setattr(tuning, name, value)


@pytest.fixture
def tree_alone(branching, monkeypatch):
    """No search over all sets, and no schedule but those that the tree reaches by itself."""
    monkeypatch.setattr(partition, "work", lambda run: math.inf)
    monkeypatch.setattr(flow, "descend", lambda run, schedule: None)
    monkeypatch.setattr(
        anytime, "first_schedule", lambda run, _: left_shifted(run.instance, range(run.instance.jobs))
    )
    monkeypatch.setattr(anytime.Anytime, "_search", lambda *_: None)


@pytest.mark.parametrize("corner", brute_force.CORNERS)
@pytest.mark.parametrize("equal", [False, True])
def test_tree_agrees_with_brute_force(tree_alone, corner, equal):
    scope = replace(EVERYTHING, equal_lengths_only=equal)
    for columns in brute_force.cases(scope, corner, count=10, seed=4, most_jobs=5 if "huge" in corner else 6):
        brute_force.check(columns, solve(Instance(**columns), "machine-flow"), proven=True)


@pytest.mark.parametrize("objective", ["tardiness", "late-work", "step", "completion"])
@pytest.mark.parametrize("machines", [2, 3, 4])
def test_tree_agrees_with_the_sets(objective, machines, branching, monkeypatch):
    instance = table(objective, 13, machines, longest=20)
    partition.solve_by_sets(run := Run(instance))
    monkeypatch.setattr(partition, "work", lambda run: math.inf)
    result = solve(instance, "machine-flow")
    assert run.proven and "arcs" in result.stats
    assert result.lower_bound == result.objective == run.objective


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_few_jobs_on_a_long_horizon_are_proven(objective):
    instance = table(objective, 7 if objective == "earliness-tardiness" else 9, 2, longest=10**8)
    brute_force.check(instance, solve(instance), proven=True)


def test_more_jobs_on_a_long_horizon_get_a_close_bound():
    result = solve(table("completion", 30, 3, longest=10**7), gap=2)
    assert (result.status, result.stop) == ("feasible", "finished")
    assert result.lower_bound >= 0.98 * result.objective


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("shortest", [1, 100])
def test_a_table_too_large_to_prove_gets_a_schedule_and_a_bound(objective, shortest, monkeypatch):
    monkeypatch.setattr(anytime, "_WORK_WITHOUT_LIMIT", 1e8)
    instance = table(objective, 2100, 3, shortest=shortest)
    result = solve(instance)
    assert result.status == "feasible" and instance.least_cost < result.lower_bound < result.objective


def test_progressions_are_the_distinct_sums():
    draws = np.random.RandomState(0)
    for _ in range(100):
        dates, length = np.unique(draws.randint(0, 60, 6)), int(draws.randint(1, 8))
        multiples, span = sorted(draws.randint(-4, 5, 2).tolist()), sorted(draws.randint(0, 70, 2).tolist())
        sums = {
            date + each * length for date in dates.tolist() for each in range(multiples[0], multiples[1] + 1)
        }
        wanted = sorted(time for time in sums if span[0] <= time <= span[1])
        assert progressions(dates, length, multiples, span, len(wanted)).tolist() == wanted
        assert progressions(dates, length, multiples, span, len(wanted) - 1) is None
