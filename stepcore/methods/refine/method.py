"""``refine``: bound by dual ascent, then refine graphs of cheap relaxed schedules until one is a proof."""

import numpy as np

from stepcore.exact.feasibility.deadlines import settle_deadlines
from stepcore.exact.polynomial import moore_hodgson
from stepcore.heuristics.insertion import improve
from stepcore.methods.refine.core import search_cores
from stepcore.methods.refine.graph_search import GraphSearch
from stepcore.methods.refine.with_releases import search_with_releases
from stepcore.problem import IntArray, left_shifted
from stepcore.relaxations.dominant_order.linear import LinearSolution, banded_ascent, solve_linear
from stepcore.relaxations.dominant_order.selection import Selection
from stepcore.runtime.run import Run

_BAND_PASSES = 250
# With few steps a job, the LP is so tight that it decides most of a large instance.
_CORE_JOBS, _CORE_OCCURRENCES_PER_JOB = 2000, 2
# Past this size the first graph search takes seconds, and a time limit should not find a poor schedule.
_SLOW_START_OCCURRENCES = 10_000


def solve(run: Run) -> None:
    instance = run.instance
    if instance.has_deadlines:
        settle_deadlines(run)
        if run.proven:
            return
    selection = Selection.of(instance)
    occurrences = len(selection.occurrences)
    run.offer_sequence(selection.sequence(np.arange(occurrences)))
    if run.done:
        return
    if moore_hodgson.applies(selection):
        run.offer_sequence(selection.sequence(moore_hodgson.most_on_time(selection)))
        run.rule_out(run.cutoff)
    elif instance.has_release_dates:
        linear = solve_linear(selection, clock=run.clock)
        run.raise_bound(linear.bound)
        search_with_releases(run, selection, linear.multipliers)
    elif instance.jobs >= _CORE_JOBS and occurrences <= _CORE_OCCURRENCES_PER_JOB * instance.jobs:
        search_cores(run, selection)
    else:
        _search_all(run, selection, solve_linear(selection, clock=run.clock))


def _search_all(run: Run, selection: Selection, linear: LinearSolution) -> None:
    def offer(path: IntArray) -> None:
        run.offer_sequence(selection.sequence(path))

    def repair(path: IntArray) -> None:
        if not run.done:
            improve(run, left_shifted(run.instance, selection.sequence(path)), 0)

    run.raise_bound(linear.bound)
    prices, path = banded_ascent(selection, linear, _BAND_PASSES, run.clock)
    run.multipliers = selection.fixed_point.multipliers(prices)
    offer(path)
    if run.done:
        return
    graphs = GraphSearch(run, selection, prices, path, offer)
    if len(selection.occurrences) > _SLOW_START_OCCURRENCES:
        repair(path)
    while not run.done:
        graphs.search()
        repair(graphs.last_path)
