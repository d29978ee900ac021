"""Random families of instances: the papers', and our own."""

import hashlib
import inspect
import json
import pkgutil
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

import numpy as np

from stepcore.errors import InputError
from stepcore.problem import Instance

# Each public module is a family, and has `generate(draws, *, parameters...) -> Instance`.
FAMILIES = {
    module.name.replace("_", "-"): f"{__name__}.{module.name}"
    for module in pkgutil.iter_modules(__path__)
    if not module.name.startswith("_")
}


def generator(family: str) -> Callable[..., Instance]:
    if family not in FAMILIES:
        raise InputError(f"unknown family {family!r}; choose from {', '.join(FAMILIES)}")
    return import_module(FAMILIES[family]).generate


def defaults(family: str) -> dict[str, Any]:
    arguments = inspect.signature(generator(family)).parameters.values()
    return {each.name: each.default for each in arguments if each.kind is each.KEYWORD_ONLY}


def generate(family: str, seed: int = 1, **parameters: Any) -> Instance:
    """The instance that these arguments name. It depends on nothing else."""
    known = defaults(family)
    changed = {}
    for name, value in parameters.items():
        if name not in known:
            raise InputError(f"the family {family} has no parameter {name!r}; it has {', '.join(known)}")
        kind = type(known[name])
        if type(value) is not kind and not (kind is float and type(value) is int):
            raise InputError(f"the parameter {name} of {family} takes {kind.__name__} values, not {value!r}")
        if value != known[name]:
            changed[name] = kind(value)
    return generator(family)(random_state(family, seed, changed), **changed)


def random_state(family: str, seed: int, changed: Mapping[str, Any]) -> np.random.RandomState:
    # Defaults stay out of the key, so a family can gain a parameter without changing its instances.
    key = hashlib.sha256(json.dumps([family, seed, changed], sort_keys=True).encode()).digest()
    # NumPy keeps the streams of RandomState fixed across versions, unlike those of Generator.
    return np.random.RandomState(np.frombuffer(key, dtype="<u4"))
