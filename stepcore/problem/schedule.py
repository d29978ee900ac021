"""Schedules, and the one evaluator. It shares no code with any solver and uses unbounded integers."""

from collections.abc import Iterable
from dataclasses import dataclass
from heapq import heapreplace
from itertools import pairwise

import numpy as np

from stepcore.errors import ScheduleError
from stepcore.problem.instance import Instance
from stepcore.problem.limits import NO_DEADLINE, IntArray


@dataclass(frozen=True, eq=False)
class Schedule:
    """The start time and the machine (from 0) of each job, in the instance's order of jobs."""

    start: IntArray
    machine: IntArray

    @classmethod
    def on_one_machine(cls, start: IntArray) -> "Schedule":
        return cls(np.array(start, dtype=np.int64), np.zeros(len(start), dtype=np.int64))

    def sequence(self) -> IntArray:
        """The jobs in order of start time."""
        return np.argsort(self.start, kind="stable")


def left_shifted(instance: Instance, sequence: Iterable[int]) -> Schedule:
    """Start each job of the sequence as early as it can, on the machine that is free first."""
    lengths, releases = instance.processing_time.tolist(), instance.release_date.tolist()
    starts, machines = [-1] * instance.jobs, [0] * instance.jobs
    free = [(0, machine) for machine in range(min(instance.machines, instance.jobs))]
    for job in sequence.tolist() if isinstance(sequence, np.ndarray) else sequence:
        time, machine = free[0]
        starts[job], machines[job] = max(time, releases[job]), machine
        heapreplace(free, (starts[job] + lengths[job], machine))
    return Schedule(np.array(starts, dtype=np.int64), np.array(machines, dtype=np.int64))


def job_costs(instance: Instance, schedule: Schedule) -> list[int]:
    """The cost of each job. Raises `ScheduleError`, naming the job, if the schedule is not feasible."""
    if not schedule.start.shape == schedule.machine.shape == (instance.jobs,):
        raise ScheduleError(f"the schedule has {len(schedule.start)} jobs, not {instance.jobs}")
    if schedule.start.dtype.kind != "i" or schedule.machine.dtype.kind != "i":
        raise ScheduleError("start times and machines must be whole numbers")
    names, starts, machines = instance.names, schedule.start.tolist(), schedule.machine.tolist()
    ends = [start + length for start, length in zip(starts, instance.processing_time.tolist(), strict=True)]
    windows = zip(instance.release_date.tolist(), instance.deadline.tolist(), strict=True)
    for job, (release, deadline) in enumerate(windows):
        if not 0 <= machines[job] < instance.machines:
            raise ScheduleError(
                f"job {names[job]!r} is on machine {machines[job]}, "
                f"but the machines are 0 to {instance.machines - 1}"
            )
        if starts[job] < release:
            raise ScheduleError(f"job {names[job]!r} starts before its release date")
        if ends[job] > deadline != NO_DEADLINE:
            raise ScheduleError(f"job {names[job]!r} ends after its deadline")
    for job, successor in pairwise(np.lexsort((schedule.start, schedule.machine)).tolist()):
        if machines[job] == machines[successor] and ends[job] > starts[successor]:
            raise ScheduleError(f"jobs {names[job]!r} and {names[successor]!r} overlap")
    return [instance.costs.at(job, end) for job, end in enumerate(ends)]


def evaluate(instance: Instance, schedule: Schedule) -> int:
    """The total cost of a schedule. Raises `ScheduleError` if it is not feasible."""
    return sum(job_costs(instance, schedule))
