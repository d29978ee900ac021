"""Each route through ``ssdp`` against brute force, and the routes against each other on more jobs."""

import random

import numpy as np
import pytest

from stepcore import Instance, solve
from stepcore.exact.feasibility.deadlines import settle_deadlines
from stepcore.generators import generate
from stepcore.methods import anytime
from stepcore.methods.anytime import Anytime
from stepcore.methods.method import Kind, Method
from stepcore.methods.registry import METHODS
from stepcore.methods.ssdp import dense, graph_search, method, sparse, tuning
from stepcore.problem import SUMS, left_shifted
from stepcore.problem._jobs import Jobs
from stepcore.relaxations.capacity.bound import CapacityBound
from stepcore.runtime.run import Run
from tests import brute_force

SCOPE = METHODS["ssdp"].scope
SEED, COUNT = 0, 42


def on_the_grid(run):
    anytime, windows = Anytime(run), run.instance.completion_range()
    dense.Sublimation(anytime, dense.fitting_prices(run, anytime.jobs, 0), windows).until_done()


def with_prices(run, intervals=8):
    capacity, work = CapacityBound(run, Jobs(run.instance)), 1e4
    if intervals:
        capacity.advance_to(intervals)
    while not run.done:
        sparse.search_sets(run, capacity, work)
        work *= 8


def without_prices(run):
    with_prices(run, 0)


def by_route(route, columns, **limits):
    class Route(Method):
        def load(self):
            def search(run):
                if run.instance.has_deadlines:
                    settle_deadlines(run)
                if not run.proven:
                    route(run)

            return search

    return solve(Instance(**columns), Route("route", Kind.EXACT, "", SCOPE, ""), **limits)


@pytest.fixture
def no_heuristics(monkeypatch):
    """A pruning rule that is wrong shows only if nothing else finds the optimum."""
    for module, name in [(dense, "descend"), (graph_search, "anneal"), (anytime, "first_schedule")]:
        monkeypatch.setattr(
            module, name, lambda run, *_: left_shifted(run.instance, range(run.instance.jobs))
        )


@pytest.fixture
def splitting_only(monkeypatch):
    """No search over sets, and budgets start tiny."""
    monkeypatch.setattr(graph_search.GraphSearch, "_beam", lambda self, stage, width: stage.over)
    monkeypatch.setattr(tuning, "WIDTH_BEFORE_SPLITTING", 1)
    monkeypatch.setattr(tuning, "LEAST_GRAPH_GAIN", 1e9)
    monkeypatch.setattr(tuning, "FIRST_NODES_PER_JOB", 3)
    monkeypatch.setattr(graph_search, "passes_per_round", lambda jobs: 2)


@pytest.mark.parametrize("route", [on_the_grid, with_prices, without_prices])
@pytest.mark.parametrize("corner", [*brute_force.ORDINARY, "large"])
def test_route_agrees_with_brute_force(no_heuristics, route, corner):
    for columns in brute_force.cases(SCOPE, corner, count=COUNT, seed=SEED, most_jobs=8):
        brute_force.check(columns, by_route(route, columns), proven=True)


@pytest.mark.parametrize("corner", ["plain", "ties"])
def test_splitting_agrees_with_brute_force(no_heuristics, splitting_only, corner):
    rounds = 0
    for columns in brute_force.cases(SCOPE, corner, count=COUNT, seed=SEED + 1, most_jobs=8):
        brute_force.check(columns, result := by_route(on_the_grid, columns), proven=True)
        rounds += result.stats.get("rounds", 0)
    assert rounds


