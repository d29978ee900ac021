import json
import random
from itertools import count, islice, takewhile

import numpy as np
import pytest

from stepcore import (
    InputError,
    Instance,
    Machine,
    Objective,
    Result,
    Schedule,
    ScheduleError,
    Units,
    evaluate,
)
from stepcore.methods.method import Scope
from stepcore.problem import REJECTED, Feature, from_setup_starts, job_times, left_shifted
from stepcore.problem._shop import Shop
from stepcore.problem.grid import Reduction, subdivided
from stepcore.runtime.run import Run
from tests import brute_force_shop

CASES = list(brute_force_shop.cases(90))
WEEK = 7 * 24
OFFICE = Machine("Saw", shifts=[(24 * day + 8, 24 * day + 16) for day in range(5)], period=WEEK)


def decoded(instance, draws):
    """Some schedule, which may miss a deadline, or ``None`` if a job fits nowhere."""
    jobs = list(instance.shop.order)
    try:
        return left_shifted(instance, jobs[: len(jobs) - (draws.random() < 0.2 and instance.is_shop)])
    except ScheduleError:
        return None


def cost_or_none(instance, schedule):
    try:
        return evaluate(instance, schedule)
    except ScheduleError:
        return None


def test_evaluator_agrees_with_the_rules_on_good_and_bad_schedules():
    draws, verdicts = random.Random(0), []
    for columns in CASES:
        instance = Instance(**columns)
        for attempt in range(12 if (good := decoded(instance, draws)) else 0):
            start, machine = good.start.copy(), good.machine.copy()
            start[draws.randrange(4)] += draws.randint(-2, 4) * (attempt > 0)
            if attempt > 8:
                machine[draws.randrange(4)] = draws.randrange(-1, instance.machines)
            cost = cost_or_none(instance, Schedule(start, machine))
            assert cost == brute_force_shop.schedule_cost(columns, start.tolist(), machine.tolist()), columns
            verdicts.append(cost is not None)
    assert 0.2 < np.mean(verdicts) < 0.8


def test_horizon_and_cost_range_hold_an_optimum():
    for columns in CASES[:27]:
        instance, best = Instance(**columns), brute_force_shop.optimum(columns)
        within = [min(instance.horizon, end) for end in instance.deadline.tolist()]
        assert brute_force_shop.optimum(columns | {"deadline": within}) == best, columns
        assert best is None or instance.least_cost <= best <= instance.most_cost, columns


def test_columns_and_grids_keep_every_feature():
    draws = random.Random(1)
    for columns in CASES:
        instance = Instance(**columns)
        rebuilt = Instance(**json.loads(json.dumps(instance.columns())))
        assert (rebuilt.columns(), rebuilt.features) == (instance.columns(), instance.features)
        if not (schedule := decoded(instance, draws)) or (cost := cost_or_none(instance, schedule)) is None:
            continue
        assert evaluate(rebuilt, schedule) == cost
        fine, stretched = subdivided(instance, 3), Schedule(schedule.start * 3, schedule.machine)
        assert fine.units.cost(evaluate(fine, stretched)) == cost
        reduction = Reduction.of(fine, stretched)
        assert reduction.time_factor % 3 == 0 or not instance.costs.regular
        assert evaluate(reduction.reduced, reduction.reduce(stretched)) * reduction.cost_factor == evaluate(
            fine, stretched
        )
        again = from_setup_starts(instance, job_times(instance, schedule).setup_start, schedule.machine)
        assert again.start.tolist() == schedule.start.tolist()


def test_calendars_and_kernels_agree_with_counting_ticks():
    for columns in CASES[:40]:
        instance, rules = Instance(**columns), brute_force_shop.Rules(columns)
        calendar = instance.shop.calendars[0]
        ticks = list(islice((tick for tick in count() if rules.works(0, tick)), 40))
        assert [calendar.resumes(worked) for worked in range(40)] == ticks
        assert all(calendar.worked(time) == sum(tick < time for tick in ticks) for time in range(ticks[-1]))
        assert list(islice((tick for window in calendar.windows() for tick in range(*window)), 40)) == ticks
        assert calendar.resumes_each(np.arange(40)).tolist() == ticks
        assert calendar.worked_each(np.arange(50)).tolist() == list(map(calendar.worked, range(50)))
        for time, most in ((1, 9), (17, 9), (40, 3)):
            windows = takewhile(lambda window, time=time: window[0] < time, islice(calendar.windows(), most))
            assert list(zip(*calendar.windows_before(time, most), strict=True)) == list(windows)

        ready, pause = columns["release_date"][0], bool(instance.shop.pause[0])
        work = min(3, calendar.longest_shift)
        machine = columns["machines"][0] | {"speed": 1}
        shop = Shop(Instance([work], machines=[machine], release_date=[ready], pause=[pause]))
        end = calendar.finish(calendar.earliest(ready, work, pause=pause), work)
        assert shop.earliest_times(np.arange(1), np.zeros(1, np.int64))[1].tolist() == [end]


