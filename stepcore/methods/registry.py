"""Every method by name. The command, the pipeline and the cross-checking tests all read this."""

from stepcore.errors import InputError
from stepcore.methods import (
    earliness,
    equal_length,
    general,
    late_jobs,
    parallel,
    refine,
    ssdp,
    step,
    time_indexed,
)
from stepcore.methods.method import Method

_FAMILIES = (refine, ssdp, parallel, general, step, time_indexed, late_jobs, earliness, equal_length)

METHODS: dict[str, Method] = {method.name: method for family in _FAMILIES for method in family.METHODS}


def find(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"unknown method {name!r}; choose from auto, {', '.join(METHODS)}")
    return METHODS[name]
