import numpy as np
import pytest

from stepcore import Instance, UnsupportedProblemError, evaluate, solve
from stepcore.generators import generate
from stepcore.lp.program import Columns, Program
from stepcore.methods.method import Scope
from stepcore.relaxations.time_indexed.program import TimeIndexed
from stepcore.runtime.run import Run
from tests import brute_force

NO_DEADLINES = Scope(release_dates=True, parallel_machines=True)


def printed_relaxation(instance):
    """The LP with the rows (2) and (3) as printed: one dense capacity row for each unit of time."""
    run = Run(instance)
    model = TimeIndexed.within(run, *instance.completion_range(), integer=False)
    times = np.arange(instance.horizon)[:, None]
    time, running = np.nonzero((model.start <= times) & (times < model.completion))
    entries = (model.job, np.arange(len(model.job)), 1), (instance.jobs + time, running, 1)
    lower = [1] * instance.jobs + [0] * instance.horizon
    upper = [1] * instance.jobs + [instance.machines] * instance.horizon
    return Program(run, Columns.of(model.cost, *entries), lower, upper).solve_lp().value


def test_flow_form_has_the_value_of_the_printed_rows():
    for instance in brute_force.instances(NO_DEADLINES, count=21):
        relaxation = solve(instance, "time-indexed-lp").stats["relaxation"]
        assert relaxation == pytest.approx(printed_relaxation(instance), abs=1e-4)


def test_model_takes_any_columns_in_any_order():
    instance = Instance([10**9] * 3, weight=[1, 3, 2], machines=2)
    job, completion = np.array([2, 0, 1, 1, 0, 2]), 10**9 * np.array([1, 1, 1, 2, 2, 2])
    model, run = TimeIndexed(instance, job, completion), Run(instance)
    model.solve_mip(run)
    assert len(model.times) == 3
    assert run.proven and run.objective == 7 * 10**9


def test_values_and_schedule_undo_each_other():
    for instance in brute_force.instances(NO_DEADLINES, count=7):
        run, optimal = Run(instance), solve(instance, "time-indexed-mip")
        model = TimeIndexed.within(run, *instance.completion_range(), integer=True)
        values, program = model.values(optimal.solution), model.program(run)
        program.set_bounds(np.arange(len(values)), values, values)
        assert program.solve_lp().value == evaluate(instance, model.schedule(values)) == optimal.objective


@pytest.mark.parametrize("method", ["time-indexed-lp", "time-indexed-mip"])
def test_a_model_too_large_for_memory_is_refused_with_its_size(method):
    with pytest.raises(UnsupportedProblemError, match=r"too large: [\d,]{10} columns.* need about [\d,]+ MB"):
        solve(generate("step", jobs=500), method, memory_limit=2000)
