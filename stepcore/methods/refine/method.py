"""``refine``: bound by dual ascent, then refine graphs of cheap relaxed schedules until one is a proof."""

from stepcore.exact.polynomial import moore_hodgson
from stepcore.heuristics.local_search import descend
from stepcore.methods.anytime import Anytime
from stepcore.methods.refine import tuning
from stepcore.methods.refine.core import search_cores
from stepcore.methods.refine.graph_search import GraphSearch
from stepcore.methods.refine.with_releases import search_with_releases
from stepcore.problem import IntArray, left_shifted
from stepcore.relaxations.dominant_order.linear import LinearSolution, banded_ascent, solve_linear
from stepcore.relaxations.dominant_order.selection import Selection
from stepcore.runtime.run import Run


def solve(run: Run) -> None:
    Anytime.solve(run, prove)


def prove(anytime: Anytime) -> None:
    run = anytime.run
    instance = run.instance
    selection = Selection.of(instance)
    occurrences = len(selection.occurrences)
    if run.done:
        return
    if moore_hodgson.applies(selection):
        on_time = moore_hodgson.most_on_time(selection)
        run.offer_sequence(selection.sequence(on_time), value := selection.cost(on_time))
        run.raise_bound(value)
    elif instance.has_release_dates:
        linear = solve_linear(selection, clock=run.clock)
        run.raise_bound(linear.bound)
        search_with_releases(anytime, selection, linear.multipliers)
    elif instance.jobs >= tuning.CORE_JOBS and occurrences <= tuning.CORE_OCCURRENCES_PER_JOB * instance.jobs:
        search_cores(run, selection)
    else:
        _search_all(run, selection, solve_linear(selection, clock=run.clock))


def _search_all(run: Run, selection: Selection, linear: LinearSolution) -> None:
    def offer(path: IntArray, value: int | None = None) -> None:
        run.offer_sequence(selection.sequence(path), value)

    run.raise_bound(linear.bound)
    prices, path = banded_ascent(selection, linear, tuning.BAND_PASSES, run.clock)
    run.multipliers = selection.fixed_point.multipliers(prices)
    offer(path)
    if run.done:
        return
    graphs = GraphSearch(run, selection, prices, path, offer)
    while not run.done:
        graphs.search()
        if not run.done:
            descend(run, left_shifted(run.instance, selection.sequence(graphs.last_path)))