@pytest.mark.parametrize("corner", brute_force.HUGE)
def test_huge_numbers_are_solved_exactly(no_heuristics, corner):
    for columns in brute_force.cases(SCOPE, corner, count=COUNT // 2, seed=SEED, most_jobs=5):
        brute_force.check(columns, solve(Instance(**columns), "ssdp"), proven=True)
        brute_force.check(columns, by_route(with_prices, columns), proven=True)


def table(objective, jobs, seed, longest=40):
    draws = random.Random(f"{objective} {jobs} {seed}")
    lengths = [draws.randint(1, longest) for _ in range(jobs)]
    total = sum(lengths)

    def column(low, high):
        return [draws.randint(low, high) for _ in range(jobs)]

    columns = {"objective": objective, "processing_time": lengths, "weight": column(1, 9)}
    columns |= {"due_date": column(total // 5, total), "earliness_weight": column(0, 5)}
    columns["due_from"] = [due - draws.choice((0, longest)) for due in columns["due_date"]]
    columns["steps"] = [[(due // 2, 3), (due, draws.randint(4, 20))] for due in columns["due_date"]]
    columns["pieces"] = [
        [(0, 3 * longest, 0), (due // 2, longest, -1), (3 * due // 4, 2 * longest, 0), (due, 0, weight)]
        for due, weight in zip(columns["due_date"], columns["weight"], strict=True)
    ]
    if seed % 2:
        columns["release_date"] = column(0, total // 2)
    if seed % 3 == 2:
        columns["deadline"] = [draws.choice((None, total + due // 2)) for due in columns["due_date"]]
        columns["deadline"][0] = total // 2 + longest
    return columns


@pytest.mark.parametrize("objective", SUMS)
def test_grid_and_sets_agree_on_more_jobs(no_heuristics, objective):
    for seed in range(SEED, SEED + COUNT // 6):
        columns = table(objective, 15, seed)
        first, second = by_route(on_the_grid, columns), by_route(with_prices, columns)
        assert first.status == second.status == "optimal", columns
        assert first.objective == second.objective, columns


@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_refine_on_more_jobs_than_a_word_has_bits(seed):
    instance = Instance(**table("step", 70, 6 * seed, longest=12))
    ours, theirs = solve(instance, "ssdp"), solve(instance, "refine")
    assert ours.status == theirs.status == "optimal"
    assert ours.objective == theirs.objective


def test_identical_jobs_do_not_multiply_the_search():
    kinds = np.arange(60) % 3
    instance = Instance(
        7 + 3 * kinds, due_date=200 + 31 * kinds, weight=2 + kinds, earliness_weight=3 - kinds
    )
    result = solve(instance, "ssdp")
    assert result.status == "optimal"
    assert result.stats.get("labels", 0) < 20_000


def test_graph_too_large_for_the_memory_leaves_a_valid_answer(monkeypatch):
    instance = generate("earliness-tardiness", 1, jobs=40, due_range=0.3)
    best = solve(instance, "ssdp").objective
    monkeypatch.setattr(tuning, "MOST_NODES", 300)
    monkeypatch.setattr(anytime, "_WORK_WITHOUT_LIMIT", 0)
    result = solve(instance, "ssdp")
    assert result.stop == "memory-limit"
    assert 0.9 * best < result.lower_bound <= best <= result.objective


@pytest.mark.parametrize("objective", ["tardiness", "earliness-tardiness", "late-work"])
def test_long_horizon_with_few_jobs_is_proven(objective):
    assert solve(Instance(**table(objective, 20, 0, longest=10**9)), "ssdp").status == "optimal"


@pytest.mark.parametrize("objective", ["tardiness", "earliness-tardiness"])
def test_long_horizon_with_many_jobs_ends_with_a_close_bound(objective):
    result = solve(Instance(**table(objective, 150, 1, longest=10**7)), "ssdp", gap=15)
    assert 0.85 * result.objective < result.lower_bound <= result.objective


def test_smith_rule_tells_apart_ratios_that_floats_cannot(monkeypatch):
    monkeypatch.setattr(anytime, "first_schedule", None)
    columns = {"objective": "completion", "processing_time": [2**25 + 1, 2**25], "weight": [2**25, 2**25 - 1]}
    brute_force.check(columns, solve(Instance(**columns), "ssdp"), proven=True)


def test_schedule_of_no_cost_needs_no_search(monkeypatch):
    monkeypatch.setattr(method, "fitting_prices", None)
    result = solve(Instance([3] * 2000, due_date=range(6000, 0, -3)), "ssdp")
    assert (result.status, result.objective) == ("optimal", 0)


def test_overloaded_window_is_infeasible_without_search():
    run = Run(Instance([4, 4, 4, 9], release_date=[2, 3, 4, 0], deadline=[13, 13, 12, None]))
    settle_deadlines(run)
    assert run.infeasible
