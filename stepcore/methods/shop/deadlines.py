"""Whether a shop has any schedule at all, and which deadlines to blame if it has none."""

import numpy as np

from stepcore.methods.shop.proof import prove
from stepcore.problem import MUST_RUN, NO_DEADLINE, IntArray
from stepcore.relaxations.machine_paths.crowded import without_costs
from stepcore.runtime.run import Run, Stop

# Each trial without some deadlines may take this much work, or as much as the first proof.
_TRIAL_WORK = 5e7
# A conflict shrinks by halves, quarters and so on, but by single jobs only once it is this small.
_MOST_PARTS = 32


def decided(run: Run, deadline: IntArray, work: float) -> Run:
    """A run of so much work that asks only whether these deadlines can be met.

    Its ``stop`` is ``INTERRUPTED`` if more work might decide that.
    """
    instance = run.instance
    prices = [None if price == MUST_RUN else 0 for price in instance.shop.rejection_cost.tolist()]
    trial = run.aside(without_costs(instance, deadline=deadline, rejection_cost=prices), work)
    prove(trial)
    return trial


def settle(run: Run) -> None:
    """Find a schedule or prove that there is none, unless another worker finds one first."""
    work = _TRIAL_WORK
    while run.schedule is None and not run.done:
        trial = decided(run, run.instance.deadline, work)
        if trial.schedule is not None:
            run.offer(trial.schedule)
        elif trial.infeasible:
            run.prove_infeasible(_conflict(run, work))
        elif trial.stop is not Stop.INTERRUPTED:
            return
        work *= 4


def _conflict(run: Run, work: float) -> IntArray:
    """Jobs whose deadlines cannot be met even if no other has one. Or else the jobs that cannot pause."""
    instance = run.instance
    blamed, parts = np.flatnonzero(instance.deadline != NO_DEADLINE), 1
    while len(blamed) and parts <= _MOST_PARTS:
        last = parts >= len(blamed)
        for part in np.array_split(blamed, min(parts, len(blamed))):
            rest, deadline = np.setdiff1d(blamed, part), np.full(instance.jobs, NO_DEADLINE)
            deadline[rest] = instance.deadline[rest]
            if not run.done and decided(run, deadline, work).infeasible:
                blamed = rest
        if last:
            break
        parts *= 2
    return blamed if len(blamed) else np.flatnonzero(~instance.shop.pause)
