"""Set-ups on twin machines: the cheap paths become a diagram, for ``machine-flow``'s branch-and-bound."""

import numpy as np

from stepcore.dual.fixed_point import FixedPoint, FloatArray
from stepcore.exact.subsets._paths import MOST_MACHINES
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
    latest = windows.latest(run.cutoff)
    model = PathModel(windows, latest, 1, int(latest.max()), 0)
    if model.shift < 0:
        return
    fixed_point = FixedPoint(2**model.shift, model.price_limit)
    prices = model.prices(multipliers)
    value = model.network.evaluate(prices)[0]
    run.clock.expired(30 * int(latest.max()) * run.instance.jobs)
    run.rule_out((root := fixed_point.bound(value)) - 1)

    def schedule(ends: IntArray, machines: IntArray) -> Schedule:
        jobs = np.argsort(ends, kind="stable")[np.count_nonzero(ends == 0) :]
        return windows.schedule(jobs, machines[jobs])

    most_nodes = int(min(work / _NODE_WORK, _MOST_NODES, run.bytes_left // BYTES_PER_NODE))

    def unfolded(cost: int) -> tuple[Diagram, int] | None:
        diagram = _diagram(run, model, fixed_point, prices, cost * fixed_point.scale - value, most_nodes)
        return None if diagram is None else (diagram, cost)

    lowest = run.lower_bound or 0
    nearest = lowest + int(_LEAST_ADVANCE * (lowest - root) + _LEAST_SHARE * (run.cutoff - root))
    found = None if run.done else unfolded(run.cutoff)
    if found is None and nearest < run.cutoff and (found := unfolded(nearest)) is not None:
        # The nodes grow with about the cube of the slack.
        farther = root + int((nearest - root) * (most_nodes / 2 / len(found[0])) ** (1 / 3))
        found = (nearest < farther < run.cutoff and unfolded(farther)) or found
    if found is not None:
        sets, no_jobs = SetSearch(run, schedule, family=model.state), np.zeros(0, np.int64)
        tree = BranchAndBound(run, found[0], lambda *_: None, (no_jobs, no_jobs), sets, found[1])
        tree.search_without_cycles(multipliers)


def _diagram(
    run: Run, model: PathModel, fixed_point: FixedPoint, prices: IntArray, slack: int, most_nodes: int
) -> Diagram | None:
    instance, windows = run.instance, model.windows
    # Once no path gains by another job, one that saves nothing serves only to lead to one within the slack.
    budgets = np.minimum((slack - prices) // fixed_point.scale, windows.omission - 1).tolist()
    last = max(map(last_within, instance.costs.pieces, budgets, model.latest.tolist()))
    latest = np.minimum(model.latest, max(last, last_gain(model.network)))
    if (graph := unfold(model, prices, slack, latest, most_nodes, run.clock)) is None:
        return None
    optional = windows.omission != MUST_RUN
    choices = network.Windows(windows.earliest, latest, optional)
    return Diagram.on(instance, graph, choices, fixed_point, np.where(optional, model.omission, 0))
