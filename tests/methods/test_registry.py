"""Every registered method against brute force, according to its kind and scope.

The shortcuts are off, or they would answer for our methods. With huge numbers they are the only proof.
"""

from contextlib import suppress

import numpy as np
import pytest

from stepcore import Instance, UnsupportedProblemError, solve
from stepcore.methods.method import Kind
from stepcore.methods.registry import METHODS
from stepcore.problem import left_shifted
from tests import brute_force

# The others may refuse huge numbers, or stop short of a proof.
SOLVES_HUGE_NUMBERS = ("refine",)

every_method = pytest.mark.parametrize("method", METHODS.values(), ids=list(METHODS))


def check_by_kind(method, columns, result):
    best = brute_force.check(columns, result, proven=method.kind is Kind.EXACT)
    assert result.method == method.name
    if method.kind is Kind.HEURISTIC and "deadline" not in columns:
        assert result.objective is not None, columns
    if method.kind is Kind.BOUND and best is not None:
        assert result.lower_bound is not None, columns
    if "relaxation" in result.stats and best is not None:
        assert result.stats["relaxation"] <= best + 1e-6 * (1 + abs(best)), columns


@every_method
@pytest.mark.parametrize("corner", brute_force.ORDINARY)
def test_method_agrees_with_brute_force(no_shortcuts, method, corner):
    count = 28 if corner == "plain" else 14
    for columns in brute_force.cases(method.scope, corner, count):
        check_by_kind(method, columns, solve(Instance(**columns), method))


@every_method
@pytest.mark.parametrize("corner", brute_force.HUGE)
def test_method_is_never_wrong_on_huge_numbers(method, corner):
    for columns in brute_force.cases(method.scope, corner, count=7, most_jobs=5):
        if method.name in SOLVES_HUGE_NUMBERS:
            check_by_kind(method, columns, solve(Instance(**columns), method))
            continue
        with suppress(UnsupportedProblemError):
            brute_force.check(columns, solve(Instance(**columns), method, time_limit=0.2))


@every_method
def test_method_takes_any_start_and_multipliers(no_shortcuts, method):
    draws = np.random.RandomState(0)
    for number, columns in enumerate(brute_force.cases(method.scope, count=7, seed=1)):
        columns.pop("deadline", None)
        instance = Instance(**columns)
        start = left_shifted(instance, draws.permutation(instance.jobs))
        multipliers = draws.normal(0, 1e18 if number == 0 else 20, instance.jobs)
        result = solve(instance, method, start=start, multipliers=multipliers, seed=2**63 - 1 - number)
        check_by_kind(method, columns, result)
        assert result.objective <= brute_force.schedule_cost(
            columns, start.start.tolist(), start.machine.tolist()
        )


@every_method
@pytest.mark.parametrize("limits", [{"time_limit": 1e-6}, {"time_limit": 1e-3}, {"memory_limit": 1}], ids=str)
def test_method_stays_right_at_a_limit(no_shortcuts, method, limits):
    for columns in brute_force.cases(method.scope, count=4, seed=2):
        try:
            brute_force.check(columns, solve(Instance(**columns), method, **limits))
        except UnsupportedProblemError:
            assert "memory_limit" in limits, columns


@every_method
def test_method_repeats_itself_with_the_same_seed(no_shortcuts, method):
    for instance in brute_force.instances(method.scope, count=3, seed=3):
        first, second = (solve(instance, method, seed=5) for _ in range(2))
        assert (first.schedule, first.lower_bound) == (second.schedule, second.lower_bound)


@every_method
def test_parameters_have_plain_defaults(method):
    assert all(type(default) in (bool, int, float, str) for default in method.defaults().values())
    assert method.parameters({name: str(value) for name, value in method.defaults().items()}) == (
        method.defaults()
    )
