"""The margins between a run's limits, the point at which it is killed, and what its job asks for."""

import math

# Python, Arrow and a job's rows, and on a cluster the two Snakemake processes that wrap each job.
JOB_OVERHEAD_MB = 600
_JOB_OVERHEAD_SECONDS = 120
JOB_HOURS = 4
# How much more than expected a first attempt asks for, and each retry than the attempt before.
_MARGIN, _GROWTH = 2, 4


def hard_seconds(time_limit: float) -> float:
    return time_limit * 1.1 + 5


def hard_megabytes(memory_limit: float) -> float:
    return memory_limit * 1.1 + 50


def worst_minutes(runs: int, time_limit: float) -> int:
    """Enough for every run to hang."""
    return math.ceil((runs * (hard_seconds(time_limit) + 1) + _JOB_OVERHEAD_SECONDS) / 60)


def runs_a_job(time_limit: float, hours: float) -> int:
    """How many runs could all hang within this wall time."""
    return math.floor((math.floor(hours * 60) * 60 - _JOB_OVERHEAD_SECONDS) / (hard_seconds(time_limit) + 1))


def default_hours(time_limit: float) -> float:
    """A run that needs most of the usual wall time gets an hour on top, in which other runs can start."""
    return max(JOB_HOURS, worst_minutes(1, time_limit) / 60 + 1)


def seconds_a_job(time_limit: float, hours: float) -> float:
    """The expected seconds that fill a job. A run starts only while its whole limit fits."""
    for_starts = math.floor(hours * 60) * 60 - _JOB_OVERHEAD_SECONDS - hard_seconds(time_limit)
    return min(hours * 3600 / _MARGIN, 0.7 * for_starts)


def job_minutes(runs: int, seconds: float, time_limit: float, hours: float, attempt: int) -> int:
    """The expected ``seconds`` with a margin, and one whole limit for the last run to start within."""
    wanted = (worst_minutes(1, time_limit) + math.ceil(_MARGIN * seconds / 60)) * _GROWTH ** (attempt - 1)
    return min(wanted, worst_minutes(runs, time_limit) * attempt, math.floor(hours * 60))


def first_megabytes(expected: float, memory_limit: float, memory_request: float | None) -> int:
    """What a first attempt asks for. Few sizes are used, so that runs of like memory share jobs."""
    if memory_request is not None and memory_request < memory_limit:
        return math.ceil(memory_request) + JOB_OVERHEAD_MB
    size = 400
    while size < 1.5 * expected:
        size *= 4
    return min(size, round(hard_megabytes(memory_limit))) + JOB_OVERHEAD_MB


def retry_megabytes(memory_limit: float, failures: int) -> int:
    return round(hard_megabytes(memory_limit) * (1 + min(failures, 2) / 4)) + JOB_OVERHEAD_MB
