"""Step costs, after Detienne, Dauzère-Pérès and Yugma. A late job is a step cost with one step."""

from stepcore.methods.method import Kind, Method, Scope
from stepcore.problem import Objective
from stepcore.runtime.run import Proof

_PAPER = "Detienne, Dauzère-Pérès and Yugma"
_READY_AT_ZERO = Scope((Objective.STEP, Objective.LATE_JOBS))
_ANY_COSTS = Scope(release_dates=True, deadlines=True, parallel_machines=True)

METHODS = (
    Method(
        "dof-lp",
        Kind.BOUND,
        "stepcore.methods.papers.detienne.dominant_order:solve_lp",
        _READY_AT_ZERO,
        "Linear relaxation of the dominant-order model, on HiGHS",
        _PAPER,
        proof=Proof.EXACT,
    ),
    Method(
        "dof-lagrangian",
        Kind.BOUND,
        "stepcore.methods.papers.detienne.lagrangian:solve_bound",
        _READY_AT_ZERO,
        "Lagrangean relaxation of the dominant-order model, by dynamic programming",
        _PAPER,
        proof=Proof.EXACT,
    ),
    Method(
        "dof-heuristic",
        Kind.HEURISTIC,
        "stepcore.methods.papers.detienne.lagrangian:solve_heuristic",
        _READY_AT_ZERO,
        "Random repairs of each Lagrangean solution by cheapest insertion, then local search",
        _PAPER,
        proof=Proof.EXACT,
    ),
    Method(
        "dof-mip",
        Kind.EXACT,
        "stepcore.methods.papers.detienne.dominant_order:solve_mip",
        _READY_AT_ZERO,
        "The dominant-order model with dense rows, on HiGHS",
        _PAPER,
    ),
    Method(
        "path-removal",
        Kind.EXACT,
        "stepcore.methods.papers.detienne.path_removal.method:solve",
        Scope((Objective.STEP, Objective.LATE_JOBS), release_dates=True),
        "Removes infeasible shortest paths from the filtered occurrence/time graph until one is a schedule",
        _PAPER,
        proof=Proof.EXACT,
    ),
    Method(
        "dof-branch-bound",
        Kind.EXACT,
        "stepcore.methods.papers.detienne.branch_bound:solve",
        _READY_AT_ZERO,
        "Plain depth-first branch-and-bound on the Lagrangean bound",
        _PAPER,
        proof=Proof.EXACT,
    ),
    Method(
        "time-indexed-lp",
        Kind.BOUND,
        "stepcore.methods.papers.detienne.time_indexed:solve_lp",
        _ANY_COSTS,
        "Linear relaxation of the time-indexed model, on HiGHS",
        _PAPER,
        proof=Proof.EXACT,
    ),
    Method(
        "time-indexed-mip",
        Kind.EXACT,
        "stepcore.methods.papers.detienne.time_indexed:solve_mip",
        _ANY_COSTS,
        "The time-indexed model, with a column for each job and completion time, on HiGHS",
        _PAPER,
    ),
)
