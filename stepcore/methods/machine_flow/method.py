"""``machine-flow``: the capacity bound narrows the windows, and branch-and-bound closes them."""

import numpy as np

from stepcore.heuristics.construction import near
from stepcore.heuristics.local_search import descend
from stepcore.methods.anytime import Anytime
from stepcore.methods.machine_flow import tuning
from stepcore.methods.machine_flow.branch_and_bound import BranchAndBound, Guess
from stepcore.problem.omission import Omission
from stepcore.relaxations.capacity.bound import CapacityBound
from stepcore.relaxations.time_indexed.fractional import FractionalSolution
from stepcore.relaxations.time_indexed.network import Network, Windows
from stepcore.runtime.run import Run


def solve(run: Run) -> None:
    Anytime.solve(run, prove)


def _by_mean_ends(run: Run, fractional: FractionalSolution) -> None:
    descend(run, near(run.instance, fractional.ends()))


def prove(anytime: Anytime, guess: Guess = _by_mean_ends) -> None:
    """``guess`` turns a fractional solution into schedules, and offers them."""
    run, instance = anytime.run, anytime.run.instance
    if instance.jobs > tuning.MOST_JOBS:
        return
    descend(run, anytime.schedule)
    capacity = CapacityBound(run, anytime.jobs)
    capacity.advance_to(instance.jobs / tuning.JOBS_PER_INTERVAL)
    descend(run, capacity.guide().rounded(anytime.jobs, instance))

    # A better schedule narrows the windows, so a network that is too large now may fit later.
    arc_work = tuning.ARC_WORK * tuning.PASSES_PER_JOB * instance.jobs
    while not run.done:
        first, last = capacity.windows()
        windows = Windows(
            first, np.minimum(last, instance.completion_range()[1]), Omission.of(instance).allowed
        )
        most_arcs = min(tuning.MOST_ARCS, run.bytes_left // tuning.ARC_BYTES)
        arcs = min(int(anytime.affordable_work / arc_work), most_arcs)
        if (network := Network.of(run, windows, arcs)) is not None:
            BranchAndBound(run, network, guess).search(capacity.multipliers)
        elif arcs == most_arcs:
            return
        anytime.wait_to_afford(2 * anytime.affordable_work)
        capacity.advance_to(2 * capacity.intervals)
