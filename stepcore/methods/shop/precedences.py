"""Branch-and-bound on the precedences that an optimum without them breaks, for shops in which waiting pays.

Under precedences the labels fill the machines side by side, so they multiply every machine's idle times.
Without them they fill one machine after another, which takes milliseconds for a few jobs.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush

import numpy as np

from stepcore.errors import InputError
from stepcore.methods.shop.proof import prove
from stepcore.problem import MUST_RUN, NO_DEADLINE, REJECTED, Feature, Instance, IntArray, Schedule, job_times
from stepcore.problem.rebuilding import rebuilt
from stepcore.runtime.run import Run

# With more jobs, a node is itself a long proof.
_MOST_JOBS = 16
# What preparing a node costs, in nanoseconds as a `Clock` counts them.
_NODE_WORK = 2e6


@dataclass(frozen=True, order=True)
class _Node:
    """The schedules with these windows and rejection costs. None costs less than ``bound``."""

    bound: int
    release: IntArray = field(compare=False)
    deadline: IntArray = field(compare=False)
    rejection_cost: IntArray = field(compare=False)


def suits(instance: Instance) -> bool:
    coupled = Feature.PRECEDENCES in instance.features and instance.machines > 1
    return coupled and not instance.costs.regular and instance.jobs <= _MOST_JOBS


def search(run: Run) -> None:
    """Lowest bound first. Returns without a proof if that of a node does not fit in memory."""
    instance = run.instance
    nodes = [
        _Node(instance.least_cost, instance.release_date, instance.deadline, instance.shop.rejection_cost)
    ]
    while not run.done:
        node = _propagated(instance, heappop(nodes))
        try:
            relaxed = _solved(run, node)
        except InputError:  # Later release dates have taken the times or the costs past their limit.
            return
        if not relaxed.proven:
            return
        run.count("nodes")
        if relaxed.schedule is not None and relaxed.objective is not None:
            node = replace(node, bound=relaxed.objective)
            halves = list(_halves(instance, node, relaxed.schedule, relaxed.instance))
            if not halves:
                run.offer(relaxed.schedule, node.bound)
            for half in halves:
                heappush(nodes, half)
        run.rule_out(nodes[0].bound - 1 if nodes else run.cutoff)


def _propagated(instance: Instance, node: _Node) -> _Node:
    """With what the precedences imply for the windows, and for the jobs that must run."""
    shop, work = instance.shop, instance.processing_time + instance.shop.setups.shortest
    release, deadline, rejection_cost = node.release.copy(), node.deadline.copy(), node.rejection_cost.copy()
    arcs = [(first, second) for second in shop.order for first in shop.predecessors[second]]
    for first, second in arcs:
        release[second] = max(release[second], release[first] + work[first])
    for first, second in reversed(arcs):
        if rejection_cost[second] == MUST_RUN:
            rejection_cost[first] = MUST_RUN
            if deadline[second] != NO_DEADLINE:
                deadline[first] = min(deadline[first], deadline[second] - work[second])
    return _Node(node.bound, release, deadline, rejection_cost)


def _solved(run: Run, node: _Node) -> Run:
    """A run on the node without its precedences, for the schedules that beat the best one."""
    instance = rebuilt(
        run.instance,
        after=None,
        release_date=node.release,
        deadline=node.deadline,
        rejection_cost=node.rejection_cost,
    )
    relaxed = run.aside(instance, ceiling=run.cutoff)
    relaxed.raise_bound(node.bound)
    if not run.clock.expired(_NODE_WORK) and not relaxed.proven:
        prove(relaxed)
    return relaxed


def _halves(instance: Instance, node: _Node, schedule: Schedule, relaxed: Instance) -> Iterator[_Node]:
    """Two nodes that exclude the schedule by the precedence that it breaks most, if it breaks any."""
    before, after = instance.shop.arcs.T
    times, runs = job_times(relaxed, schedule), schedule.machine != REJECTED
    for first, second in instance.shop.arcs[runs[after] & ~runs[before]]:
        yield replace(node, rejection_cost=_with(node.rejection_cost, first, MUST_RUN))
        yield replace(node, deadline=_with(node.deadline, second, 0))
        return
    overlap = (times.end[before] - times.setup_start[after]) * runs[after]
    if overlap.max() > 0:
        first, second = instance.shop.arcs[overlap.argmax()]
        time = (times.end[first] + times.setup_start[second] - 1) // 2
        yield replace(node, deadline=_with(node.deadline, first, time))
        yield replace(node, release=_with(node.release, second, time + 1))


def _with(column: IntArray, job: int, value: int) -> IntArray:
    return np.where(np.arange(len(column)) == job, value, column)
