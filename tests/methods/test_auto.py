import pytest

from stepcore import Instance, solve
from stepcore.methods.auto import choose
from stepcore.methods.method import Scope
from tests import brute_force


@pytest.mark.parametrize(
    ("lengths", "objective", "more", "name"),
    [
        ([2, 3], "late-jobs", {}, "refine"),
        ([2, 2], "late-jobs", {}, "refine"),
        ([2, 2], "late-jobs", {"release_date": [0, 1]}, "equal-length-flow"),
        ([2, 2], "tardiness", {}, "equal-length-flow"),
        ([2, 3], "tardiness", {}, "ssdp"),
        ([2, 2], "completion", {"release_date": [0, 1]}, "ssdp"),
        ([2, 2], "completion", {"machines": 2}, "equal-length-flow"),
        ([2, 3], "late-jobs", {"machines": 2}, "machine-flow"),
    ],
)
def test_choice(lengths, objective, more, name):
    assert choose(Instance(lengths, objective=objective, due_date=[2, 3], **more)).name == name


@pytest.mark.parametrize("equal", [False, True])
def test_auto_solves_every_problem(equal):
    scope = Scope(release_dates=True, deadlines=True, parallel_machines=True, equal_lengths_only=equal)
    for columns in brute_force.cases(scope, count=28, seed=11):
        brute_force.check(columns, solve(Instance(**columns)), proven=True)
