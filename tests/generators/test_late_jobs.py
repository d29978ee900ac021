import pytest

from stepcore import InputError
from stepcore.generators import generate


def test_draws_fill_the_papers_ranges():
    instance = generate("late-jobs", jobs=2000, k1=5, k2=20)
    slack = instance.due_date - instance.release_date - instance.processing_time
    assert instance.objective == "late-jobs"
    assert set(instance.processing_time) == set(range(1, 101)) and set(instance.weight) == set(range(1, 11))
    for values, most in ((instance.release_date, 5 * 2000), (slack, 20 * 2000)):
        assert 0 <= values.min() < 0.01 * most and 0.99 * most < values.max() <= most


def test_unweighted_jobs_weigh_one():
    assert set(generate("late-jobs", weighted=False).weight) == {1}


def test_k1_of_zero_gives_no_release_dates():
    assert not generate("late-jobs", k1=0).has_release_dates


@pytest.mark.parametrize("parameters", [{"jobs": -1}, {"k1": -1}, {"k2": 10**18}], ids=str)
def test_parameters_out_of_range_are_refused(parameters):
    with pytest.raises(InputError, match="late-jobs family"):
        generate("late-jobs", **parameters)
