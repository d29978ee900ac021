"""A search of limited width. No schedule that it misses costs less than the best label that it dropped."""

import numpy as np

from stepcore.exact.labels._completion import Completion
from stepcore.exact.labels._layer import BOUND_FIELD
from stepcore.exact.labels._search import BEGIN_FIELD, STEP_FIELD, TRAIL_FIELD, Search
from stepcore.problem import MAX_COST, REJECTED, Feature, Schedule, from_setup_starts
from stepcore.relaxations.machine_paths.model import PathModel
from stepcore.runtime.run import Run, Stop

_FIRST_WIDTH, _WIDER = 16, 4
_ENTRY = np.dtype([("before", np.int32), ("step", np.int32), ("begin", np.int64)])


class Widening:
    """Ever wider searches for schedules of cost up to ``ceiling``. ``work`` is what the last one took."""

    def __init__(self, run: Run, ceiling: int = MAX_COST) -> None:
        self.run, self.ceiling, self.width, self.work = run, ceiling, _FIRST_WIDTH, 0.0

    @property
    def next_work(self) -> float:
        return _WIDER * self.work

    def search(self, model: PathModel) -> None:
        run, began = self.run, self.run.clock.work
        if (room := run.bytes_left // _bytes_per_label(model)) <= self.width // _WIDER:
            run.halt(Stop.MEMORY_LIMIT)
        if not run.done:
            search(run, model, min(self.width, room), self.ceiling)
            run.stats["width"] = max(self.width, run.stats.get("width", 0))
            self.width, self.work = self.width * _WIDER, run.clock.work - began


def search(run: Run, model: PathModel, width: int, ceiling: int = MAX_COST) -> None:
    """Report the best schedule and bound that this width reaches, at the network's last prices."""
    labels = Search(
        model, Completion(model, _side_by_side(model)), width, min(run.cutoff, ceiling), run.clock
    )
    trail: list[np.recarray] = []
    entries, offered = 0, None
    while True:
        table = labels.layer.table
        if (found := labels.found) != offered and found is not None:
            run.offer(_schedule(model, trail, offered := found), labels.cutoff + 1)
        least = int(table[:, BOUND_FIELD].min(initial=labels.lost))
        run.raise_bound(min(model.bound(least), labels.cutoff + 1))
        labels.cutoff = min(labels.cutoff, run.cutoff)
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


def _bytes_per_label(model: PathModel) -> int:
    """Its trail, and three tables of three times the width."""
    lanes = model.windows.shop.machines if _side_by_side(model) else 1
    return _ENTRY.itemsize * model.instance.jobs + 10 * 8 * (7 + 3 * lanes + model.instance.jobs // 64)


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
        return windows.schedule(jobs, machines)
    setup_start, machine = np.zeros(instance.jobs, np.int64), np.full(instance.jobs, REJECTED)
    setup_start[jobs], machine[jobs] = begins, machines
    return from_setup_starts(instance, setup_start, machine)
