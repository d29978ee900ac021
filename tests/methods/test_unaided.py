"""Each of our proofs on its own. In a whole solve, a shortcut or a good heuristic would hide a bad one.

No heuristic may give an optimal schedule, so the proof must find it, and with the right value. Every other
run is told of a schedule that costs just 1 too much, under which any excess in a bound cuts off the optimum.
"""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from stepcore import Instance, evaluate, solve
from stepcore.exact.labels import beam
from stepcore.exact.polynomial.smith import settle_by_smiths_rule
from stepcore.exact.subsets import partition
from stepcore.methods.anytime import Anytime
from stepcore.methods.machine_flow import method as flow
from stepcore.methods.machine_flow.bounds import Bounds, Priced
from stepcore.methods.machine_flow.branch_and_bound import BranchAndBound
from stepcore.methods.method import Scope
from stepcore.methods.refine import core
from stepcore.methods.refine import tuning as refine_tuning
from stepcore.methods.registry import METHODS
from stepcore.methods.shop import method as shop
from stepcore.methods.shop import precedences
from stepcore.methods.ssdp import tuning as ssdp_tuning
from stepcore.methods.ssdp.dense import Sublimation, fitting_prices
from stepcore.methods.ssdp.graph_search import GraphSearch
from stepcore.problem import SUMS, Objective
from stepcore.problem._jobs import Jobs
from stepcore.problem.dominance import Dominance
from stepcore.problem.omission import Omission
from stepcore.relaxations.capacity.bound import CapacityBound
from stepcore.relaxations.dominant_order.linear import solve_linear
from stepcore.relaxations.dominant_order.selection import Selection
from stepcore.relaxations.machine_paths.bound import PathBound
from stepcore.relaxations.machine_paths.windows import Windows as PathWindows
from stepcore.relaxations.time_indexed.network import Network, Windows
from stepcore.runtime.run import Run
from tests import brute_force, brute_force_shop

CORNERS = ("plain", "ties", "zero-costs", "out-of-range")


class Unaided(Run):
    """Only a proof gives the value of its schedule, and no other schedule is taken if it is optimal."""

    def __init__(self, instance, optimum, close, needs_schedule):
        super().__init__(instance, time_limit=20)
        self.optimum = optimum
        if optimum is not None and (close or needs_schedule):
            self.objective = optimum + (1 if close else 9)
            self.schedule = solve(instance).solution if needs_schedule else None

    def offer(self, schedule, value=None):
        cost = evaluate(self.instance, schedule)
        return cost if value is None and cost == self.optimum else super().offer(schedule, value)


@pytest.fixture(autouse=True)
def no_other_workers(monkeypatch):
    for name in ("_bound", "_search"):
        monkeypatch.setattr(Anytime, name, lambda *_: None)


def check_unaided(prove, cases, oracle=brute_force):
    """Returns the runs."""
    runs = []
    for number, columns in enumerate(cases):
        instance, optimum = Instance(**columns), oracle.optimum(columns)
        # Without a schedule, ``shop`` would first look for any at all, and that is no proof of its cost.
        prove(run := Unaided(instance, optimum, close=number % 2, needs_schedule=prove is shop.solve))
        if optimum is None:
            assert run.infeasible, columns
        else:
            assert run.objective == run.lower_bound == optimum, columns
            starts, machines = run.schedule.start.tolist(), run.schedule.machine.tolist()
            assert oracle.schedule_cost(columns, starts, machines) == optimum, columns
        runs.append(run)
    return runs


def cases(scope, count=15):
    """An odd count, so that each objective meets both kinds of run."""
    for seed, corner in enumerate(CORNERS):
        yield from brute_force.cases(scope, corner, count, seed + 10, most_jobs=7)


def uncertain(cases):
    """Where every schedule costs the same there is nothing to prove."""
    return [each for each in cases if (instance := Instance(**each)).least_cost < instance.most_cost]


