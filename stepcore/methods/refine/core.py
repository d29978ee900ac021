"""For very many jobs: search only the choices that the LP's reduced costs leave open."""

from dataclasses import replace

import numpy as np

from stepcore.dual.fixed_point import REQUIRED
from stepcore.methods.refine import tuning
from stepcore.methods.refine.graph_search import GraphSearch
from stepcore.problem import IntArray
from stepcore.relaxations.dominant_order.linear import LinearSolution, banded_ascent, solve_linear
from stepcore.relaxations.dominant_order.selection import Selection
from stepcore.runtime.run import Run


def search_cores(run: Run, selection: Selection) -> None:
    """Narrow cores give the schedule, and the bound of a wide one usually proves it without any graph."""
    linear = solve_linear(selection, tuning.CORE_PRECISION, tuning.CORE_NEWTON_STEPS, run.clock)
    run.raise_bound(linear.bound)
    run.stats["relaxation"] = linear.total / linear.scale
    reduced_costs = np.sort(np.append(*linear.reduced_costs(selection)))
    # Each job's cheapest choice is in every core.
    reduced_costs = reduced_costs[reduced_costs < REQUIRED][selection.jobs :]
    effort = tuning.FIRST_EFFORT
    while not run.done:
        size, slack = tuning.SMALLEST_CORE, -1
        while slack < (gap := run.cutoff * linear.scale - linear.total) and not run.done:
            slack = min(int(reduced_costs[size]), gap) if size < len(reduced_costs) else gap
            _search_core(run, selection, linear, slack, effort)
            size *= 2
        effort *= tuning.EFFORT_GROWTH


def _search_core(run: Run, selection: Selection, linear: LinearSolution, slack: int, effort: int) -> None:
    """Search the schedules that make no choice of a reduced cost above ``slack``.

    Every other schedule costs more than ``ceiling``.
    """
    every, ceiling = selection.occurrences, (linear.total + slack) // linear.scale
    kept, omissible = (each <= min(slack, REQUIRED - 1) for each in linear.reduced_costs(selection))
    choices = np.bincount(every.job[kept], minlength=selection.jobs) + omissible
    is_fixed = kept & (choices[every.job] == 1)
    fixed = np.flatnonzero(is_fixed)

    # A fixed job leaves the core, and shortens the deadlines from its own on.
    omission = np.where(omissible, selection.omission, REQUIRED)
    omission[every.job[fixed]] = every.cost[fixed]
    room = np.minimum.accumulate((every.deadline - np.cumsum(every.length * is_fixed))[::-1])[::-1]
    free = np.flatnonzero(kept & ~is_fixed & (every.length <= room))
    core, jobs = Selection(replace(every, deadline=room).select(free), omission).compacted()

    def offer(path: IntArray, value: int | None = None) -> None:
        run.offer_sequence(selection.sequence(np.append(free[path], fixed)), value)

    if room[0] < 0 or not core.can_meet_deadlines():
        offer(free[:0])
        run.raise_bound(ceiling + 1)
        return
    if not len(free):
        offer(free, value := selection.cost(fixed))
        run.raise_bound(min(value, ceiling + 1))
        return
    linear = linear.select(free, jobs)
    # Each core goes to HiGHS once, at the first effort that is enough for it.
    spent = effort // tuning.EFFORT_GROWTH if effort > tuning.FIRST_EFFORT else 0
    if run.instance.has_deadlines and spent < len(free) * tuning.EFFORT_PER_COLUMN <= effort:
        from stepcore.methods.refine.core_mip import offer_mip_schedules  # HiGHS is slow to import.

        offer_mip_schedules(run, core, linear.share, offer)
    prices, path = banded_ascent(core, linear, tuning.CORE_BAND_PASSES, run.clock)
    offer(path)
    graphs = GraphSearch(run, core, prices, path, offer, ceiling)
    while (
        not run.done
        and graphs.root <= run.cutoff
        and graphs.budget * min(len(free), tuning.MOST_CORE_ROUNDS) <= effort
    ):
        graphs.search()
