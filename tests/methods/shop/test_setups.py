"""The searches that only shops with set-ups get: on a diagram, and under a crowded copy's prices."""

import numpy as np
import pytest

from stepcore import Instance, solve
from stepcore.exact.labels import beam
from stepcore.methods.machine_flow import tuning
from stepcore.methods.shop import proof, setups
from stepcore.problem import SUMS
from stepcore.relaxations.machine_paths.bound import PathBound
from stepcore.relaxations.machine_paths.crowded import crowded_model
from stepcore.relaxations.machine_paths.windows import Windows
from stepcore.runtime.run import Run
from tests import brute_force_shop

FEATURES = ("breaks", "shifts", "no-pause", "setups", "setups", "setups", "reject", "release", "deadline")


@pytest.fixture(params=["wide", "narrow"])
def widths(request, monkeypatch):
    """With narrow searches over sets, cycles are removed and the tree branches."""
    if request.param == "narrow":
        for name, value in {"FIRST_WIDTH": 1, "WIDTH_BEFORE_TREE": 0, "WIDER": 1, "NODE_WIDTH": 1}.items():
            monkeypatch.setattr(tuning, name, value)
    return request.param


def priced(instance, best, margin):
    """A run that knows of a schedule that costs ``margin`` too much, and its bound."""
    run = Run(instance)
    run.objective, run.lower_bound = best + margin, instance.least_cost
    return run, PathBound(run, Windows(instance))


def tiny_shops(number, seed, features):
    for columns in brute_force_shop.cases(number, seed, features=features, objectives=SUMS, share=0.4):
        if (instance := Instance(**columns)).is_shop and (
            best := brute_force_shop.optimum(columns)
        ) is not None:
            yield instance, best


def test_diagram_agrees_with_brute_force_at_any_prices(widths):
    draws, checked = np.random.RandomState(0), 0
    for instance, best in tiny_shops(150, 3, FEATURES):
        run, bound = priced(instance, best, draws.randint(1, 9))
        if setups.suits(bound.model):
            setups.search(run, bound.windows, bound.multipliers + draws.normal(0, 4, instance.jobs), 1e9)
            assert run.objective == run.lower_bound == best, instance.columns()
            checked += 1
    assert checked >= 30


def table(seed, jobs=11):
    draws = np.random.RandomState(seed)
    machines, families = draws.choice([1, 1, 2, 3]), draws.choice([3, jobs, jobs])
    lengths = draws.randint(1, 10, jobs)
    span = (int(lengths.sum()) + 3 * jobs) // machines
    names = [f"F{number}" for number in range(families)]
    return Instance(
        lengths,
        objective=draws.choice(["tardiness", "tardiness", "late-jobs", "late-work"]),
        machines=int(machines),
        family=[names[job % families] for job in range(jobs)],
        setups=[(one, other, draws.randint(9)) for one in [None, *names] for other in names if one != other],
        release_date=draws.randint(0, span // 3, jobs) * draws.randint(2),
        due_date=draws.randint(0, span, jobs),
        weight=draws.randint(0, 6, jobs),
        rejection_cost=draws.randint(1, 30, jobs).tolist() if seed % 3 == 0 else None,
    )


def check_against_labels(instance, work):
    """Returns the statistics of the search, whose diagram may be too small to hold the optimum."""
    best = solve(instance).objective
    run, bound = priced(instance, best, 1 + best // 8)
    bound.ascend()
    setups.search(run, bound.windows, bound.multipliers, work)
    assert run.lower_bound <= best
    assert run.objective == run.lower_bound == best or work < 1e9
    return run.stats


def test_diagram_agrees_with_the_labels(widths):
    stats = [check_against_labels(table(seed), work) for seed in range(12) for work in (3e5, 1e9)]
    assert any(each.get("rounds") for each in stats)
    assert widths == "wide" or any(each.get("nodes") for each in stats)


def test_crowded_prices_find_a_schedule_of_the_least_cost_or_rule_it_out():
    outcomes = set()
    for instance, best in tiny_shops(45, 0, brute_force_shop.FEATURES):
        run, bound = priced(instance, best, 5)
        least = bound.windows.least_total
        beam.search(run, crowded_model(run, bound.model), 10_000, least)
        assert (run.objective == best) if best == least else (least < run.lower_bound <= best)
        outcomes.add(best == least)
    assert outcomes == {False, True}


def test_the_proof_is_right_when_these_searches_come_first(monkeypatch):
    monkeypatch.setattr(proof, "_PLAIN_WORK", 0)
    monkeypatch.setattr(proof, "_SEARCH_PER_ASCENT", 0)
    monkeypatch.setattr(beam, "_FIRST_WIDTH", 1)
    monkeypatch.setattr(beam, "_WIDER", 2)
    for columns in brute_force_shop.cases(18, 5, features=FEATURES, share=0.4):
        brute_force_shop.check(columns, solve(Instance(**columns)), proven=True)
