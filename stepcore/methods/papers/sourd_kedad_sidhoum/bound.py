"""LB(λ*), and the subgradient ascent on λ of section 2.3."""

import numpy as np

from stepcore.errors import InputError
from stepcore.methods.papers.sourd_kedad_sidhoum.assignment import Assignment
from stepcore.runtime.run import Run

# λ is held in whole units of 1 / _SCALE, so each bound is exact.
_SCALE = 256
# Steps aim this share above the best bound at first. The aim is halved after _PATIENCE steps without gain.
_FIRST_AIM = 0.1
_PATIENCE = 10


def solve(run: Run, *, iterations: int = 0) -> None:
    """``iterations`` is the number of subgradient steps from λ*."""
    if iterations < 0:
        raise InputError(f"iterations must be at least 0, not {iterations}")
    assignment = Assignment(run, _SCALE if iterations else 1)
    if iterations:
        _ascend(run, assignment, iterations)


def _ascend(run: Run, assignment: Assignment, iterations: int) -> None:
    """An unbroken job has one slot in each residue class of its length. λ prices that, class by class."""
    lengths, transportation = run.instance.processing_time.tolist(), assignment.transportation
    firsts = np.cumsum([0, *lengths])
    exact, applied = np.zeros(firsts[-1]), np.zeros(firsts[-1], np.int64)
    most = assignment.largest_cost * assignment.scale
    best, stalled = assignment.value, 0
    aim = max(_FIRST_AIM * (best - run.instance.least_cost * assignment.scale), assignment.scale)
    for iteration in range(iterations):
        if run.done or not assignment.solved:
            return
        classes = [firsts[job] + transportation.slots_of(job) % length for job, length in enumerate(lengths)]
        excess = np.bincount(np.concatenate(classes), minlength=len(exact)) - 1
        if not excess.any():
            return
        exact = np.clip(
            exact + (best + aim - assignment.value) / float(excess @ excess) * excess, -most, most
        )
        change = np.trunc(exact).astype(np.int64) - applied
        applied += change
        for costs, own in zip(transportation.costs, np.split(change, firsts[1:-1]), strict=False):
            costs += np.tile(own, len(costs) // len(own) + 1)[: len(costs)]
        # Equation (3) makes each job's λ add up to 0. Taking the sum off the value comes to the same.
        assignment.solve(-int(applied.sum()))
        run.stats["iterations"] = iteration + 1
        best, stalled = (assignment.value, 0) if assignment.value > best else (best, stalled + 1)
        if stalled == _PATIENCE:
            aim, stalled = aim / 2, 0
