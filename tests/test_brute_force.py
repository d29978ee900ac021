"""The oracle judges every method, so it is itself compared with trying every start time."""

from itertools import combinations, product

import pytest

from stepcore import Instance
from stepcore.methods.method import Scope
from tests import brute_force

EVERYTHING = Scope(release_dates=True, deadlines=True, parallel_machines=True)


def by_enumeration(columns, horizon):
    lengths, machines = columns["processing_time"], range(columns["machines"])
    places = [
        [
            (brute_force.cost(columns, job, end), machine, end - length, end)
            for end in range(horizon)
            for machine in machines[: job + 1]
            if brute_force.allowed(columns, job, end)
        ]
        for job, length in enumerate(lengths)
    ]
    costs = (
        sum(place[0] for place in schedule)
        for schedule in product(*places)
        if all(a[1] != b[1] or a[3] <= b[2] or b[3] <= a[2] for a, b in combinations(schedule, 2))
    )
    return min(costs, default=None)


def test_optimum_equals_enumeration_of_every_start():
    for columns in brute_force.cases(EVERYTHING, "ties", count=42, most_jobs=3):
        assert brute_force.optimum(columns) == by_enumeration(columns, horizon=15), columns


def test_optimum_is_the_same_on_the_sparse_set_of_times(monkeypatch):
    cases = list(brute_force.cases(EVERYTHING, "common-factor", count=70, most_jobs=7))
    sparse = [brute_force.optimum(columns) for columns in cases]
    monkeypatch.setattr(brute_force, "_completion_times", lambda columns: list(range(1500)))
    assert sparse == [brute_force.optimum(columns) for columns in cases]


@pytest.mark.parametrize("corner", brute_force.CORNERS)
def test_cases_are_valid_and_in_scope(corner):
    for scope in (EVERYTHING, Scope(), Scope(release_dates=True, equal_lengths_only=True)):
        for columns in brute_force.cases(scope, corner, count=70):
            assert scope.objection(Instance(**columns)) is None


def test_cases_include_infeasible_ones_and_values_near_the_limits():
    assert None in map(brute_force.optimum, brute_force.cases(EVERYTHING, "out-of-range", count=20))
    assert max(each.horizon for each in brute_force.instances(Scope(), "huge-times")) > 2**49
    assert max(each.most_cost for each in brute_force.instances(Scope(), "huge-costs")) > 2**49
