"""Set-ups on twin machines: the cheap paths become a diagram, for ``machine-flow``'s branch-and-bound."""

import numpy as np

from stepcore.dual.fixed_point import FixedPoint, FloatArray
from stepcore.exact.subsets._paths import MOST_MACHINES
from stepcore.methods.machine_flow.bounds import Bounds, Priced
from stepcore.methods.machine_flow.branch_and_bound import BranchAndBound
from stepcore.methods.machine_flow.sets import SetSearch
from stepcore.problem import MUST_RUN, Feature, IntArray, Schedule
from stepcore.relaxations.machine_paths._unfold import BYTES_PER_NODE, last_gain, unfold
from stepcore.relaxations.machine_paths.model import PathModel
from stepcore.relaxations.machine_paths.windows import Windows, last_within
from stepcore.relaxations.time_indexed import network
from stepcore.relaxations.time_indexed.diagram import Diagram
from stepcore.runtime.run import Run

_MOST_CELLS, _MOST_NODES = 10_000_000, 30_000_000
# What a node costs until the diagram's root is done, as a `Clock` counts it.
_NODE_WORK = 1000
# A diagram is worth its root if it reaches past the bound by a share of the bound's lead over the relaxation,
# and a share of the gap.
_LEAST_ADVANCE, _LEAST_SHARE = 0.2, 0.05


def suits(model: PathModel) -> bool:
    instance = model.instance
    twins = not model.windows.shop.twins().any() and model.windows.shop.machines <= MOST_MACHINES
    plain = instance.costs.regular and Feature.PRECEDENCES not in instance.features
    fits = model.unit == 1 and int(model.latest.max()) * instance.jobs <= _MOST_CELLS
    return twins and plain and fits and model.tracked and instance.least_cost < instance.most_cost


def search(run: Run, windows: Windows, multipliers: FloatArray, work: float) -> None:
    """Search a diagram whose root takes about this much work, of the schedules up to the cost that fits."""
    latest = windows.latest(cutoff := run.cutoff)
    model = PathModel(windows, latest, 1, int(latest.max()), 0)
    run.clock.expired(30 * int(latest.max()) * run.instance.jobs)
    most_nodes = int(min(work / _NODE_WORK, _MOST_NODES, run.bytes_left // BYTES_PER_NODE))
    if model.shift < 0 or (found := _Unfolder(run, model, multipliers, most_nodes).largest(cutoff)) is None:
        return

    def schedule(ends: IntArray, machines: IntArray) -> Schedule:
        jobs = np.argsort(ends, kind="stable")[np.count_nonzero(ends == 0) :]
        return windows.schedule(jobs, machines[jobs])

    (diagram, ceiling), no_jobs = found, np.zeros(0, np.int64)
    bounds = Bounds(run, diagram, lambda *_: None, SetSearch(run, schedule, family=model.state), ceiling)
    BranchAndBound(bounds, (no_jobs, no_jobs)).search_without_cycles(Priced.at(diagram, multipliers))


class _Unfolder:
    """Makes diagrams of the model at these multipliers, each with the highest cost that it holds."""

    def __init__(self, run: Run, model: PathModel, multipliers: FloatArray, most_nodes: int) -> None:
        self.run, self.model, self.most_nodes, self.prices = run, model, most_nodes, model.prices(multipliers)
        self.fixed_point = FixedPoint(2**model.shift, model.price_limit)
        self.value = model.network.evaluate(self.prices)[0]

    def largest(self, complete_to: int) -> tuple[Diagram, int] | None:
        """The model holds the schedules of cost up to ``complete_to``."""
        run, root = self.run, self.fixed_point.bound(self.value)
        run.raise_bound(min(root, complete_to + 1))
        if run.done:
            return None
        lowest = run.lower_bound or 0
        nearest = lowest + int(_LEAST_ADVANCE * (lowest - root) + _LEAST_SHARE * (run.cutoff - root))
        found = self._up_to(run.cutoff)
        if found is None and nearest < run.cutoff and (found := self._up_to(nearest)) is not None:
            # The nodes grow with about the cube of the slack.
            farther = root + int((nearest - root) * (self.most_nodes / 2 / len(found[0])) ** (1 / 3))
            if nearest < farther < run.cutoff:
                return self._up_to(farther) or found
        return found

    def _up_to(self, cost: int) -> tuple[Diagram, int] | None:
        model, windows, scale = self.model, self.model.windows, self.fixed_point.scale
        slack, optional = cost * scale - self.value, windows.omission != MUST_RUN
        # Once no path gains by another job, one that saves nothing can only lead to one within the slack.
        budgets = np.minimum((slack - self.prices) // scale, windows.omission - 1).tolist()
        last = max(map(last_within, model.instance.costs.pieces, budgets, model.latest.tolist()))
        latest = np.minimum(model.latest, max(last, last_gain(model.network)))
        if (graph := unfold(model, self.prices, slack, latest, self.most_nodes, self.run.clock)) is None:
            return None
        choices, omission = network.Windows(windows.earliest, latest, optional), model.omission * optional
        return Diagram.on(model.instance, graph, choices, self.fixed_point, omission), cost
