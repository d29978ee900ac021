"""A feature that nothing has been taught is refused, and never dropped in silence."""

from dataclasses import replace

import pytest

from stepcore import Instance, UnsupportedProblemError, solve
from stepcore.methods.method import Kind, Method, Scope
from stepcore.methods.registry import METHODS
from stepcore.problem.grid import Reduction, subdivided


def with_moon_phases(objective):
    instance = Instance([4, 4], objective=objective, due_date=[4, 8], earliness_weight=[1, 1], steps=[[], []])
    instance.features |= {"moon phases"}
    return instance


@pytest.mark.parametrize("name", ["auto", *METHODS])
def test_every_method_refuses_a_feature_that_it_does_not_declare(name):
    objective = METHODS[name].scope.objectives[0] if name in METHODS else "tardiness"
    with pytest.raises(UnsupportedProblemError, match="does not take moon phases"):
        solve(with_moon_phases(objective), name)


def test_a_method_that_declares_the_feature_gets_it_whole():
    seen = []

    class Lunar(Method):
        def load(self):
            return lambda run: seen.append(run.instance.features)

    scope = replace(Scope(), features=frozenset({"moon phases"}))
    solve(with_moon_phases("tardiness"), Lunar("lunar", Kind.HEURISTIC, "", scope, ""))
    assert seen == [{"moon phases"}]


def test_a_transform_carries_the_feature_or_refuses():
    instance = with_moon_phases("tardiness")
    assert Reduction.of(instance).reduced is instance
    with pytest.raises(UnsupportedProblemError, match="moon phases"):
        subdivided(instance, 2)
