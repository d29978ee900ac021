"""The dominant-order formulation on HiGHS: choose one occurrence a job, so that every deadline is met."""

import numpy as np

from stepcore.dual.fixed_point import FloatArray
from stepcore.lp.program import Columns, Program, require_room
from stepcore.problem import IntArray, Schedule
from stepcore.relaxations.dominant_order.occurrences import Occurrences
from stepcore.runtime.run import Run

_MODEL = "dominant-order"


def solve_lp(run: Run) -> None:
    """The linear relaxation. Each row (9) is written as the one before plus its own terms, to stay sparse."""
    jobs, occurrences = run.instance.jobs, Occurrences.of(run.instance)
    deadlines, group = np.unique(occurrences.deadline, return_inverse=True)
    count, loads = len(occurrences), np.arange(len(deadlines))
    require_room(run, _MODEL, count + len(loads), jobs + len(loads), 2 * (count + len(loads)))
    columns = Columns.of(
        np.append(occurrences.cost, np.zeros(len(loads))),
        (occurrences.job, np.arange(count), 1),
        (jobs + group, np.arange(count), occurrences.length),
        (jobs + loads, count + loads, -1),
        (jobs + loads[1:], count + loads[:-1], 1),
        upper=np.append(np.ones(count), deadlines),
    )
    sums = np.append(np.ones(jobs), np.zeros(len(loads)))
    solution = Program(run, columns, sums, sums).report_lp()
    if solution.optimal:
        run.multipliers = -solution.dual[:jobs]


def solve_mip(run: Run) -> None:
    """The paper's model (5), (6), (8) and (9), with one dense row for each distinct deadline."""
    jobs, occurrences = run.instance.jobs, Occurrences.of(run.instance)
    deadlines, group = np.unique(occurrences.deadline, return_inverse=True)
    count, later_rows = len(occurrences), len(deadlines) - group
    require_room(run, _MODEL, count, jobs + len(deadlines), count + int(later_rows.sum()), integer=True)
    column = np.repeat(np.arange(count), later_rows)
    row = jobs + len(deadlines) + np.arange(len(column)) - np.cumsum(later_rows)[column]
    columns = Columns.of(
        occurrences.cost, (occurrences.job, np.arange(count), 1), (row, column, occurrences.length[column])
    )
    lower = np.append(np.ones(jobs), np.full(len(deadlines), -np.inf))

    def offer(chosen: FloatArray) -> None:
        run.offer_sequence(occurrences.job[chosen > 0], int(occurrences.cost[chosen > 0].sum()))

    start = None if run.schedule is None else _choice(occurrences, run.schedule)
    Program(run, columns, lower, np.append(np.ones(jobs), deadlines)).solve_mip(offer, start=start)


def _choice(occurrences: Occurrences, schedule: Schedule) -> IntArray:
    """1 at the first occurrence of each job whose deadline the schedule meets, or else at its last."""
    ends = np.minimum(schedule.start[occurrences.job] + occurrences.length, occurrences.deadline[-1])
    met = np.flatnonzero(ends <= occurrences.deadline)
    _, first = np.unique(occurrences.job[met], return_index=True)
    return np.bincount(met[first], minlength=len(occurrences))
