"""Few jobs, or too many times for a table: rents on a coarse grid of time, and a search over sets of jobs."""

import math

import numpy as np

from stepcore.methods.parallel.capacity import CapacityBound
from stepcore.methods.parallel.schedules import descend, near, polish
from stepcore.methods.ssdp._beam import bytes_per_width
from stepcore.methods.ssdp._outlook import Outlook
from stepcore.methods.ssdp._subsets import SubsetBeam
from stepcore.methods.ssdp.precedence import Precedence
from stepcore.problem import IntArray, Schedule
from stepcore.search._jobs import Jobs
from stepcore.search.prices import FloatArray
from stepcore.search.run import Run, Stop

_FINEST_SCALE, _SUM_LIMIT = 2**32, 2**58
_CELLS_PER_JOB = 8
_MOST_BEAM_JOBS = 500
# Work is counted in nanoseconds, roughly. Each round does this many times the work of the last.
_FIRST_WORK, _WORK_GROWTH, _WORK_WITHOUT_LIMIT = 2e6, 4, 2e10
_MOVE_WORK, _MOVES_PER_PAIR = 300, 300


def search_without_rents(run: Run, jobs: Jobs, width: int) -> None:
    _search_sets(run, _outlook(run, jobs, np.zeros(1, np.int64), np.zeros(1)), width)


def search_with_rents(run: Run, jobs: Jobs, schedule: Schedule) -> None:
    """Give the bound, the search and the annealing more work in each round.

    ``schedule`` stands in for the run's own while there is none, and may miss deadlines.
    """
    instance, count = run.instance, jobs.count
    earliest = instance.release_date + instance.processing_time
    latest = np.minimum(instance.deadline, instance.horizon)
    capacity = CapacityBound(run, earliest, latest, run.schedule or schedule)
    work = max(_FIRST_WORK, 20 * count * _MOVE_WORK)
    while not run.done and (work <= _WORK_WITHOUT_LIMIT or run.seconds_left < math.inf):
        stretches, until = capacity.stretches, run.clock.seconds() + run.seconds_left / 2
        while not (run.done or capacity.finest) and 20 * count * capacity.stretches**2 < work:
            capacity.refine(until=until)
        run.multipliers = capacity.multipliers
        if capacity.stretches > stretches and not run.done:
            descend(run, near(instance, capacity.mean_end))
        # Annealing must cool before the limit.
        moves = int(min(work, 3e8 * run.seconds_left) / _MOVE_WORK)
        if not run.done and (moves < _MOVES_PER_PAIR * count**2 or count > _MOST_BEAM_JOBS):
            polish(run, schedule, moves)
        if not run.done and count <= _MOST_BEAM_JOBS and (width := int(work / (count**2 * (count + 30)))):
            _search_sets(run, _outlook(run, jobs, capacity.best.edges[:-1], capacity.best.rent), width)
        work = min(work * _WORK_GROWTH, 1e15)


def _search_sets(run: Run, outlook: Outlook, width: int) -> None:
    instance = run.instance
    widest = max(run.bytes_left // bytes_per_width(instance.jobs), 1)
    beam = SubsetBeam(outlook, Precedence.of(instance).as_bits())
    if (ends := beam.run(min(width, widest), run.cutoff * outlook.scale, run.clock)) is not None:
        run.offer(Schedule.on_one_machine(ends - instance.processing_time))
    run.rule_out((beam.lowest_dropped - 1) // outlook.scale)
    run.stats["labels"] = run.stats.get("labels", 0) + beam.labels
    if width >= widest and not run.done:
        run.halt(Stop.MEMORY_LIMIT)


def _outlook(run: Run, jobs: Jobs, starts: IntArray, rent: FloatArray) -> Outlook:
    """The bound from a rent that holds from each of ``starts`` on. Any rent gives a valid one."""
    instance = run.instance
    even = np.linspace(0, instance.horizon, _CELLS_PER_JOB * jobs.count).astype(np.int64)
    edges = np.union1d(np.minimum(starts, instance.horizon), np.append(even, instance.horizon + 1))
    rate = rent[np.maximum(np.searchsorted(starts, edges[:-1], "right") - 1, 0)]
    # Every job may pay the whole rent.
    rents = float(rate @ np.diff(edges)) * (jobs.count + 1)
    costs = np.abs(jobs.costs_at(jobs.cheapest_ends())).sum() + instance.most_cost - instance.least_cost
    room = _SUM_LIMIT / (rents + float(costs) + 1)
    scale = min(max(int(room), 1), _FINEST_SCALE)
    return Outlook(jobs, scale, edges, (rate * min(scale, room)).astype(np.int64))
