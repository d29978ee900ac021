"""Exact machine scheduling with due-date costs."""

from stepcore import _moved  # noqa: F401
from stepcore.errors import (
    InputError,
    InputWarning,
    ScheduleError,
    SolverError,
    StepcoreError,
    UnsupportedProblemError,
)
from stepcore.io import read, read_schedule
from stepcore.problem import Instance, Machine, Objective, Piece, Schedule, Units, evaluate
from stepcore.result import Progress, Result, ShopSlot, Slot, Status
from stepcore.runtime.run import Proof, Stop
from stepcore.solving import solve

__all__ = [
    "InputError",
    "InputWarning",
    "Instance",
    "Machine",
    "Objective",
    "Piece",
    "Progress",
    "Proof",
    "Result",
    "Schedule",
    "ScheduleError",
    "ShopSlot",
    "Slot",
    "SolverError",
    "Status",
    "StepcoreError",
    "Stop",
    "Units",
    "UnsupportedProblemError",
    "evaluate",
    "read",
    "read_schedule",
    "solve",
]
