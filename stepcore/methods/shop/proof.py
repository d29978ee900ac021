"""Prices the machines' paths on ever finer grids, and searches ever wider under those prices."""

from stepcore.exact.labels import beam
from stepcore.problem import MUST_RUN
from stepcore.problem._shop import Shop
from stepcore.relaxations.machine_paths.bound import PathBound
from stepcore.relaxations.machine_paths.windows import Windows
from stepcore.runtime.run import Run, Stop

_FIRST_WIDTH, _WIDER, _SEARCH_PER_ASCENT = 16, 4, 0.5
_MOST_JOBS, _MOST_MACHINES = 1_000, 64


def prove(run: Run) -> None:
    """Returns without a proof if none fits in memory."""
    instance = run.instance
    windows = Windows(instance, Shop(instance))
    run.rule_out(instance.most_cost if MUST_RUN in windows.least else sum(windows.least.tolist()) - 1)
    if run.done or instance.jobs > _MOST_JOBS or windows.shop.machines > _MOST_MACHINES:
        return
    if windows.latest(run.cutoff).max() > windows.shop.reach:
        return
    bound, width, searched = PathBound(run, windows), _FIRST_WIDTH, 0.0
    while not run.done:
        # Prices that have stalled get another round only once the search takes about as long.
        if not bound.stalled or searched > _SEARCH_PER_ASCENT * bound.round_work:
            bound.ascend()
        if (room := run.bytes_left // beam.bytes_per_label(bound.model)) <= width // _WIDER:
            run.halt(Stop.MEMORY_LIMIT)
        if run.done:
            return
        began = run.clock.work
        beam.search(run, bound.model, min(width, room))
        run.stats["width"], width, searched = width, width * _WIDER, run.clock.work - began
        if not bound.finest and not run.done:
            bound.refine()
