import numpy as np
import pytest

from stepcore import InputError, Instance, UnsupportedProblemError, solve
from stepcore.generators import generate
from stepcore.methods.papers.sourd_kedad_sidhoum._transportation import Transportation
from stepcore.methods.papers.sourd_kedad_sidhoum.assignment import slot_costs
from stepcore.methods.registry import METHODS
from stepcore.runtime._clock import Clock
from tests import brute_force
from tests.methods.papers.sourd_kedad_sidhoum.reference import jobs, lp_value, paper_costs

SCOPE = METHODS["assignment-bound"].scope


def test_transportation_equals_the_lp_from_any_duals():
    draws = np.random.RandomState(0)
    for _ in range(25):
        lengths = draws.randint(1, draws.choice((3, 30)), draws.randint(1, 7))
        slots = lengths.sum() + draws.choice((0, 1, 40))
        transportation = Transportation(lengths, slots, Clock())
        for most in (2, 10, 10**6):
            costs = transportation.costs[:-1] = draws.randint(-most, most, (len(lengths), slots))
            transportation.duals[:] += draws.randint(-most, most, len(lengths) + 1)
            value = transportation.assign()
            taken = [transportation.slots_of(job) for job in range(len(lengths))]
            assert transportation.optimal and value == lp_value(costs, lengths)
            assert list(map(len, taken)) == lengths.tolist() and len(set(np.concatenate(taken))) == sum(
                lengths
            )
            assert value == sum(row[own].sum() for row, own in zip(costs, taken, strict=True))


def test_warm_start_from_the_optimum_needs_no_dual_update():
    transportation = Transportation(np.array([5, 7, 9]), 30, Clock())
    transportation.costs[:-1] = np.random.RandomState(1).randint(1, 50, (3, 30))
    value, updates = transportation.assign(), transportation.dual_updates
    assert updates > 0 and (transportation.assign(), transportation.dual_updates) == (value, updates)


@pytest.mark.parametrize("due_range", [0.0, 0.2, 0.6, 1.0])
def test_bound_equals_the_lp_on_the_papers_family(due_range):
    for seed in (1, 2):
        instance = generate("earliness-tardiness", seed, jobs=7, due_range=due_range)
        expected = lp_value([paper_costs(instance, job) for job in range(7)], instance.processing_time)
        assert solve(instance, "assignment-bound").lower_bound == expected


@pytest.mark.parametrize("corner", ["plain", "out-of-range"])
def test_bound_equals_the_lp_for_every_objective(corner):
    for columns in brute_force.cases(SCOPE, corner, count=56, seed=4):
        instance = Instance(**columns)
        costs, bases = zip(*(slot_costs(instance, job) for job in range(instance.jobs)), strict=True)
        for job, length in enumerate(columns["processing_time"]):
            sums = np.convolve(costs[job], np.ones(length, np.int64), "valid") + bases[job]
            ends = range(length, instance.horizon + 1)
            assert sums.tolist() == [brute_force.cost(columns, job, end) for end in ends]
        slots = np.arange(instance.horizon)
        allowed = (instance.release_date[:, None] <= slots) & (slots < instance.deadline[:, None])
        value, result = (
            lp_value(costs, instance.processing_time, allowed),
            solve(instance, "assignment-bound"),
        )
        if value is None:
            assert result.status == "infeasible", columns
        elif result.status != "infeasible":
            assert result.lower_bound == max(value + sum(bases), instance.least_cost), columns
        brute_force.check(columns, result)


@pytest.mark.parametrize("corner", ["plain", "ties", "large", "huge-costs"])
@pytest.mark.parametrize("ascent", ["lambda", "mu"])
def test_ascent_stays_valid(corner, ascent):
    for columns in brute_force.cases(SCOPE, corner, count=14, seed=5):
        instance = Instance(**columns)
        try:
            plain = solve(instance, "assignment-bound")
        except UnsupportedProblemError:
            assert corner == "huge-costs"
            continue
        if ascent == "mu" and instance.horizon > 200:
            continue
        ascended = solve(instance, "assignment-bound", parameters={"iterations": 25, "ascent": ascent})
        if brute_force.check(columns, ascended) is not None:
            assert ascended.lower_bound >= plain.lower_bound


def test_ascent_nears_the_best_bound_over_all_multipliers():
    instance = jobs((3, 6, 2, 3), (4, 7, 1, 2), (5, 8, 3, 1), (2, 7, 2, 2), (6, 9, 1, 4))
    # The best λ gives the value of the LP in which each job takes one slot of each residue class.
    classes = [(job, p, residue) for job, p in enumerate(instance.processing_time) for residue in range(p)]
    allowed = [np.arange(instance.horizon) % p == residue for _, p, residue in classes]
    best = lp_value([paper_costs(instance, job) for job, _, _ in classes], [1] * len(classes), allowed)
    plain, ascended = (solve(instance, "assignment-bound", parameters={"iterations": n}) for n in (0, 100))
    assert plain.lower_bound < ascended.lower_bound == best


def test_appendix_a_passes_every_lambda_and_nears_the_time_indexed_lp():
    gains = 0
    for seed in range(6):
        instance = jobs(*np.random.RandomState(seed).randint((2, 4, 1, 1), (5, 10, 5, 5), (4, 4)).tolist())
        by_lambda, by_mu = (
            solve(instance, "assignment-bound", parameters={"iterations": 1000, "ascent": ascent})
            for ascent in ("lambda", "mu")
        )
        linear = solve(instance, "time-indexed-lp")
        assert by_mu.stats["relaxation"] <= linear.stats["relaxation"] + 1e-6
        assert by_lambda.lower_bound <= by_mu.lower_bound == linear.lower_bound
        gains += by_mu.lower_bound > by_lambda.lower_bound
    assert gains


def test_bound_refuses_what_it_cannot_hold():
    with pytest.raises(UnsupportedProblemError, match="memory limit"):
        solve(jobs((3, 10**12, 1, 1), (2, 5, 1, 1)), "assignment-bound")
    with pytest.raises(UnsupportedProblemError, match="too large"):
        solve(jobs((1, 90, 2**45, 1), (1, 90, 1, 1)), "assignment-bound")
    with pytest.raises(InputError, match="iterations"):
        solve(jobs((1, 1, 1, 1)), "assignment-bound", parameters={"iterations": -1})
    with pytest.raises(InputError, match="ascent must be one of lambda, mu"):
        solve(jobs((1, 1, 1, 1)), "assignment-bound", parameters={"ascent": "nu"})
    long = jobs((9999, 10**4, 1, 1), (10001, 10**4, 1, 1))
    with pytest.raises(UnsupportedProblemError, match="20,000 operations"):
        solve(long, "assignment-bound", memory_limit=2000, parameters={"iterations": 1, "ascent": "mu"})
