import sys

import pytest
from ortools.sat.python import cp_model

from stepcore import Instance, UnsupportedProblemError, solve
from stepcore.errors import SolverError
from stepcore.methods.cp_sat.objective import LinearObjective
from stepcore.methods.cp_sat.search import whole_bound
from tests import brute_force, brute_force_shop


def with_parameters(monkeypatch, **parameters):
    original = cp_model.CpSolver.solve

    def solve_with(solver, *arguments):
        for name, value in parameters.items():
            setattr(solver.parameters, name, value)
        return original(solver, *arguments)

    monkeypatch.setattr(cp_model.CpSolver, "solve", solve_with)


def test_it_proves_random_mixtures_of_all_features():
    for columns in brute_force_shop.cases(36):
        brute_force_shop.check(columns, solve(Instance(**columns), "cp-sat"), proven=True)


@pytest.mark.parametrize("factor", [1 / 1000, 1 / 7, 1, 1000])
def test_large_weights_do_not_overflow_in_presolve(factor):
    weight = [int(each * factor) for each in (199419816, 700090116, 247560421)]
    instance = Instance([702, 932, 701], objective="late-work", due_date=[821, 869, 911], weight=weight)
    brute_force.check(instance, solve(instance, "cp-sat"), proven=True)


def test_long_times_are_not_rounded_in_cuts():
    instance = Instance(
        [22265995, 27801222, 17126780, 31912264],
        release_date=[87625565, 62381912, 36608537, 78960369],
        deadline=[None, 185618072, 70303379, 199622011],
        due_from=[39930372, 64995260, 124039202, 61972549],
        due_date=[43578254, 66441208, 138592780, 76777733],
        weight=[14, 63, 13, 14],
        earliness_weight=[10, 25, 41, 56],
    )
    assert brute_force.check(instance, solve(instance, "cp-sat"), proven=True) == 5934053718


def test_a_bound_just_under_a_whole_number_is_still_a_proof():
    instance = Instance([7, 9, 9], objective="late-jobs", due_date=[7, 10, 5], weight=[52, 13, 42])
    assert brute_force.check(instance, solve(instance, "cp-sat"), proven=True) == 55


def test_a_float_bound_is_rounded_and_lowered_only_where_floats_lose_units():
    assert whole_bound(6.999999999999999, 1000) == whole_bound(7.000000000000001, 1000) == 7
    assert 2**52 - 100 < whole_bound(float(2**52), 2**53) < 2**52 - 4


def test_it_keeps_its_bound_while_it_has_no_schedule(monkeypatch):
    with_parameters(monkeypatch, stop_after_root_propagation=True)
    chain = Instance([5] * 6, after=[[], ["1"], ["2"], [], [], []], machines=2)
    result = solve(chain, "cp-sat")
    assert result.status == "unknown" and result.lower_bound >= 45 > chain.least_cost


def test_its_first_schedule_on_unrelated_machines_leaves_no_long_gaps(monkeypatch):
    with_parameters(monkeypatch, stop_after_first_solution=True)
    lengths = [
        {name: 1 + (7 * job + 11 * k * job + 5 * k) % 30 for k, name in enumerate("ABCD")}
        for job in range(24)
    ]
    instance = Instance(lengths, weight=[1 + job % 7 for job in range(24)])
    assert solve(instance, "cp-sat").objective < 4 * solve(instance).objective


def test_it_does_not_descend_tick_by_tick():
    instance = Instance(
        [98131, 124344, 25620],
        machines=3,
        release_date=[32860, 8730, 14354],
        due_date=[90056, 95104, 63309],
        weight=[85260, 120504, 81890],
        earliness_weight=[86474, 42120, 96833],
    )
    result = solve(instance, "cp-sat")
    brute_force.check(instance, result, proven=True)
    assert len(result.trace) < 30


@pytest.mark.parametrize(("error", "message"), [(1, "is above a schedule"), (-1, "became a schedule")])
def test_a_model_that_contradicts_the_evaluator_is_an_error(monkeypatch, error, message):
    add_sum = LinearObjective._add_sum

    def add_wrong_sum(objective, *arguments):
        add_sum(objective, *arguments)
        objective.constant += error

    monkeypatch.setattr(LinearObjective, "_add_sum", add_wrong_sum)
    with pytest.raises(SolverError, match=message):
        solve(Instance([2, 3], due_date=[2, 3]), "cp-sat")


def test_it_says_what_it_needs(monkeypatch):
    monkeypatch.delitem(sys.modules, "stepcore.methods.cp_sat.search")
    monkeypatch.setitem(sys.modules, "ortools.sat.python", None)
    with pytest.raises(UnsupportedProblemError, match=r"stepcore\[cp-sat\]"):
        solve(Instance([1, 2]), "cp-sat")
