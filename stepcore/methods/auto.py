"""The choice behind ``auto``."""

from stepcore.errors import UnsupportedProblemError
from stepcore.methods.method import Method
from stepcore.methods.registry import METHODS
from stepcore.problem import Instance

# Fastest first, on the problems that more than one of them takes.
PREFERENCE = ("refine",)


def choose(instance: Instance) -> Method:
    for name in PREFERENCE:
        if METHODS[name].scope.objection(instance) is None:
            return METHODS[name]
    objection = METHODS[PREFERENCE[-1]].scope.objection(instance)
    raise UnsupportedProblemError(
        f"no exact method takes {objection} yet; `stepcore methods` lists what does"
    )
