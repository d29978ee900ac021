"""Whether the hard deadlines can all be met, and if not, which jobs are to blame."""

import numpy as np
from numpy.typing import NDArray

from stepcore.exact.feasibility._carlier import Carlier, Verdict
from stepcore.problem import IntArray
from stepcore.runtime.run import Run

# Sequencing nodes, times the number of jobs, for each try at the whole instance and for each at a part.
_EFFORTS = (10**5, 10**5, 10**7, 10**7)
_EFFORT_ON_PART = 10**5
_MOST_PARTS_TRIED = 1000


def settle_deadlines(run: Run) -> None:
    """Offer a schedule that meets the deadlines, or prove that there is none. A hard case stays open.

    On several machines it finds only a job that cannot fit its own window.
    """
    instance = run.instance
    if (too_long := instance.release_date + instance.processing_time > instance.deadline).any():
        run.prove_infeasible([int(too_long.argmax())])
    if too_long.any() or instance.machines > 1:
        return
    deadline = np.minimum(instance.deadline, instance.horizon)
    every = np.ones(instance.jobs, bool)
    for attempt, effort in enumerate(_EFFORTS):
        check = Carlier(
            instance.processing_time, instance.release_date, deadline, run.clock, attempt % 2 == 1
        )
        check.nodes_left = effort // instance.jobs + 1
        verdict = check.verdict(every)
        if verdict == Verdict.FITS:
            run.offer_sequence(check.sequence())
            return
        if verdict != Verdict.UNDECIDED:
            suspects = deadline < instance.horizon
            if verdict == Verdict.OVERLOADED:
                suspects, effort = check.inside_overload(), _EFFORT_ON_PART
            run.prove_infeasible(_conflict(run, check, suspects, effort))
            return


def _conflict(run: Run, check: Carlier, suspects: NDArray[np.bool_], effort: int) -> IntArray:
    """Drop ever smaller groups of jobs, shortest first, as long as the rest still cannot fit."""
    shortest_first = np.argsort(run.instance.processing_time, kind="stable")
    group, tried = int(suspects.sum()), 0
    while group > 1:
        group = (group + 1) // 2
        remaining = shortest_first[suspects[shortest_first]]
        for first in range(0, len(remaining), group):
            tried += 1
            if tried > _MOST_PARTS_TRIED or run.done:
                return np.flatnonzero(suspects)
            fewer = suspects.copy()
            fewer[remaining[first : first + group]] = False
            check.nodes_left = effort // len(remaining) + 1
            if check.verdict(fewer) in (Verdict.OVERLOADED, Verdict.CLASHES):
                suspects = fewer
    return np.flatnonzero(suspects)
