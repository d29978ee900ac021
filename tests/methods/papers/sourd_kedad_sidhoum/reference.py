"""Slow and plain versions of what the kernels compute."""

import highspy
import numpy as np

from stepcore import Instance
from stepcore.heuristics.timing import timed
from stepcore.methods.papers.sourd_kedad_sidhoum._tree import Tree
from stepcore.methods.papers.sourd_kedad_sidhoum.alpha_points import alpha_ranks
from stepcore.methods.papers.sourd_kedad_sidhoum.assignment import Assignment
from stepcore.methods.papers.sourd_kedad_sidhoum.partial import partial_schedule
from stepcore.problem import evaluate
from stepcore.runtime.run import Run


def jobs(*rows):
    """An instance from rows of (p, d, α, β)."""
    lengths, dues, early, late = zip(*rows, strict=True)
    return Instance(lengths, due_date=dues, earliness_weight=early, weight=late)


def paper_costs(instance, job):
    """The closed form of c under λ*, for the slots that end at 1 to T."""
    length, due, t = instance.processing_time[job], instance.due_date[job], np.arange(1, instance.horizon + 1)
    early, late = (due - t) // length, -((due - t) // length)
    return np.where(t <= due, instance.earliness_weight[job] * early, instance.weight[job] * late)


def lp_value(costs, lengths, allowed=True):
    """The transportation problem on HiGHS. ``None`` if it is infeasible."""
    costs = np.array(costs, float)
    rows, slots = costs.shape
    highs = highspy.Highs()
    highs.silent()
    highs.addVars(costs.size, np.zeros(costs.size), (np.ones(costs.shape) * allowed).ravel())
    columns = np.arange(costs.size, dtype=np.int32).reshape(costs.shape)
    highs.changeColsCost(costs.size, columns.ravel(), costs.ravel())
    for length, own in zip(lengths, columns, strict=True):
        highs.addRow(length, length, slots, own, np.ones(slots))
    for own in columns.T:
        highs.addRow(0, 1, rows, own.copy(), np.ones(rows))
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return round(highs.getInfo().objective_function_value)


def sequence_cost(instance, sequence):
    return evaluate(instance, timed(instance, sequence))


def unaided_search(instance, branching="forward", **switches):
    """The best cost found, and the tree. There is no first schedule, which could hide a lost optimum."""
    found = []
    tree = Tree(
        instance,
        partial_schedule(Assignment(Run(instance))),
        alpha_ranks(instance, 0),
        found.append,
        forward=branching != "backward",
        backward=branching != "forward",
        **{"swap": True, "move": True, "smith": True, "plus": False} | switches,
    )
    assert tree.search(0, instance.most_cost) > instance.most_cost
    return sequence_cost(instance, found[-1]), tree
