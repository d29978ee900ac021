"""Prices the machines' paths on ever finer grids, and searches ever wider under those prices."""

from stepcore.exact.labels.beam import Widening
from stepcore.methods.shop import setups
from stepcore.problem import MUST_RUN, Feature
from stepcore.relaxations.machine_paths.bound import PathBound
from stepcore.relaxations.machine_paths.crowded import crowded_model
from stepcore.relaxations.machine_paths.windows import Windows
from stepcore.runtime.run import Run

# A search is worth as much as this share of a round of ascent.
_SEARCH_PER_ASCENT = 0.5
# With set-ups, the searches that take longer to prepare wait until a plain one has taken this much work.
_PLAIN_WORK = 2e8
_MOST_JOBS, _MOST_MACHINES = 1_000, 64


def prove(run: Run) -> None:
    """Returns without a proof if none fits in memory."""
    instance = run.instance
    windows = Windows(instance)
    run.raise_bound(instance.most_cost + 1 if MUST_RUN in windows.least else windows.least_total)
    if run.done or instance.jobs > _MOST_JOBS or windows.shop.machines > _MOST_MACHINES:
        return
    if windows.latest(run.cutoff).max() > windows.shop.reach:
        return
    bound, labels = PathBound(run, windows), Widening(run)
    cheapest, crowded, diagram_work = Widening(run, windows.least_total), None, 0.0
    while not run.done:
        _ascend_and_search(run, bound, labels)
        if run.done:
            return
        if not bound.finest:
            if bound.stalled:
                bound.refine()
        elif Feature.SETUPS not in instance.features or labels.work < _PLAIN_WORK:
            continue
        elif run.lower_bound == windows.least_total and bound.rounds > 1:
            crowded = crowded or crowded_model(run, bound.model)
            while (
                not run.done and run.lower_bound == windows.least_total and cheapest.work <= 2 * labels.work
            ):
                cheapest.search(crowded)
        elif bound.stalled and setups.suits(bound.model):
            diagram_work = max(labels.next_work, 2 * diagram_work)
            setups.search(run, windows, bound.multipliers, diagram_work)


def _ascend_and_search(run: Run, bound: PathBound, labels: Widening) -> None:
    """Each of the two goes on while the other has stalled, or takes longer."""
    if not bound.stalled or labels.work > _SEARCH_PER_ASCENT * bound.round_work:
        bound.ascend()
    if bound.stalled:
        labels.search(bound.model)
    while bound.finest and not run.done and labels.next_work < _SEARCH_PER_ASCENT * bound.round_work:
        labels.search(bound.model)
