import pytest

from stepcore import InputError
from stepcore.generators import generate


@pytest.mark.parametrize(
    ("machines", "tf", "rdd", "first", "last"),
    [(1, 0.2, 0.2, 0.7, 0.9), (1, 0.2, 1.0, 0.3, 1.3), (1, 1.0, 0.6, 0, 0.3), (4, 0.6, 0.4, 0.05, 0.15)],
)
def test_instances_fill_the_papers_ranges(machines, tf, rdd, first, last):
    instance = generate("weighted-tardiness", jobs=2000, machines=machines, tf=tf, rdd=rdd)
    shares = instance.due_date / instance.processing_time.sum()
    assert (instance.objective, instance.machines) == ("tardiness", machines)
    assert first <= shares.min() < first + 0.01 and last - 0.01 < shares.max() <= last
    assert set(instance.processing_time) == set(range(1, 101))
    assert set(instance.weight) == set(range(1, 11))


def test_due_dates_that_would_be_negative_gather_at_zero():
    instance = generate("weighted-tardiness", jobs=2000, tf=1.0, rdd=1.0)
    assert (instance.due_date == 0).mean() == pytest.approx(0.5, abs=0.04)


def test_a_range_without_a_whole_number_gives_a_common_due_date():
    assert len(set(generate("weighted-tardiness", jobs=3, machines=7, tf=0.33, rdd=0.0).due_date)) == 1


@pytest.mark.parametrize("parameters", [{"machines": 0}, {"tf": 1.5}, {"rdd": float("nan")}])
def test_bad_parameters_are_refused(parameters):
    with pytest.raises(InputError, match="weighted-tardiness family needs"):
        generate("weighted-tardiness", **parameters)
