"""Multipliers read off a good schedule, from which dual ascent has only a short way to go."""

import numpy as np

from stepcore.dual.fixed_point import FloatArray
from stepcore.problem import Instance, Schedule
from stepcore.problem._jobs import Jobs


def multipliers_of(instance: Instance, jobs: Jobs, schedule: Schedule) -> FloatArray:
    """Each job is paid its cost and the worth of the time that it takes.

    A unit of time is worth what it costs to free it, by delaying the jobs after it or advancing those before.
    """
    lengths, order = instance.processing_time, schedule.sequence()
    ends = schedule.start + lengths
    costs = jobs.costs_at(ends)
    delay = (jobs.costs_at(ends + 1) - costs)[order].tolist()
    advance = np.where(schedule.start > instance.release_date, jobs.costs_at(ends - 1) - costs, np.inf)
    touches = (schedule.start[order[1:]] == ends[order[:-1]]).tolist()
    by_delay = np.array(_carried(delay[::-1], touches[::-1]))[::-1, ::-1]
    by_advance = np.array(_carried(advance[order].tolist(), touches))
    worth = np.empty(instance.jobs)
    worth[order] = np.minimum(by_delay, by_advance).mean(axis=1)
    return -(costs + worth * lengths)


def _carried(slopes: list[float], touches: list[bool]) -> list[tuple[float, float]]:
    """The sum of the slopes along each block of jobs, before and after each job."""
    sums, total = [], 0.0
    for slope, joined in zip(slopes, [False, *touches], strict=True):
        before = total if joined else 0.0
        total = max(before + slope, 0.0)
        sums.append((before, total))
    return sums
