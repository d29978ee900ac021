import pytest

from stepcore import InputError
from stepcore.generators import generate


@pytest.mark.parametrize(("due_range", "first", "last"), [(0, 1, 1), (0.2, 0.7, 1.1), (1.0, 0, 1.5)])
def test_instances_fill_the_papers_ranges(due_range, first, last):
    instance = generate("earliness-tardiness", jobs=1000, due_range=due_range)
    shares = instance.due_date / instance.processing_time.sum()
    assert instance.objective == "earliness-tardiness"
    assert first <= shares.min() < first + 0.02 and last - 0.02 < shares.max() <= last
    assert set(instance.processing_time) == set(range(10, 101))
    assert set(instance.weight) == set(instance.earliness_weight) == {1, 2, 3, 4, 5}


@pytest.mark.parametrize("parameters", [{"jobs": -1}, {"due_range": -0.1}, {"due_range": float("nan")}])
def test_bad_parameters_are_refused(parameters):
    with pytest.raises(InputError, match="due_range"):
        generate("earliness-tardiness", **parameters)


def test_the_narrow_range_ends_before_the_total_length():
    instance = generate("earliness-tardiness", jobs=500, due_range=0.4, narrow=True)
    shares = instance.due_date / instance.processing_time.sum()
    assert 0.4 <= shares.min() < 0.41 and 0.79 < shares.max() <= 0.8
