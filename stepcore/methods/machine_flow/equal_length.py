"""``equal-length-flow``: `machine-flow`, with schedules from the assignment problem.

Jobs of one length can swap places. So once the completion times are known, the best job for each is an
assignment problem, and a fractional solution need only suggest the times.
"""

import math

import numpy as np

from stepcore.exact.polynomial._assignment import FORBIDDEN, Assignment
from stepcore.heuristics.schedules import descend, near
from stepcore.methods.machine_flow.method import search
from stepcore.problem import Instance, IntArray, left_shifted
from stepcore.relaxations.time_indexed.fractional import FractionalSolution
from stepcore.runtime.run import Run

_ROUNDINGS = 2
# Completion times for each machine after those of the fractional solution, for the jobs that it leaves out.
_SPARE_SLOTS = 10
_MOST_ASSIGNED_JOBS = 6000
_CELL_BYTES = 8
_CELLS_PER_SECOND = 2e7


def solve(run: Run) -> None:
    instance, draws = run.instance, np.random.RandomState(run.seed % 2**32)
    if _times_are_known(instance) and _table_fits(run):
        _solve_by_assignment(run)

    def guess(run: Run, fractional: FractionalSolution) -> None:
        for threshold in (np.arange(_ROUNDINGS) + draws.random_sample()) / _ROUNDINGS:
            slots = _slots(run.instance, fractional, threshold)
            if (ends := assigned(run, slots)) is not None and not run.done:
                descend(run, near(run.instance, ends))

    if not run.proven:
        search(run, guess)


def assigned(run: Run, slots: IntArray, until: float = math.inf) -> IntArray | None:
    """The cheapest way to give each job one of these completion times, which are in order.

    ``None`` if there is none, or if the run ends or reaches ``until`` seconds.
    """
    instance, costs = run.instance, run.instance.costs
    table = np.full((instance.jobs, len(slots)), FORBIDDEN)
    low = np.searchsorted(slots, instance.release_date + instance.processing_time).tolist()
    high = np.searchsorted(slots, np.minimum(instance.deadline, instance.horizon), "right").tolist()
    assignment = Assignment(table)
    for job in range(instance.jobs):
        table[job, low[job] : high[job]] = costs.over(job, slots[low[job] : high[job]])
        if not assignment.place(job) or run.done or run.clock.seconds() > until:
            return None
    return slots[assignment.chosen]


def _times_are_known(instance: Instance) -> bool:
    """Whether waiting for a release date could never be worth part of a job's length."""
    remainders = instance.release_date % instance.processing_time
    return instance.costs.regular and bool((remainders == remainders[0]).all())


def _table_fits(run: Run) -> bool:
    cells = run.instance.jobs**2
    room = min(run.bytes_left / (2 * _CELL_BYTES), _CELLS_PER_SECOND * run.seconds_left)
    return run.instance.jobs <= _MOST_ASSIGNED_JOBS and cells <= room


def _solve_by_assignment(run: Run) -> None:
    """The jobs in order of release complete as early as any can, and some optimum has just these times."""
    instance = run.instance
    earliest = left_shifted(instance, np.argsort(instance.release_date))
    until = run.clock.seconds() + run.seconds_left / 2
    ends = assigned(run, np.sort(earliest.start + instance.processing_time), until)
    if ends is not None:
        run.raise_bound(run.offer(near(instance, ends)))
    elif not run.done and run.clock.seconds() <= until:
        run.prove_infeasible()


def _slots(instance: Instance, fractional: FractionalSolution, threshold: float) -> IntArray:
    """A slot wherever the running total of the solution passes a whole number plus ``threshold``.

    No span of one job's length holds more of the solution than there are machines, and so no more slots.
    """
    total = np.cumsum(fractional.share)
    slots = fractional.end[np.searchsorted(total, np.arange(threshold, total.max(initial=0) - 1e-9))]
    machines = min(instance.machines, instance.jobs)
    spare = np.arange(max(instance.jobs - len(slots), 0) + min(_SPARE_SLOTS * machines, instance.jobs))
    last = max(slots.max(initial=0), instance.release_date.max())
    return np.append(slots, last + instance.processing_time[0] * (spare // machines + 1))
