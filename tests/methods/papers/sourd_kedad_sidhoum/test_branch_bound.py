from itertools import product

import numpy as np
import pytest

from stepcore import InputError, Instance, solve
from stepcore.generators import generate
from stepcore.methods.method import Scope
from stepcore.methods.papers.sourd_kedad_sidhoum import CONVEX
from stepcore.methods.papers.sourd_kedad_sidhoum.alpha_points import alpha_ranks
from stepcore.methods.papers.sourd_kedad_sidhoum.assignment import Assignment
from stepcore.methods.papers.sourd_kedad_sidhoum.branch_bound import solve as branch_and_bound
from stepcore.problem import Objective
from stepcore.runtime.run import Run, Stop
from tests import brute_force
from tests.methods.papers.sourd_kedad_sidhoum.reference import jobs, unaided_search

BRANCHINGS = ("forward", "backward", "mixed")
RULES = ("swap", "move", "smith")
MOSTLY_EARLINESS = Scope((Objective.EARLINESS_TARDINESS,) * 3 + CONVEX.objectives)


@pytest.mark.parametrize("corner", ["plain", "ties", "zero-costs", "out-of-range", "large"])
def test_every_setting_finds_the_optimum_unaided(corner):
    settings = list(product(BRANCHINGS, *[(False, True)] * 4))
    for number, columns in enumerate(brute_force.cases(MOSTLY_EARLINESS, corner, 42, seed=8, most_jobs=7)):
        instance, best = Instance(**columns), brute_force.optimum(columns)
        for branching, *switches in settings[number % 7 :: 7]:
            chosen = dict(zip((*RULES, "plus"), switches, strict=True))
            assert unaided_search(instance, branching, **chosen)[0] == best, (columns, branching, chosen)


@pytest.mark.parametrize(("branching", "bound"), list(product(BRANCHINGS, ("minus", "plus"))))
def test_the_papers_family_is_proven(branching, bound):
    for due_range in (0.2, 1.0):
        instance = generate("earliness-tardiness", jobs=7, due_range=due_range)
        parameters = {"branching": branching, "bound": bound, "branching_alpha": 0.3}
        brute_force.check(instance, solve(instance, "assignment-branch-bound", parameters=parameters), True)


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_saves_nodes(rule):
    draws = np.random.RandomState(2)
    instance = jobs(*draws.randint((3, 15, 1, 1), (12, 35, 6, 6), (10, 4)).tolist())
    none = dict.fromkeys(RULES, False)
    plain, ruled = (
        solve(instance, "assignment-branch-bound", parameters=none | on) for on in ({}, {rule: True})
    )
    assert plain.objective == ruled.objective and ruled.stats["nodes"] < plain.stats["nodes"]
    assert plain.stats["dominated"] == plain.stats["closures"] == 0
    assert ruled.stats["closures" if rule == "smith" else "dominated"] > 0


@pytest.mark.parametrize("bound", ["minus", "plus"])
def test_an_interrupted_search_keeps_a_valid_bound(bound):
    instance = generate("earliness-tardiness", jobs=15, due_range=0.2)
    whole = solve(instance, "assignment-branch-bound", parameters={"alpha": 0.0})
    first = solve(instance, "alpha-points", parameters={"alpha": 0.0})

    def halt_on_improvement(progress):
        if progress.objective is not None and progress.objective < first.objective:
            run.halt(Stop.INTERRUPTED)

    run = Run(instance, on_progress=halt_on_improvement)
    branch_and_bound(run, alpha=0.0, bound=bound)
    assert run.stop is Stop.INTERRUPTED
    assert first.lower_bound <= run.lower_bound <= whole.objective <= run.objective < first.objective


@pytest.mark.parametrize("alpha", [0.0, 0.5, 1.0])
def test_alpha_points_follow_the_preemptive_schedule(alpha):
    instance = generate("earliness-tardiness", jobs=12, due_range=0.2)
    slots_of = Assignment(Run(instance)).transportation.slots_of
    points = [np.quantile(slots_of(job), alpha, method="inverted_cdf") for job in range(12)]
    result = solve(instance, "alpha-points", parameters={"alpha": alpha})
    assert result.solution.sequence().tolist() == np.argsort(points).tolist()
    assert solve(instance, "alpha-points", parameters={"sweep": 2}).objective <= result.objective


def test_alpha_is_read_as_a_decimal():
    assert alpha_ranks(Instance([100, 10, 1]), 0.07).tolist() == [7, 1, 1]


@pytest.mark.parametrize(
    ("method", "name", "value"),
    [
        ("alpha-points", "alpha", 1.5),
        ("alpha-points", "alpha", "nan"),
        ("alpha-points", "sweep", -1),
        ("assignment-branch-bound", "branching", "sideways"),
        ("assignment-branch-bound", "bound", "best"),
        ("assignment-branch-bound", "branching_alpha", -0.1),
    ],
)
def test_bad_parameters_are_refused(method, name, value):
    with pytest.raises(InputError, match=name):
        solve(jobs((1, 1, 1, 1)), method, parameters={name: value})
