"""For very many jobs: search only the choices that the LP's reduced costs leave in doubt."""

import math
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
    run.stats["relaxation"] = linear.value
    reduced_costs = np.append(*_reduced_costs(selection, linear))
    doubts = np.append(np.sort(reduced_costs)[selection.jobs :], np.inf)
    effort = tuning.FIRST_EFFORT
    while not run.done:
        size, doubt = tuning.SMALLEST_CORE, 0.0
        while doubt < run.cutoff - linear.value and not run.done:
            doubt = min(doubts[min(size, len(doubts) - 1)], run.cutoff - linear.value + 0.5)
            _search_core(run, selection, linear, doubt, effort)
            size *= 2
        effort *= tuning.EFFORT_GROWTH


def _reduced_costs(selection: Selection, linear: LinearSolution) -> tuple[np.ndarray, np.ndarray]:
    return linear.priced - linear.cheapest[
        selection.occurrences.job
    ], selection.float_omission - linear.cheapest


def _search_core(run: Run, selection: Selection, linear: LinearSolution, doubt: float, effort: int) -> None:
    """Search the schedules that make no choice of a reduced cost above ``doubt``."""
    every, ceiling = selection.occurrences, math.floor(np.nextafter(linear.value + doubt, -np.inf))
    kept, omissible = (reduced_cost <= doubt for reduced_cost in _reduced_costs(selection, linear))
    choices = np.bincount(every.job[kept], minlength=selection.jobs) + omissible
    is_fixed = kept & (choices[every.job] == 1)
    fixed = np.flatnonzero(is_fixed)

    # A fixed job leaves the core, and shortens the deadlines from its own on.
    omission = np.where(omissible, selection.omission, REQUIRED)
    omission[every.job[fixed]] = every.cost[fixed]
    room = np.minimum.accumulate((every.deadline - np.cumsum(every.length * is_fixed))[::-1])[::-1]
    doubtful = np.flatnonzero(kept & ~is_fixed & (every.length <= room))
    core, jobs = Selection(replace(every, deadline=room).select(doubtful), omission).compacted()

    def offer(path: IntArray) -> None:
        run.offer_sequence(selection.sequence(np.append(doubtful[path], fixed)))

    if room[0] < 0 or not core.can_meet_deadlines() or not len(doubtful):
        offer(doubtful[:0])
        run.rule_out(ceiling)
        return
    linear = linear.select(doubtful, jobs)
    # Each core goes to HiGHS once, at the first effort that is enough for it.
    spent = effort // tuning.EFFORT_GROWTH if effort > tuning.FIRST_EFFORT else 0
    if run.instance.has_deadlines and spent < len(doubtful) * tuning.EFFORT_PER_COLUMN <= effort:
        from stepcore.methods.refine.core_mip import offer_mip_schedules  # HiGHS is slow to import.

        offer_mip_schedules(run, core, linear.share, offer)
    prices, path = banded_ascent(core, linear, tuning.CORE_BAND_PASSES, run.clock)
    offer(path)
    graphs = GraphSearch(run, core, prices, path, offer, ceiling)
    while (
        not run.done
        and graphs.root <= run.cutoff
        and graphs.budget * min(len(doubtful), tuning.MOST_CORE_ROUNDS) <= effort
    ):
        graphs.search()
