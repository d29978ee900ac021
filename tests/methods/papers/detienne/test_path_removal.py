import random
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pytest

from stepcore import InputError, Instance, Stop, solve
from stepcore.dual.fixed_point import FixedPoint
from stepcore.generators import generate
from stepcore.methods.papers.detienne._insertion import Insertion
from stepcore.methods.papers.detienne._waiting import WaitingInsertion
from stepcore.methods.papers.detienne.lagrangian import ordered_occurrences
from stepcore.methods.papers.detienne.path_removal import _structure
from stepcore.methods.papers.detienne.path_removal._build import Builder
from stepcore.methods.papers.detienne.path_removal._graph import Graph
from stepcore.methods.papers.detienne.path_removal._once import remove_by_job
from stepcore.methods.papers.detienne.path_removal._removal import Remover
from stepcore.methods.papers.detienne.path_removal.method import RULE_SETS
from stepcore.methods.registry import METHODS
from stepcore.problem import evaluate, left_shifted
from stepcore.relaxations.dominant_order.occurrences import Occurrences
from stepcore.runtime._clock import Clock
from stepcore.runtime.run import Run
from tests import brute_force

SCOPE = METHODS["path-removal"].scope


class Case:
    """A tiny instance's graph at rough prices. The heuristic is off, so the optimum must stay in it."""

    def __init__(self, instance, seed=0, slack=0):
        self.instance, self.optimum = instance, brute_force.optimum(instance)
        self.jobs, self.draws = np.arange(instance.jobs), np.random.RandomState(seed)
        occurrences, heuristic = ordered_occurrences(instance), Insertion(instance, 0, False, 0, Clock())
        self.fixed_point = FixedPoint.fitting(occurrences.cost)
        self.multipliers = solve(instance, "path-removal", parameters={"iterations": 1}).multipliers
        self.graph = Graph(occurrences, instance.jobs, self.fixed_point, heuristic, self.optimum + slack)
        self.first_prices = self.prices()
        assert Builder(self.graph, occurrences, instance.horizon).build(self.first_prices, 10**6, Clock())

    def prices(self):
        noise = self.draws.normal(0, 0.05 * np.abs(self.multipliers).mean() + 0.5, self.instance.jobs)
        return self.fixed_point.prices(self.multipliers + noise)

    def paths(self):
        """The cost and the jobs of each path from the source to the sink, and how many paths have them."""
        onward = defaultdict(Counter, {self.graph.nodes - 1: Counter([(0, ())])})
        for tail, head, cost, jobs in reversed(self.graph.listed_edges()):
            assert tail < head and len(set(jobs)) == len(jobs)
            for (rest, later), count in onward[head].items():
                onward[tail][cost + rest, jobs + later] += count
        return onward[0]

    def schedules(self):
        return {(cost, jobs) for cost, jobs in self.paths() if sorted(jobs) == list(self.jobs)}

    def optima(self):
        return {each for each in self.schedules() if each[0] == self.optimum}


def only(case, **rule):
    """Proposition 11 or 12 alone, after Proposition 10 at the same prices."""
    case.graph.evaluate(prices := case.prices())
    return remove_by_job(case.graph, prices, case.jobs, Clock(), **rule)


def proposition_10(case):
    before = len(case.graph)
    case.graph.evaluate(case.prices())
    return before - len(case.graph)


def proposition_7(case):
    while _structure.remove_skipping_edges(case.graph):
        pass
    return _structure.remove_skipping_pairs(case.graph)


RULES = {
    "merge": lambda case: case.graph.merge_paths(),
    "6": lambda case: _structure.remove_skipping_edges(case.graph),
    "7": proposition_7,
    "8": lambda case: _structure.remove_repeating_pairs(case.graph),
    "9": lambda case: _structure.remove_cheap_edges(case.graph, case.optimum),
    "10": proposition_10,
    "11": lambda case: only(case, lacking=False),
    "12": lambda case: only(case, holding=False),
}


