"""The margins between a run's limits, the point at which it is killed, and what its job asks for."""

import math

# Python, Arrow and a shard's rows, and on a cluster the two Snakemake processes that wrap each job.
JOB_OVERHEAD_MB = 600
_JOB_OVERHEAD_SECONDS = 120
JOB_HOURS = 4


def hard_seconds(time_limit: float) -> float:
    return time_limit * 1.1 + 5


def hard_megabytes(memory_limit: float) -> float:
    return memory_limit * 1.1 + 50


def runs_a_job(time_limit: float, hours: float) -> int:
    """How many runs could all hang within this wall time."""
    return math.floor((math.floor(hours * 60) * 60 - _JOB_OVERHEAD_SECONDS) / (hard_seconds(time_limit) + 1))


def job_minutes(runs: int, time_limit: float, attempt: int, hours: float = math.inf) -> int:
    """Enough for every run to hang, and on each retry as much again, as far as ``hours`` allows."""
    needed = math.ceil((runs * (hard_seconds(time_limit) + 1) + _JOB_OVERHEAD_SECONDS) / 60)
    return max(needed, math.floor(min(needed * attempt, hours * 60)))


def job_megabytes(memory_limit: float, memory_request: float | None, attempt: int) -> int:
    """A first attempt may ask for less than its runs could take, so as to queue for less time."""
    if attempt == 1 and memory_request is not None and memory_request < memory_limit:
        return math.ceil(memory_request) + JOB_OVERHEAD_MB
    return round(hard_megabytes(memory_limit) * (1 + (attempt - 1) / 4)) + JOB_OVERHEAD_MB
