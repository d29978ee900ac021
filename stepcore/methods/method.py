"""What the registry knows of a method, without importing it."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from importlib import import_module
from typing import Any

from stepcore.errors import InputError
from stepcore.problem import SUMS, Feature, Instance, Objective
from stepcore.runtime.run import Proof

Parameter = bool | int | float | str


class Kind(StrEnum):
    BOUND = "bound"
    HEURISTIC = "heuristic"
    EXACT = "exact"


_OBJECTIVE_SETS = {frozenset(Objective): "every objective", frozenset(SUMS): "every sum objective"}
_SAID_OTHERWISE = (Feature.PARALLEL_MACHINES, Feature.BOTTLENECK)


@dataclass(frozen=True)
class Scope:
    """The problems that a method takes: the features that it names, by a flag or in ``features``."""

    objectives: tuple[Objective, ...] = SUMS
    release_dates: bool = False
    deadlines: bool = False
    parallel_machines: bool = False
    equal_lengths_only: bool = False
    features: frozenset[Feature] = frozenset()

    def takes(self, feature: Feature) -> bool:
        flags = {
            Feature.RELEASE_DATES: self.release_dates,
            Feature.DEADLINES: self.deadlines,
            Feature.PARALLEL_MACHINES: self.parallel_machines,
        }
        return feature in self.features or flags.get(feature, False)

    def objection(self, instance: Instance) -> str | None:
        """What puts the instance out of scope, if anything does."""
        if instance.objective not in self.objectives:
            return f"the objective {instance.objective}"
        if refused := [str(feature) for feature in sorted(instance.features) if not self.takes(feature)]:
            return " or ".join(refused)
        if self.equal_lengths_only and not instance.has_equal_lengths:
            return "jobs of unequal length"
        return None

    def __str__(self) -> str:
        features: dict[str, bool] = {
            _OBJECTIVE_SETS.get(frozenset(self.objectives), ", ".join(self.objectives)): True,
            "equal lengths only": self.equal_lengths_only,
            **{feature: self.takes(feature) for feature in Feature if feature not in _SAID_OTHERWISE},
            "any number of machines" if self.takes(Feature.PARALLEL_MACHINES) else "one machine": True,
        }
        return "; ".join(feature for feature, present in features.items() if present)


@dataclass(frozen=True)
class Method:
    """A registry entry.

    ``target`` is ``module:function``. The function takes a `Run` and returns nothing. Its keyword-only
    arguments, each with a default of type bool, int, float or str, are the method's parameters.
    ``proof`` says what its bounds rest on.
    """

    name: str
    kind: Kind
    target: str
    scope: Scope
    summary: str
    source: str = "stepcore"
    proof: Proof = Proof.TRUSTED

    def load(self) -> Callable[..., None]:
        module, _, function = self.target.partition(":")
        return getattr(import_module(module), function)

    def defaults(self) -> dict[str, Parameter]:
        arguments = inspect.signature(self.load()).parameters.values()
        return {each.name: each.default for each in arguments if each.kind is each.KEYWORD_ONLY}

    def parameters(self, given: Mapping[str, Any]) -> dict[str, Parameter]:
        """The defaults, overridden by ``given``. Text is converted to each parameter's type."""
        chosen = self.defaults()
        for name, value in given.items():
            if name not in chosen:
                known = ", ".join(chosen) or "none"
                raise InputError(f"{self.name} has no parameter {name!r}; its parameters: {known}")
            kind = type(chosen[name])
            try:
                chosen[name] = _converted(value, kind)
            except (KeyError, TypeError, ValueError):
                raise InputError(
                    f"the parameter {name} of {self.name} takes {_KIND_NAMES[kind]}, not {value!r}"
                ) from None
        return chosen


_KIND_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def _converted(value: Any, kind: type) -> Parameter:
    if kind is bool:
        return {"true": True, "false": False}[str(value).lower()]
    return kind(str(value))
