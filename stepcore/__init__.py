"""Exact machine scheduling with due-date costs."""

from stepcore.errors import InputError, ScheduleError, SolverError, StepcoreError, UnsupportedProblemError
from stepcore.problem import Instance, Objective, Piece, Schedule, evaluate
from stepcore.result import Result, Slot, Status
from stepcore.search.run import Progress, Stop
from stepcore.solving import solve

__all__ = [
    "InputError",
    "Instance",
    "Objective",
    "Piece",
    "Progress",
    "Result",
    "Schedule",
    "ScheduleError",
    "Slot",
    "SolverError",
    "Status",
    "StepcoreError",
    "Stop",
    "UnsupportedProblemError",
    "evaluate",
    "solve",
]
