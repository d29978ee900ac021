import numpy as np
import pytest

from stepcore import Instance
from stepcore.dual._dilation import Dilation
from stepcore.methods.machine_flow import method as flow
from stepcore.methods.method import Scope
from stepcore.problem import left_shifted
from stepcore.relaxations.capacity.bound import CapacityBound
from stepcore.relaxations.time_indexed.coarse import solve_coarse
from stepcore.runtime.run import Run
from tests import brute_force

EVERYTHING = Scope(release_dates=True, deadlines=True, parallel_machines=True)


def test_capacity_bound_and_its_windows_keep_every_optimum():
    raised = 0
    for columns in brute_force.cases(EVERYTHING, count=42, seed=5):
        instance, best = Instance(**columns), brute_force.optimum(columns)
        earliest, latest = instance.completion_range()
        if best is None:
            continue
        run = Run(instance)
        capacity = CapacityBound(run, earliest, latest, left_shifted(instance, range(instance.jobs)))
        while not capacity.finest:
            capacity.refine()
        assert run.lower_bound <= best
        raised += run.lower_bound > instance.least_cost

        run.objective = best + 1
        first, last = capacity.windows()
        releases = (first - instance.processing_time).tolist()
        assert brute_force.optimum(columns | {"release_date": releases, "deadline": last.tolist()}) == best
    assert raised > 10


@pytest.mark.parametrize("unit", [2, 3, 7])
def test_coarse_relaxation_is_a_bound(unit):
    raised = 0
    for columns in brute_force.cases(EVERYTHING, count=35, seed=unit):
        columns["processing_time"] = [
            3 * length + job % 3 for job, length in enumerate(columns["processing_time"])
        ]
        instance, best = Instance(**columns), brute_force.optimum(columns)
        if instance.processing_time.max() >= unit:
            solve_coarse(run := Run(instance), unit, flow.solve)
            assert best is None or not run.infeasible
            if best is not None and run.lower_bound is not None:
                assert run.lower_bound <= best, columns
                raised += run.lower_bound > instance.least_cost
    assert raised > 3


def test_dilation_climbs_a_narrow_ridge():
    weights, peak = 10.0 ** np.linspace(0, 4, 8), np.arange(8.0)
    dilation = Dilation(np.full(8, 100.0), 1.0)
    for _ in range(600):
        dilation.tell(weights * np.sign(peak - dilation.point))
    assert dilation.point == pytest.approx(peak, abs=1e-4)
