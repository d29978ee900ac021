import signal

import numpy as np
import pytest

from stepcore import Instance, solve
from stepcore.generators import generate
from stepcore.runtime import memory
from tests import brute_force


def most_weight_on_time(instance):
    """The dynamic program of Lawler and Moore."""
    best = np.zeros(int(instance.due_date.max()) + 1, np.int64)
    for job in np.argsort(instance.due_date):
        length, due = instance.processing_time[job], instance.due_date[job]
        if length <= due:
            best[length : due + 1] = np.maximum(
                best[length : due + 1], best[: due + 1 - length] + instance.weight[job]
            )
            best[due + 1 :] = np.maximum(best[due + 1 :], best[due])
    return best.max()


@pytest.mark.parametrize("jobs", [200, 2500])
def test_late_jobs_match_lawler_and_moore(jobs):
    instance = generate("due-range", jobs=jobs)
    result = solve(instance, "refine")
    assert result.status == "optimal"
    assert result.objective == instance.weight.sum() - most_weight_on_time(instance)


@pytest.mark.parametrize(
    ("family", "parameters", "peer"),
    [
        ("step", {"jobs": 40, "steps": 3}, "dof-mip"),
        ("step", {"jobs": 80, "steps": 6}, "path-removal"),
        ("late-jobs", {"jobs": 14, "k1": 20, "k2": 20}, "master-mip"),
    ],
)
def test_larger_optima_match_another_method(family, parameters, peer):
    instance = generate(family, **parameters)
    ours, theirs = solve(instance, "refine"), solve(instance, peer)
    assert ours.status == theirs.status == "optimal"
    assert ours.objective == theirs.objective


@pytest.mark.parametrize("release_spread", [0.0, 0.5])
def test_a_finer_unit_of_time_and_cost_changes_nothing(release_spread):
    instance = generate("step", jobs=20, steps=3, release_spread=release_spread)
    lengths = instance.processing_time * 10**6
    lengths[0] -= 1  # No common factor, and too little to let anything else fit.
    finer = instance.replace(
        processing_time=lengths,
        release_date=instance.release_date * 10**6,
        steps=[[(due * 10**6, cost * 10**9) for due, cost in job] for job in instance.steps],
    )
    result = solve(finer, "refine")
    assert result.status == "optimal"
    assert result.objective == solve(instance, "refine").objective * 10**9


def test_conflict_is_infeasible_and_minimal():
    lengths, ready, deadlines = [4, 2, 3, 1, 5], [0, 2, 20, 0, 9], [7, 4, 30, 40, None]
    result = solve(Instance(lengths, release_date=ready, deadline=deadlines, steps=[[(3, 1)]] * 5), "refine")
    assert (result.status, result.conflict) == ("infeasible", ("1", "2"))
    assert brute_force.optimum(Instance(lengths[:2], release_date=ready[:2], deadline=deadlines[:2])) is None


HARD = {"jobs": 1500, "steps": 9}


def assert_unproven_answer(result, stop):
    assert (result.status, result.stop) == ("feasible", stop)
    assert 0 <= result.lower_bound < result.objective
    assert len(result.schedule) == result.instance.jobs


@pytest.mark.parametrize("release_spread", [0.0, 0.5])
@pytest.mark.parametrize("seconds", [1e-6, 0.3])
def test_time_limit_keeps_a_schedule_and_a_bound(seconds, release_spread):
    result = solve(generate("step", **HARD, release_spread=release_spread), "refine", seconds)
    assert_unproven_answer(result, "time-limit")


def test_memory_limit_keeps_a_schedule_and_a_bound(monkeypatch):
    monkeypatch.setattr("stepcore.methods.anytime._WORK_WITHOUT_LIMIT", 0)
    instance = generate("step", jobs=600, steps=12)
    result = solve(instance, "refine", memory_limit=memory.resident_bytes() / memory.MEGABYTE + 8)
    assert_unproven_answer(result, "memory-limit")


def test_interrupt_keeps_a_schedule_and_a_bound():
    def interrupt_once(progress):
        if progress.lower_bound and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    sent = []
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = solve(generate("step", **HARD), "refine", on_progress=interrupt_once)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert_unproven_answer(result, "interrupted")


def test_same_seed_gives_the_same_run():
    instance = generate("late-jobs", jobs=60, k1=20, k2=20)
    first, second = solve(instance, "refine"), solve(instance, "refine")
    assert (first.schedule, first.stats) == (second.schedule, second.stats)
