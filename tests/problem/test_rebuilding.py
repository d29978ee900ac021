import numpy as np
import pytest

from stepcore import InputError, Instance, Machine, ScheduleError, UnsupportedProblemError, evaluate
from stepcore.problem import left_shifted
from stepcore.problem.rebuilding import rebuilt
from tests import brute_force_shop

ARRAYS = ("processing_time", "release_date", "deadline", "due_date", "due_from", "weight")


def cost(instance, schedule):
    try:
        return evaluate(instance, schedule)
    except ScheduleError as fault:
        return str(fault)


def test_a_rebuilt_shop_is_the_same_problem_also_from_its_own_columns():
    for columns in brute_force_shop.cases(60, seed=4):
        instance = Instance(**columns)
        copy = rebuilt(instance)
        for other in (copy, Instance(**copy.columns())):
            assert (other.features, other.horizon) == (instance.features, instance.horizon), columns
            assert (other.names, other.machine_names) == (instance.names, instance.machine_names)
            assert other.costs.pieces == instance.costs.pieces
            assert np.array_equal(other.shop.lengths, instance.shop.lengths), columns
            assert all(np.array_equal(getattr(other, name), getattr(instance, name)) for name in ARRAYS)
            if instance.shop.pause.all():
                schedule = left_shifted(instance, instance.shop.order)
                assert cost(other, schedule) == cost(instance, schedule), columns


def test_some_of_the_jobs_keep_their_times_at_the_machines_speed():
    machines = [Machine(name, speed=2) for name in "AB"]
    instance = Instance(
        [4, 7, {"A": 5, "B": 5}], machines=machines, eligible=[["A", "B"]] * 3, weight=[1, 2, 3]
    )
    assert rebuilt(instance, jobs=np.array([2, 1])).columns() == {
        "objective": "completion",
        "machines": 2,
        "names": ["3", "2"],
        "processing_time": [5, 4],
        "weight": [3, 2],
    }


def test_the_jobs_of_a_shop_cannot_be_taken_apart():
    with pytest.raises(UnsupportedProblemError, match="precedences"):
        rebuilt(Instance([1, 1], after=[[], ["1"]]), jobs=np.array([1]))


@pytest.mark.parametrize("time", [2**50, {"A": 2**50, "B": 1}])
def test_a_converted_time_cannot_wrap_round(time):
    with pytest.raises(InputError, match="at most"):
        rebuilt(Instance([time], objective="makespan"), time=lambda time: time * (2**14 + 1))
