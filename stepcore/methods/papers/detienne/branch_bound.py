"""A plain depth-first branch-and-bound on the Lagrangean bound, which the paper compares with."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from stepcore.dual._volume import Volume
from stepcore.methods.papers.detienne.lagrangian import Lagrangean, require_positive
from stepcore.problem import IntArray
from stepcore.relaxations.dominant_order._dense import DenseRelaxation
from stepcore.runtime.run import Run


@dataclass(frozen=True)
class _Node:
    allowed: NDArray[np.bool_]
    prices: IntArray
    bound: int


def solve(
    run: Run, *, runs: int = 50, iterations: int = 600, passes: int = 30, ascent: str = "volume"
) -> None:
    """Each node takes ``passes`` dual steps from its parent's multipliers, and runs the heuristic once."""
    require_positive(runs=runs, passes=passes)
    dual = Lagrangean(run, runs)
    dual.maximise(ascent, iterations)
    stack = [_Node(np.ones(len(dual.occurrences), bool), dual.prices, dual.fixed_point.bound(dual.value))]
    run.stats["nodes"] = 0
    while not run.done:
        node = stack.pop()
        if node.bound <= run.cutoff:
            run.stats["nodes"] += 1
            stack += _children(run, dual, node, passes)
        run.rule_out(min((each.bound - 1 for each in stack), default=run.cutoff))


def _children(run: Run, dual: Lagrangean, node: _Node, passes: int) -> list[_Node]:
    """Bound the node, and split the occurrences of its most violated job into earlier and later ones."""
    every, fixed_point = dual.occurrences, dual.fixed_point
    is_open = np.bincount(every.job[node.allowed]) > 1
    free, fixed = node.allowed & is_open[every.job], node.allowed & ~is_open[every.job]

    # A job with one occurrence left leaves the relaxation, and takes its length out of the deadlines.
    room = every.deadline - np.cumsum(every.length * fixed)
    if room.min() < 0:
        return []
    if not free.any():
        run.offer_sequence(every.job[fixed])
        return []
    jobs, positions, paid = np.flatnonzero(is_open), np.flatnonzero(free), int(every.cost[fixed].sum())
    deadline = np.minimum.accumulate(room[::-1])[::-1]
    rest = replace(every, job=np.searchsorted(jobs, every.job), deadline=deadline).select(positions)
    dense = DenseRelaxation(rest, len(jobs), fixed_point, total_length=int(room[-1])).keep_decisions()

    ascent = Volume(node.prices[jobs], 0.05 * dual.step)
    ascent.memory, ascent.growth, ascent.decay = 0.8, 1.2, 0.9
    value = ascent.run(dense, passes, (run.cutoff - paid) * fixed_point.scale, run.clock)
    bound = max(node.bound, paid + fixed_point.bound(value))
    if bound > run.cutoff:
        return []
    dense.evaluate(ascent.prices)
    taken = np.union1d(positions[dense.last_path()], np.flatnonzero(fixed))
    dual.heuristic.derive(every.job[taken])
    dual.offer_best()

    prices = node.prices.copy()
    prices[jobs] = ascent.prices
    job = jobs[np.argmax((ascent.violation + 1e-3) * run.instance.processing_time[jobs])]
    own = np.flatnonzero(free & (every.job == job))
    # The cut falls just after the job's first occurrence on the path, to part it from any repeat.
    on_path = np.flatnonzero(np.isin(own, taken))
    cut = min(on_path[0] + 1, len(own) - 1) if len(on_path) else len(own) // 2
    later, earlier = node.allowed.copy(), node.allowed.copy()
    later[own[:cut]] = earlier[own[cut:]] = False
    return [_Node(later, prices, bound), _Node(earlier, prices, bound)]
