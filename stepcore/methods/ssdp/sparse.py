"""Few jobs, or too many times for a table: rents on a coarse grid of time, and a search over sets of jobs."""

import math

import numpy as np

from stepcore.dual.fixed_point import FloatArray
from stepcore.exact.subsets._beam import bytes_per_width
from stepcore.exact.subsets._timed import TimedBeam
from stepcore.heuristics.schedules import polish
from stepcore.problem import IntArray, Schedule
from stepcore.problem._jobs import Jobs
from stepcore.problem.dominance import Dominance, first_dates
from stepcore.relaxations.capacity._pricing import Pricing
from stepcore.relaxations.capacity.bound import CapacityBound
from stepcore.runtime.run import Run, Stop

_FINEST_SCALE, _SUM_LIMIT = 2**32, 2**58
_CELLS_PER_JOB = 8
_MOST_BEAM_JOBS = 500
# Work is counted in nanoseconds, roughly. Each round does this many times the work of the last.
_FIRST_WORK, _FIRST_WORK_PER_JOB, _WORK_GROWTH, _MOST_WORK = 2e6, 2e4, 4, 1e15
_WORK_PER_SECOND, _MOVE_WORK, _LABEL_WORK, _RENT_WORK = 5e8, 300, 30, 20
_MOVES_PER_PAIR = 300
_FIRST_RENT_SHARE = 16


def search_without_rents(run: Run, jobs: Jobs, width: int) -> None:
    edges = np.unique(_even_times(run))
    _search_sets(run, _pricing(run, jobs, edges, np.zeros(len(edges))), width)


class SparseSearch:
    """``schedule`` stands in for the run's own while there is none, and may miss deadlines."""

    def __init__(self, run: Run, jobs: Jobs, schedule: Schedule) -> None:
        instance = run.instance
        self.run, self.jobs, self.schedule = run, jobs, schedule
        self.capacity = CapacityBound(run, *instance.completion_range(), run.schedule or schedule)
        self.work = max(_FIRST_WORK, _FIRST_WORK_PER_JOB * jobs.count)
        _bound_worst_overload(run, jobs)

    def until(self, most_work: float) -> None:
        """Give the bound, the annealing and the search more work in each round, up to this much."""
        run, capacity, count = self.run, self.capacity, self.jobs.count
        while not run.done and self.work <= most_work:
            self._raise_bound()
            # Annealing must cool before the limit.
            moves = int(min(self.work, _WORK_PER_SECOND * run.seconds_left) / _MOVE_WORK)
            if not run.done and (moves < _MOVES_PER_PAIR * count**2 or count > _MOST_BEAM_JOBS):
                polish(run, self.schedule, moves)
            width = int(self.work / (count**2 * (count + _LABEL_WORK)))
            if not run.done and width and count <= _MOST_BEAM_JOBS:
                edges = np.union1d(capacity.best.edges[:-1], _even_times(run))
                rent = capacity.best.rent[np.searchsorted(capacity.best.edges, edges, "right") - 1]
                _search_sets(run, _pricing(run, self.jobs, edges, rent), width)
            self.work = min(self.work * _WORK_GROWTH, _MOST_WORK)

    def _raise_bound(self) -> None:
        capacity, segments = self.capacity, math.sqrt(self.work / (_RENT_WORK * self.jobs.count))
        if capacity.stretches < segments and not capacity.finest:
            capacity.advance(segments, 0.5)
        self.run.multipliers = capacity.multipliers


def _bound_worst_overload(run: Run, jobs: Jobs) -> None:
    """Try rents on all time up to the due date that is most overloaded, which a grid would miss."""
    instance, dates = run.instance, first_dates(run.instance)
    order = np.argsort(dates)
    date = int(dates[order[np.argmax(instance.processing_time[order].cumsum() - dates[order])]])
    if not 0 < date < instance.horizon:
        return
    rent, best = (run.cutoff + 1 - instance.least_cost) / instance.horizon / _FIRST_RENT_SHARE, -math.inf
    while not run.done:
        pricing = _pricing(run, jobs, np.array([0, date]), np.array([rent, 0]))
        if (value := pricing.of_all_jobs() / pricing.scale) <= best:
            break
        run.rule_out((pricing.of_all_jobs() - 1) // pricing.scale)
        rent, best = 2 * rent, value


def _even_times(run: Run) -> IntArray:
    return np.linspace(0, run.instance.horizon, _CELLS_PER_JOB * run.instance.jobs).astype(np.int64)


def _search_sets(run: Run, pricing: Pricing, width: int) -> None:
    instance = run.instance
    widest = max(run.bytes_left // bytes_per_width(instance.jobs), 1)
    beam = TimedBeam(pricing, Dominance.of(instance).as_bits())
    if (ends := beam.run(min(width, widest), run.cutoff * pricing.scale, run.clock)) is not None:
        run.offer(Schedule.on_one_machine(ends - instance.processing_time))
    run.rule_out((beam.lowest_dropped - 1) // pricing.scale)
    run.stats["labels"] = run.stats.get("labels", 0) + beam.labels
    if width >= widest and not run.done:
        run.halt(Stop.MEMORY_LIMIT)


def _pricing(run: Run, jobs: Jobs, starts: IntArray, rent: FloatArray) -> Pricing:
    """The bound from a rent that holds from each of ``starts`` on. Any rent gives a valid one."""
    instance = run.instance
    within = starts <= instance.horizon
    edges, rate = np.append(starts[within], instance.horizon + 1), rent[within]
    # Every job may pay the whole rent.
    rents = float(rate @ np.diff(edges)) * (jobs.count + 1)
    costs = np.abs(jobs.costs_at(jobs.cheapest_ends())).sum() + instance.most_cost - instance.least_cost
    room = _SUM_LIMIT / (rents + float(costs) + 1)
    scale = min(max(int(room), 1), _FINEST_SCALE)
    return Pricing(jobs, scale, edges, (rate * min(scale, room)).astype(np.int64))
