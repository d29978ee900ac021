import random

import numpy as np
import pytest

from stepcore import InputError, Instance, UnsupportedProblemError
from stepcore.heuristics._timing import Timing
from stepcore.heuristics.timing import UNTIMELY, chain_costs, timed
from stepcore.methods.method import Scope
from stepcore.problem import Objective, evaluate
from tests import brute_force

CONVEX = (Objective.EARLINESS_TARDINESS,) * 3 + (Objective.TARDINESS, Objective.COMPLETION)
SCOPE = Scope(CONVEX, release_dates=True, deadlines=True)


def costs_by_enumeration(columns, chain, last):
    best = [0] * (last + 1)
    for job in chain:
        length, before, best = columns["processing_time"][job], best, [UNTIMELY]
        for end in range(1, last + 1):
            fits = brute_force.allowed(columns, job, end) and before[end - length] < UNTIMELY
            here = before[end - length] + brute_force.cost(columns, job, end) if fits else UNTIMELY
            best.append(min(best[-1], here))
    return best


def check_against_enumeration(columns, draws):
    instance = Instance(**columns)
    sequence = draws.sample(range(instance.jobs), instance.jobs)
    chain = sequence[: draws.randint(0, instance.jobs)]
    expected = costs_by_enumeration(columns, chain, instance.horizon)
    assert chain_costs(instance, chain).tolist() == expected, columns
    last = draws.randint(0, instance.horizon)
    assert Timing(instance).sigma(np.array(chain, np.int64), last).tolist() == expected[: last + 1]
    schedule = timed(instance, sequence)
    cost = UNTIMELY if schedule is None else evaluate(instance, schedule)
    assert cost == costs_by_enumeration(columns, sequence, instance.horizon + 20)[-1], columns


@pytest.mark.parametrize("corner", brute_force.ORDINARY)
def test_timing_agrees_with_enumeration(corner):
    draws = random.Random(corner)
    for columns in brute_force.cases(SCOPE, corner, count=60, most_jobs=8):
        check_against_enumeration(columns, draws)


def test_timing_takes_convex_costs_of_many_pieces():
    draws = random.Random(1)

    def pieces():
        afters = [0, *sorted(draws.sample(range(1, 30), 4))]
        slopes = [*sorted(draws.randint(-6, 4) for _ in range(4)), 4]
        values = np.cumsum([draws.randint(-9, 9), *(np.diff(afters) * slopes[:-1])]).tolist()
        return list(zip(afters, values, slopes, strict=True))

    for _ in range(60):
        columns = {
            "objective": "piecewise",
            "processing_time": [draws.randint(1, 5) for _ in range(6)],
            "deadline": [draws.choice((None, draws.randint(15, 35))) for _ in range(6)],
            "pieces": [pieces() for _ in range(6)],
        }
        check_against_enumeration(columns, draws)


@pytest.mark.parametrize("corner", brute_force.HUGE)
def test_best_timed_order_is_optimal_on_huge_numbers(corner):
    for columns in brute_force.cases(SCOPE, corner, count=10, most_jobs=2):
        instance = Instance(**columns)
        schedules = filter(None, (timed(instance, order) for order in ([0, 1], [1, 0])))
        best = min((evaluate(instance, schedule) for schedule in schedules), default=None)
        assert best == brute_force.optimum(columns)


def test_timing_is_the_earliest_among_equals():
    instance = Instance([2, 2], due_from=[5, 20], due_date=[9, 30], earliness_weight=[1, 1])
    assert timed(instance, [0, 1]).start.tolist() == [3, 18]


def test_timing_refuses_costs_that_are_not_convex():
    with pytest.raises(UnsupportedProblemError, match="convex"):
        timed(Instance([2, 2, 2], objective="late-jobs", due_date=[3, 3, 3]), [0, 1, 2])


@pytest.mark.parametrize("sequence", [[0, 0], [0, 2], [-1, 0], [0]])
def test_timing_refuses_a_bad_sequence(sequence):
    with pytest.raises(InputError, match="sequence"):
        timed(Instance([1, 1]), sequence)
