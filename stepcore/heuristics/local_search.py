"""The search for better schedules, for every problem. It can stop after any step, and go on from there."""

import math
from collections.abc import Callable

import numpy as np

from stepcore.heuristics._windows import WindowSearch
from stepcore.heuristics.construction import offer
from stepcore.heuristics.guide import Guide
from stepcore.heuristics.list_search import ListSearch
from stepcore.heuristics.moves import anneal, typical_step
from stepcore.problem import NO_DEADLINE, Schedule
from stepcore.problem._jobs import Jobs
from stepcore.problem.omission import Omission
from stepcore.runtime.run import Run

# A window holds about so many jobs, on at most so many machines, and the next begins this share of it later.
_WINDOW_JOBS, _WINDOW_MACHINES, _STRIDE = 80, 8, 0.6
# The first pass has so many rounds, or moves, for each job. Each pass is longer, and starts from the best.
_FIRST_ROUNDS, _FIRST_MOVES, _GROWTH = 2, 30, 1.3
# Temperatures: of ruin and recreate in small rises of cost, and of moves in typical steps.
_HOTTEST, _COLDEST, _HEAT = 0.3, 0.05, 0.03
_DESCENT_ROUNDS, _DESCENT_MOVES, _DESCENT_HEAT = 1, 40, 0.02
# For each job, and far more than the evaluator takes.
_WORK_BETWEEN_OFFERS = 20_000
# A new guide is worth a restart if its rounding has this share of the last start's gap.
_BETTER_START = 0.8
# After so many passes without a gain, the search starts again from a random rounding.
_PATIENCE = 3


def descend(run: Run, schedule: Schedule) -> None:
    """A quick local search from a schedule that may miss deadlines."""
    if run.done:
        offer(run, schedule)
    elif run.instance.is_shop:
        search = ListSearch(run, Jobs(run.instance), run.seed)
        search.start_from(schedule)
        search.anneal(_DESCENT_MOVES, 1e-3, 1e-4)
    elif not run.instance.costs.regular and offer(run, schedule):
        anneal(run, schedule, _DESCENT_MOVES * run.instance.jobs, _DESCENT_HEAT)
    else:
        LocalSearch(run, Jobs(run.instance), schedule, run.seed).ruin_and_recreate(
            _DESCENT_ROUNDS, 1e-9, 1e-9
        )


class LocalSearch:
    """Starts from a schedule that may miss deadlines, and takes up any better one that the run is given."""

    def __init__(self, run: Run, jobs: Jobs, schedule: Schedule, seed: int) -> None:
        instance = run.instance
        self.run, self.jobs, self.seed, self.lengths = run, jobs, seed, instance.processing_time
        if instance.is_shop:
            self.list = ListSearch(run, jobs, seed)
            self.list.start_from(schedule)
            return
        self.optional = Omission.of(instance).allowed
        step = typical_step(jobs, schedule.start + self.lengths, int(self.lengths.mean()))
        self.windows = WindowSearch(instance, jobs, self.optional, seed, 0.1 * step)
        self._start_from(schedule)
        self.guide: Guide | None = None
        self.seen, self.start_gap, self.passes, self.stalled = run.schedule, math.inf, 0, 0
        self.rounds, self.moves = float(_FIRST_ROUNDS), float(_FIRST_MOVES)

    def improve(self, latest_guide: Callable[[], Guide | None], goes_on: Callable[[], bool]) -> None:
        run = self.run
        if run.instance.is_shop:
            seen, followed = run.schedule, None
            while not run.done and goes_on() and run.objective != run.instance.least_cost:
                if (guide := latest_guide()) is not followed and guide is not None:
                    self.list.follow(followed := guide)
                if run.schedule is not seen and run.schedule is not None:
                    self.list.start_from(run.schedule)
                self.list.advance()
                seen = run.schedule
            return
        self.draws = np.random.RandomState(self.seed % 2**32)
        while not run.done and goes_on() and run.objective != run.instance.least_cost:
            if (guide := latest_guide()) is not self.guide and guide is not None:
                self._follow(guide)
            if run.schedule is not self.seen and run.schedule is not None:
                self._start_from(run.schedule)
            before = self.windows.total
            if self.jobs.regular or run.schedule is None:
                self.ruin_and_recreate(self.rounds, _HOTTEST, _COLDEST)
                self.rounds *= _GROWTH
                self.stalled = 0 if self.windows.total < before else self.stalled + 1
                if self.stalled >= _PATIENCE and self.guide is not None:
                    self.guide.round_into(self.windows, self.jobs, run.instance, self.draws)
                    self.stalled, self.rounds = (
                        0,
                        max(self.rounds / _GROWTH ** (_PATIENCE + 3), _FIRST_ROUNDS),
                    )
            else:
                anneal(run, run.schedule, int(self.moves * self.jobs.count), _HEAT, self.seed + self.passes)
                self.moves *= _GROWTH
                self.passes += 1
            self.seen = run.schedule

    def ruin_and_recreate(self, rounds: float, hottest: float, coldest: float) -> None:
        """Pass over the schedule once, window by window, with so many rounds for each job."""
        run, windows = self.run, self.windows
        width = int(_WINDOW_JOBS * self.lengths.mean() / min(run.instance.machines, _WINDOW_MACHINES)) + 1
        self.passes += 1
        begin, offered_at = -int(self.passes * 0.618 % 1 * width / 2), run.clock.work
        while not run.done:
            last = begin + 1.5 * width >= windows.last_end
            windows.improve(
                begin, NO_DEADLINE if last else begin + width, rounds, hottest, coldest, run.clock
            )
            if last:
                break
            begin = windows.next_end(begin + int(_STRIDE * width))
            if run.clock.work > offered_at + _WORK_BETWEEN_OFFERS * self.jobs.count:
                offered_at = run.clock.work
                self._offer()
        self._offer()

    def _follow(self, guide: Guide) -> None:
        run, windows, instance = self.run, self.windows, self.run.instance
        self.guide = guide
        windows.set_prices(guide.edges, guide.rate)
        current, total = self._schedule(), windows.total
        guide.round_into(windows, self.jobs, instance)
        run.clock.expired(1e6 + 3000 * self.jobs.count)
        if not self.jobs.regular:
            descend(run, self._schedule())
            return
        gap = windows.total - (run.lower_bound or 0)
        if windows.total < total or gap < _BETTER_START * (self.start_gap - (run.lower_bound or 0)):
            self.start_gap, self.rounds, self.stalled, self.seen = (
                windows.total,
                _FIRST_ROUNDS,
                0,
                run.schedule,
            )
        else:
            self._start_from(current)

    def _start_from(self, schedule: Schedule) -> None:
        self.windows.start_from(schedule.sequence(), np.unique(schedule.machine, return_inverse=True)[1])

    def _schedule(self) -> Schedule:
        ends, machines = self.windows.schedule()
        return Schedule(ends - self.lengths, machines)

    def _offer(self) -> None:
        if not self.windows.overdue_at and self.windows.total <= self.run.cutoff:
            self.run.offer(self._schedule())
