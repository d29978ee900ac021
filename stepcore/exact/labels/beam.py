"""A search of limited width. No schedule that it misses costs less than the best label that it dropped."""

import numpy as np

from stepcore.exact.labels._completion import Completion
from stepcore.exact.labels._layer import BOUND_FIELD
from stepcore.exact.labels._search import BEGIN_FIELD, STEP_FIELD, TRAIL_FIELD, Search
from stepcore.problem import REJECTED, Feature, Schedule, from_setup_starts, left_shifted
from stepcore.relaxations.machine_paths.model import PathModel
from stepcore.runtime.run import Run

_ENTRY = np.dtype([("before", np.int32), ("step", np.int32), ("begin", np.int64)])


def bytes_per_label(model: PathModel) -> int:
    """Its trail, and three tables of three times the width."""
    lanes = model.windows.shop.machines if _side_by_side(model) else 1
    return _ENTRY.itemsize * model.instance.jobs + 10 * 8 * (7 + 3 * lanes + model.instance.jobs // 64)


def search(run: Run, model: PathModel, width: int) -> None:
    """Report the best schedule and bound that this width reaches, at the network's last prices."""
    labels = Search(model, Completion(model, _side_by_side(model)), width, run.cutoff, run.clock)
    trail: list[np.recarray] = []
    entries, offered = 0, None
    while True:
        table = labels.layer.table
        if (found := labels.found) != offered and found is not None:
            run.offer(_schedule(model, trail, offered := found))
        labels.cutoff = min(labels.cutoff, run.cutoff)
        least = int(table[:, BOUND_FIELD].min(initial=labels.lost))
        run.rule_out(min(model.bound(least) - 1, run.cutoff))
        if run.done or not len(table):
            return
        new = np.flatnonzero(table[:, STEP_FIELD] >= 0)
        trail.append(
            np.rec.fromarrays([table[new, f] for f in (TRAIL_FIELD, STEP_FIELD, BEGIN_FIELD)], _ENTRY)
        )
        table[new, TRAIL_FIELD], table[new, STEP_FIELD] = entries + np.arange(len(new)), -1
        entries += len(new)
        if not labels.advance():
            return


def _side_by_side(model: PathModel) -> bool:
    return Feature.PRECEDENCES in model.instance.features


def _schedule(model: PathModel, trail: list[np.recarray], ending: tuple[int, int, int]) -> Schedule:
    instance, windows = model.instance, model.windows
    steps, entry = [ending[1:]] if ending[1] >= 0 else [], ending[0]
    first = sum(map(len, trail))
    for entries in reversed(trail):
        first -= len(entries)
        if entry >= first:
            entry, step, begin = entries[entry - first].item()
            steps.append((step, begin))
    order, begins = np.array(steps[::-1], np.int64).reshape(-1, 2).T
    jobs, machines = np.divmod(order, windows.shop.machines)
    if instance.costs.regular:
        ran = set(jobs.tolist())
        last = [job for job in instance.shop.order if windows.postponed[job] and job not in ran]
        return left_shifted(instance, [*jobs.tolist(), *last], [*machines, *windows.last_machine[last]])
    setup_start, machine = np.zeros(instance.jobs, np.int64), np.full(instance.jobs, REJECTED)
    setup_start[jobs], machine[jobs] = begins, machines
    return from_setup_starts(instance, setup_start, machine)
