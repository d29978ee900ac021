"""``equal-length-flow``: `machine-flow`, with schedules from the assignment problem.

Jobs of one length can swap places. So once the completion times are known, the best job for each is an
assignment problem, and a fractional solution need only suggest the times.
"""

import numpy as np

from stepcore.exact.polynomial._assignment import FORBIDDEN, Assignment
from stepcore.heuristics.construction import near
from stepcore.heuristics.local_search import descend
from stepcore.methods.anytime import Anytime
from stepcore.methods.machine_flow import method, tuning
from stepcore.problem import Instance, IntArray, left_shifted
from stepcore.relaxations.time_indexed.fractional import FractionalSolution
from stepcore.runtime.run import Run


def solve(run: Run) -> None:
    Anytime.solve(run, prove)


def prove(anytime: Anytime) -> None:
    run = anytime.run
    instance, draws = run.instance, np.random.RandomState(run.seed % 2**32)
    if _times_are_known(instance) and _table_fits(run):
        _solve_by_assignment(run)

    def guess(run: Run, fractional: FractionalSolution) -> None:
        for threshold in (np.arange(tuning.ROUNDINGS) + draws.random_sample()) / tuning.ROUNDINGS:
            slots = _slots(run.instance, fractional, threshold)
            if (ends := assigned(run, slots)) is not None and not run.done:
                descend(run, near(run.instance, ends))

    if not run.proven:
        method.prove(anytime, guess)


def assigned(run: Run, slots: IntArray) -> IntArray | None:
    """The cheapest way to give each job one of these completion times, which are in order.

    ``None`` if there is none, or if the run ends.
    """
    instance, costs = run.instance, run.instance.costs
    table = np.full((instance.jobs, len(slots)), FORBIDDEN)
    low = np.searchsorted(slots, instance.release_date + instance.processing_time).tolist()
    high = np.searchsorted(slots, np.minimum(instance.deadline, instance.horizon), "right").tolist()
    assignment = Assignment(table)
    for job in range(instance.jobs):
        table[job, low[job] : high[job]] = costs.over(job, slots[low[job] : high[job]])
        if not assignment.place(job) or run.clock.expired(30_000 + len(slots) * (20 + job / 4)):
            return None
    return slots[assignment.chosen]


def _times_are_known(instance: Instance) -> bool:
    """Whether waiting for a release date could never be worth part of a job's length."""
    remainders = instance.release_date % instance.processing_time
    return instance.costs.regular and bool((remainders == remainders[0]).all())


def _table_fits(run: Run) -> bool:
    jobs = run.instance.jobs
    return jobs <= tuning.MOST_ASSIGNED_JOBS and 2 * tuning.CELL_BYTES * jobs**2 <= run.bytes_left


def _solve_by_assignment(run: Run) -> None:
    """The jobs in order of release complete as early as any can, and some optimum has just these times."""
    instance = run.instance
    earliest = left_shifted(instance, np.argsort(instance.release_date))
    ends = assigned(run, np.sort(earliest.start + instance.processing_time))
    if ends is not None:
        run.offer(near(instance, ends), value := sum(instance.costs.at_each(ends).tolist()))
        run.raise_bound(value)
    elif not run.done:
        run.prove_infeasible()


def _slots(instance: Instance, fractional: FractionalSolution, threshold: float) -> IntArray:
    """A slot wherever the running total of the solution passes a whole number plus ``threshold``.

    No span of one job's length holds more of the solution than there are machines, and so no more slots.
    """
    total = np.cumsum(fractional.share)
    slots = fractional.end[np.searchsorted(total, np.arange(threshold, total.max(initial=0) - 1e-9))]
    machines = min(instance.machines, instance.jobs)
    spare = np.arange(max(instance.jobs - len(slots), 0) + min(tuning.SPARE_SLOTS * machines, instance.jobs))
    last = max(slots.max(initial=0), instance.release_date.max())
    return np.append(slots, last + instance.processing_time[0] * (spare // machines + 1))
