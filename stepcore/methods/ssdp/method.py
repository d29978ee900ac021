"""``ssdp``: a good schedule first, then the exact search that suits the number of jobs and the horizon."""

from stepcore.methods.parallel.schedules import descend
from stepcore.methods.ssdp.dense import Sublimation, fitting_prices
from stepcore.methods.ssdp.easy import settle_if_easy
from stepcore.methods.ssdp.sparse import search_with_rents, search_without_rents
from stepcore.search._jobs import Jobs
from stepcore.search.insertion import first_schedule
from stepcore.search.moves import anneal
from stepcore.search.run import Run

_FEW_JOBS, _FEW_JOBS_WIDTH = 12, 128
_FIRST_MOVES_PER_JOB = 50


def solve(run: Run) -> None:
    instance = run.instance
    settle_if_easy(run)
    if run.proven:
        return
    schedule, jobs = first_schedule(run), Jobs(instance)
    if instance.costs.regular and not run.done:
        descend(run, schedule)
    if run.schedule is not None and not run.done:
        anneal(run, run.schedule, _FIRST_MOVES_PER_JOB * instance.jobs, 0.3)
    if instance.jobs <= _FEW_JOBS and not run.done:
        search_without_rents(run, jobs, _FEW_JOBS_WIDTH)
    if run.done:
        return
    if fixed_point := fitting_prices(run, jobs):
        Sublimation(run, jobs, fixed_point, schedule).until_done()
    else:
        search_with_rents(run, jobs, schedule)
