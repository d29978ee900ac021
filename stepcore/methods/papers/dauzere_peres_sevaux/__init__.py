"""Late jobs with release dates, after Dauzère-Pérès and Sevaux."""

from stepcore.methods.method import Kind, Method, Scope
from stepcore.problem import Objective
from stepcore.runtime.run import Proof

_PAPER = "Dauzère-Pérès and Sevaux"
_LATE_JOBS = Scope((Objective.LATE_JOBS,), release_dates=True)

METHODS = (
    Method(
        "master-lp",
        Kind.BOUND,
        "stepcore.methods.papers.dauzere_peres_sevaux.programs:solve_lp",
        _LATE_JOBS,
        "Linear relaxation of the master-sequence model, on HiGHS",
        _PAPER,
        proof=Proof.EXACT,
    ),
    Method(
        "master-lagrangian",
        Kind.HEURISTIC,
        "stepcore.methods.papers.dauzere_peres_sevaux.lagrangian:solve",
        _LATE_JOBS,
        "A bound and schedules from the Lagrangean relaxation of the master-sequence model",
        _PAPER,
        proof=Proof.EXACT,
    ),
    Method(
        "master-mip",
        Kind.EXACT,
        "stepcore.methods.papers.dauzere_peres_sevaux.programs:solve_mip",
        _LATE_JOBS,
        "The master-sequence model, on HiGHS",
        _PAPER,
    ),
)
