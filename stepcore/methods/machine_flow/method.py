"""``machine-flow``: local search, a bound from rents on time, then an exact search wherever one fits."""

import math

import numpy as np

from stepcore.exact.subsets import partition
from stepcore.heuristics.insertion import first_schedule
from stepcore.heuristics.schedules import descend, near, polish
from stepcore.methods.machine_flow.branch_and_bound import BranchAndBound, Guess
from stepcore.problem import Schedule
from stepcore.relaxations.capacity.bound import CapacityBound
from stepcore.relaxations.time_indexed.coarse import solve_coarse
from stepcore.relaxations.time_indexed.fractional import FractionalSolution
from stepcore.relaxations.time_indexed.network import Network, Windows, optional_jobs
from stepcore.runtime.run import Run

# The search over sets comes first if it takes fewer nanoseconds than this.
_QUICK_SETS = 3e7
_JOBS_PER_FIRST_STRETCH = 7
# The network's ascent holds a matrix with a row and a column for each job, and needs this many passes a job.
_MOST_NETWORK_JOBS, _PASSES_PER_JOB = 2000, 3
_ARC_NANOSECONDS, _ARC_BYTES = 2, 100
_FEWEST_ARCS, _MOST_ARCS = 100_000, 15_000_000
# The units to a job of mean length in a coarse relaxation, and the most arcs that its search passes over.
_FEWEST_UNITS, _MOST_UNITS, _COARSE_WORK = 20, 300, 2e9
# Without a time limit: the most jobs times squared segments, and the most moves of local search.
_BOUND_WORK, _MOST_MOVES = 3e8, 20_000_000
_TRIAL_MOVES, _MOVES_PER_JOB = 50, 50_000


def solve(run: Run) -> None:
    search(run, _by_mean_ends)


def search(run: Run, guess: Guess) -> None:
    """``guess`` turns a fractional solution into schedules, and offers them."""
    if (left_open := _try_to_prove(run, guess)) is None:
        return
    if (unit := _coarse_unit(run)) > 1:
        work = min(_COARSE_WORK, 0.3e9 * run.seconds_left / _ARC_NANOSECONDS)
        solve_coarse(run, unit, lambda inner: _try_to_prove(inner, guess, work))
    if not run.done:
        _without_proof(run, *left_open)


def _by_mean_ends(run: Run, fractional: FractionalSolution) -> None:
    descend(run, near(run.instance, fractional.ends()))


def _try_to_prove(run: Run, guess: Guess, work: float = math.inf) -> tuple[CapacityBound, Schedule] | None:
    """Unless that ends the run, return the bound so far and a first schedule, which may miss deadlines."""
    instance = run.instance
    earliest, latest = instance.completion_range()
    if (earliest > latest).any():
        run.prove_infeasible([int(np.argmax(earliest > latest))])
        return None
    schedule, set_work = first_schedule(run), partition.work(run)
    if set_work <= _QUICK_SETS and not run.done:
        partition.solve_by_sets(run)
    if run.done:
        return None
    descend(run, schedule)

    optional = optional_jobs(instance)
    widest = np.where(optional, instance.horizon, latest)
    capacity = CapacityBound(run, earliest, widest, run.schedule or schedule)
    if instance.jobs <= _MOST_NETWORK_JOBS:
        capacity.advance(instance.jobs // _JOBS_PER_FIRST_STRETCH, 0.3)
        first, last = capacity.windows()
        # The tree is often much faster than the sets, but has no guarantee. So it gets half of their time.
        windows, nanoseconds = Windows(first, np.minimum(last, latest), optional), set_work / 2
        if (network := Network.of(run, windows, _most_arcs(run, nanoseconds))) is not None:
            BranchAndBound(run, network, guess, min(work, nanoseconds / _ARC_NANOSECONDS)).search(
                capacity.multipliers
            )
    if set_work < math.inf and not run.done:
        partition.solve_by_sets(run)
    return None if run.done else (capacity, schedule)


def _without_proof(run: Run, capacity: CapacityBound, schedule: Schedule) -> None:
    """The best bound and schedule for the time that is left or, without a limit, for some seconds' work."""
    jobs, limited = run.instance.jobs, run.seconds_left < math.inf
    capacity.advance(math.inf if limited else math.sqrt(_BOUND_WORK / jobs), 0.5)
    began, trial = run.clock.seconds(), min(_TRIAL_MOVES * jobs, _MOST_MOVES)
    polish(run, schedule, trial)
    # Annealing must cool before the limit, so the first moves also measure how many will fit.
    rate = trial / (run.clock.seconds() - began + 1e-6)
    if not run.done:
        moves = 0.9 * rate * run.seconds_left if limited else _MOST_MOVES
        polish(run, schedule, int(min(moves, _MOVES_PER_JOB * jobs)))


def _most_arcs(run: Run, nanoseconds: float = math.inf) -> int:
    in_time = min(nanoseconds, 1e9 * run.seconds_left) / (
        _ARC_NANOSECONDS * _PASSES_PER_JOB * run.instance.jobs
    )
    return int(min(_MOST_ARCS, max(in_time, _FEWEST_ARCS), run.bytes_left // _ARC_BYTES))


def _coarse_unit(run: Run) -> int:
    """The unit at which the network is small, or 1 if jobs would then lose too much of their length."""
    instance = run.instance
    length, span = float(instance.processing_time.mean()), int(instance.completion_range()[1].max())
    arcs = _most_arcs(run, min(_COARSE_WORK * _ARC_NANOSECONDS, 0.3e9 * run.seconds_left))
    unit = max(length / _MOST_UNITS, instance.jobs * span / max(arcs, 1))
    return math.ceil(unit) if unit <= length / _FEWEST_UNITS and instance.jobs <= _MOST_NETWORK_JOBS else 1
