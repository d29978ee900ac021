"""The heuristic of section 3.3.1: order the jobs by their α-points in the preemptive schedule."""

import math
from fractions import Fraction

import numpy as np

from stepcore.errors import InputError
from stepcore.heuristics.timing import timed
from stepcore.methods.papers.sourd_kedad_sidhoum.assignment import Assignment
from stepcore.problem import Instance, IntArray
from stepcore.runtime.run import Run


def solve(run: Run, *, alpha: float = 0.5, sweep: int = 0) -> None:
    """With ``sweep``, α also goes from 0 to 1 in that many equal steps."""
    require_share(alpha=alpha)
    if sweep < 0:
        raise InputError(f"sweep must be at least 0, not {sweep}")
    assignment = Assignment(run)
    offer_alpha_points(run, assignment, alpha)
    for step in range(sweep + 1 if sweep else 0):
        if run.done:
            return
        offer_alpha_points(run, assignment, step / sweep)


def offer_alpha_points(run: Run, assignment: Assignment, alpha: float) -> None:
    """If a limit has cut the assignment short, the due dates stand in for the α-points."""
    points = run.instance.due_date
    if assignment.solved:
        slots_of, ranks = assignment.transportation.slots_of, alpha_ranks(run.instance, alpha)
        points = np.array([slots_of(job)[rank - 1] for job, rank in enumerate(ranks)])
    offer_timed(run, np.argsort(points, kind="stable"))


def offer_timed(run: Run, sequence: IntArray) -> None:
    if schedule := timed(run.instance, sequence):
        run.offer(schedule)


def alpha_ranks(instance: Instance, alpha: float) -> IntArray:
    """For each job, which of its slots (from 1) completes the share α of it."""
    share = Fraction(str(alpha))
    return np.array([max(math.ceil(share * length), 1) for length in instance.processing_time.tolist()])


def require_share(**shares: float) -> None:
    for name, share in shares.items():
        if not 0 <= share <= 1:
            raise InputError(f"{name} must be from 0 to 1, not {share}")
