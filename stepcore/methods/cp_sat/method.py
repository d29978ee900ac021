"""Refuses what is too large for CP-SAT, and checks all that it says against the evaluator."""

import sys
from functools import partial

from stepcore.errors import UnsupportedProblemError
from stepcore.methods.cp_sat.process import run_forked
from stepcore.problem import Instance
from stepcore.runtime.memory import MEGABYTE
from stepcore.runtime.run import Run

_MOST_VARIABLES = 3_000_000
_LIBRARY_MEGABYTES = 100


def solve(run: Run) -> None:
    _refuse_too_large(run)
    try:
        from stepcore.methods.cp_sat.search import News, search
    except ImportError as error:
        raise UnsupportedProblemError(
            f"cp-sat needs OR-Tools, from the extra stepcore[cp-sat]: {error}"
        ) from None

    def hear(news: News) -> None:
        run.stats |= news.stats
        if news.schedule is not None:
            run.offer(news.schedule, news.value)
        if news.bound is not None:
            run.raise_bound(news.bound)
        if news.infeasible:
            run.prove_infeasible()

    if not run.done:
        run.stats |= {"branches": 0, "conflicts": 0}
        run_forked(run, partial(search, run), hear)


def _refuse_too_large(run: Run) -> None:
    if _variables(run.instance) > _MOST_VARIABLES:
        raise UnsupportedProblemError(
            f"cp-sat would need over {_MOST_VARIABLES:,} variables for this problem"
        )
    if "ortools" not in sys.modules and run.bytes_left < _LIBRARY_MEGABYTES * MEGABYTE:
        raise UnsupportedProblemError(
            f"cp-sat needs {_LIBRARY_MEGABYTES} MB to load OR-Tools, "
            f"and the memory limit leaves {run.bytes_left // MEGABYTE} MB"
        )


def _variables(instance: Instance) -> int:
    """About how many literals choose each job's machine, its windows of work and the job before it."""
    shop, jobs = instance.shop, instance.jobs
    machines = instance.machines if instance.is_shop else min(instance.machines, jobs)
    windows = 0
    for calendar in set(shop.calendars):
        periods = -(-instance.horizon // calendar.period) if calendar.shifts else 0
        windows += periods * len(calendar.shifts) + sum(
            begin < instance.horizon for begin, _ in calendar.breaks
        )
    return jobs * (2 * windows + machines * (jobs if shop.setups else 1))
