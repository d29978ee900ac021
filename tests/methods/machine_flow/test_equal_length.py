import math
from itertools import permutations

import numpy as np
import pytest

from stepcore import InputError, Instance, solve
from stepcore.exact.polynomial._assignment import FORBIDDEN, Assignment
from stepcore.exact.subsets import partition
from stepcore.generators import generate
from stepcore.methods.registry import METHODS
from tests import brute_force

SCOPE = METHODS["equal-length-flow"].scope


@pytest.mark.parametrize("corner", brute_force.CORNERS)
def test_agrees_with_brute_force_without_the_search_over_sets(corner, monkeypatch):
    monkeypatch.setattr(partition, "work", lambda run: math.inf)
    for columns in brute_force.cases(SCOPE, corner, count=14, seed=6):
        brute_force.check(columns, solve(Instance(**columns), "equal-length-flow"), proven=True)


@pytest.mark.parametrize("objective", ["tardiness", "late-jobs", "late-work"])
@pytest.mark.parametrize("machines", [1, 2, 3])
def test_agrees_with_the_papers_method_at_30_jobs(objective, machines):
    instance = generate("equal-length", jobs=30, length=4, objective=objective, machines=machines)
    ours, theirs = (solve(instance, method) for method in ("auto", "equal-length-branch"))
    assert ours.method == "equal-length-flow"
    assert ours.lower_bound == ours.objective == theirs.lower_bound == theirs.objective


def test_without_release_dates_one_assignment_is_enough():
    weights = np.random.RandomState(0).randint(1, 100, 300)
    result = solve(Instance([7] * 300, weight=weights, machines=3))
    by_smith = np.sort(weights)[::-1] @ (7 * (np.arange(300) // 3 + 1))
    assert (result.status, result.objective, result.stats) == ("optimal", by_smith, {})


def test_assignment_is_the_cheapest_or_reports_no_room():
    draws, outcomes = np.random.RandomState(0), set()
    for _ in range(60):
        cost = np.where(draws.rand(4, 5) < 0.55, FORBIDDEN, draws.randint(-9, 10, (4, 5)))
        best = min(sum(cost[range(4), columns].tolist()) for columns in permutations(range(5), 4))
        assignment = Assignment(cost)
        placed = all(assignment.place(row) for row in range(4))
        assert placed == (best < FORBIDDEN // 2)
        assert not placed or cost[range(4), assignment.chosen].sum() == best
        outcomes.add(placed)
    assert outcomes == {False, True}


def test_generator_keeps_to_the_papers_ranges():
    instance = generate("equal-length", jobs=1000, length=5)
    releases, dues = instance.release_date, instance.due_date
    assert (instance.processing_time == 5).all() and 0 <= releases.min() < releases.max() < 994 * 5
    assert (instance.weight.min(), instance.weight.max()) == (0, 119)
    assert (releases + 5 <= dues).all() and dues.max() < 995 * 5


@pytest.mark.parametrize("wrong", [{"jobs": 6}, {"length": 0}, {"objective": "step"}, {"machines": 0}])
def test_generator_refuses(wrong):
    with pytest.raises(InputError, match="equal-length family"):
        generate("equal-length", **wrong)
