"""The driver: blocks, threads, gaps and limits, on shapes of data that the papers' generators lack."""

import random

import pytest

from stepcore import InputError, Instance, solve
from stepcore.exact.subsets import partition
from stepcore.generators import generate
from stepcore.methods import anytime
from stepcore.problem import blocks
from stepcore.runtime import workers
from stepcore.runtime.run import Run
from tests import brute_force

OBJECTIVES = ("step", "late-jobs", "tardiness", "late-work", "earliness-tardiness", "completion")
SHAPES = ("huge-weights", "few-kinds", "tight-deadlines", "long-horizon", "waves")


def table(shape, seed, jobs=8):
    draws = random.Random(f"{shape} {seed}")
    machines, longest = draws.choice((1, 1, 2, 3)), 10**7 if shape == "long-horizon" else 9

    def column(low, high):
        values = [draws.randint(low, high) for _ in range(jobs)]
        return [draws.choice(values[:2]) for _ in values] if shape == "few-kinds" else values

    lengths = column(1, longest)
    span = sum(lengths) // machines
    weights = [4 ** draws.randint(0, 16) for _ in lengths] if shape == "huge-weights" else column(0, 9)
    columns = {"objective": OBJECTIVES[seed % 6], "machines": machines, "processing_time": lengths}
    if shape == "waves":
        columns["release_date"] = [job // 3 * 16 + late for job, late in enumerate(column(0, 6))]
    elif draws.random() < 0.4 and shape != "tight-deadlines":
        columns["release_date"] = column(0, span // 2)
    slack = column(0, 9 if shape == "waves" else span)
    dues = [sum(each) for each in zip(columns.get("release_date", [0] * jobs), slack, strict=True)]
    if shape == "tight-deadlines":
        columns["deadline"] = [
            -(-sum(lengths[: job + 1]) // machines) + draws.choice((0, 0, 3, 12)) for job in range(jobs)
        ]
    if columns["objective"] == "step":
        return columns | {
            "steps": [[[due, w], [due + longest, 3 * w]] for due, w in zip(dues, weights, strict=True)]
        }
    if columns["objective"] == "earliness-tardiness":
        columns["earliness_weight"] = column(0, 3)
    return (
        columns | {"weight": weights} | ({} if columns["objective"] == "completion" else {"due_date": dues})
    )


@pytest.fixture
def hurried(monkeypatch):
    """Every worker takes part, in the shortest turns, and even tiny instances are split into blocks."""
    monkeypatch.setattr(partition, "work", lambda run: float("inf"))
    monkeypatch.setattr(blocks, "_FEWEST_JOBS", 2)
    monkeypatch.setattr(anytime, "_MOST_HEAD_START", 1)
    monkeypatch.setattr(workers, "_SHORTEST_TURN", 1)


@pytest.mark.parametrize("shape", SHAPES)
def test_auto_proves_every_shape(shape):
    for seed in range(12):
        columns = table(shape, seed)
        brute_force.check(columns, solve(Instance(**columns)), proven=True)


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape != "long-horizon"])
@pytest.mark.parametrize("threads", [1, 3])
def test_workers_that_interleave_stay_right(hurried, shape, threads):
    split = 0
    for seed in range(12, 30):
        columns = table(shape, seed + 100 * threads)
        brute_force.check(columns, result := solve(Instance(**columns), threads=threads), proven=True)
        split += "blocks" in result.stats
    assert split or shape != "waves"


@pytest.mark.parametrize("limits", [{"time_limit": 1e-4}, {"time_limit": 3e-3}, {"memory_limit": 1}], ids=str)
def test_tiny_limits_leave_a_true_answer(hurried, limits):
    for seed, shape in enumerate(SHAPES * 2):
        columns = table(shape, seed)
        brute_force.check(columns, solve(Instance(**columns), **limits))


def test_one_seed_gives_one_answer_under_any_time_limit(monkeypatch):
    monkeypatch.setattr(anytime, "_MOST_HEAD_START", 1)
    instance = Instance(**table("huge-weights", 3, jobs=24) | {"machines": 3})
    first, second = solve(instance, seed=4), solve(instance, seed=4, time_limit=500)
    assert first.status == "optimal"
    assert [each[1:] for each in first.trace] == [each[1:] for each in second.trace]
    assert first.schedule == second.schedule


def test_a_run_without_a_proof_uses_its_whole_limit():
    result = solve(Instance(**table("long-horizon", 2, jobs=1200) | {"machines": 3}), time_limit=0.4)
    assert result.stop == "time-limit" and result.lower_bound < result.objective


@pytest.mark.parametrize("objective", OBJECTIVES[2:])
@pytest.mark.parametrize("machines", [1, 2])
def test_a_coarse_copy_changes_no_optimum(objective, machines, monkeypatch):
    draws = random.Random(f"{objective} {machines}")
    lengths, releases, dues, weights = (
        [draws.randint(1, high) for _ in range(9)] for high in (1500, 2000, 4000, 9)
    )
    columns = {
        "objective": objective,
        "machines": machines,
        "processing_time": lengths,
        "release_date": releases,
    }
    instance = Instance(**columns, due_date=dues, weight=weights, earliness_weight=weights[::-1])
    partition.solve_by_sets(run := Run(instance))
    monkeypatch.setattr(partition, "work", lambda run: float("inf"))
    monkeypatch.setattr("stepcore.methods.ssdp.tuning.FEW_JOBS", 0)
    result = solve(instance)
    assert run.proven and result.lower_bound == result.objective == run.objective


def test_gap_ends_the_run_early():
    result = solve(generate("step", 1, jobs=300, steps=9), gap=5)
    assert (result.status, result.stop) == ("feasible", "finished") and result.gap <= 0.05


@pytest.mark.parametrize("option", [{"threads": 0}, {"threads": "two"}, {"threads": 1.5}, {"gap": -1}])
def test_bad_threads_and_gaps_are_refused(option):
    with pytest.raises(InputError):
        solve(Instance([1]), **option)


def test_deadlines_that_leave_no_free_time_split_the_jobs():
    lengths = [1 + job % 5 for job in range(60)]
    deadlines = [sum(lengths[: job // 15 * 15 + 15]) for job in range(60)]
    instance = Instance(
        lengths, objective="late-jobs", deadline=deadlines, due_date=[end - 20 for end in deadlines]
    )
    assert [len(block) for block in blocks.independent_blocks(instance)] == [15] * 4
    assert solve(instance).objective == solve(instance, "time-indexed-mip").objective
