"""The time-indexed model over any set of completion times, on identical machines."""

from dataclasses import dataclass
from functools import cached_property
from heapq import heapreplace

import numpy as np

from stepcore.dual.fixed_point import FloatArray
from stepcore.lp.program import Columns, Program, require_room
from stepcore.problem import Instance, IntArray, Schedule
from stepcore.runtime.run import Run

_MODEL = "time-indexed"


@dataclass(frozen=True)
class TimeIndexed:
    """One binary column for each pair (``job``, ``completion``). Pairs are distinct, and within the horizon.

    Row j says that job j completes once. At most m jobs may run between two successive `times`, and each
    such row is stated less the one before it. The polytope is the same, but it is now a flow of machines
    through time, with three nonzeros a column and one more column for the idle machines of each interval.
    """

    instance: Instance
    job: IntArray
    completion: IntArray

    @classmethod
    def within(cls, run: Run, earliest: IntArray, latest: IntArray, integer: bool) -> "TimeIndexed":
        """Every completion time from ``earliest`` to ``latest`` for each job, unless that is too many."""
        instance, counts = run.instance, np.maximum(latest - earliest + 1, 0)
        pairs = sum(counts.tolist())
        times = min(int(latest.max(initial=0)), 2 * pairs)
        require_room(run, _MODEL, pairs + times, instance.jobs + times, 3 * pairs + 2 * times, integer)
        job = np.repeat(np.arange(instance.jobs), counts)
        return cls(instance, job, np.arange(pairs) + (earliest + counts - np.cumsum(counts))[job])

    @cached_property
    def start(self) -> IntArray:
        return self.completion - self.instance.processing_time[self.job]

    @cached_property
    def times(self) -> IntArray:
        """Each time at which a column starts or completes. All but the last have a row, after the jobs'."""
        return np.union1d(self.start, self.completion)

    @cached_property
    def cost(self) -> IntArray:
        order, cost = np.argsort(self.job, kind="stable"), np.zeros(len(self.job), np.int64)
        for job, own in enumerate(np.split(order, np.cumsum(np.bincount(self.job)))[:-1]):
            cost[own] = self.instance.costs.over(job, self.completion[own])
        return cost

    def program(self, run: Run, **options: object) -> Program:
        """The pairs are its first columns, and the idle machines follow."""
        jobs, machines = self.instance.jobs, min(self.instance.machines, self.instance.jobs)
        pairs, idle = np.arange(len(self.job)), np.arange(max(len(self.times) - 1, 0))
        leaves = np.append(np.searchsorted(self.times, self.start), idle)
        arrives = np.append(np.searchsorted(self.times, self.completion), idle + 1)
        inner = np.flatnonzero(arrives < len(idle))
        columns = Columns.of(
            np.append(self.cost, np.zeros(len(idle))),
            (self.job, pairs, 1),
            (jobs + leaves, np.arange(len(leaves)), 1),
            (jobs + arrives[inner], inner, -1),
            upper=np.append(np.ones(len(pairs)), np.full(len(idle), machines)),
        )
        sums = np.append(np.ones(jobs), np.where(idle == 0, machines, 0))
        return Program(run, columns, sums, sums, **options)

    def schedule(self, values: FloatArray) -> Schedule:
        """The schedule of a whole-number solution, with each job on the machine that is free first."""
        instance, chosen = self.instance, np.flatnonzero(values[: len(self.job)] > 0.5)
        start, machine = np.full(instance.jobs, -1, np.int64), np.zeros(instance.jobs, np.int64)
        start[self.job[chosen]] = self.start[chosen]
        free = [(0, number) for number in range(min(instance.machines, instance.jobs))]
        for job in np.argsort(start, kind="stable").tolist():
            machine[job] = number = free[0][1]
            heapreplace(free, (int(start[job] + instance.processing_time[job]), number))
        return Schedule(start, machine)

    def values(self, schedule: Schedule) -> FloatArray | None:
        """The solution that is this schedule, or ``None`` if it completes a job where there is no column."""
        chosen = self.start == schedule.start[self.job]
        if chosen.sum() < self.instance.jobs:
            return None
        begun = np.searchsorted(np.sort(self.start[chosen]), self.times[:-1], "right")
        ended = np.searchsorted(np.sort(self.completion[chosen]), self.times[:-1], "right")
        return np.append(chosen, min(self.instance.machines, self.instance.jobs) - begun + ended).astype(
            float
        )

    def solve_mip(self, run: Run, **options: object) -> None:
        """Solve the instance, starting from the run's schedule. Some optimum must use only these columns."""

        def offer(values: FloatArray) -> None:
            run.offer(self.schedule(values), int(self.cost[values[: len(self.job)] > 0].sum()))

        start = None if run.schedule is None else self.values(run.schedule)
        self.program(run, **options).solve_mip(offer, start=start)
