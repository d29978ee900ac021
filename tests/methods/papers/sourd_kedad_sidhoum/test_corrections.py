"""The smallest instances on which the paper's rules fail as printed. Jobs are (p, d, α, β)."""

import numpy as np
import pytest

from stepcore import solve
from stepcore.methods.papers.sourd_kedad_sidhoum._chain import Chain
from stepcore.methods.papers.sourd_kedad_sidhoum._transportation import Transportation
from stepcore.methods.papers.sourd_kedad_sidhoum.assignment import slot_costs
from stepcore.methods.papers.sourd_kedad_sidhoum.partial import partial_bounds
from stepcore.runtime._clock import Clock
from tests import brute_force
from tests.methods.papers.sourd_kedad_sidhoum.reference import jobs, paper_costs, unaided_search

TWINS = [(1, 1, 1, 1)] * 2


def test_equation_1_prices_the_end_of_the_last_slot():
    """One tick later, as printed, the bound is 1."""
    assert solve(jobs((1, 1, 1, 1)), "assignment-bound").stats["relaxation"] == 0


def test_lambda_star_has_the_closed_form():
    instance = jobs((1, 1, 1, 1), (3, 10, 2, 5), (4, 2, 3, 1), (5, 0, 1, 2), (2, 17, 4, 3))
    for job in range(instance.jobs):
        costs, base = slot_costs(instance, job)
        assert base == 0 and costs.tolist() == paper_costs(instance, job).tolist()


def test_dual_updates_can_outnumber_the_jobs():
    """(1, 3, 1, 2) and (1, 1, 1, 2) over five slots, from the paper's start: a dear idle job and no duals."""
    transportation = Transportation(np.array([1, 1]), 5, Clock())
    transportation.costs[:] = [[2, 1, 0, 2, 4], [0, 2, 4, 6, 8], [9] * 5]
    assert transportation.assign() == 3 * 9 and transportation.dual_updates == 4


def test_initial_chain_is_charged_for_the_slot_itself():
    """Σ(t) − Σ(t + 1), as printed, makes the slot before the shared due date free, and the bound 0."""
    assert partial_bounds(jobs((1, 2, 1, 1), (1, 2, 1, 1)), initial=[0]) == (1, 1)


def test_terminal_chain_is_not_charged_for_the_slot_before_it():
    """The printed term with its sign changed gives 1."""
    assert partial_bounds(jobs((1, 1, 1, 1), (1, 2, 1, 1)), terminal=[1]).minus == 0


def test_terminal_chain_adds_to_the_bound():
    """The printed term is never positive."""
    assert partial_bounds(jobs(*TWINS), terminal=[1]).minus == 1


def test_jobs_may_fill_the_room_between_the_chains_exactly():
    """With t' − t > Σp, LB⁺ is 2."""
    assert partial_bounds(jobs(*TWINS), terminal=[1]).plus == 1


@pytest.mark.parametrize("branching", ["forward", "backward", "mixed"])
@pytest.mark.parametrize(
    ("rows", "optimum"),
    [
        pytest.param(TWINS, 1, id="strict"),
        pytest.param([(1, 1, 2, 2), (1, 1, 1, 1)], 1, id="start-times"),
        pytest.param([(3, 10, 3, 3), (2, 8, 1, 3), (3, 5, 3, 2), (2, 8, 1, 2)], 7, id="no-idle-time"),
    ],
)
def test_dominance_keeps_an_optimum(rows, optimum, branching):
    assert (
        unaided_search(jobs(*rows), branching, smith=False)[0] == brute_force.optimum(jobs(*rows)) == optimum
    )


def test_twins_keep_both_orders_and_unequal_jobs_keep_the_better():
    assert not any(Chain(jobs(*TWINS), 2, order).swap_dominates() for order in ([0, 1], [1, 0]))
    unequal = jobs((1, 1, 2, 2), (1, 1, 1, 1))
    assert [Chain(unequal, 2, order).swap_dominates() for order in ([0, 1], [1, 0])] == [False, True]


@pytest.mark.parametrize(
    "rows",
    [
        pytest.param([(1, 3, 1, 1), (1, 2, 1, 1), (1, 2, 1, 1)], id="packed-end"),
        pytest.param([(1, 2, 1, 2)] * 2, id="retimed"),
    ],
)
def test_smith_closure_keeps_an_optimum(rows):
    cost, tree = unaided_search(jobs(*rows), swap=False, move=False)
    assert cost == brute_force.optimum(jobs(*rows)) == 1 and tree.closures > 0
