"""Schedules, and the one evaluator. It shares no code with any solver, and its integers never overflow."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stepcore.errors import ScheduleError
from stepcore.problem.calendar import Calendar
from stepcore.problem.instance import Instance
from stepcore.problem.limits import MUST_RUN, NO_DEADLINE, IntArray
from stepcore.problem.objectives import Objective

# The machine of a job that does not run.
REJECTED = -1


@dataclass(frozen=True, eq=False)
class Schedule:
    """When the work of each job begins, and its machine (from 0), in the instance's order of jobs.

    A set-up directly precedes that start. A rejected job's machine is `REJECTED`, and its start is ignored.
    """

    start: IntArray
    machine: IntArray

    def __post_init__(self) -> None:
        for name, given in vars(self).items():
            values = np.asarray(given)
            if values.dtype.kind in "iu" and values.dtype != np.int64 and values.max(initial=0) < 2**63:
                values = values.astype(np.int64)
            vars(self)[name] = values

    @classmethod
    def on_one_machine(cls, start: IntArray) -> "Schedule":
        return cls(np.array(start, dtype=np.int64), np.zeros(len(start), dtype=np.int64))

    def sequence(self) -> IntArray:
        """The jobs that run, in order of start time."""
        order = np.argsort(self.start, kind="stable")
        return order[self.machine[order] != REJECTED]

    def rejected(self) -> IntArray:
        return np.flatnonzero(self.machine == REJECTED)


class Times(NamedTuple):
    """When each job's set-up begins, when its work begins, and when that is done. All are 0 if rejected."""

    setup_start: IntArray
    start: IntArray
    end: IntArray


def job_times(instance: Instance, schedule: Schedule) -> Times:
    """The times of each job. Raises `ScheduleError`, naming the job, if the schedule is not feasible."""
    order = _by_machine(instance, schedule)
    names, machine, runs = instance.names, schedule.machine, schedule.machine != REJECTED
    if instance.is_shop:
        times = _shop_times(instance, schedule, order)
    else:
        times = Times(schedule.start, schedule.start, schedule.start + instance.processing_time)
    _refuse(instance, runs & (times.setup_start < instance.release_date), "starts before its release date")
    overdue = (times.end > instance.deadline) & (instance.deadline != NO_DEADLINE)
    _refuse(instance, runs & overdue, "ends after its deadline")
    before, after = order[:-1], order[1:]
    for place in np.flatnonzero(
        (machine[before] == machine[after]) & (times.end[before] > times.setup_start[after])
    ):
        job, successor = before[place], after[place]
        in_setup = ": there is no time for the set-up" if times.end[job] <= times.start[successor] else ""
        raise ScheduleError(f"jobs {names[job]!r} and {names[successor]!r} overlap{in_setup}")
    if instance.is_shop:
        _check_precedences(instance, runs, times)
    return times


def job_costs(instance: Instance, schedule: Schedule) -> list[int]:
    """The cost of each job. Raises `ScheduleError`, naming the job, if the schedule is not feasible."""
    ends = job_times(instance, schedule).end
    if not instance.is_shop:
        return instance.costs.at_each(ends).tolist()
    shop, costs = instance.shop, instance.costs
    if instance.objective is Objective.LATE_WORK:
        costs = instance.costs_with(shop.lengths[np.arange(instance.jobs), schedule.machine])
    return np.where(schedule.machine == REJECTED, shop.rejection_cost, costs.at_each(ends)).tolist()


def evaluate(instance: Instance, schedule: Schedule) -> int:
    """The cost of a schedule. Raises `ScheduleError` if it is not feasible."""
    return instance.total(job_costs(instance, schedule))


def from_setup_starts(instance: Instance, setup_start: IntArray, machine: IntArray) -> Schedule:
    """The schedule whose set-ups begin at these times."""
    given = Schedule(setup_start, machine)
    order, shop = _by_machine(instance, given), instance.shop
    start, machines = np.zeros(instance.jobs, np.int64), given.machine.tolist()
    for job, setup in zip(order.tolist(), _setups(instance, given, order).tolist(), strict=True):
        calendar, begin = shop.calendars[machines[job]], int(given.start[job])
        if calendar.earliest(begin, setup) != begin:
            raise ScheduleError(f"job {instance.names[job]!r} starts while its machine does not work")
        start[job] = calendar.resumes(calendar.worked(begin) + setup)
    return Schedule(start, given.machine)


