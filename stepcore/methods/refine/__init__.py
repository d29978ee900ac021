"""Our exact method for step costs and late jobs."""

from stepcore.methods.method import Kind, Method, Scope
from stepcore.problem import Objective

METHODS = (
    Method(
        "refine",
        Kind.EXACT,
        "stepcore.methods.refine.refine:solve",
        Scope((Objective.STEP, Objective.LATE_JOBS), release_dates=True, deadlines=True),
        "Lagrangean bound, then a decision diagram that is refined until its shortest path is a schedule",
    ),
)
