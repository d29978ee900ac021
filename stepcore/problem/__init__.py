"""The problem model: jobs, cost functions, schedules and the one evaluator. All data are integers."""

from stepcore.problem.costs import Costs, Piece
from stepcore.problem.decoding import left_shifted
from stepcore.problem.features import CLASSICAL, SHOP, Feature
from stepcore.problem.instance import Instance, Objective
from stepcore.problem.limits import MAX_COST, MAX_TIME, MUST_RUN, NO_DEADLINE, IntArray
from stepcore.problem.machines import Machine
from stepcore.problem.objectives import SUMS
from stepcore.problem.schedule import REJECTED, Schedule, evaluate, from_setup_starts, job_costs, job_times
from stepcore.problem.units import Units

__all__ = [
    "CLASSICAL",
    "MAX_COST",
    "MAX_TIME",
    "MUST_RUN",
    "NO_DEADLINE",
    "REJECTED",
    "SHOP",
    "SUMS",
    "Costs",
    "Feature",
    "Instance",
    "IntArray",
    "Machine",
    "Objective",
    "Piece",
    "Schedule",
    "Units",
    "evaluate",
    "from_setup_starts",
    "job_costs",
    "job_times",
    "left_shifted",
]
