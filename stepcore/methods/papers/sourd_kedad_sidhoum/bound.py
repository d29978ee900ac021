"""LB(λ*), and the subgradient ascent from it: on λ as in section 2.3, or on μ as in Appendix A."""

from stepcore.errors import InputError
from stepcore.methods.papers.sourd_kedad_sidhoum.assignment import Assignment
from stepcore.methods.papers.sourd_kedad_sidhoum.multipliers import Lambda, Mu
from stepcore.runtime.run import Run

_DUALS: dict[str, type[Lambda | Mu]] = {"lambda": Lambda, "mu": Mu}
_SCALE = 256
# Steps aim this share above the best bound at first. The aim is halved whenever the dual's patience runs out.
_FIRST_AIM = 0.1


def solve(run: Run, *, iterations: int = 0, ascent: str = "lambda") -> None:
    """``iterations`` is the number of subgradient steps from λ*, and ``ascent`` the multipliers they move."""
    if iterations < 0:
        raise InputError(f"iterations must be at least 0, not {iterations}")
    if ascent not in _DUALS:
        raise InputError(f"ascent must be one of {', '.join(_DUALS)}, not {ascent!r}")
    assignment = Assignment(run, _SCALE if iterations else 1)
    if iterations and assignment.solved and not run.done:
        _ascend(run, assignment, _DUALS[ascent](assignment), iterations)


def _ascend(run: Run, assignment: Assignment, dual: Lambda | Mu, iterations: int) -> None:
    best, stalled = assignment.value, 0
    aim = max(_FIRST_AIM * (best - run.instance.least_cost * assignment.scale), assignment.scale)
    for iteration in range(iterations):
        if run.done or not assignment.solved or not dual.step(best + aim - assignment.value):
            return
        run.stats["iterations"] = iteration + 1
        best, stalled = (assignment.value, 0) if assignment.value > best else (best, stalled + 1)
        if stalled == dual.patience:
            aim, stalled = aim / 2, 0
