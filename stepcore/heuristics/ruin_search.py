"""Ruin and recreate on windows of time, for identical machines and costs that never fall."""

import math
from functools import cached_property

import numpy as np

from stepcore.heuristics._windows import WindowSearch
from stepcore.heuristics.guide import Guide
from stepcore.heuristics.moves import typical_step
from stepcore.problem import NO_DEADLINE, Schedule
from stepcore.problem._jobs import Jobs
from stepcore.problem.omission import Omission
from stepcore.runtime.run import Run

# A window holds a number of jobs from this range, on at most so many machines. The next begins a share later.
_WINDOW_JOBS, _WINDOW_MACHINES, _STRIDE = (12, 120), 8, 0.6
# The first pass has so many rounds for each job, and each later one has more.
_FIRST_ROUNDS, _GROWTH = 2.0, 1.04
# In small rises of cost. A pass begins at a temperature from a range, which widens as the passes grow.
_HOTTEST, _COOLING, _ROUNDS_FOR_FULL_HEAT = (0.25, 1.5), 0.15, 30
_DESCENT_JOBS, _DESCENT_ROUNDS, _DESCENT_HEAT = 80, 1, 1e-9
# A rounding gets so many windows, each just before a missed deadline, before it is judged.
_REPAIRS = 20
# For each job, and far more than the evaluator takes.
_WORK_BETWEEN_OFFERS = 20_000
# A new guide is worth a restart if its rounding has this share of the last start's gap.
_BETTER_START = 0.8
# After so many passes without a gain, the search starts again from a random rounding.
_PATIENCE = 40
# No window can mend a job that a rounding has put far from its place, unless it can be left out on the way.
# So a long schedule of jobs that must run tries another rounding after each such pass, for so many passes.
_TRIAL_PASSES = 4


class RuinSearch:
    """Holds one schedule, which may miss deadlines."""

    def __init__(self, run: Run, jobs: Jobs, schedule: Schedule, seed: int) -> None:
        instance = run.instance
        self.run, self.jobs, self.seed, self.lengths = run, jobs, seed, instance.processing_time
        step = typical_step(jobs, schedule.start + self.lengths, int(self.lengths.mean()))
        optional = Omission.of(instance).allowed
        self.windows = WindowSearch(instance, jobs, optional, seed, 0.1 * step)
        self.tries_roundings = jobs.count > 2 * _WINDOW_JOBS[1] and optional.mean() < 0.5
        self.start_from(schedule)
        self.guide: Guide | None = None
        self.rounds, self.start_cost, self.stalled = _FIRST_ROUNDS, math.inf, 0

    @cached_property
    def draws(self) -> "np.random.RandomState":
        return np.random.RandomState(self.seed % 2**32)

    def start_from(self, schedule: Schedule) -> None:
        self.windows.start_from(schedule.sequence(), np.unique(schedule.machine, return_inverse=True)[1])

    def follow(self, guide: Guide) -> None:
        windows, bound = self.windows, self.run.lower_bound or 0
        self.guide, current, total = guide, self._schedule(), windows.total
        windows.set_prices(guide.edges, guide.rate)
        self._round(guide)
        if windows.total < total or windows.total - bound < _BETTER_START * (self.start_cost - bound):
            self.start_cost, self.rounds, self.stalled = windows.total, _FIRST_ROUNDS, 0
            self._offer()
        else:
            self.start_from(current)

    def descend(self) -> None:
        self._anneal(_DESCENT_JOBS, 0.3, _DESCENT_ROUNDS, _DESCENT_HEAT)

    def advance(self) -> None:
        """One more pass, which is longer than the last."""
        before = self.windows.total
        if self.tries_roundings and self.stalled and self.guide is not None:
            self._try_rounding(self.guide)
        self._pass(self.rounds)
        self.rounds *= _GROWTH
        self.stalled = 0 if self.windows.total < before else self.stalled + 1
        if self.stalled >= _PATIENCE and self.guide is not None:
            self._round(self.guide, self.draws)
            self.stalled, self.rounds = 0, max(self.rounds / _GROWTH ** (2 * _PATIENCE), _FIRST_ROUNDS)

    def _try_rounding(self, guide: Guide) -> None:
        """Go on from a random rounding if a few short passes make it the better schedule."""
        current, total = self._schedule(), self.windows.total
        self._round(guide, self.draws)
        for _ in range(_TRIAL_PASSES):
            self._pass(_FIRST_ROUNDS)
        if self.windows.total >= total:
            self.start_from(current)

    def _pass(self, rounds: float) -> None:
        width, heat, offset = self.draws.random(3)
        heat *= min(rounds / _ROUNDS_FOR_FULL_HEAT, 1)
        self._anneal(_within(_WINDOW_JOBS, width), offset / 2, rounds, _within(_HOTTEST, heat))

    def _anneal(self, size: float, offset: float, rounds: float, heat: float) -> None:
        """Pass over the schedule in windows of so many jobs, the first short by the share ``offset``."""
        run, windows = self.run, self.windows
        width = self._width(size)
        begin, offered_at = -int(offset * width), run.clock.work
        while not run.done:
            last = begin + 1.5 * width >= windows.last_end
            end = NO_DEADLINE if last else begin + width
            windows.improve(begin, end, rounds, heat, heat * _COOLING, run.clock)
            if last:
                break
            begin = windows.next_end(begin + int(_STRIDE * width))
            if run.clock.work > offered_at + _WORK_BETWEEN_OFFERS * self.jobs.count:
                offered_at = run.clock.work
                self._offer()
        self._offer()

    def _round(self, guide: Guide, draws: "np.random.RandomState | None" = None) -> None:
        guide.round_into(self.windows, self.jobs, self.run.instance, draws)
        self.run.clock.expired(2e6 + 8000 * self.jobs.count)
        width = self._width(_DESCENT_JOBS)
        for _ in range(_REPAIRS):
            if (time := self.windows.overdue_at) and not self.run.done:
                self.windows.improve(
                    time - width,
                    time + width // 8,
                    _FIRST_ROUNDS,
                    _DESCENT_HEAT,
                    _DESCENT_HEAT,
                    self.run.clock,
                )

    def _width(self, size: float) -> int:
        return int(size * self.lengths.mean() / min(self.run.instance.machines, _WINDOW_MACHINES)) + 1

    def _schedule(self) -> Schedule:
        ends, machines = self.windows.schedule()
        return Schedule(ends - self.lengths, machines)

    def _offer(self) -> None:
        if not self.windows.overdue_at and self.windows.total <= self.run.cutoff:
            self.run.offer(self._schedule())


def _within(bounds: tuple[float, float], share: float) -> float:
    return bounds[0] * (bounds[1] / bounds[0]) ** share
