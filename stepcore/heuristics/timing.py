"""The best start times for a fixed sequence on one machine, under convex costs.

Convex costs include earliness and tardiness with due windows. Release dates and deadlines are respected.
Kernels cimport `Timing` from ``_timing.pxd``.
"""

import numpy as np
from numpy.typing import ArrayLike

from stepcore.errors import InputError, UnsupportedProblemError
from stepcore.heuristics._timing import Timing
from stepcore.problem import Instance, IntArray, Schedule

UNTIMELY = 2**61


def timed(instance: Instance, sequence: ArrayLike) -> Schedule | None:
    """The earliest of the cheapest schedules of all the jobs in this order. ``None`` if there is none."""
    jobs = _distinct_jobs(instance, sequence)
    if len(jobs) < instance.jobs:
        raise InputError(f"the sequence has {len(jobs)} jobs, not {instance.jobs}")
    ends = _convex_timing(instance).completions(jobs)
    if ends is None:
        return None
    return Schedule.on_one_machine(ends[np.argsort(jobs)] - instance.processing_time)


def chain_costs(instance: Instance, chain: ArrayLike) -> IntArray:
    """Σ(t) for t from 0 to the horizon: the least cost of these jobs, in this order, if they end by t.

    It is `UNTIMELY` where they cannot.
    """
    return _convex_timing(instance).sigma(_distinct_jobs(instance, chain), instance.horizon)


def _convex_timing(instance: Instance) -> Timing:
    timing = Timing(instance)
    if not timing.convex:
        raise UnsupportedProblemError("timing a sequence needs convex costs")
    return timing


def _distinct_jobs(instance: Instance, sequence: ArrayLike) -> IntArray:
    jobs = np.ascontiguousarray(sequence, dtype=np.int64)
    if len(set(jobs.tolist())) < len(jobs) or ((jobs < 0) | (jobs >= instance.jobs)).any():
        raise InputError(f"a sequence must hold distinct jobs from 0 to {instance.jobs - 1}")
    return jobs
