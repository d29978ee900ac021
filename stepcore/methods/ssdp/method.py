"""``ssdp``: a good schedule first, then the exact search that suits the number of jobs and the horizon."""

import math

from stepcore.exact.polynomial.smith import settle_if_easy
from stepcore.heuristics.insertion import first_schedule
from stepcore.heuristics.moves import anneal
from stepcore.heuristics.schedules import descend
from stepcore.methods.ssdp.dense import MOST_JOBS, Sublimation, fitting_prices, most_tiles, tiles_needed
from stepcore.methods.ssdp.sparse import SparseSearch, search_without_rents
from stepcore.problem import Schedule
from stepcore.problem._jobs import Jobs
from stepcore.relaxations.time_indexed.coarse import solve_coarse
from stepcore.runtime.run import Run

_FEW_JOBS, _FEW_JOBS_WIDTH = 12, 128
_FIRST_MOVES_PER_JOB, _FIRST_HEAT = 50, 0.3
# A horizon is long from this many ticks a job, and a coarser grid has about as many cells.
_LONG, _FEWEST_CELLS_PER_JOB = 500, 16
# In the units of `SparseSearch`: its work before a grid is tried, and in all if there is no time limit.
_WORK_PER_TILE, _WORK_BEFORE_GRID, _WORK_WITHOUT_LIMIT = 300, 2e8, 1e10
_COARSE_SECONDS = 20
# A grid this large takes seconds to give its first good schedule.
_SLOW_TILES = 1_000_000


def solve(run: Run) -> None:
    instance, jobs = run.instance, Jobs(run.instance)
    schedule = _begin(run, jobs)
    if schedule is None or run.done:
        return
    fixed_point = fitting_prices(run, jobs)
    if (
        fixed_point is None
        or instance.horizon > _LONG * instance.jobs
        or tiles_needed(instance) > _SLOW_TILES
    ):
        sparse = SparseSearch(run, jobs, schedule)
        sparse.until(min(_WORK_PER_TILE * tiles_needed(instance), _WORK_BEFORE_GRID))
        if fixed_point is None:
            _solve_coarser_grid(run)
            sparse.until(math.inf if run.seconds_left < math.inf else _WORK_WITHOUT_LIMIT)
    if fixed_point is not None and not run.done:
        Sublimation(run, jobs, fixed_point, schedule).until_done()


def _begin(run: Run, jobs: Jobs) -> Schedule | None:
    """Settle what is easy, and else return a first schedule, which may miss deadlines."""
    settle_if_easy(run)
    if run.proven:
        return None
    schedule = first_schedule(run)
    if jobs.regular and not run.done:
        descend(run, schedule)
    if run.schedule is not None and not run.done:
        anneal(run, run.schedule, _FIRST_MOVES_PER_JOB * jobs.count, _FIRST_HEAT)
    if jobs.count <= _FEW_JOBS and not run.done:
        search_without_rents(run, jobs, _FEW_JOBS_WIDTH)
    return schedule


def _solve_coarser_grid(run: Run) -> None:
    instance = run.instance
    if run.done or instance.jobs > MOST_JOBS:
        return
    unit = (
        int(max(instance.horizon / (_LONG * instance.jobs), 4 * tiles_needed(instance) / most_tiles(run))) + 1
    )
    if instance.processing_time.mean() < _FEWEST_CELLS_PER_JOB * unit:
        return
    seconds = run.seconds_left / 2 if run.seconds_left < math.inf else _COARSE_SECONDS
    solve_coarse(run, unit, _solve_on_grid, seconds)


def _solve_on_grid(run: Run) -> None:
    jobs = Jobs(run.instance)
    schedule = _begin(run, jobs)
    if schedule is not None and not run.done and (fixed_point := fitting_prices(run, jobs)):
        Sublimation(run, jobs, fixed_point, schedule).until_done()
