"""Earliness-tardiness, after Sourd and Kedad-Sidhoum."""

from stepcore.methods.method import Kind, Method, Scope
from stepcore.problem import Objective
from stepcore.runtime.run import Proof

_PAPER = "Sourd and Kedad-Sidhoum"
CONVEX = Scope((Objective.EARLINESS_TARDINESS, Objective.TARDINESS, Objective.COMPLETION))

METHODS = (
    Method(
        "assignment-bound",
        Kind.BOUND,
        "stepcore.methods.papers.sourd_kedad_sidhoum.bound:solve",
        Scope(release_dates=True, deadlines=True),
        "Cuts jobs into unit operations and assigns them to time slots, as a transportation problem",
        _PAPER,
        proof=Proof.EXACT,
    ),
    Method(
        "alpha-points",
        Kind.HEURISTIC,
        "stepcore.methods.papers.sourd_kedad_sidhoum.alpha_points:solve",
        CONVEX,
        "Orders the jobs as the assignment bound's preemptive schedule does, and times them optimally",
        _PAPER,
        proof=Proof.EXACT,
    ),
    Method(
        "assignment-branch-bound",
        Kind.EXACT,
        "stepcore.methods.papers.sourd_kedad_sidhoum.branch_bound:solve",
        CONVEX,
        "Branch-and-bound over sequences, with the assignment bound and dominance rules",
        _PAPER,
        proof=Proof.EXACT,
    ),
)