def tiny_cases(count):
    """Release dates multiply the paths, which the tests list, so those instances have fewer jobs."""
    for corner in ("plain", "ties", "zero-costs", "large"):
        ready = brute_force.instances(replace(SCOPE, release_dates=False), corner, count, seed=4)
        released = brute_force.instances(SCOPE, corner, count // 3, seed=4, most_jobs=4)
        for seed, instance in enumerate(ready + released):
            yield Case(instance, seed, slack=seed % 3 * 2)


@pytest.mark.parametrize("rule", RULES)
def test_rule_removes_something(rule):
    removed = 0
    for seed in range(8):
        case = Case(generate("step", seed, jobs=10, steps=3), slack=10)
        if rule != "merge":
            case.graph.merge_paths()
        before = len(case.graph)
        count = RULES[rule](case)
        assert len(case.graph) <= before - count
        removed += count
    assert removed > 0


@pytest.mark.parametrize("rule", RULES)
def test_rule_keeps_every_optimum(rule):
    for number, case in enumerate(tiny_cases(15)):
        optima = case.optima()
        assert optima
        for name in (rule, *random.Random(number).sample(list(RULES), 3), rule):
            RULES[name](case)
            assert case.optima() == optima, (name, case.instance.columns())


def test_propositions_11_and_12_work_across_more_jobs_than_one_vector_holds():
    instance = generate("step", jobs=70, steps=4)
    result, occurrences = solve(instance, "dof-heuristic", parameters={"runs": 1}), Occurrences.of(instance)
    fixed_point, heuristic = FixedPoint.fitting(occurrences.cost), Insertion(instance, 0, False, 0, Clock())
    prices, left = fixed_point.prices(result.multipliers), []
    for groups in (np.split(np.arange(70), 70), [np.arange(70)]):
        graph = Graph(occurrences, 70, fixed_point, heuristic, result.objective + 5)
        Builder(graph, occurrences, instance.horizon).build(prices, 10**6, Clock())
        while sum(remove_by_job(graph, prices, jobs, Clock()) for jobs in groups):
            pass
        left.append(len(graph))
    assert left[0] == left[1] > 0


def test_removal_takes_a_shortest_path_and_no_schedule_and_adds_no_path():
    removed = 0
    for case in tiny_cases(15):
        remover, prices, scale = Remover(case.graph), case.first_prices, case.fixed_point.scale

        def length(path, prices=prices, scale=scale):
            return path[0] * scale + int(prices[list(path[1])].sum() - prices.sum())

        for _ in range(4):
            paths, schedules, count = case.paths(), case.schedules(), remover.paths
            value = remover.remove_paths(prices, 1, Clock())
            assert case.schedules() == schedules and case.paths() <= paths
            assert value == min(map(length, case.paths()))
            if remover.paths > count:
                assert min(map(length, paths - case.paths())) == min(map(length, paths))
        removed += remover.paths
    assert removed > 20


@pytest.mark.parametrize("size", [{"jobs": 8}, {"jobs": 6, "release_spread": 0.5}])
def test_removal_alone_ends_at_the_optimum(size):
    for seed in range(10):
        case = Case(generate("step", seed, steps=3, **size), slack=5)
        value = Remover(case.graph).remove_paths(case.first_prices, 10**6, Clock())
        assert value == case.optimum * case.fixed_point.scale


@pytest.mark.parametrize("size", [{"jobs": 9}, {"jobs": 7, "release_spread": 0.5}])
@pytest.mark.parametrize("rules", RULE_SETS)
def test_rule_set_agrees_with_brute_force_from_a_weak_start(rules, size):
    parameters = {"rules": rules, "iterations": 1, "runs": 1, "passes": 2, "removals": 3}
    for seed in range(12):
        instance = generate("step", seed, steps=5, **size)
        brute_force.check(instance, solve(instance, "path-removal", parameters=parameters), proven=True)


def test_insertion_prices_its_schedule_with_the_waits():
    for seed in range(10):
        instance = generate("step", seed, jobs=12, steps=3, release_spread=0.5)
        heuristic = WaitingInsertion(instance, 3, bool(seed % 2), seed, Clock())
        heuristic.derive([3, 1, 3, 7])
        assert heuristic.cost == evaluate(instance, left_shifted(instance, heuristic.sequence))


@pytest.mark.parametrize("method", ["path-removal", "dof-branch-bound"])
def test_search_agrees_with_brute_force_after_the_subgradient_method(method):
    for seed in range(8):
        instance = generate("step", seed, jobs=8, steps=5)
        parameters = {"ascent": "subgradient", "iterations": 1 + 20 * seed}
        brute_force.check(instance, solve(instance, method, parameters=parameters), proven=True)
    with pytest.raises(InputError, match="parameter ascent must be"):
        solve(instance, method, parameters={"ascent": "none"})


def test_rule_sets_agree_with_branching_and_stronger_ones_remove_fewer_paths():
    paths = dict.fromkeys(RULE_SETS, 0)
    for seed in range(1, 5):
        instance = generate("step", seed, jobs=50, steps=5)
        optimum = solve(instance, "dof-branch-bound").objective
        for rules in RULE_SETS:
            result = solve(instance, "path-removal", parameters={"rules": rules, "runs": 5})
            assert result.objective == result.lower_bound == optimum
            assert result.stats["peak_edges"] >= result.stats["initial_edges"]
            paths[rules] += result.stats["paths_removed"]
    assert 0 < paths["all"] < paths["basic"]


def test_a_graph_too_large_for_memory_leaves_a_schedule_and_a_bound(monkeypatch):
    monkeypatch.setattr(Run, "bytes_left", 10**6)
    result = solve(generate("step", jobs=100, steps=9), "path-removal", parameters={"iterations": 5})
    assert (
        result.stop is Stop.MEMORY_LIMIT and 0.98 * result.objective < result.lower_bound < result.objective
    )


@pytest.mark.parametrize("parameters", [{"rules": "none"}, {"removals": 0}, {"runs": -1}, {"passes": 2**70}])
def test_bad_parameter_is_named(parameters):
    with pytest.raises(InputError, match=f"parameter {next(iter(parameters))} must be"):
        solve(Instance([1], steps=[[(0, 1)]]), "path-removal", parameters=parameters)