def _refuse(instance: Instance, faulty: np.ndarray, fault: str) -> None:
    if faulty.any():
        raise ScheduleError(f"job {instance.names[faulty.argmax()]!r} {fault}")


def _by_machine(instance: Instance, schedule: Schedule) -> IntArray:
    """The jobs that run, by machine and then by start, once each is known to be where it may be."""
    start, machine = schedule.start, schedule.machine
    if not start.shape == machine.shape == (instance.jobs,):
        raise ScheduleError(f"the schedule has {start.size} jobs, not {instance.jobs}")
    if start.dtype.kind != "i" or machine.dtype.kind != "i":
        raise ScheduleError("start times and machines must be whole numbers below 2**63")
    runs = machine != REJECTED if instance.is_shop else np.ones(instance.jobs, bool)
    for job in np.flatnonzero(runs & ((machine < 0) | (machine >= instance.machines))):
        raise ScheduleError(
            f"job {instance.names[job]!r} is on machine {machine[job]}, "
            f"but the machines are 0 to {instance.machines - 1}"
        )
    _refuse(instance, runs & (start < 0), "starts before its release date")
    _refuse(instance, runs & (start > 2**62), "starts after time 2**62")
    order = np.lexsort((start, machine))
    if instance.is_shop:
        shop = instance.shop
        _refuse(instance, ~runs & (shop.rejection_cost == MUST_RUN), "must run: it has no rejection cost")
        barred = shop.lengths[np.arange(instance.jobs), machine] == 0
        _refuse(instance, runs & barred, "is on a machine that cannot run it")
    return order[runs[order]]


def _setups(instance: Instance, schedule: Schedule, order: IntArray) -> IntArray:
    setups, machine = instance.shop.setups, schedule.machine[order]
    follows = np.diff(machine, prepend=REJECTED) == 0
    previous = np.where(follows, setups.family[np.roll(order, 1)], setups.initial[machine])
    return setups.before(order, previous)


def _shop_times(instance: Instance, schedule: Schedule, order: IntArray) -> Times:
    shop, machines = instance.shop, schedule.machine[order]
    setups, lengths, given, worked = np.zeros((4, instance.jobs), np.int64)
    setups[order], lengths[order] = _setups(instance, schedule, order), shop.lengths[order, machines]
    given[order] = schedule.start[order]
    on_calendar: dict[Calendar, list[IntArray]] = {}
    used, firsts = np.unique(machines, return_index=True)
    for machine, jobs in zip(used.tolist(), np.split(order, firsts[1:]), strict=False):
        on_calendar.setdefault(shop.calendars[machine], []).append(jobs)
    # The moments at which each job's first tick of set-up, first tick of work and last tick begin.
    ticks = np.zeros((3, instance.jobs), np.int64)
    for calendar, groups in on_calendar.items():
        jobs = np.concatenate(groups)
        worked[jobs] = done = calendar.worked_each(given[jobs])
        ticks[:, jobs] = calendar.resumes_each(
            np.array([done - setups[jobs], done, done + lengths[jobs] - 1])
        )
    times = Times(ticks[0], ticks[1], ticks[2] + (lengths > 0))
    _refuse(instance, worked < setups, "starts too early for its set-up")
    _refuse(instance, times.setup_start > given, "starts while its machine does not work")
    broken = times.end - times.setup_start != setups + lengths
    _refuse(instance, broken & ~shop.pause, "may not pause, but meets a break")
    return times


def _check_precedences(instance: Instance, runs: np.ndarray, times: Times) -> None:
    names, (before, after) = instance.names, instance.shop.arcs.T
    faulty = runs[after] & (~runs[before] | (times.end[before] > times.setup_start[after]))
    for other, job in instance.shop.arcs[faulty]:
        if not runs[other]:
            raise ScheduleError(f"job {names[job]!r} runs, but its predecessor {names[other]!r} is rejected")
        raise ScheduleError(f"job {names[job]!r} starts before its predecessor {names[other]!r} ends")
