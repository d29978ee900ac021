"""The instances on which the paper's rules, as printed, lose the optimum."""

from dataclasses import replace

import numpy as np
import pytest

from stepcore import solve
from stepcore.methods.papers.dauzere_peres_sevaux._fitting import GreedyFitting, LargestFitting
from stepcore.methods.papers.dauzere_peres_sevaux._subgradient import Subgradient
from stepcore.methods.papers.dauzere_peres_sevaux.dominance import undominated
from stepcore.runtime.run import Run
from tests import brute_force
from tests.methods.papers.dauzere_peres_sevaux.helpers import jobs, model_of, model_optimum

TWIN = (0, 1, 1, 1)
COUNTEREXAMPLES = {
    "example 1": (jobs((0, 8, 16, 1), (5, 6, 26, 1), (8, 5, 24, 1), (12, 6, 22, 1), (14, 10, 32, 1)), 1),
    "reduced D": (jobs((1, 1, 2, 1), (0, 3, 3, 3)), 1),
    "first rule": (jobs((0, 2, 2, 2), (1, 1, 2, 1)), 1),
    "second rule": (jobs((0, 1, 1, 2), TWIN), 1),
    "twins": (jobs(TWIN, TWIN), 1),
    "stale copies": (jobs((0, 7, 7, 3), (1, 4, 5, 2), (0, 4, 6, 2)), 4),
    "RR": (jobs((1, 1, 2, 1), (0, 1, 3, 1)), 0),
    "sign of D": (jobs((0, 3, 3, 2), (1, 1, 2, 1)), 1),
    "fixed order": (jobs((3, 2, 5, 1), (2, 4, 12, 1), (3, 1, 5, 1), (2, 2, 6, 1), (3, 2, 9, 1)), 1),
}


def instance(name):
    return COUNTEREXAMPLES[name][0]


def survivors(name):
    return undominated(Run(instance(name)), np.arange(instance(name).jobs)).tolist()


def value_at(name, multipliers, **options):
    model, run = model_of(instance(name), **options), Run(instance(name))
    fitting = GreedyFitting(run.instance, model, run.clock)
    dual = Subgradient(model, fitting, np.array(multipliers), 1.0, 1, 1.0, 0.0)
    dual.iterate(1, run.clock)
    value, scale = dual.exact_value()
    assert value / scale == dual.value
    return dual.value


@pytest.mark.parametrize("name", COUNTEREXAMPLES)
@pytest.mark.parametrize("method", ["master-lp", "master-lagrangian", "master-mip"])
def test_counterexample_keeps_its_optimum(name, method):
    problem, optimum = COUNTEREXAMPLES[name]
    assert brute_force.check(problem, solve(problem, method), proven=method == "master-mip") == optimum
    assert model_optimum(model_of(problem)) == optimum


def test_example_1_has_the_master_sequence_of_the_text():
    assert (model_of(instance("example 1"), reductions=False).job + 1).tolist() == [1, 2, 3, 2, 4, 3, 2, 5]


def test_a_heavy_job_may_run_past_an_empty_position():
    model = model_of(instance("reduced D"), improvements=False)
    assert (model.advance - model.length).tolist() == [0, 1]
    printed = replace(model, latest=instance("reduced D").due_date[model.job], advance=model.length)
    assert model_optimum(printed) == 3


@pytest.mark.parametrize("name", ["first rule", "second rule"])
def test_a_lighter_job_never_dominates(name):
    assert 0 in survivors(name)


def test_one_twin_survives():
    assert len(survivors("twins")) == 1


def test_a_dominated_job_generates_no_copies():
    assert survivors("stale copies") == [0, 2]
    assert model_of(instance("stale copies")).job.tolist() == [2, 0]


def test_a_first_position_has_no_delay():
    model = model_of(instance("RR"))
    assert (model.job.tolist(), model.delay.tolist()) == ([1, 0, 1], [0, 0, 0])
    assert model_optimum(replace(model, delay=np.array([0, 1, 0]))) == 1


def test_d_raises_the_price_of_a_position():
    assert value_at("sign of D", [0, 0.75]) == 0.75


def test_the_unweighted_bound_counts_each_length_once():
    assert value_at("twins", [0, 0.75], reductions=False) == 0.75


def test_the_most_jobs_of_a_fixed_order_are_kept():
    problem = instance("fixed order")
    fitting = LargestFitting(problem, model_of(problem), Run(problem).clock)
    fitting.offer(np.arange(5))
    assert fitting.on_time.tolist() == [2, 3, 4]
