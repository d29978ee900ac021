import numpy as np
import pytest

from stepcore import Instance, Machine, evaluate, solve
from stepcore.exact.labels import beam
from stepcore.generators import generate
from stepcore.problem import MUST_RUN, SUMS
from stepcore.relaxations.classical import Classical
from stepcore.relaxations.machine_paths.model import PathModel
from stepcore.relaxations.machine_paths.windows import Windows
from stepcore.runtime.run import Run
from tests import brute_force, brute_force_shop

CASES = list(brute_force_shop.cases(90))


def test_auto_proves_random_mixtures_of_all_features():
    results = [solve(Instance(**columns)) for columns in CASES]
    for columns, result in zip(CASES, results, strict=True):
        brute_force_shop.check(columns, result, proven=True)
    assert {result.status for result in results} == {"optimal", "infeasible"}


@pytest.mark.parametrize("unit", [1, 2, 3])
def test_search_is_right_at_any_prices_on_any_grid_and_at_any_width(unit):
    draws = np.random.RandomState(unit)
    for columns in CASES:
        instance, best = Instance(**columns), brute_force_shop.optimum(columns)
        if instance.objective not in SUMS or best is None:
            continue
        windows = Windows(instance)
        assert MUST_RUN not in windows.least
        model = PathModel(windows, windows.latest(best), unit, draws.randint(5, 30), 7)
        prices = np.ldexp(draws.normal(0, 8, model.network.jobs), model.shift).clip(
            -model.price_limit, model.price_limit
        )
        value, _ = model.network.evaluate(np.maximum(prices.astype(np.int64), model.network.floor))
        assert model.bound(value) <= best, columns
        for width in (1, 10_000):
            run = Run(instance)
            run.objective = best + 1
            beam.search(run, model, width)
            assert run.lower_bound <= best, columns
        assert run.objective == run.lower_bound == best, columns


def test_classical_relaxation_is_a_bound_and_exact_where_it_says_so():
    kept = ("breaks", "shifts", "reject", "release", "deadline")
    exact = 0
    for columns in [*CASES[:45], *brute_force_shop.cases(21, features=kept, objectives=SUMS, share=0.7)]:
        instance, best = Instance(**columns), brute_force_shop.optimum(columns)
        if instance.objective in SUMS:
            classical = Classical.of(instance, instance.release_date)
            relaxed = brute_force.optimum(classical.relaxed)
            assert relaxed == best if classical.exact else best is None or relaxed <= best, columns
            if classical.exact and best is not None:
                exact += 1
                assert evaluate(instance, classical.restore(solve(classical.relaxed).solution)) == best, (
                    columns
                )
    assert exact >= 10


def test_a_late_job_is_run_early_if_it_shortens_a_setup():
    setups = {(None, "B"): 9, ("A", "B"): 0}
    result = solve(Instance([1, 1], names="AB", objective="late-jobs", due_date=[0, 2], setups=setups))
    assert (result.status, result.objective, result.late_jobs) == ("optimal", 1, ["A"])


def test_impossible_deadlines_name_a_small_conflict():
    lunch = Machine("Saw", breaks=[(4, 6)])
    instance = Instance([3, 1, 3, 1, 1], names="ABCDE", machines=[lunch], deadline=[7, 30, 7, 30, None])
    assert solve(instance).conflict == ("A", "C")


def test_setups_that_fit_no_shift_are_infeasible_without_deadlines():
    day = Machine(shifts=[(0, 4)], period=10)
    result = solve(Instance([3, 3], machines=[day], family="AA", setup_time=[2, 2], pause=[False, False]))
    assert (result.status, result.conflict) == ("infeasible", ("1", "2"))


def test_a_shared_calendar_is_solved_in_working_time():
    instance = generate("shop", jobs=45, machines=1, objective="step", features="breaks+rejection")
    assert solve(instance).status == "optimal"


@pytest.mark.parametrize("objective", ["late-jobs", "late-work", "step"])
def test_many_jobs_that_are_all_overdue(objective):
    day, steps = Machine(shifts=[(8, 16)], period=24), [[(-9, 1)]] * 41
    result = solve(Instance([1] * 41, objective=objective, machines=[day], due_date=[-9] * 41, steps=steps))
    assert (result.status, result.objective) == ("optimal", 41)


def test_a_few_jobs_that_may_wait_long_under_precedences_need_few_labels():
    """The labels alone would pair every idle time of one machine with every one of the other."""
    instance = Instance(
        [{"A": 131}, {"B": 197}, {"A": 173}, {"B": 167}, {"A": 89}, {"B": 171}, {"A": 241, "B": 263}],
        after=[[], [], [], ["1", "3"], [], [], ["3"]],
        due_date=[900, 700, 950, 850, 820, 1000, 880],
        weight=[4, 9, 5, 9, 6, 8, 6],
        earliness_weight=[2, 2, 1, 3, 2, 1, 2],
    )
    result = solve(instance)
    assert result.status == "optimal" and result.stats.get("width", 0) <= 4096
