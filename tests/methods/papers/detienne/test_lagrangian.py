from itertools import product

import numpy as np
import pytest

from stepcore import InputError, Instance, UnsupportedProblemError, evaluate, solve
from stepcore.generators import generate
from stepcore.methods.papers.detienne._insertion import Insertion
from stepcore.methods.papers.detienne.lagrangian import ASCENTS
from stepcore.methods.registry import METHODS
from stepcore.problem import left_shifted
from stepcore.relaxations.dominant_order.occurrences import Occurrences
from stepcore.runtime._clock import Clock
from tests import brute_force

SCOPE = METHODS["dof-lagrangian"].scope


def dual_function(instance, multipliers):
    """L of (11) and (12), by trying every set of occurrences."""
    occurrences = Occurrences.of(instance)
    chosen = np.array(list(product((0, 1), repeat=len(occurrences))))
    loads = np.cumsum(chosen * occurrences.length, axis=1)
    fits = (loads <= occurrences.deadline).all(axis=1) & (loads[:, -1] == instance.horizon)
    return (chosen[fits] @ (occurrences.cost + multipliers[occurrences.job])).min() - multipliers.sum()


def cost_of(instance, sequence):
    return evaluate(instance, left_shifted(instance, sequence))


@pytest.mark.parametrize("ascent", ASCENTS)
def test_bound_is_the_dual_function_at_its_multipliers(ascent):
    for seed in range(10):
        instance = generate("step", seed, jobs=4, steps=2)
        result = solve(instance, "dof-lagrangian", parameters={"ascent": ascent})
        assert result.stats["relaxation"] == pytest.approx(
            dual_function(instance, result.multipliers), abs=1e-3
        )
        assert result.status == "unknown"


@pytest.mark.parametrize("ascent", ASCENTS)
def test_bound_closes_most_of_the_gap_of_the_lp(ascent):
    instance = generate("step", jobs=40, steps=4)
    linear, optimum = solve(instance, "dof-lp").lower_bound, solve(instance, "path-removal").objective
    bound = solve(instance, "dof-lagrangian", parameters={"ascent": ascent}).lower_bound
    assert 0 <= optimum - bound < (optimum - linear) / 4


@pytest.mark.parametrize("method", ["dof-lagrangian", "dof-heuristic"])
def test_subgradient_agrees_with_brute_force(method):
    for corner in (*brute_force.ORDINARY, "huge-costs"):
        for columns in brute_force.cases(SCOPE, corner, count=6):
            brute_force.check(
                columns, solve(Instance(**columns), method, parameters={"ascent": "subgradient"})
            )


def test_heuristic_inserts_a_missing_job_at_its_cheapest_position():
    for seed in range(30):
        instance = generate("step", seed, jobs=12, steps=1 + seed % 9)
        job, *others = np.random.RandomState(seed).permutation(12).tolist()
        heuristic = Insertion(instance, 1, False, seed, Clock())
        heuristic.derive(others)
        cheapest = min(cost_of(instance, [*others[:place], job, *others[place:]]) for place in range(12))
        assert heuristic.cost == cost_of(instance, heuristic.sequence) == cheapest


def test_heuristic_keeps_each_repeat_of_a_job_equally_often():
    instance, places = generate("step", jobs=3), []
    for seed in np.random.RandomState(0).randint(0, 2**31, 600):
        heuristic = Insertion(instance, 1, False, seed, Clock())
        heuristic.derive([0, 1, 0, 2, 0])
        places.append(heuristic.sequence.tolist().index(0))
    assert np.bincount(places) == pytest.approx([200] * 3, abs=40)


def test_local_search_improves_an_arbitrary_order():
    gains = 0
    for seed in range(10):
        instance = generate("step", seed, jobs=10, steps=4)
        heuristic = Insertion(instance, 1, True, seed, Clock())
        heuristic.derive(np.arange(10))
        assert heuristic.plain_cost == cost_of(instance, range(10))
        assert heuristic.cost == cost_of(instance, heuristic.sequence) <= heuristic.plain_cost
        gains += heuristic.cost < heuristic.plain_cost
    assert gains == 10


def test_more_runs_and_local_search_give_better_schedules():
    instances = [generate("step", seed, jobs=60, steps=9) for seed in range(4)]

    def total(**parameters):
        parameters["iterations"] = 20
        return sum(solve(each, "dof-heuristic", parameters=parameters).objective for each in instances)

    plain = total(runs=1, local_search=False)
    assert total(runs=100, local_search=False) < plain and total(runs=1) < plain


def test_branch_and_bound_agrees_with_brute_force_from_a_weak_start():
    nodes = 0
    for seed in range(30):
        instance = generate("step", seed, jobs=9, steps=5)
        result = solve(instance, "dof-branch-bound", parameters={"iterations": 1, "runs": 1, "passes": 3})
        brute_force.check(instance, result, proven=True)
        nodes += result.stats["nodes"]
    assert nodes > 5


def test_a_horizon_too_long_for_the_dynamic_program_is_refused():
    with pytest.raises(UnsupportedProblemError, match="time units"):
        solve(Instance([10**12, 10**12 + 1], steps=[[(10**12, 1)]] * 2), "dof-lagrangian")


@pytest.mark.parametrize("parameters", [{"ascent": "newton"}, {"runs": 0}, {"iterations": 0}])
def test_bad_parameter_is_named(parameters):
    with pytest.raises(InputError, match=f"parameter {next(iter(parameters))} must be"):
        solve(Instance([1], steps=[[(0, 1)]]), "dof-heuristic", parameters=parameters)
