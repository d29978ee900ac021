"""The choice behind ``auto``."""

from stepcore.methods.method import Method
from stepcore.methods.registry import METHODS
from stepcore.problem import Instance

# Fastest first, on the problems that more than one of them takes. The last takes every problem.
PREFERENCE = ("refine", "equal-length-flow", "ssdp", "machine-flow")


def choose(instance: Instance) -> Method:
    candidates = (METHODS[name] for name in PREFERENCE if name in METHODS)
    return next(method for method in candidates if method.scope.objection(instance) is None)
