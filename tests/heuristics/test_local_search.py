"""The local search, against brute force and the evaluator."""

import random

import numpy as np
import pytest

from stepcore import Instance, solve
from stepcore.heuristics.construction import first_schedule
from stepcore.heuristics.guide import Guide
from stepcore.heuristics.list_search import ListSearch
from stepcore.heuristics.ruin_search import RuinSearch
from stepcore.problem import evaluate
from stepcore.problem._jobs import Jobs
from stepcore.relaxations.capacity.bound import CapacityBound
from stepcore.runtime.run import Run
from tests import brute_force_shop

NO_DEADLINES = tuple(feature for feature in brute_force_shop.FEATURES if feature != "deadline")


@pytest.mark.parametrize("seed", range(3))
def test_local_search_finds_the_optimum_of_tiny_shops(seed):
    for columns in brute_force_shop.cases(18, seed):
        result = solve(Instance(**columns), "local-search", parameters={"effort": 16})
        assert result.objective == brute_force_shop.check(columns, result), columns


def test_list_search_prices_as_the_evaluator_does_across_windows():
    """With more jobs than a window holds. Jobs that run last may cost less than the list allows for."""
    features = tuple(
        feature for feature in NO_DEADLINES if feature not in ("no-pause", "unrelated", "setups", "after")
    )
    draws = random.Random(0)
    for columns in brute_force_shop.cases(9, jobs=200, features=features):
        if draws.random() < 0.6:
            columns["after"] = [
                [str(draws.randint(1, job))] * (job % 3 == 1) if job else [] for job in range(200)
            ]
        if draws.random() < 0.6:
            columns |= {"family": draws.choices("ABC", k=200), "setup_time": [2] * 200}
        run = Run(instance := Instance(**columns))
        first = first_schedule(run, jobs := Jobs(instance))
        search, before = ListSearch(run, jobs, 1), run.objective
        search.start_from(first)
        search.descend()
        assert run.objective <= before
        if not search.shop.bottleneck:
            assert run.objective <= search.list.total <= before, columns


def test_ruin_search_prices_as_the_evaluator_does():
    draws = random.Random(0)
    for objective in ("late-jobs", "tardiness", "late-work"):
        lengths, releases, slacks = ([draws.randint(1, most) for _ in range(200)] for most in (20, 300, 99))
        dues = np.sum([lengths, releases, slacks], axis=0)
        instance = Instance(lengths, objective=objective, machines=3, release_date=releases, due_date=dues)
        run, jobs = Run(instance), Jobs(instance)
        search = RuinSearch(run, jobs, first_schedule(run, jobs), 1)
        before = run.objective
        for _ in range(3):
            search.advance()
        assert run.objective <= search.windows.total < before


def test_a_long_schedule_takes_another_rounding_only_if_that_is_better():
    draws = np.random.RandomState(0)
    lengths, weights = draws.randint(1, 100, (2, 250))
    instance = Instance(lengths, objective="tardiness", weight=weights, due_date=draws.randint(0, 6000, 250))
    run, jobs = Run(instance), Jobs(instance)
    search, capacity = RuinSearch(run, jobs, first_schedule(run, jobs), 1), CapacityBound(run, jobs)
    capacity.advance_to(250)
    totals = [search.windows.total]
    for _ in range(5):
        search._try_rounding(capacity.guide())
        totals.append(search.windows.total)
    assert search.tries_roundings and totals == sorted(totals, reverse=True)
    assert run.objective == totals[-1] < totals[0]


def test_rounding_leaves_out_the_cheapest_job_to_meet_a_deadline():
    instance = Instance(
        [4, 4, 4], objective="late-jobs", due_date=[8, 8, 8], weight=[9, 1, 5], deadline=[None, None, 8]
    )
    guide = Guide(np.array([[4], [6], [8]]), np.ones((3, 1)), np.array([0, 8]), np.zeros(1))
    assert evaluate(instance, guide.rounded(Jobs(instance), instance)) == 1


def test_local_search_repeats_itself_on_a_shop():
    for columns in brute_force_shop.cases(4, jobs=12, features=NO_DEADLINES):
        first, second = (solve(Instance(**columns), "local-search", seed=3) for _ in range(2))
        assert first.schedule == second.schedule