@pytest.mark.parametrize("name", ["refine", "ssdp", "machine-flow", "equal-length-flow", "shop"])
def test_a_methods_proof_finds_the_optimum(no_shortcuts, name):
    check_unaided(METHODS[name].load(), uncertain(cases(METHODS[name].scope)))


def test_refine_on_cores(no_shortcuts, monkeypatch):
    for name, value in {"CORE_JOBS": 0, "CORE_OCCURRENCES_PER_JOB": 9, "SMALLEST_CORE": 1}.items():
        monkeypatch.setattr(refine_tuning, name, value)
    scope = replace(METHODS["refine"].scope, release_dates=False)
    check_unaided(METHODS["refine"].load(), uncertain(cases(scope, 25)))


def test_a_core_that_lacks_the_optimum_claims_no_more_than_it():
    """The widest such core has a ceiling just below the optimum."""
    lacking = 0
    for columns in cases(replace(METHODS["refine"].scope, release_dates=False), 60):
        instance, optimum = Instance(**columns), brute_force.optimum(columns)
        if optimum is not None and len((selection := Selection.of(instance)).occurrences):
            linear = solve_linear(selection, steps=2)  # Poor prices leave a gap.
            if (slack := optimum * linear.scale - linear.total - 1) >= 0:
                for narrower in (1, 2, 8, 64):
                    core._search_core(run := Run(instance), selection, linear, slack // narrower, effort=0)
                    assert run.lower_bound <= optimum, columns
                lacking += 1
    assert lacking >= 50


def test_ssdp_on_a_graph_that_stops_short_of_the_optimum():
    for columns in uncertain(cases(replace(METHODS["ssdp"].scope, deadlines=False), 7)):
        instance, optimum = Instance(**columns), brute_force.optimum(columns)
        anytime = Anytime(run := Unaided(instance, optimum, close=False, needs_schedule=False))
        sublimation = Sublimation(anytime, fitting_prices(run, anytime.jobs, 0), instance.completion_range())
        stage = sublimation._first_stage(None)
        if (graph := sublimation._unfold(stage.relaxation, stage.prices, optimum - 1)) is not None:
            search = GraphSearch(
                run, anytime.jobs, sublimation.fixed_point, sublimation.dominance, sublimation.step
            )
            search.exhaust(graph, stage.prices, optimum - 1)
            assert run.lower_bound == optimum, columns


def test_ssdp_without_its_grid(no_shortcuts, monkeypatch):
    monkeypatch.setattr(ssdp_tuning, "MOST_TILES", 0)
    runs = check_unaided(METHODS["ssdp"].load(), uncertain(cases(METHODS["ssdp"].scope)))
    assert any("labels" in run.stats for run in runs)


@pytest.mark.parametrize("model", ["diagram", "network"])
def test_machine_flow_by_its_tree_alone(no_shortcuts, monkeypatch, model):
    monkeypatch.setattr(flow, "_sets", lambda *_: None)
    if model == "network":
        monkeypatch.setattr(flow.Diagram, "of", lambda *_: None)
    runs = check_unaided(flow.solve, uncertain(cases(METHODS["machine-flow"].scope, 9)))
    assert sum(run.stats.get("nodes", 0) > 1 for run in runs) >= 10


def test_a_tree_that_stops_short_of_the_optimum_claims_no_more_than_it():
    for columns in uncertain(cases(replace(METHODS["machine-flow"].scope, deadlines=False), 5)):
        instance, optimum = Instance(**columns), brute_force.optimum(columns)
        run = Unaided(instance, optimum, close=False, needs_schedule=False)
        run.raise_bound(instance.least_cost)
        windows = Windows(*instance.completion_range(), Omission.of(instance).allowed)
        model, dominance = Network.of(run, windows, 10**6), Dominance.of(instance)
        bounds = Bounds(run, model, lambda *_: None, None, ceiling=optimum - 1)
        BranchAndBound(bounds, dominance.pairs()).search(Priced.at(model, np.zeros(instance.jobs)))
        assert run.lower_bound == optimum, columns


def test_the_search_over_labels_where_they_differ_by_one_unit_of_cost():
    """A label that frees the machine sooner must not displace one that costs just 1 less."""
    random = np.random.default_rng(1)
    for _ in range(40):
        length, release, slack = random.integers([[1], [0], [0]], [[5], [9], [3]], (3, 5))
        times = {"processing_time": length, "release_date": release, "due_date": release + length + slack}
        columns = {name: values.tolist() for name, values in times.items()}
        columns |= {"weight": [1] * 5, "objective": "tardiness", "machines": 1}
        run = Run(instance := Instance(**columns))
        beam.search(run, PathBound(run, PathWindows(instance)).model, 10_000)
        assert run.objective == run.lower_bound == brute_force.optimum(columns), columns


def test_shop_on_mixtures_of_its_features(monkeypatch):
    monkeypatch.setattr(precedences, "suits", lambda instance: False)
    check_unaided(shop.solve, uncertain(brute_force_shop.cases(55, seed=7)), brute_force_shop)


def test_a_shops_capacity_bound_is_never_too_high():
    tight = 0
    for columns in brute_force_shop.cases(21, objectives=SUMS, share=0.2):
        if (optimum := brute_force_shop.optimum(columns)) is not None:
            shop._bound_capacity(Anytime(run := Run(Instance(**columns))))
            assert (run.lower_bound or optimum) <= optimum, columns
            tight += run.lower_bound == optimum
    assert tight >= 3


def test_shop_by_branching_on_precedences():
    waiting_pays = (Objective.EARLINESS_TARDINESS, Objective.PIECEWISE, Objective.EARLINESS_TARDINESS)
    features = (*brute_force_shop.FEATURES, "after", "after", "reject")
    shops = brute_force_shop.cases(999, features=features, objectives=waiting_pays, share=0.3)
    suited = islice((columns for columns in shops if precedences.suits(Instance(**columns))), 30)
    runs = check_unaided(precedences.search, suited, brute_force_shop)
    assert sum(run.stats["nodes"] > 2 for run in runs) >= 10


def test_the_search_over_all_sets():
    check_unaided(partition.solve_by_sets, cases(METHODS["machine-flow"].scope))


def test_smiths_rule():
    check_unaided(settle_by_smiths_rule, cases(Scope((Objective.COMPLETION,)), 5))


def test_the_rule_of_moore_and_hodgson(monkeypatch):
    monkeypatch.setattr(partition, "work", lambda run: float("inf"))
    weighted = cases(Scope((Objective.LATE_JOBS,)), 5)
    equal = [each | {"weight": [3] * len(each["weight"])} for each in weighted]
    runs = check_unaided(METHODS["refine"].load(), uncertain(equal))
    assert not any("relaxation" in run.stats for run in runs)


def test_the_assignment_of_equal_lengths(monkeypatch):
    monkeypatch.setattr(partition, "work", lambda run: float("inf"))
    monkeypatch.setattr(flow, "prove", None)
    regular = (Objective.STEP, Objective.TARDINESS, Objective.LATE_WORK)
    scope = Scope(regular, deadlines=True, parallel_machines=True, equal_lengths_only=True)
    check_unaided(METHODS["equal-length-flow"].load(), uncertain(cases(scope, 5)))


def test_the_capacity_bound_is_often_tight_and_never_too_high():
    tight = 0
    for columns in cases(METHODS["machine-flow"].scope):
        if (optimum := brute_force.optimum(columns)) is not None:
            run = Run(Instance(**columns))
            CapacityBound(run, Jobs(run.instance)).advance_to(99)
            assert run.lower_bound <= optimum, columns
            tight += run.lower_bound == optimum
    assert tight >= 10
