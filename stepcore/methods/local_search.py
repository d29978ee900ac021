"""``local-search``: a good schedule, without a bound."""

from stepcore.errors import InputError
from stepcore.heuristics.construction import first_schedule
from stepcore.heuristics.local_search import LocalSearch
from stepcore.problem._jobs import Jobs
from stepcore.relaxations.capacity.bound import CapacityBound
from stepcore.runtime.run import Run

# At an effort of 1, in nanoseconds as a `Clock` counts them: for each pair of jobs, and at most.
_WORK_PER_PAIR, _MOST_WORK = 50_000, 1e9
_GUIDE_SHARE = 0.3


def solve(run: Run, *, effort: float = 1.0) -> None:
    """``effort`` scales the work. At 1 it takes about a second at most."""
    if not 0 <= effort <= 1e9:
        raise InputError(f"effort must be from 0 to 1e9, not {effort}")
    jobs, work = Jobs(run.instance), effort * min(_WORK_PER_PAIR * run.instance.jobs**2, _MOST_WORK)
    schedule, guide = first_schedule(run, jobs), None
    earliest, latest = run.instance.completion_range()
    if (earliest > latest).any() and not run.instance.is_shop:
        return
    if work and not run.done and not run.instance.is_shop:
        capacity = CapacityBound(run.aside(work=_GUIDE_SHARE * work), jobs)
        capacity.advance_to(jobs.count)
        guide = capacity.guide()
    until = run.clock.work + (1 - _GUIDE_SHARE) * work
    LocalSearch(run, jobs, schedule, run.seed).improve(lambda: guide, lambda: run.clock.work <= until)
