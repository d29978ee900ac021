"""``local-search``: a good schedule, without a bound."""

from stepcore.errors import InputError
from stepcore.heuristics.insertion import first_schedule, improve
from stepcore.heuristics.moves import anneal
from stepcore.runtime.run import Run


def solve(run: Run, *, effort: float = 1.0) -> None:
    """``effort`` scales the number of iterations. At 1 they take about a second at most."""
    if not 0 <= effort <= 1e9:
        raise InputError(f"effort must be from 0 to 1e9, not {effort}")
    jobs, schedule = run.instance.jobs, first_schedule(run)
    if run.instance.costs.regular or run.schedule is None:
        improve(run, schedule, int(effort * min(200 * jobs, 15_000_000 // jobs)))
    if not run.instance.costs.regular and run.schedule is not None:
        anneal(run, run.schedule, int(effort * min(200 * jobs**2, 2_000_000)))
