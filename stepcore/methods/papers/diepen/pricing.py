"""Section 6: the plan of least reduced cost for one time frame."""

import math
from dataclasses import dataclass

import numpy as np

from stepcore.dual.fixed_point import FloatArray
from stepcore.lp.program import Columns, Program
from stepcore.problem import IntArray
from stepcore.runtime.run import Run

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Frame:
    """Jobs of this ``length`` run from ``start`` to ``end``. Neighbours overlap by one less than a job."""

    start: int
    end: int
    length: int

    def idle(self, ends: IntArray) -> tuple[int, int]:
        """The idle time of a plan with these completion times, in the front overlap and in the rear one."""
        overlap = self.length - 1
        front, rear = ends - self.length - self.start, self.end - ends
        return int(front.min(initial=overlap)), int(rear.min(initial=overlap))


@dataclass(frozen=True)
class Priced:
    """The best plan, as positions among the pairs offered, and a proven bound on the value of any plan."""

    chosen: IntArray
    value: float
    bound: float
    nonzeros: int = 0


def best_plan(
    run: Run, frame: Frame, job: IntArray, end: IntArray, cost: FloatArray, front: float, rear: float
) -> Priced:
    """Each job at most once, at its pair's ``cost``. Idle time earns ``front`` and ``rear`` in the overlaps.

    The extra job α ends where the front's idle time does, and β starts where the rear's does. The printed
    model prices α with the wrong overlap's dual, and its rows let both overlap real jobs.
    """
    length, useful = frame.length, np.flatnonzero(cost < 0)
    empty = -(front + rear) * (length - 1)
    if not len(useful):
        return Priced(useful, empty, empty)
    job, end, cost = np.unique(job[useful], return_inverse=True)[1], end[useful], cost[useful]
    alpha = np.unique(np.append(np.minimum(end - length, frame.start + length - 1), frame.start + length - 1))
    beta = np.unique(np.append(np.maximum(end + length, frame.end + 1), frame.end + 1))
    ends = np.concatenate([end, alpha, beta])
    costs = np.concatenate([cost, (frame.start - alpha) * front, (beta - frame.end - length) * rear])
    program = _program(run, job, ends - length, ends, costs)

    best, value, bound = np.zeros(0, np.int64), empty, math.inf
    every, stack = np.arange(len(job)), [(np.zeros(len(job)), np.ones(len(job)))]
    while stack:
        lower, upper = stack.pop()
        program.set_bounds(every, lower, upper)
        if (lp := program.solve_lp()).infeasible:
            continue
        shares = lp.primal[every]
        fractions = np.minimum(shares, 1 - shares)
        if lp.optimal and lp.value < value - _TOLERANCE and fractions.max() > _TOLERANCE:
            pair = every == np.argmax(fractions)
            stack += [(lower, upper * ~pair), (np.maximum(lower, pair), upper)]
            continue
        if lp.optimal and lp.value < value - _TOLERANCE:
            best, value = useful[shares > 0.5], lp.value
        bound = min(bound, lp.certificate.value)
    return Priced(best, value, bound, len(program.columns.row))


def _program(run: Run, job: IntArray, starts: IntArray, ends: IntArray, cost: FloatArray) -> Program:
    """The machine as one unit of flow through time. The first columns are those of the real jobs."""
    jobs, times = int(job.max()) + 1, np.union1d(starts, ends)
    idle = np.arange(len(times) - 1)
    leaves = np.append(np.searchsorted(times, starts), idle)
    arrives = np.append(np.searchsorted(times, ends), idle + 1)
    every = np.arange(len(leaves))
    columns = Columns.of(
        np.append(cost, np.zeros(len(idle))),
        (job, every[: len(job)], 1),
        (jobs + leaves, every, 1),
        (jobs + arrives, every, -1),
    )
    flow = np.concatenate([[1], np.zeros(len(times) - 2), [-1]])
    return Program(
        run, columns, np.append(np.zeros(jobs), flow), np.append(np.ones(jobs), flow), presolve="off"
    )
