"""Local search for any costs, with release dates, deadlines, idle time and any machine count."""

import numpy as np

from stepcore.heuristics._moves import MoveSearch
from stepcore.heuristics._timing import Timing
from stepcore.problem import Instance, IntArray, Schedule
from stepcore.problem._jobs import Jobs
from stepcore.runtime.run import Run

_STAGES = 16
# The temperature before the final descent, in typical steps.
_COLDEST = 0.05


def anneal(run: Run, schedule: Schedule, moves: int, heat: float = 1.0, seed: int | None = None) -> None:
    """Try so many moves from a feasible schedule, and offer the best that is found to the run.

    The first temperature is ``heat`` times what a job costs on average, or times the `typical_step`.
    """
    instance = run.instance
    jobs, lengths = Jobs(instance), instance.processing_time
    ends = _within_horizon(instance, schedule.start + lengths)
    search = MoveSearch(jobs, ends, schedule.machine, run.seed if seed is None else seed)
    if not jobs.regular and (timing := Timing(instance)).convex:
        search.slide_with(timing)
    step = typical_step(jobs, search.best_schedule()[0], int(lengths.mean()))
    hottest = heat * max(step, (search.best_total - instance.least_cost) / instance.jobs)
    cooling = min(_COLDEST * step / hottest, 1) ** (1 / (_STAGES - 2))
    for stage in range(_STAGES if moves else 0):
        if search.best_total <= (run.lower_bound or instance.least_cost) or run.done:
            break
        search.anneal(-(-moves // _STAGES), hottest * cooling**stage * (stage < _STAGES - 1), run.clock)
    if search.best_total <= run.cutoff:
        ends, machines = search.best_schedule()
        run.offer(Schedule(ends - lengths, machines))


def typical_step(jobs: Jobs, ends: IntArray, shift: int) -> float:
    """The mean change in cost, among the jobs whose cost changes when they move by ``shift``."""
    shifted = np.array([jobs.costs_at(ends + shift), jobs.costs_at(ends - shift)])
    changes = np.abs(shifted - jobs.costs_at(ends), dtype=np.float64).max(axis=0)
    return max(float(changes.sum() / max(np.count_nonzero(changes), 1)), 1.0)


def _within_horizon(instance: Instance, ends: IntArray) -> IntArray:
    """Pull jobs back, in their order, until the last ends by the horizon. No cost rises by that."""
    if ends.max() <= instance.horizon:
        return ends
    last_first = np.argsort(-ends)
    lengths = instance.processing_time[last_first]
    room = instance.horizon - lengths.cumsum() + lengths
    return np.minimum(ends, room[np.argsort(last_first)])
