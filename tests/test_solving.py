"""`solve` and its result, in the input's units."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import stepcore
from stepcore.methods.method import Kind, Method, Scope

EXACT = "time-indexed-mip"
JOBS = pd.DataFrame({"job": ["A", "B", "C"], "p": [1.5, 3, 4.5], "d": [1.5, 3, 3], "w": [0.1, 2, 1]})


def test_result_is_in_the_units_of_the_input():
    seen = []
    result = stepcore.solve(stepcore.read(JOBS), EXACT, on_progress=seen.append)
    assert (result.status, result.objective, result.lower_bound, result.gap) == ("optimal", 5.25, 5.25, 0)
    assert result.schedule == [("B", 0, 0, 3, 0), ("C", 0, 3, 7.5, 4.5), ("A", 0, 7.5, 9, 0.75)]
    assert result.late_jobs == ["C", "A"]
    assert seen == result.trace and seen[-1][1:] == (5.25, 5.25)
    assert result.instance.units.cost(stepcore.evaluate(result.instance, result.solution)) == 5.25


def test_dates_come_back_as_dates():
    result = stepcore.solve(stepcore.read(JOBS, start="2027-03-01 06:00", time_unit="hours"), EXACT)
    assert result.to_frame()["end"].tolist()[1] == datetime(2027, 3, 1, 13, 30)
    assert result.to_dict()["schedule"][1]["end"] == "2027-03-01T13:30:00"
    assert "5.25" in result.plot().texts[0].get_text()


def report_what_it_sees(run):
    run.stats |= {"horizon": run.instance.horizon, "first_multiplier": run.multipliers[0], "relaxation": 2.5}


def test_method_sees_the_smallest_whole_numbers():
    instance = stepcore.Instance([3600, 7200], due_date=[3600, 3600])
    spy = Method("spy", Kind.BOUND, f"{__name__}:report_what_it_sees", Scope(), "")
    start = stepcore.Schedule.on_one_machine(np.array([7300, 50]))
    result = stepcore.solve(instance, spy, start=start, multipliers=[7200, 0])
    assert result.stats == {"horizon": 3, "first_multiplier": 2, "relaxation": 9000}
    assert result.multipliers.tolist() == [7200, 0]
    assert (result.status, result.objective, result.lower_bound) == ("feasible", 10800, 3600)
    assert result.solution.start.tolist() == [7200, 0]


def test_a_table_serves_as_the_starting_schedule():
    instance = stepcore.read(JOBS)
    start = stepcore.read_schedule(pd.DataFrame({"job": ["A", "B", "C"], "start": [0, 1.5, 4.5]}), instance)
    assert stepcore.solve(instance, EXACT, start=start).trace[0].objective == 9
    with pytest.raises(stepcore.InputError, match=r"multiples of 0\.5"):
        stepcore.read_schedule({"job": ["A", "B", "C"], "start": [0, 1.6, 5]}, instance)


def test_infeasible_start_is_the_callers_fault():
    with pytest.raises(stepcore.ScheduleError, match="overlap"):
        stepcore.solve(stepcore.read(JOBS), EXACT, start=stepcore.Schedule.on_one_machine(np.zeros(3)))


@pytest.mark.parametrize(
    ("method", "proof"),
    [("auto", "exact"), ("time-indexed-lp", "exact"), (EXACT, "trusted"), ("local-search", None)],
)
def test_result_says_what_its_bound_rests_on(method, proof):
    result = stepcore.solve(stepcore.read(JOBS), method)
    assert result.proof == result.to_dict()["proof"] == proof


def overstate_the_bound(run):
    run.raise_bound(run.offer_sequence([0, 1]) + 1)


def understate_a_solution(run):
    run.offer_sequence([0, 1], value=1)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        ("overstate_the_bound", "bound 108 is above a schedule of 72$"),
        ("understate_a_solution", "solution of 36 became a schedule of 72$"),
    ],
)
def test_a_false_claim_is_refused_in_the_units_of_the_input(function, message):
    instance = stepcore.Instance([3600, 7200], due_date=[3600, 3600], units={"cost_scale": 100})
    with pytest.raises(stepcore.SolverError, match=message):
        stepcore.solve(instance, Method("own", Kind.EXACT, f"{__name__}:{function}", Scope(), ""))


def test_a_method_of_ones_own_is_trusted():
    own = Method("spy", Kind.BOUND, f"{__name__}:report_what_it_sees", Scope(), "")
    assert stepcore.solve(stepcore.Instance([1]), own, multipliers=[0]).proof is stepcore.Proof.TRUSTED
