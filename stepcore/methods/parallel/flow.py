"""``machine-flow``: local search, a bound from rents on time, then an exact search wherever one fits."""

import math
from collections.abc import Callable

import numpy as np

from stepcore.methods.parallel import sets
from stepcore.methods.parallel.capacity import CapacityBound
from stepcore.methods.parallel.network import Network, Windows, optional_jobs
from stepcore.methods.parallel.schedules import near, polish
from stepcore.methods.parallel.tree import Tree
from stepcore.methods.parallel.usage import Usage
from stepcore.methods.time_indexed.methods import completion_range
from stepcore.search.insertion import first_schedule
from stepcore.search.run import Run

# The search over sets comes first if it takes fewer nanoseconds than this.
_QUICK_SETS = 3e7
_JOBS_PER_FIRST_STRETCH = 7
# The network's ascent holds a matrix with a row and a column for each job, and needs this many passes a job.
_MOST_NETWORK_JOBS, _PASSES_PER_JOB = 2000, 3
_ARC_SECONDS, _ARC_BYTES = 2e-9, 100
_FEWEST_ARCS, _MOST_ARCS = 100_000, 15_000_000


def solve(run: Run) -> None:
    search(run, lambda usage: polish(run, near(run.instance, usage.ends())))


def search(run: Run, guess: Callable[[Usage], None]) -> None:
    """``guess`` turns a fractional solution into schedules, and offers them."""
    instance = run.instance
    earliest, latest = completion_range(instance)
    if (earliest > latest).any():
        run.prove_infeasible([int(np.argmax(earliest > latest))])
        return
    schedule, set_work = first_schedule(run), sets.work(run)
    if set_work <= _QUICK_SETS and not run.done:
        sets.solve_by_sets(run)
    if run.done:
        return
    if instance.jobs <= _MOST_NETWORK_JOBS:
        polish(run, schedule)

    optional = optional_jobs(instance)
    widest = np.where(optional, instance.horizon, latest)
    capacity = CapacityBound(run, earliest, widest, run.schedule or schedule)
    _raise(
        run,
        capacity,
        instance.jobs // _JOBS_PER_FIRST_STRETCH if instance.jobs <= _MOST_NETWORK_JOBS else 64,
        0.4,
    )
    if instance.jobs <= _MOST_NETWORK_JOBS and not run.done:
        first, last = capacity.windows()
        windows = Windows(first, np.minimum(last, latest), optional)
        if (network := Network.of(run, windows, _most_arcs(run))) is not None:
            Tree(run, network, guess, set_work / 4).search(capacity.multipliers)
    if set_work < math.inf and not run.done:
        sets.solve_by_sets(run)
    _raise(run, capacity, math.inf, 0.5)
    if not run.done:
        polish(run, run.schedule or schedule, min(1000 * instance.jobs, 300_000_000 // instance.jobs))


def _raise(run: Run, capacity: CapacityBound, stretches: float, share: float) -> None:
    """Refine the bound to so many stretches, within this share of the time left, and follow its advice."""
    until = run.clock.seconds() + share * run.seconds_left
    while capacity.stretches < stretches and not (capacity.finest or run.done or run.clock.seconds() > until):
        capacity.refine(until=until)
    if not run.done:
        polish(run, near(run.instance, capacity.mean_end))


def _most_arcs(run: Run) -> int:
    in_time = run.seconds_left / (_ARC_SECONDS * _PASSES_PER_JOB * run.instance.jobs)
    return int(min(_MOST_ARCS, max(in_time, _FEWEST_ARCS), run.bytes_left // _ARC_BYTES))
