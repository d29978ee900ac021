"""Partial schedules: an initial sequence, a terminal sequence, and jobs in any order between them."""

from collections.abc import Sequence
from typing import NamedTuple

from stepcore.errors import InputError, UnsupportedProblemError
from stepcore.heuristics.timing import UNTIMELY
from stepcore.methods.papers.sourd_kedad_sidhoum import CONVEX
from stepcore.methods.papers.sourd_kedad_sidhoum._chain import Chain
from stepcore.methods.papers.sourd_kedad_sidhoum._partial import PartialSchedule
from stepcore.methods.papers.sourd_kedad_sidhoum.assignment import Assignment
from stepcore.problem import Instance
from stepcore.runtime.run import Run


class Bounds(NamedTuple):
    """LB⁻ and LB⁺."""

    minus: int
    plus: int


def partial_bounds(instance: Instance, initial: Sequence[int] = (), terminal: Sequence[int] = ()) -> Bounds:
    """Bounds on the schedules that begin and end with these jobs, numbered from 0."""
    if objection := CONVEX.objection(instance):
        raise UnsupportedProblemError(f"the bounds on partial schedules do not take {objection}")
    fixed = [*initial, *terminal]
    if len(set(fixed)) < len(fixed) or not set(fixed) < set(range(instance.jobs)):
        raise InputError("the two sequences must hold distinct jobs of the instance, and leave at least one")
    node = partial_schedule(Assignment(Run(instance)), initial, terminal)
    minus = node.minus_bound(UNTIMELY)
    return Bounds(minus, node.plus_bound(minus))


def partial_schedule(
    assignment: Assignment, initial: Sequence[int] = (), terminal: Sequence[int] = ()
) -> PartialSchedule:
    instance = assignment.run.instance
    forward, backward = (Chain(each, instance.horizon) for each in (instance, _reversed(instance)))
    return PartialSchedule(
        assignment.transportation, assignment.base_cost, forward, backward, initial, terminal
    )


def _reversed(instance: Instance) -> Instance:
    """The instance with time running back from its horizon, so that earliness and tardiness trade places."""
    mirror = instance.horizon + instance.processing_time
    try:
        return Instance(
            instance.processing_time,
            deadline=[instance.horizon] * instance.jobs,
            due_from=mirror - instance.due_date,
            due_date=mirror - instance.due_from,
            earliness_weight=instance.weight,
            weight=instance.earliness_weight,
        )
    except InputError:
        raise UnsupportedProblemError(
            "the dates or costs are too large to reverse time; use a coarser unit of time or cost"
        ) from None
