"""Prices the machines' paths on ever finer grids, and searches ever wider under those prices."""

from stepcore.exact.labels import beam
from stepcore.problem import MUST_RUN
from stepcore.problem._shop import Shop
from stepcore.relaxations.machine_paths.bound import PathBound
from stepcore.relaxations.machine_paths.windows import Windows
from stepcore.runtime.run import Run, Stop

_FIRST_WIDTH, _WIDER = 16, 4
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
    bound, width = PathBound(run, windows), _FIRST_WIDTH
    while not run.done:
        bound.ascend()
        if (room := run.bytes_left // beam.bytes_per_label(bound.model)) <= width // _WIDER:
            run.halt(Stop.MEMORY_LIMIT)
        if run.done:
            return
        beam.search(run, bound.model, min(width, room))
        run.stats["width"], width = width, width * _WIDER
        if not bound.finest and not run.done:
            bound.refine()
