"""Local search for any costs, with release dates, deadlines, idle time and any machine count."""

import numpy as np

from stepcore.problem import Schedule
from stepcore.search._jobs import Jobs
from stepcore.search._moves import MoveSearch
from stepcore.search.run import Run

_TEMPERATURES = 12
_COOLING = 0.7


def anneal(run: Run, schedule: Schedule, moves: int, heat: float = 1.0) -> None:
    """Try so many moves from a feasible schedule, and offer the best that is found to the run.

    The first temperature is ``heat`` times what it typically costs to run a job one job's length off its time.
    """
    instance = run.instance
    jobs, lengths = Jobs(instance), instance.processing_time
    ends = schedule.start + lengths
    search = MoveSearch(jobs, ends, schedule.machine, run.seed)
    temperature = heat * typical_step(jobs, ends, int(lengths.mean()))
    for stage in range(_TEMPERATURES):
        if search.best_total <= instance.least_cost or run.done:
            break
        last = stage == _TEMPERATURES - 1
        search.anneal(-(-moves // _TEMPERATURES), 0 if last else temperature * _COOLING**stage, run.clock)
    if search.best_total <= run.cutoff:
        ends, machines = search.best_schedule()
        run.offer(Schedule(ends - lengths, machines))


def typical_step(jobs: Jobs, ends: np.ndarray, shift: int) -> float:
    """The mean change in cost, among the jobs whose cost changes when they complete ``shift`` later."""
    changes = np.abs(jobs.costs_at(ends + shift) - jobs.costs_at(ends), dtype=np.float64)
    return max(float(changes.sum() / max(np.count_nonzero(changes), 1)), 1.0)
