"""Equal-length jobs on identical machines, after Diepen, van den Akker and Hoogeveen."""

from stepcore.methods.method import Kind, Method, Scope
from stepcore.problem import Objective
from stepcore.runtime.run import Proof

_PAPER = "Diepen, van den Akker and Hoogeveen"
_OBJECTIVES = (Objective.TARDINESS, Objective.LATE_JOBS, Objective.LATE_WORK)
_SCOPE = Scope(
    _OBJECTIVES, release_dates=True, deadlines=True, parallel_machines=True, equal_lengths_only=True
)

METHODS = (
    Method(
        "equal-length-lp",
        Kind.BOUND,
        "stepcore.methods.papers.diepen.model:solve_lp",
        _SCOPE,
        "Linear relaxation of the time-indexed model over the completion times that can occur, on HiGHS",
        _PAPER,
        proof=Proof.EXACT,
    ),
    Method(
        "equal-length-mip",
        Kind.EXACT,
        "stepcore.methods.papers.diepen.model:solve_mip",
        _SCOPE,
        "The time-indexed model over the completion times that can occur, on HiGHS",
        _PAPER,
    ),
    Method(
        "equal-length-branch",
        Kind.EXACT,
        "stepcore.methods.papers.diepen.branch:solve",
        _SCOPE,
        "That model's LP, with branching on complicating pairs of jobs and a rule that rewrites fractions",
        _PAPER,
        proof=Proof.EXACT,
    ),
    Method(
        "frame-columns",
        Kind.HEURISTIC,
        "stepcore.methods.papers.diepen.frames:solve",
        Scope(_OBJECTIVES, release_dates=True, equal_lengths_only=True),
        "Column generation over time frames: a bound, and a schedule from the restricted master",
        _PAPER,
        proof=Proof.EXACT,
    ),
)
