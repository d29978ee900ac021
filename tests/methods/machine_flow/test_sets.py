"""The search along a diagram's paths, alone: in both directions, at any prices and at any width."""

import numpy as np
import pytest

from stepcore import Instance
from stepcore.exact.subsets import partition
from stepcore.methods.machine_flow import method as flow
from stepcore.methods.method import Scope
from stepcore.problem._jobs import Jobs
from stepcore.problem.dominance import Dominance
from stepcore.problem.omission import Omission
from stepcore.relaxations.capacity.bound import CapacityBound
from stepcore.relaxations.time_indexed.diagram import Diagram
from stepcore.relaxations.time_indexed.network import Windows
from stepcore.runtime.run import Run
from tests import brute_force


def check(instance, best, seed):
    """Returns the number of directions that it has checked."""
    draws, dominance = np.random.RandomState(seed), Dominance.of(instance)
    capacity = CapacityBound(Run(instance), Jobs(instance))
    capacity.advance_to(16)
    multipliers = capacity.multipliers + draws.normal(0, draws.choice([0, 3]), instance.jobs)
    windows = Windows(*instance.completion_range(), Omission.of(instance).allowed)
    for backward in (False, True):
        for width in (1, 100_000):
            run = Run(instance)
            run.objective = best + 1 + draws.randint(3)
            model = Diagram.of(run, windows, dominance.rank, multipliers, 10**6)
            sets, scale = flow._sets(run, model, dominance), model.fixed_point.scale
            if backward not in sets.directions:
                return 1
            prices = np.maximum(model.fixed_point.prices(multipliers), model.paths.floor)
            lost = sets.search(model, prices, run.cutoff * scale, width, backward)
            assert run.objective == best or (width == 1 and lost <= best * scale), (seed, backward)
    return 2


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize("corner", brute_force.ORDINARY)
def test_it_agrees_with_brute_force(corner, released):
    scope = Scope(release_dates=released, deadlines=True, parallel_machines=True)
    solved = [
        (each, brute_force.optimum(each))
        for each in brute_force.instances(scope, corner, 14, seed=9)
        if each.jobs
    ]
    directions = [check(each, best, seed) for seed, (each, best) in enumerate(solved) if best is not None]
    assert directions and (released or 2 in directions)


def tied_table(seed):
    """Short jobs and small weights, so that many schedules cost the same."""
    draws = np.random.RandomState(seed)
    jobs, machines = draws.randint(9, 13), draws.randint(2, 5)
    lengths = draws.randint(1, draws.choice([3, 6, 12]) + 1, jobs)
    span = int(lengths.sum()) // machines
    return Instance(
        lengths,
        objective=draws.choice(["tardiness", "tardiness", "late-work", "late-jobs", "completion"]),
        machines=machines,
        due_date=draws.randint(0, span + 1, jobs),
        weight=draws.randint(draws.choice([0, 1]), 4, jobs),
        release_date=draws.randint(0, span // 2 + 1, jobs) * (seed % 4 == 0),
    )


def test_ties_lose_no_optimum():
    directions = 0
    for seed in range(40):
        partition.solve_by_sets(run := Run(instance := tied_table(seed)))
        directions += check(instance, run.objective, seed)
    assert directions >= 70
