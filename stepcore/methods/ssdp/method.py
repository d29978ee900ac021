"""``ssdp``: a good schedule first, then the exact search that suits the number of jobs and the horizon."""

from stepcore.methods.ssdp.dense import sublimate
from stepcore.methods.ssdp.easy import settle_if_easy
from stepcore.methods.ssdp.sparse import search_sets
from stepcore.search._jobs import Jobs
from stepcore.search.insertion import first_schedule
from stepcore.search.moves import anneal
from stepcore.search.run import Run


def solve(run: Run) -> None:
    instance = run.instance
    settle_if_easy(run)
    if run.proven:
        return
    schedule = first_schedule(run)
    if run.schedule is not None:
        anneal(run, run.schedule, min(1000, 10 * instance.jobs) * instance.jobs, 0.3)
    if run.done:
        return
    if instance.jobs <= 12 or instance.jobs * instance.horizon > 4e7 or instance.most_cost > 2**28:
        search_sets(run, Jobs(instance))
    else:
        sublimate(run, Jobs(instance), run.schedule or schedule)
