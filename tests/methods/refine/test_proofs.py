"""Each way of proving, on its own. In a whole solve, the heuristics would hide one that cuts off optima."""

import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from stepcore import Instance, evaluate, solve
from stepcore.diagrams import refinement
from stepcore.dual._relaxation import NO_SOLUTION
from stepcore.dual._volume import Volume
from stepcore.exact.feasibility.branch_and_check import BranchAndCheck
from stepcore.generators import generate
from stepcore.methods.method import Scope
from stepcore.methods.refine import core, graph_search, tuning
from stepcore.methods.refine.core_mip import offer_mip_schedules
from stepcore.problem import Objective, left_shifted
from stepcore.relaxations.dominant_order._dense import DenseRelaxation
from stepcore.relaxations.dominant_order.copies import with_copies
from stepcore.relaxations.dominant_order.linear import solve_linear
from stepcore.relaxations.dominant_order.selection import Selection
from stepcore.runtime.run import Run
from tests import brute_force


def feasible_case(seed, releases=True):
    """Up to nine crowded jobs, their optimum, and their selection."""
    draws = random.Random(seed)
    while True:
        lengths = [draws.randint(1, draws.choice((4, 20))) for _ in range(draws.randint(5, 9))]
        total = sum(lengths)
        ready = [draws.randint(0, total // 2) * releases for _ in lengths]
        dues = [sorted(draws.randint(r, total) for _ in range(draws.choice((1, 1, 3)))) for r in ready]
        instance = Instance(
            lengths,
            release_date=ready,
            deadline=[draws.randint(total // 2, total) if draws.random() < 0.15 else None for _ in lengths],
            steps=[zip(job, np.cumsum([draws.randint(1, 9) for _ in job]), strict=True) for job in dues],
        )
        optimum, selection = brute_force.optimum(instance), Selection.of(instance)
        if optimum is not None and len(selection.occurrences):
            copied = with_copies(selection.occurrences, 10**6, Run(instance).clock)
            return instance, optimum, replace(selection, occurrences=copied)


def some_prices(selection, seed):
    """From random to nearly optimal: a proof must hold at any prices."""
    fixed_point = selection.fixed_point
    dense = DenseRelaxation(selection.occurrences, selection.jobs, fixed_point, selection.fixed_omission)
    start = selection.prices(np.random.default_rng(seed).uniform(-15, 0, selection.jobs))
    ascent = Volume(start, fixed_point.scale)
    ascent.run(dense.keep_decisions(), (1, 20, 200)[seed % 3], NO_SOLUTION, Run(Instance([])).clock)
    dense.evaluate(ascent.prices)
    return ascent.prices, dense.last_path()


@pytest.mark.parametrize("seed", range(60))
def test_graphs_alone_prove_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(tuning, "FIRST_NODES_PER_JOB", (1, 100)[seed % 2])
    monkeypatch.setattr(graph_search, "time_unit", lambda *_: (1, 1, 1, 2, 7)[seed % 5])
    instance, optimum, selection = feasible_case(seed, releases=seed % 4 > 0)
    run = Run(instance)
    graphs = graph_search.GraphSearch(
        run,
        selection,
        *some_prices(selection, seed),
        lambda path, value: run.offer_sequence(selection.sequence(path), value),
    )
    while not run.done:
        graphs.search()
    assert run.objective == run.lower_bound == optimum


@pytest.mark.parametrize("seed", range(60))
def test_flips_alone_prove_the_optimum(seed):
    instance, optimum, selection = feasible_case(seed)
    run = Run(instance)
    flips = BranchAndCheck(run, selection, (1, 1, 1, 3)[seed % 4], some_prices(selection, seed)[0])
    flips.checks = flips.checks[:: 1 if seed % 2 else -1]
    flips.search(sets=10**9, nodes=10**9)
    assert run.objective == run.lower_bound == optimum


@pytest.mark.parametrize("seed", range(20))
def test_flips_out_of_budget_claim_nothing_false(seed):
    instance, optimum, selection = feasible_case(seed)
    run = Run(instance)
    run.raise_bound(0)
    BranchAndCheck(run, selection, 1, some_prices(selection, seed)[0]).search(
        sets=(5, 10**6)[seed % 2], nodes=8
    )
    assert run.lower_bound <= optimum


@pytest.mark.parametrize("seed", range(40))
def test_cores_alone_prove_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(tuning, "SMALLEST_CORE", 1)
    instance, optimum, selection = feasible_case(seed, releases=False)
    run = Run(instance)
    core.search_cores(run, selection)
    assert run.objective == run.lower_bound == optimum


@pytest.mark.parametrize("seed", range(10))
def test_equal_weights_match_brute_force(seed):
    draws = np.random.default_rng(seed)
    instance = Instance(draws.integers(1, 9, 8), objective="late-jobs", due_date=draws.integers(0, 30, 8))
    brute_force.check(instance, solve(instance, "refine"), proven=True)


def test_highs_finds_the_optimum_of_a_core_and_reports_no_bound():
    instance = generate("due-range", 3, jobs=60, deadlines=True)
    run, selection = Run(instance), Selection.of(instance)
    share = solve_linear(selection).share
    offer_mip_schedules(run, selection, share, lambda path: run.offer_sequence(selection.sequence(path)))
    assert (run.objective, run.lower_bound) == (solve(instance, "refine").objective, None)


@pytest.fixture
def halvings(monkeypatch):
    """Every graph is halved once on each job that is violated, after too few passes to settle any."""
    found, halves = [], refinement.Refinement._halves

    def noting_halves(*arguments):
        found.append(halves(*arguments))
        return found[-1]

    monkeypatch.setattr(refinement.Refinement, "_halves", noting_halves)
    for name, value in (("_MOST_UNHALVED_NODES", 0), ("_PASSES", 2)):
        monkeypatch.setattr(refinement, name, value)
    return found


def test_halving_alone_proves_the_optimum(halvings):
    for seed in range(60):
        instance, optimum, selection = feasible_case(seed, releases=seed % 2)
        run = Run(instance, time_limit=60)

        def offer(path, value, run=run, selection=selection):
            run.offer_sequence(selection.sequence(path), value)

        graphs = graph_search.GraphSearch(run, selection, *some_prices(selection, seed), offer)
        while not run.done:
            graphs.search()
        assert run.objective == run.lower_bound == optimum
    assert sum(map(bool, halvings)) > 100


@pytest.mark.parametrize("corner", ["plain", *brute_force.HUGE])
def test_a_reduced_cost_bounds_the_schedules_with_that_choice_in_integers(corner):
    scope = Scope((Objective.STEP, Objective.LATE_JOBS))
    for columns in brute_force.cases(scope, corner, count=10, most_jobs=5):
        selection = Selection.of(instance := Instance(**columns))
        if len(selection.occurrences):
            linear = solve_linear(selection)
            of_occurrences, of_omissions = (each.tolist() for each in linear.reduced_costs(selection))
            assert all(type(each) is int for each in (linear.total, *of_occurrences, *of_omissions))
            for order in permutations(range(instance.jobs)):
                schedule, total = left_shifted(instance, order), linear.total
                for job, end in enumerate(schedule.start + instance.processing_time):
                    met = np.flatnonzero(
                        (selection.occurrences.job == job) & (selection.occurrences.deadline >= end)
                    )
                    total += of_occurrences[met[0]] if len(met) else of_omissions[job]
                assert total <= evaluate(instance, schedule) * linear.scale, columns
