"""``frame-columns``: column generation over time frames, as in section 6."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from stepcore.dual.fixed_point import FloatArray
from stepcore.errors import InputError, UnsupportedProblemError
from stepcore.lp.program import Columns, Program, require_room
from stepcore.methods.papers.diepen.model import CompletionTimes
from stepcore.methods.papers.diepen.pricing import Frame, best_plan
from stepcore.problem import Instance, IntArray, Objective, Schedule, left_shifted
from stepcore.runtime.run import Run

_EPSILON = float(np.finfo(np.float64).eps)
_TOLERANCE = 1e-6
# The share of a time limit that is left for the integer master.
_INTEGER_SHARE = 0.2


def solve(run: Run, *, frame_jobs: int = 3, rounded_plans: bool = True) -> None:
    """Each frame has room for ``frame_jobs`` jobs.

    The generated plans seldom fit together, so that the paper's integer master often has no solution but the
    first. With ``rounded_plans``, it also gets those of a schedule in the order of the fractional one.
    """
    if frame_jobs < 1:
        raise InputError(f"frame_jobs must be at least 1, not {frame_jobs}")
    until = run.clock.seconds() + (1 - _INTEGER_SHARE) * run.seconds_left
    master = Master(run, min(frame_jobs, 2 * run.instance.jobs))
    run.raise_bound(run.instance.least_cost)
    while not run.clock.expired() and run.clock.seconds() < until and master.add_plans():
        run.stats["rounds"] = run.stats.get("rounds", 0) + 1
    run.stats["relaxation_seconds"] = run.clock.seconds()
    if rounded_plans:
        master.add_rounded_plans()
    if not run.done:
        master.solve_integer()
    master.record_size()


@dataclass(frozen=True)
class Plan:
    frame: int
    job: IntArray
    end: IntArray


class Master:
    """Rows: each job once (4), one plan for each frame (5), and enough idle time in each overlap (6)."""

    def __init__(self, run: Run, frame_jobs: int) -> None:
        instance, length = run.instance, int(run.instance.processing_time[0])
        self.run, self.times, self.largest_pricing = run, CompletionTimes.of(instance), 0
        # A job that starts in a frame's first ``stride`` units lies in that frame alone.
        stride = frame_jobs * length
        numbers = np.unique((np.append(self.times.first, self.times.shared) - length) // stride)
        self.frames = [Frame(at, at + stride + length - 1, length) for at in (numbers * stride).tolist()]
        # Frames in which no job can start are left out, and so are the overlaps with them.
        overlaps = np.where(np.diff(numbers) == 1, length - 1, 0)
        ones = np.ones(instance.jobs + len(self.frames))
        self.lower, self.upper = np.append(ones, overlaps), np.append(ones, np.full(len(overlaps), np.inf))
        widest = instance.jobs * (frame_jobs * min(length, instance.jobs) + 1)
        require_room(run, "frame", widest + len(self.lower), len(self.lower), 3 * widest)

        self.plans = self.plans_of(np.argsort(instance.release_date, kind="stable"))
        # The last fractional solution, and where the plans of the best whole one begin.
        self.shares, self.first_of_best = np.ones(len(self.plans)), 0
        self.known = {self._key(plan) for plan in self.plans}
        # New columns leave the basis feasible, which suits the primal simplex method.
        self.program = Program(run, self.columns(self.plans), self.lower, self.upper, simplex_strategy=4)

    def plans_of(self, sequence: IntArray) -> list[Plan]:
        """Offer the jobs in this order, and cut that schedule into one plan for each frame."""
        instance = self.run.instance
        self.run.offer(schedule := left_shifted(instance, sequence))
        home = np.searchsorted([frame.start for frame in self.frames], schedule.start, "right") - 1
        ends = schedule.start + instance.processing_time
        members: list[list[int]] = [[] for _ in self.frames]
        for job, frame in enumerate(home.tolist()):
            members[frame].append(job)
        return [Plan(frame, np.array(job, np.int64), ends[job]) for frame, job in enumerate(members)]

    def columns(self, plans: list[Plan]) -> Columns:
        """A plan costs what its jobs do. The printed formula leaves their duals in."""
        instance, frames = self.run.instance, len(self.frames)
        entries, costs = [], []
        for column, plan in enumerate(plans):
            front, rear = self.frames[plan.frame].idle(plan.end)
            overlap = instance.jobs + frames + plan.frame
            entries += [(row, column, 1) for row in (*plan.job.tolist(), instance.jobs + plan.frame)]
            entries += [(overlap - 1, column, front)] if plan.frame > 0 else []
            entries += [(overlap, column, rear)] if plan.frame < frames - 1 else []
            costs.append(sum(map(instance.costs.at, plan.job.tolist(), plan.end.tolist())))
        rows, positions, values = np.array(entries).T
        # The upper bound never binds, so the rows' duals price every plan.
        return Columns.of(costs, (rows, positions, values), upper=2)

    def add_plans(self) -> bool:
        """Solve the master, price every frame and report the bound. False once there is nothing to add."""
        run, jobs, frames = self.run, self.run.instance.jobs, len(self.frames)
        if not (lp := self.program.solve_lp()).optimal:
            return False
        self.shares = lp.primal
        job_duals, frame_duals, overlap_duals = np.split(lp.dual, [jobs, jobs + frames])
        overlap_duals = np.maximum(overlap_duals, 0)
        rewards = np.pad(overlap_duals, 1).tolist()
        terms, plans = [*job_duals, *overlap_duals * self.lower[jobs + frames :]], []
        for number, frame in enumerate(self.frames):
            if run.clock.expired():
                return False
            job, end = self.times.pairs(frame.start + frame.length, min(frame.end, run.instance.horizon))
            cost = _cost(run.instance, job, end) - job_duals[job]
            priced = best_plan(run, frame, job, end, cost, rewards[number], rewards[number + 1])
            terms.append(priced.bound)
            self.largest_pricing = max(self.largest_pricing, priced.nonzeros)
            plan = Plan(number, job[priced.chosen], end[priced.chosen])
            if priced.value < frame_duals[number] - _TOLERANCE and self._key(plan) not in self.known:
                plans.append(plan)

        # Lagrange's bound holds at any duals. The allowance covers the rounding of the pricing costs.
        size = float(np.abs(terms).sum()) + frames * float(np.abs(job_duals).sum())
        size += 2 * sum(rewards) * self.frames[0].length
        run.raise_bound(math.ceil(max(math.fsum(terms) - 4 * _EPSILON * size, 0)))
        if plans:
            self._add(plans)
        elif not run.clock.expired():
            run.stats["relaxation"] = lp.value
        return bool(plans)

    def add_rounded_plans(self) -> None:
        mean_end = np.zeros(self.run.instance.jobs)
        for plan, share in zip(self.plans, self.shares, strict=False):
            mean_end[plan.job] += share * plan.end
        before = self.run.objective
        self._add(self.plans_of(np.argsort(mean_end, kind="stable")))
        if self.run.objective != before:
            self.first_of_best = len(self.plans) - len(self.frames)

    def solve_integer(self) -> None:
        # What this model proves holds only for the plans generated, so it reports to a run of its own.
        restricted = self.run.aside()

        def offer(values: FloatArray) -> None:
            start = np.zeros(self.run.instance.jobs, np.int64)
            for plan in (self.plans[column] for column in np.flatnonzero(values)):
                start[plan.job] = plan.end - self.frames[0].length
            self.run.offer(Schedule.on_one_machine(start))

        start = np.zeros(len(self.plans))
        start[self.first_of_best : self.first_of_best + len(self.frames)] = 1
        program = Program(restricted, self.program.columns, self.lower, self.upper)
        with suppress(UnsupportedProblemError):  # Past HiGHS's range, the first schedule and the bound stand.
            program.solve_mip(offer, start=start, proof=False)

    def record_size(self) -> None:
        """The most nonzeros that were in memory at once, beside those of the full model."""
        self.run.stats |= {
            "frames": len(self.frames),
            "columns": len(self.plans),
            "rows": len(self.lower),
            "nonzeros": len(self.program.columns.row) + self.largest_pricing,
            "full_columns": self.times.count(),
            "full_nonzeros": 3 * self.times.count(),
        }

    def _add(self, plans: list[Plan]) -> None:
        self.plans += plans
        self.known.update(map(self._key, plans))
        self.program.add_columns(self.columns(plans))

    @staticmethod
    def _key(plan: Plan) -> tuple[int, bytes, bytes]:
        return plan.frame, plan.job.tobytes(), plan.end.tobytes()


def _cost(instance: Instance, job: IntArray, end: IntArray) -> IntArray:
    late = np.maximum(end - instance.due_date[job], 0)
    if instance.objective is not Objective.TARDINESS:
        late = np.minimum(
            late, 1 if instance.objective is Objective.LATE_JOBS else instance.processing_time[0]
        )
    return instance.weight[job] * late
