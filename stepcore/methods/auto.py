"""The choice behind ``auto``."""

from stepcore.methods.method import Method
from stepcore.methods.registry import METHODS
from stepcore.problem import Instance, Objective

# Fastest first, on the problems that more than one of them takes. The last takes every problem.
PREFERENCE = ("refine", "ssdp", "machine-flow", "shop")


def choose(instance: Instance) -> Method:
    """The last choice is returned even if it does not take the instance, so that its objection is heard."""
    names: tuple[str, ...] = PREFERENCE
    if instance.has_equal_lengths and _equal_lengths_pay(instance):
        names = ("equal-length-flow", *names)
    fitting = (name for name in names if METHODS[name].scope.objection(instance) is None)
    return METHODS[next(fitting, names[-1])]


def _equal_lengths_pay(instance: Instance) -> bool:
    """Whether the method for equal lengths measures faster than the general ones."""
    if instance.machines > 1 or instance.objective in (Objective.TARDINESS, Objective.LATE_WORK):
        return True
    return instance.has_release_dates and instance.objective in (Objective.STEP, Objective.LATE_JOBS)
