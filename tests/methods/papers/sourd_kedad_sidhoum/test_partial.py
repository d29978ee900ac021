import random
from itertools import permutations

import numpy as np
import pytest

from stepcore import InputError, Instance, UnsupportedProblemError
from stepcore.heuristics.timing import chain_costs
from stepcore.methods.method import Scope
from stepcore.methods.papers.sourd_kedad_sidhoum import CONVEX
from stepcore.methods.papers.sourd_kedad_sidhoum._chain import Chain
from stepcore.methods.papers.sourd_kedad_sidhoum._transportation import Transportation
from stepcore.methods.papers.sourd_kedad_sidhoum.assignment import slot_costs
from stepcore.methods.papers.sourd_kedad_sidhoum.partial import partial_bounds
from stepcore.problem import Objective
from stepcore.runtime._clock import Clock
from tests import brute_force
from tests.methods.papers.sourd_kedad_sidhoum.reference import jobs, lp_value, sequence_cost

EARLINESS = Scope((Objective.EARLINESS_TARDINESS,))


def costs_from(instance, chain):
    """Σ'(t): the least cost of the chain if it starts at t or later and ends by the horizon."""
    best = np.zeros(instance.horizon + 1)
    for job in reversed(chain):
        length, later, best = instance.processing_time[job], best, np.full(len(best), np.inf)
        for start in range(instance.horizon - length, -1, -1):
            best[start] = min(best[start + 1], instance.costs.at(job, start + length) + later[start + length])
    return best


def assigned(costs, lengths):
    transportation = Transportation(lengths, costs.shape[1], Clock())
    transportation.costs[:-1] = costs
    return transportation.assign()


@pytest.mark.parametrize("scope", [EARLINESS, CONVEX], ids=["earliness", "convex"])
def test_bounds_equal_their_definitions(scope):
    draws, apart = random.Random(0), 0
    for instance in brute_force.instances(scope, count=60, seed=6):
        order = draws.sample(range(instance.jobs), instance.jobs)
        first, last = sorted(draws.sample(range(instance.jobs + 1), 2))
        initial, between, terminal = order[:first], order[first:last], order[last:]
        lengths, horizon = instance.processing_time, instance.horizon
        begin, end, needed = lengths[initial].sum(), horizon - lengths[terminal].sum(), lengths[between].sum()
        before, after = chain_costs(instance, initial), costs_from(instance, terminal)
        costs, bases = map(np.array, zip(*(slot_costs(instance, job) for job in between), strict=True))

        extra = np.diff(after[begin : end + 1]) - np.diff(before[begin : end + 1])
        minus = lp_value(costs[:, begin:end] + extra, lengths[between]) + before[-1] + after[0]
        plus = min(
            before[t] + assigned(costs[:, t:u], lengths[between]) + after[u]
            for t in range(begin, end)
            for u in range(t + needed, end + 1)
        )
        bounds = partial_bounds(instance, initial, terminal)
        assert bounds == (minus + bases.sum(), plus + bases.sum())
        best = min(
            sequence_cost(instance, [*initial, *middle, *terminal]) for middle in permutations(between)
        )
        assert bounds.minus <= bounds.plus <= best
        apart += minus < plus
    assert apart or scope is CONVEX


def test_a_dominated_chain_is_beaten_at_every_end_time():
    draws, fired = random.Random(1), {"swap": 0, "move": 0}
    for instance in brute_force.instances(EARLINESS, count=150, seed=7):
        order = draws.sample(range(instance.jobs), min(instance.jobs, 4))
        chain, begin = Chain(instance, instance.horizon, order), instance.processing_time[order].sum()
        own, *others = (chain_costs(instance, each)[begin:] for each in permutations(order))
        for rule, fires in (("swap", chain.swap_dominates()), ("move", chain.move_dominates())):
            fired[rule] += fires
            assert not fires or any((other < own).all() for other in others)
    assert min(fired.values()) > 20


@pytest.mark.parametrize(("initial", "terminal"), [([0], [0]), ([0], [1]), ([2], []), ([], [-1])])
def test_bad_sequences_are_refused(initial, terminal):
    with pytest.raises(InputError, match="distinct jobs"):
        partial_bounds(jobs((1, 1, 1, 1), (1, 1, 1, 1)), initial, terminal)


def test_costs_that_are_not_convex_are_refused():
    with pytest.raises(UnsupportedProblemError, match="late-jobs"):
        partial_bounds(Instance([1, 2], objective="late-jobs", due_date=[1, 1]))
