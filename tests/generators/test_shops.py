import pytest

from stepcore import InputError, solve
from stepcore.generators import generate
from stepcore.problem import SHOP, Feature


def test_planner_has_few_lengths_whole_days_and_deadlines_that_can_be_met():
    instance = generate("planner", jobs=30, machines=2, products=2, deadlines=1.0, objective="late-jobs")
    assert len(set(instance.processing_time)) <= 8
    assert not (instance.due_date % 86_400).any()
    assert solve(instance, gap=100).objective is not None


def test_shop_has_the_features_that_are_asked_for():
    assert generate("shop").features == SHOP - {Feature.DEADLINES, Feature.BOTTLENECK}
    assert generate("shop", machines=1, features="setups").features == {Feature.RELEASE_DATES, Feature.SETUPS}
    assert Feature.REJECTION not in generate("shop", objective="makespan").features
    with pytest.raises(InputError, match="features are all"):
        generate("shop", features="setup")
