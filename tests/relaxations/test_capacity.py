import numpy as np
import pytest

from stepcore import Instance, solve
from stepcore.heuristics.construction import first_schedule
from stepcore.heuristics.local_search import descend
from stepcore.methods.method import Scope
from stepcore.problem._jobs import Jobs
from stepcore.relaxations.capacity.bound import CapacityBound
from stepcore.runtime.run import Run
from tests import brute_force

EVERYTHING = Scope(release_dates=True, deadlines=True, parallel_machines=True)


def test_capacity_bound_and_its_windows_keep_every_optimum():
    raised = 0
    for columns in brute_force.cases(EVERYTHING, count=42, seed=5):
        instance, best = Instance(**columns), brute_force.optimum(columns)
        if best is None:
            continue
        run = Run(instance)
        capacity = CapacityBound(run, Jobs(instance))
        capacity.advance_to(16)
        assert run.lower_bound <= best
        raised += run.lower_bound > instance.least_cost

        run.objective = best + 1
        first, last = capacity.windows()
        releases = (first - instance.processing_time).tolist()
        assert brute_force.optimum(columns | {"release_date": releases, "deadline": last.tolist()}) == best
    assert raised > 10


@pytest.mark.parametrize("objective", ["late-jobs", "tardiness", "late-work", "earliness-tardiness"])
@pytest.mark.parametrize("machines", [1, 3])
def test_capacity_bound_comes_close_to_the_time_indexed_lp(objective, machines):
    draws = np.random.RandomState(machines)
    lengths, releases, weights = (
        draws.randint(1, 9, 24),
        draws.randint(0, 40 // machines, 24),
        draws.randint(1, 9, (2, 24)),
    )
    instance = Instance(
        lengths,
        objective=objective,
        machines=machines,
        release_date=releases,
        weight=weights[0],
        earliness_weight=weights[1],
        due_date=releases + lengths + draws.randint(0, 20 // machines, 24),
    )
    capacity = CapacityBound(Run(instance), Jobs(instance))
    for _ in range(80):
        capacity.advance()
    linear = solve(instance, "time-indexed-lp").stats["relaxation"]
    assert 0.98 * linear <= capacity.value <= linear + 1e-6


def test_a_narrow_first_window_does_not_spoil_the_bound_under_loose_due_dates():
    draws = np.random.RandomState(2)
    lengths = draws.randint(1, 1001, 400)
    dues = draws.randint(0, int(0.9 * lengths.sum()), 400)
    lengths[0], dues[0] = 200, 201
    instance = Instance(lengths, due_date=dues, weight=draws.randint(1, 101, 400), objective="tardiness")
    run, jobs = Run(instance), Jobs(instance)
    first_schedule(run, jobs)
    capacity = CapacityBound(run, jobs)
    capacity.advance_to(1600)
    descend(run, capacity.guide().rounded(jobs, instance))
    assert run.lower_bound > 0.8 * run.objective