def test_a_far_break_costs_nothing_and_a_far_start_is_priced_exactly():
    machine = Machine(**OFFICE.to_dict(), breaks=[(10**9, 10**12)])
    instance = Instance([30, 20], machines=[machine])
    assert instance.horizon == WEEK + 24 + 10
    far = 10**12 * WEEK
    assert evaluate(instance, Schedule([8, far + 8], [0, 0])) == (3 * 24 + 14) + far + 2 * 24 + 12


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"after": [["B"], ["A"]]}, "circle: '[AB]' after '[AB]' after '[AB]'"),
        ({"after": ["A", None]}, "circle: 'A' after 'A'"),
        ({"after": [["C"], []]}, "job 'A' comes after 'C', but there is no such job"),
        (
            {"machines": ["Saw"], "eligible": [["Mill"], None]},
            "job 'A': there is no machine 'Mill'.* are Saw",
        ),
        ({"machines": ["Saw"], "eligible": [None, []]}, "job 'B': no machine can run it"),
        ({"machines": ["Saw", "Saw"]}, "'Saw' is used 2 times"),
        ({"machines": [{"name": "Saw", "sped": 2}]}, "no field 'sped'"),
        ({"machines": [{"name": "Saw", "speed": 0}]}, "machine 'Saw': speed"),
        ({"machines": [{"name": "Saw", "period": 24}]}, "machine 'Saw': the calendar has no working hours"),
        ({"machines": [{"breaks": [(5, 3)]}]}, "ends at 3, before it begins at 5"),
        ({"machines": [OFFICE], "pause": [False, False]}, "job 'B' may not pause, and it fits no shift"),
        ({"machines": [OFFICE], "pause": [False, True], "setup_time": [5, 0]}, "job 'A'.*with its set-up"),
        ({"pause": ["no", True]}, "job 'A': pause must be True or False"),
        ({"setups": [("A", "B", 1), ("A", "B", 2)]}, "from 'A' to 'B' is both 1 and 2"),
        ({"setups": {("A", "B"): -1}}, "at least 0"),
        ({"objective": "makespan", "rejection_cost": [1, None]}, "makespan takes no rejection"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance([4, 9], names="AB", **arguments)


def test_columns_that_change_nothing_are_no_feature():
    instance = Instance([4, 9], machines=["Saw"], family="AB", setup_time=[0, 0], pause=[False, True])
    assert not instance.features
    assert Instance([{"Saw": 4}, {"Mill": 2}]).features == {
        Feature.PARALLEL_MACHINES,
        Feature.UNRELATED_MACHINES,
    }


def test_a_scope_of_the_release_takes_no_bottleneck_objective():
    instance = Instance([1], objective="makespan")
    assert Scope().objection(instance) == "the objective makespan"
    assert Scope(tuple(Objective)).objection(instance) == "bottleneck objectives"


def test_another_objective_keeps_the_worth_of_rejection():
    instance = Instance([3], due_date=[1], rejection_cost=[70], units=Units(10, 10))
    other = instance.replace(objective="late-jobs")
    assert other.units.cost(evaluate(other, Schedule([0], [REJECTED]))) == 7


def test_schedules_may_hold_unsigned_integers():
    assert evaluate(Instance([2, 3]), Schedule(np.array([0, 2], np.uint64), np.zeros(2, np.uint8))) == 7
    with pytest.raises(ScheduleError, match="below 2"):
        evaluate(Instance([2]), Schedule(np.array([2**63], np.uint64), np.zeros(1, np.uint8)))


def test_result_gives_machine_names_setups_and_rejected_jobs():
    instance = Instance([6, 9], names="AB", machines=[OFFICE], setup_time=[3, 0], rejection_cost=[None, 5])
    run = Run(instance)
    run.offer(left_shifted(instance, [0]))
    result = Result.of(run, "by hand")
    slot = {
        "job": "A",
        "machine": 0,
        "start": 11,
        "end": 33,
        "cost": 33,
        "machine_name": "Saw",
        "setup_start": 8,
    }
    assert (result.objective, result.to_dict()["schedule"], result.to_dict()["rejected"]) == (
        38,
        [slot],
        ["B"],
    )
    assert result.to_frame().to_dict("records") == [slot]
