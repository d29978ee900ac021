"""One problem, written in several ways, has one optimum. That also holds at sizes past brute force."""

import random

import pytest

from stepcore import Instance, Machine, solve
from stepcore.methods.registry import METHODS
from tests import brute_force, brute_force_shop
from tests.methods.test_anytime import table


def names(columns):
    return [f"M{number}" for number in range(columns["machines"])]


def at_twice_the_speed(columns):
    """Half of an odd amount of work is rounded up."""
    work = [2 * length - length % 2 for length in columns["processing_time"]]
    return {"machines": [Machine(name, speed=2) for name in names(columns)], "processing_time": work}


def with_named_machines(columns):
    return {"machines": names(columns)}


def with_every_machine_eligible(columns):
    return {"machines": None, "eligible": [names(columns)] * len(columns["processing_time"])}


def with_a_time_on_each_machine(columns):
    times = [dict.fromkeys(names(columns), length) for length in columns["processing_time"]]
    return {"machines": None, "processing_time": times}


def with_features_that_change_nothing(columns):
    jobs = range(len(columns["processing_time"]))
    unused = {"setups": [("A", "B", 0), ("C", "A", 5)], "after": [[] for _ in jobs]}
    return unused | {"family": ["AB"[job % 2] for job in jobs], "pause": [job % 2 == 0 for job in jobs]}


def in_another_order(columns):
    jobs = len(columns["processing_time"])
    order = random.Random(jobs).sample(range(jobs), jobs)
    by_job = columns | {"names": [str(job + 1) for job in range(jobs)]}
    return {
        name: [cells[job] for job in order]
        for name, cells in by_job.items()
        if isinstance(cells, list) and name not in ("machines", "setups")
    }


rewritings = pytest.mark.parametrize(
    "rewritten",
    [
        at_twice_the_speed,
        with_named_machines,
        with_every_machine_eligible,
        with_a_time_on_each_machine,
        with_features_that_change_nothing,
        in_another_order,
    ],
)


def test_a_faster_machine_is_not_solved_at_the_slower_times():
    saw = Machine("Saw", speed=2)
    result = solve(Instance([4, 6], machines=[saw], due_date=[10, 9], weight=[5, 1], earliness_weight=[5, 1]))
    assert (result.status, result.objective) == ("optimal", 1)


@rewritings
def test_few_jobs_keep_their_optimum(rewritten):
    for corner in ("plain", "common-factor"):
        for columns in brute_force.cases(METHODS["machine-flow"].scope, corner, count=14, seed=6):
            result = solve(Instance(**columns | rewritten(columns)))
            assert result.objective == result.lower_bound == brute_force.optimum(columns), columns


@rewritings
def test_blocks_keep_their_optimum(rewritten):
    split = 0
    for seed in range(4):
        columns = table("waves", seed, jobs=27)
        plain, result = solve(Instance(**columns)), solve(Instance(**columns | rewritten(columns)))
        assert result.objective == result.lower_bound == plain.objective, columns
        split += "blocks" in result.stats
    assert split


@pytest.mark.parametrize("method", METHODS.values(), ids=list(METHODS))
def test_every_method_sees_the_times_at_a_machines_speed(no_shortcuts, method):
    for columns in brute_force.cases(method.scope, count=3, seed=8):
        brute_force.check(columns, solve(Instance(**columns | at_twice_the_speed(columns)), method))


def test_a_shop_keeps_its_optimum_with_jobs_and_machines_in_another_order():
    for columns in brute_force_shop.cases(18, seed=2, jobs=6):
        other = columns | in_another_order(columns) | {"machines": columns["machines"][::-1]}
        first, second = solve(Instance(**columns)), solve(Instance(**other))
        assert (first.status, first.objective) == (second.status, second.objective), columns
