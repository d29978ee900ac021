"""``refine`` with release dates, where the order of occurrences has copies."""

from dataclasses import replace

from stepcore.dual._volume import Volume
from stepcore.dual.fixed_point import FloatArray
from stepcore.exact.feasibility.branch_and_check import BranchAndCheck
from stepcore.heuristics.local_search import descend
from stepcore.methods.anytime import Anytime
from stepcore.methods.refine import tuning
from stepcore.methods.refine.graph_search import GraphSearch, time_unit
from stepcore.problem import IntArray, left_shifted
from stepcore.relaxations.dominant_order._dense import DenseRelaxation
from stepcore.relaxations.dominant_order.copies import with_copies
from stepcore.relaxations.dominant_order.selection import Selection
from stepcore.relaxations.dominant_order.subsequence import Subsequences
from stepcore.runtime.run import Run, Stop


def search_with_releases(anytime: Anytime, selection: Selection, multipliers: FloatArray) -> None:
    run = anytime.run
    subsequences = Subsequences(run, selection)
    subsequences.search(100)
    most_copies = min(tuning.MOST_COPIES, run.bytes_left // tuning.BYTES_PER_COPY)
    occurrences = with_copies(selection.occurrences, most_copies, run.clock)
    if occurrences is None:
        return
    selection = replace(selection, occurrences=occurrences)
    unit = time_unit(run, selection)
    dense = DenseRelaxation(
        occurrences.coarsened(unit), selection.jobs, selection.fixed_point, selection.fixed_omission
    )
    anytime.wait_to_afford(tuning.ASCENT_PASSES * dense.work)
    if 3 * dense.decision_bytes > run.bytes_left:
        run.halt(Stop.MEMORY_LIMIT)
    prices = _ascend(run, selection, dense.keep_decisions(), multipliers, subsequences)
    if not run.done:
        dense.evaluate(prices)
        _close_gap(run, selection, unit, prices, dense.last_path(), subsequences)


def _ascend(
    run: Run,
    selection: Selection,
    dense: DenseRelaxation,
    multipliers: FloatArray,
    subsequences: Subsequences,
) -> IntArray:
    fixed_point = selection.fixed_point
    step = selection.typical_step * fixed_point.scale
    ascent = Volume(selection.prices(multipliers), tuning.FIRST_STEP * step)
    ascent.memory, ascent.growth, ascent.decay = 0.95, 1.1, 0.985
    previous = None
    for _ in range(tuning.ASCENT_ROUNDS):
        subsequences.search(2 * tuning.ASCENT_PASSES)
        if run.done:
            break
        value = ascent.run(dense, tuning.ASCENT_PASSES, run.cutoff * fixed_point.scale, run.clock)
        run.raise_bound(fixed_point.bound(value))
        run.stats["relaxation"] = value / fixed_point.scale
        run.multipliers = fixed_point.multipliers(ascent.prices)
        if ascent.feasible or (previous is not None and value - previous < tuning.STALLED * step):
            break
        previous = value
    return ascent.prices


def _close_gap(
    run: Run, selection: Selection, unit: int, prices: IntArray, path: IntArray, subsequences: Subsequences
) -> None:
    """Graphs suit narrow windows and checks suit wide ones, so they take turns with growing budgets."""

    def offer(path: IntArray, value: int | None = None) -> None:
        run.offer_sequence(selection.sequence(path), value)

    offer(path)
    checks, sets = BranchAndCheck(run, selection, unit, prices), tuning.FIRST_SETS
    graphs, checks_lead = GraphSearch(run, selection, prices, path, offer), True
    while not run.done:
        before, graph_work = run.lower_bound, graphs.budget * tuning.SETS_PER_BUDGET
        checks_turn = (
            sets <= graph_work * tuning.FAVOUR if checks_lead else sets * tuning.FAVOUR <= graph_work
        )
        if checks_turn:
            checks.search(sets, sets // tuning.SETS_PER_NODE)
            subsequences.search(sets // (tuning.SETS_PER_MOVE * selection.jobs))
            sets = min(4 * sets, 2**50)
        else:
            graphs.search()
            if subsequences.kernel is None and not run.done:
                descend(run, left_shifted(run.instance, selection.sequence(graphs.last_path)))
        checks_lead = checks_turn == (run.lower_bound != before)
