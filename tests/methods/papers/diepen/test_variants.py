"""The tree without the paper's rules, and on sifted LPs."""

import pytest

from stepcore import Instance, solve
from stepcore.generators import generate
from stepcore.generators.equal_length import OBJECTIVES
from stepcore.methods.registry import METHODS
from tests import brute_force
from tests.methods.papers.diepen.test_diepen import FOUR_JOBS, crowded

BRANCH = "equal-length-branch"
NO_RULES = {"pairs": False, "rewrite": False, "tight_windows": False}
variants = pytest.mark.parametrize(
    "parameters", [NO_RULES, {"sifting": True}, NO_RULES | {"sifting": True}], ids=["plain", "sifted", "both"]
)


@variants
def test_variant_agrees_with_brute_force(parameters):
    instances = [crowded(seed, OBJECTIVES[seed % 3], 1) for seed in range(12)]
    instances += [Instance(**columns) for columns in brute_force.cases(METHODS[BRANCH].scope, count=28)]
    instances += [
        FOUR_JOBS.replace(deadline=deadlines) for deadlines in ([8, 3, 5, 7], [9, 3, 5, 7], [4, 4, 6, 7])
    ]
    statuses = set()
    for instance in instances:
        result = solve(instance, BRANCH, parameters=parameters)
        brute_force.check(instance, result, proven=True)
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


@variants
def test_variant_stays_right_at_a_limit(parameters):
    instance = crowded(0, "tardiness", 1)
    for limit in (1e-6, 1e-3, 5e-3):
        brute_force.check(instance, solve(instance, BRANCH, limit, parameters=parameters))


def test_the_plain_tree_uses_no_rule():
    stats = solve(FOUR_JOBS, BRANCH, parameters=NO_RULES).stats
    assert stats["fallback_branchings"] > 0
    assert not any(
        stats[rule] for rule in ("pair_branchings", "window_branchings", "rewrites", "perturbations")
    )


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_sifting_reaches_the_value_of_the_whole_lp(objective):
    instance = generate("equal-length", jobs=25, length=4, objective=objective)
    whole, sifted = solve(instance, "equal-length-lp"), solve(instance, BRANCH, parameters={"sifting": True})
    assert sifted.stats["relaxation"] == pytest.approx(whole.stats["relaxation"])
    assert sifted.stats["nonzeros"] == whole.stats["nonzeros"]
