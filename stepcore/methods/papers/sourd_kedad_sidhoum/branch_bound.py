"""The branch-and-bound of section 3.3."""

from functools import partial

from stepcore.errors import InputError
from stepcore.methods.papers.sourd_kedad_sidhoum._tree import Tree
from stepcore.methods.papers.sourd_kedad_sidhoum.alpha_points import (
    alpha_ranks,
    offer_alpha_points,
    offer_timed,
    require_share,
)
from stepcore.methods.papers.sourd_kedad_sidhoum.assignment import Assignment
from stepcore.methods.papers.sourd_kedad_sidhoum.partial import partial_schedule
from stepcore.runtime.run import Run

_CHOICES = {"branching": ("forward", "backward", "mixed"), "bound": ("minus", "plus")}


def solve(
    run: Run,
    *,
    branching: str = "forward",
    bound: str = "minus",
    swap: bool = True,
    move: bool = True,
    smith: bool = True,
    alpha: float = 0.5,
    branching_alpha: float = 0.0,
) -> None:
    """The defaults are the paper's. ``alpha`` is for the first schedule only."""
    require_share(alpha=alpha, branching_alpha=branching_alpha)
    for name, value in (("branching", branching), ("bound", bound)):
        if value not in _CHOICES[name]:
            raise InputError(f"{name} must be one of {', '.join(_CHOICES[name])}, not {value!r}")
    instance = run.instance
    # The search keeps two numbers for each job and depth, which is at most two more matrices.
    assignment = Assignment(run, copies=1 + -(-2 * instance.jobs // instance.horizon))
    offer_alpha_points(run, assignment, alpha)
    run.stats.update(nodes=1, dominated=0, closures=0)
    if run.done:
        return
    tree = Tree(
        instance,
        partial_schedule(assignment),
        alpha_ranks(instance, branching_alpha),
        partial(offer_timed, run),
        forward=branching != "backward",
        backward=branching != "forward",
        swap=swap,
        move=move,
        smith=smith,
        plus=bound == "plus",
    )
    run.rule_out(tree.search(assignment.value, run.cutoff) - 1)
    run.stats.update(nodes=tree.nodes, dominated=tree.dominated, closures=tree.closures)
    run.stats["dual_updates"] = assignment.transportation.dual_updates
    if bound == "plus":
        run.stats.update(plus_bounds=tree.plus_bounds, equal_bounds=tree.equal_bounds)
