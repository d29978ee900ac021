from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from stepcore import InputError, solve
from stepcore.generators import generate
from stepcore.methods.papers.dauzere_peres_sevaux._fitting import GreedyFitting, LargestFitting
from stepcore.methods.papers.dauzere_peres_sevaux._subgradient import Subgradient
from stepcore.runtime.run import Run
from tests import brute_force
from tests.methods.papers.dauzere_peres_sevaux.helpers import crowded, jobs, model_of


def lagrangian(instance, **parameters):
    return solve(instance, "master-lagrangian", parameters=parameters)


def all_on_time(instance, sequence):
    time = 0
    for job in sequence:
        time = max(time, instance.release_date[job]) + instance.processing_time[job]
        if time > instance.due_date[job]:
            return False
    return True


def relaxation(model, multipliers):
    """Objective (16), minimised over both ends of each position's window, in fractions."""
    price = [0, *map(Fraction, multipliers[1:].tolist()), 0]

    def term(k, used):
        ends = int(model.earliest[k] + model.delay[k] * used), int(model.latest[k] - model.advance[k] * used)
        rise = price[k + 1] - price[k]
        return rise * ends[rise < 0] + price[k + 1] * int(model.length[k]) * used

    total = sum(term(k, 0) for k in range(len(model)))
    for job, weight in enumerate(model.weight.tolist()):
        total += min([weight, *(term(k, 1) - term(k, 0) for k in np.flatnonzero(model.job == job))])
    return total


@pytest.mark.parametrize(
    ("time_unit", "price_unit"), [(1, 1 / 16), (2**45 + 1, 2.0**-45), (2**45 + 1, 2**30)]
)
def test_the_exact_value_is_that_of_the_relaxation(time_unit, price_unit):
    draws = np.random.RandomState(0)
    for small in crowded(30, seed=3):
        times = ("processing_time", "release_date", "due_date")
        run = Run(small.replace(**{name: getattr(small, name) * time_unit for name in times}))
        model = model_of(run.instance)
        multipliers = draws.randint(0, 30, len(model)) * float(price_unit)
        dual = Subgradient(
            model, GreedyFitting(run.instance, model, run.clock), multipliers, 1.0, 1, 1.0, 0.0
        )
        dual.iterate(1, run.clock)
        assert Fraction(*dual.exact_value()) == relaxation(model, multipliers)
        if time_unit == 1:
            assert dual.value == relaxation(model, multipliers)


def test_the_largest_fitting_is_the_largest():
    draws = np.random.RandomState(0)
    for instance in crowded(200, seed=4):
        order = draws.permutation(instance.jobs)
        fitting = LargestFitting(instance, model_of(instance), Run(instance).clock)
        fitting.offer(order)
        kept = fitting.on_time.tolist()
        assert all_on_time(instance, kept) and kept == [job for job in order if job in kept]
        assert not any(all_on_time(instance, more) for more in combinations(order, len(kept) + 1))


def test_the_greedy_fitting_keeps_its_heaviest_sequence():
    instance = jobs((0, 3, 3, 2), (1, 2, 4, 5), (3, 2, 6, 1))
    fitting = GreedyFitting(instance, model_of(instance, reductions=False), Run(instance).clock)
    for order, kept, weight in (([0, 1, 2], [0, 2], 3), ([1, 0, 2], [1, 2], 6), ([2, 1], [1, 2], 6)):
        fitting.offer(np.array(order))
        assert (fitting.on_time.tolist(), fitting.weight) == (kept, weight)


@pytest.mark.parametrize("weighted", [True, False])
def test_the_bound_approaches_the_linear_one(weighted):
    for seed in (1, 2, 3):
        instance = generate("late-jobs", seed, jobs=20, k1=5, k2=10, weighted=weighted)
        result = lagrangian(instance, patience=400)
        linear = solve(instance, "master-lp").stats["relaxation"]
        assert result.stats["relaxation"] <= linear + 1e-6
        assert result.lower_bound >= linear - 0.1


@pytest.mark.parametrize(("weighted", "steps"), [(True, (1.6, 40, 0.9)), (False, (0.05, 60, 0.92))])
def test_the_default_steps_are_the_papers(weighted, steps):
    instance = generate("late-jobs", jobs=25, weighted=weighted)
    named = dict(zip(("step", "patience", "decay"), steps, strict=True))
    assert lagrangian(instance).stats == lagrangian(instance, **named).stats
    assert lagrangian(instance).stats != lagrangian(instance, step=0.7).stats


def test_resetting_the_record_keeps_the_steps_long_while_the_bound_climbs():
    instance = generate("late-jobs", jobs=120, k1=5, k2=20)
    reset, kept = (lagrangian(instance, reset=flag) for flag in (True, False))
    assert reset.stats["iterations"] > kept.stats["iterations"]
    assert reset.objective - reset.lower_bound < 0.75 * (kept.objective - kept.lower_bound)


def test_equal_weights_of_any_size_are_the_unweighted_case():
    instance = generate("late-jobs", jobs=25, weighted=False)
    ones, sevens = lagrangian(instance), lagrangian(instance.replace(weight=[7] * 25))
    assert (sevens.objective, sevens.lower_bound) == (7 * ones.objective, 7 * ones.lower_bound)


def test_each_stopping_rule_ends_the_search():
    instance = generate("late-jobs", jobs=40)
    assert lagrangian(instance, iterations=7).stats["iterations"] == 7
    assert lagrangian(instance, least_step=2).stats["iterations"] == 1
    endless = {"decay": 1, "iterations": 2**50}
    assert solve(instance, "master-lagrangian", 0.05, parameters=endless).stop == "time-limit"


@pytest.mark.parametrize("parameters", [{"step": 2**53}, {"start_factor": 2**53}, {"step": 1e-300}], ids=str)
def test_absurd_steps_give_valid_bounds(parameters):
    for instance in crowded(10, seed=5):
        brute_force.check(instance, lagrangian(instance, iterations=50, **parameters))


@pytest.mark.parametrize(
    ("name", "value"), [("step", -1), ("step", "nan"), ("decay", 1.5), ("iterations", 0), ("patience", 2**64)]
)
def test_a_bad_parameter_is_named(name, value):
    with pytest.raises(InputError, match=name):
        lagrangian(jobs((0, 1, 1, 1)), **{name: value})
