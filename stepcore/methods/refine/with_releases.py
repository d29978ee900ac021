"""``refine`` with release dates, where the order of occurrences has copies."""

import math
from dataclasses import replace

from stepcore.dual._volume import Volume
from stepcore.dual.fixed_point import FloatArray
from stepcore.exact.feasibility.branch_and_check import BranchAndCheck
from stepcore.heuristics.insertion import first_schedule, improve
from stepcore.methods.refine.graph_search import GraphSearch, time_unit
from stepcore.problem import IntArray, left_shifted
from stepcore.relaxations.capacity.bound import CapacityBound
from stepcore.relaxations.dominant_order._dense import DenseRelaxation
from stepcore.relaxations.dominant_order.copies import with_copies
from stepcore.relaxations.dominant_order.selection import Selection
from stepcore.relaxations.dominant_order.subsequence import Subsequences
from stepcore.runtime.run import Run, Stop

_BYTES_PER_COPY = 400
_MOST_COPIES = 4_000_000
# A dual ascent needs hundreds of passes, so one pass may take only a small share of the time.
_CELLS_PER_PASS_AND_SECOND, _MOST_CELLS_PER_PASS = 3e7, 5e9
_ASCENT_ROUNDS, _PASSES = 8, 200
# In typical steps: the first dual step, and the gain of a round below which the ascent ends.
_FIRST_STEP, _STALLED = 0.1, 0.01

_FIRST_SETS = 200_000
# In sets: the work of a sequencing node, of a local move for each job, and of a node in a graph's budget.
_SETS_PER_NODE, _SETS_PER_MOVE, _SETS_PER_BUDGET = 100, 4, 20
# How much more work the search gets that made the last progress.
_FAVOUR = 8
# The most jobs times squared segments for the bound from rents: at first, and where no graph fits.
_FIRST_BOUND_WORK, _BOUND_WORK = 3e6, 3e8


def search_with_releases(run: Run, selection: Selection, multipliers: FloatArray) -> None:
    subsequences = Subsequences(run, selection)
    subsequences.search(100)
    if subsequences.kernel is None and not run.done:
        # Insertion alone is often twice the optimum, and far better from the order that rents suggest.
        capacity = CapacityBound(run, *run.instance.completion_range(), first_schedule(run))
        capacity.advance(min(selection.jobs / 4, math.sqrt(_FIRST_BOUND_WORK / selection.jobs)), 0.2)

    most_copies = min(_MOST_COPIES, run.bytes_left // _BYTES_PER_COPY)
    occurrences = with_copies(selection.occurrences, most_copies, run.clock)
    if occurrences is not None:
        selection = replace(selection, occurrences=occurrences)
        unit = time_unit(run, selection)
        coarse = occurrences.coarsened(unit)
        dense = DenseRelaxation(coarse, selection.jobs, selection.fixed_point, selection.fixed_omission)
        most_cells = min(_MOST_CELLS_PER_PASS, _CELLS_PER_PASS_AND_SECOND * max(run.seconds_left, 1))
        if dense.cells <= most_cells and 3 * dense.decision_bytes <= run.bytes_left:
            prices = _ascend(run, selection, dense.keep_decisions(), multipliers, subsequences)
            if not run.done:
                dense.evaluate(prices)
                _close_gap(run, selection, unit, prices, dense.last_path(), subsequences)
            return
    _without_proof(run, subsequences)


def _ascend(
    run: Run,
    selection: Selection,
    dense: DenseRelaxation,
    multipliers: FloatArray,
    subsequences: Subsequences,
) -> IntArray:
    fixed_point = selection.fixed_point
    step = selection.typical_step * fixed_point.scale
    ascent = Volume(selection.prices(multipliers), _FIRST_STEP * step)
    ascent.memory, ascent.growth, ascent.decay = 0.95, 1.1, 0.985
    previous = None
    for _ in range(_ASCENT_ROUNDS):
        subsequences.search(2 * _PASSES)
        if run.done:
            break
        value = ascent.run(dense, _PASSES, run.cutoff * fixed_point.scale, run.clock)
        run.rule_out(fixed_point.bound(value) - 1)
        run.stats["relaxation"] = min(value / fixed_point.scale, run.cutoff + 1)
        run.multipliers = fixed_point.multipliers(ascent.prices)
        if ascent.feasible or (previous is not None and value - previous < _STALLED * step):
            break
        previous = value
    return ascent.prices


def _close_gap(
    run: Run, selection: Selection, unit: int, prices: IntArray, path: IntArray, subsequences: Subsequences
) -> None:
    """Graphs suit narrow windows and checks suit wide ones, so they take turns with growing budgets."""

    def offer(path: IntArray) -> None:
        run.offer_sequence(selection.sequence(path))

    offer(path)
    checks, sets = BranchAndCheck(run, selection, unit, prices), _FIRST_SETS
    graphs, checks_lead = GraphSearch(run, selection, prices, path, offer), True
    while not run.done:
        before, graph_work = run.lower_bound, graphs.budget * _SETS_PER_BUDGET
        checks_turn = sets <= graph_work * _FAVOUR if checks_lead else sets * _FAVOUR <= graph_work
        if checks_turn:
            checks.search(sets, sets // _SETS_PER_NODE)
            subsequences.search(sets // (_SETS_PER_MOVE * selection.jobs))
            sets = min(4 * sets, 2**50)
        else:
            graphs.search()
            if subsequences.kernel is None and not run.done:
                improve(run, left_shifted(run.instance, selection.sequence(graphs.last_path)), 0)
        checks_lead = checks_turn == (run.lower_bound != before)


def _without_proof(run: Run, subsequences: Subsequences) -> None:
    """Too large for a proof: spend what time there is, up to a minute or so, on a bound and a schedule."""
    jobs = run.instance.jobs
    if run.schedule is not None and not run.done:
        capacity = CapacityBound(run, *run.instance.completion_range(), run.schedule)
        capacity.advance(math.sqrt(_BOUND_WORK / jobs), 0.5)
    if subsequences.kernel is not None:
        subsequences.search(500_000_000 // jobs)
    elif not run.done:
        improve(run, first_schedule(run), 1_000_000_000 // jobs)
    if not run.done:
        run.halt(Stop.MEMORY_LIMIT)
