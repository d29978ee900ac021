"""Prices that guide a search where the relaxation has time to spare, so that its own best prices are 0.

They come from a copy that is a little short of time, and rejects jobs at their length.
"""

from typing import Any

import numpy as np

from stepcore.problem import Instance
from stepcore.problem.rebuilding import rebuilt
from stepcore.relaxations.machine_paths.bound import PathBound
from stepcore.relaxations.machine_paths.model import PathModel
from stepcore.relaxations.machine_paths.windows import Windows
from stepcore.runtime.run import Run

# The copy loses the first of these shares of its time that leaves it short.
_SHORTENINGS, _ROUNDS = (0.03, 0.1), 3


def crowded_model(run: Run, like: PathModel) -> PathModel:
    """The paths on which every job costs its least, solved at such prices. Its bounds are true."""
    windows, instance = like.windows, like.instance
    latest = windows.latest(windows.least_total)
    rejection = (instance.processing_time * (windows.omission > windows.least)).tolist()
    for share in _SHORTENINGS:
        sooner = latest - (share * (latest - windows.head.min())).astype(np.int64)
        deadline = np.maximum(sooner, windows.earliest)
        copy = run.aside(without_costs(instance, deadline=deadline, rejection_cost=rejection))
        bound = PathBound(copy, Windows(copy.instance))
        for _ in range(_ROUNDS):
            bound.ascend()
        if bound.value > 0 or run.done:
            break
    model = PathModel(windows, latest, like.unit, like.until, 0)
    model.network.evaluate(model.prices(bound.multipliers))
    return model


def without_costs(instance: Instance, **columns: Any) -> Instance:
    """The same shop with these columns, in which a job that runs costs nothing."""
    return rebuilt(instance, objective="step", steps=[()] * instance.jobs, **columns)
