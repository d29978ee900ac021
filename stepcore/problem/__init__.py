"""The problem model: jobs, cost functions, schedules and the one evaluator. All data are integers."""

from stepcore.problem.costs import Costs, Piece
from stepcore.problem.features import CLASSICAL, Feature
from stepcore.problem.instance import Instance, Objective
from stepcore.problem.limits import MAX_COST, MAX_TIME, NO_DEADLINE, IntArray
from stepcore.problem.schedule import Schedule, evaluate, job_costs, left_shifted
from stepcore.problem.units import Units

__all__ = [
    "CLASSICAL",
    "MAX_COST",
    "MAX_TIME",
    "NO_DEADLINE",
    "Costs",
    "Feature",
    "Instance",
    "IntArray",
    "Objective",
    "Piece",
    "Schedule",
    "Units",
    "evaluate",
    "job_costs",
    "left_shifted",
]
