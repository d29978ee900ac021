"""The paper's methods, and a case for each rule that is wrong as printed. Jobs are (r, d, w)."""

from itertools import permutations

import numpy as np
import pytest

from stepcore import InputError, Instance, UnsupportedProblemError, solve
from stepcore.generators import generate
from stepcore.heuristics.construction import near
from stepcore.methods.papers.diepen.frames import Master, Plan
from stepcore.methods.papers.diepen.model import CompletionTimes, full_model
from stepcore.methods.papers.diepen.pricing import Frame, best_plan
from stepcore.methods.papers.diepen.rules import MOST_PERTURBATION, Solution, complicating, perturbation
from stepcore.problem import evaluate
from stepcore.runtime.run import Run
from tests import brute_force

OBJECTIVES = ("tardiness", "late-jobs", "late-work")


def instance_of(length, *jobs, objective="tardiness", **more):
    releases, dues, weights = zip(*jobs, strict=True)
    lengths = [length] * len(jobs)
    return Instance(
        lengths, objective=objective, release_date=releases, due_date=dues, weight=weights, **more
    )


def solution_of(instance, *values):
    end, job, share = (np.array(each) for each in zip(*sorted(values), strict=True))
    return Solution(instance, job, end, share)


def crowded(seed, objective, machines):
    """Copies of the four-job example, shaken, so that fractions are common."""
    draws = np.random.RandomState(seed)
    jobs = [(0, 12, 30), (1, 4, 1), (3, 7, 30), (6, 10, 30)] * 2
    shaken = [(r + draws.randint(2), d + draws.randint(3), w + draws.randint(9)) for r, d, w in jobs]
    return instance_of(3, *shaken[: 3 + 2 * machines], objective=objective, machines=machines)


FOUR_JOBS = instance_of(2, (0, 8, 100), (1, 3, 1), (2, 5, 100), (4, 7, 100))


def test_four_job_example_has_a_relaxation_of_3_and_an_optimum_of_5():
    assert solve(FOUR_JOBS, "equal-length-lp").stats["relaxation"] == pytest.approx(3)
    for method in ("equal-length-mip", "equal-length-branch", "equal-length-flow"):
        result = solve(FOUR_JOBS, method)
        assert (result.status, result.objective) == ("optimal", 5)


def test_four_job_example_takes_one_branching_on_its_complicating_pair():
    stats = solve(FOUR_JOBS, "equal-length-branch").stats
    assert (stats["polynomial"], stats["pair_branchings"], stats["nodes"]) == (0, 1, 2)
    assert stats["integrality_gap"] == pytest.approx(0.4) and stats["iterations"] > 0


def test_completion_times_are_those_of_section_2():
    job, time = CompletionTimes.of(instance_of(3, (0, 9, 1), (1, 9, 1), (7, 9, 1))).pairs(0, 99)
    assert [time[job == each].tolist() for each in range(3)] == [
        [3, 6, 7, 9, 10, 13, 16],
        [4, 6, 7, 9, 10, 13, 16],
        [10, 13, 16],
    ]


def test_only_tardiness_asks_for_a_lighter_job_in_a_complicating_pair():
    for objective, pairs in zip(OBJECTIVES, ([], [[1, 0]], [[1, 0]]), strict=True):
        instance = instance_of(2, (0, 8, 1), (1, 3, 5), objective=objective)
        assert np.argwhere(complicating(instance, instance.release_date)).tolist() == pairs


@pytest.mark.parametrize("machines", [1, 2, 3])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_cases_without_complicating_pairs_take_one_lp(objective, machines):
    for seed in range(6):
        draws = np.random.RandomState(seed)
        releases, dues = np.sort(draws.randint(0, 24 // machines, (2, 8)))
        weights = draws.randint(1, 4, 8)
        if objective == "tardiness" and seed % 2:
            dues, weights = draws.permutation(dues), [2] * 8
        jobs = draws.permutation(np.column_stack([releases, dues + 4, weights]))
        instance = instance_of(3, *jobs, objective=objective, machines=machines)
        result = solve(instance, "equal-length-branch", parameters={"rewrite": False})
        brute_force.check(instance, result, proven=True)
        assert [result.stats[name] for name in ("polynomial", "perturbations", "nodes")] == [1, 1, 0]


@pytest.mark.parametrize("machines", [1, 2, 3])
def test_branching_agrees_with_brute_force(machines):
    branchings = 0
    for seed in range(24):
        instance = crowded(seed, OBJECTIVES[seed % 3], machines)
        parameters = {"rewrite": seed % 4 > 0, "tight_windows": seed % 2 > 0}
        result = solve(instance, "equal-length-branch", parameters=parameters)
        brute_force.check(instance, result, proven=True)
        branchings += result.stats["nodes"]
    assert branchings > 0 or machines > 1


@pytest.mark.parametrize(("tight", "rule"), [(True, "window_branchings"), (False, "pair_branchings")])
def test_tight_windows_are_branched_on_first(tight, rule):
    instance = FOUR_JOBS.replace(objective="late-jobs", weight=[100, 2, 100, 100])
    result = solve(instance, "equal-length-branch", parameters={"tight_windows": tight})
    assert (result.status, result.objective, result.stats[rule], result.stats["nodes"]) == (
        "optimal",
        2,
        1,
        2,
    )


def test_perturbation_makes_the_half_integral_vertex_dearer():
    instance = instance_of(2, (1, 1, 1), (0, 5, 1), (1, 1, 1))
    model = full_model(run := Run(instance), integer=False)
    extra = perturbation(model, instance.release_date)
    assert sum(extra[model.job == job].max() for job in range(3)) <= MOST_PERTURBATION

    program = model.program(run)
    program.set_costs(program.columns.cost + np.pad(extra, (0, len(model.times) - 1)))
    best = program.solve_lp()
    assert evaluate(instance, model.schedule(best.primal)) == brute_force.optimum(instance)
    # This vertex is optimal under the true costs, and so under the printed c + jε too.
    halves = [(0, 3), (0, 6), (1, 2), (1, 7), (2, 4), (2, 5)]
    vertex = np.array([pair in halves for pair in zip(model.job, model.completion, strict=True)]) / 2
    assert model.cost @ vertex == brute_force.optimum(instance)
    assert (model.cost + extra) @ vertex > best.value + 1e-3


def test_rewrite_keeps_every_job_on_time():
    instance = instance_of(3, (4, 10, 3), (5, 11, 2), (3, 16, 2))
    halves = [(end, job, 0.5) for job, ends in enumerate([(7, 10), (8, 11), (13, 14)]) for end in ends]
    ends = solution_of(instance, *halves).rewritten()
    assert ends.tolist() == [7, 10, 13] and evaluate(instance, near(instance, ends)) == 0


def test_rewrite_does_not_apply_to_a_late_fraction():
    assert solution_of(instance_of(2, (0, 3, 1)), (2, 0, 0.5), (4, 0, 0.5)).rewritten() is None


def test_pairs_are_tested_with_the_nodes_release_dates():
    """Otherwise a child that keeps its parent's solution would branch in the same way for ever."""
    instance = instance_of(2, (0, 8, 100), (1, 3, 1))
    solution = solution_of(instance, (3, 1, 0.5), (4, 0, 0.5), (6, 1, 0.5), (8, 0, 0.5))
    assert solution.widest_pair(np.array([0, 1])) == (0, 2)
    assert solution.widest_pair(np.array([1, 1])) is None


@pytest.mark.parametrize("scale", [1, 2])
def test_late_work_under_a_deadline_has_a_gap_without_an_eligible_pair(scale):
    jobs = [(5, 18, 1), (1, 9, 1), (7, 8, 1), (0, 3, 1), (2, 9, 2), (4, 13, 1)]
    instance = instance_of(5, *jobs, objective="late-work", deadline=[None, 11, None, None, None, None])
    result = solve(instance.replace(weight=scale * instance.weight), "equal-length-branch")
    assert result.stats["relaxation"] == pytest.approx(18.5 * scale)
    assert (result.status, result.objective) == ("optimal", 19 * scale)
    # At scale 1, rounding the bound up closes the gap if the perturbed LP happens to be whole.
    assert scale == 1 or (result.stats["fallback_branchings"] > 0 and result.stats["pair_branchings"] == 0)


def priced(frame, pairs, front, rear):
    job, end, cost = (np.array(each) for each in zip(*pairs, strict=True))
    return best_plan(Run(FOUR_JOBS), frame, job, end, cost.astype(float), front, rear)


def test_pricing_pays_for_the_idle_time_of_the_frames_own_overlaps():
    assert priced(Frame(1, 3, 2), [(0, 3, 0)], 0, 0).value == 0
    assert priced(Frame(1, 3, 2), [(0, 3, 0)], 3, 1).value == -4


def test_pricing_does_not_let_a_job_overlap_the_idle_time():
    plan = priced(Frame(1, 3, 2), [(0, 3, -3)], 3, 1)
    assert plan.value == -4 and plan.bound == pytest.approx(-4)


def test_pricing_agrees_with_enumeration():
    draws, frame, ends = np.random.RandomState(0), Frame(0, 11, 3), range(3, 12)
    for _ in range(15):
        cost, rewards = draws.randint(-9, 5, (3, 12)), draws.randint(0, 4, 2)
        best = min(
            sum(cost[job, end] for job, end in enumerate(plan) if end > 0) - rewards @ frame.idle(used)
            for plan in permutations([-1, -2, -3, *ends], 3)
            if (np.diff(used := np.sort(np.array([end for end in plan if end > 0], int))) >= 3).all()
        )
        plan = priced(frame, [(job, end, cost[job, end]) for job in range(3) for end in ends], *rewards)
        assert plan.value == pytest.approx(best) and best - 1e-5 < plan.bound <= best


def test_a_plan_costs_what_its_jobs_do():
    master = Master(Run(FOUR_JOBS), 2)
    master.add_plans()
    assert master.columns([Plan(0, np.array([0, 1]), np.array([2, 5]))]).cost.tolist() == [2]


@pytest.mark.parametrize("frame_jobs", [1, 2, 99])
def test_frames_of_any_size_give_a_schedule_and_a_bound(frame_jobs):
    for seed in range(3):
        instance = crowded(seed, OBJECTIVES[seed], 1)
        parameters = {"frame_jobs": frame_jobs, "rounded_plans": seed > 0}
        result = solve(instance, "frame-columns", parameters=parameters)
        best = brute_force.check(instance, result)
        assert result.lower_bound == np.ceil(result.stats["relaxation"] - 1e-6)
        assert frame_jobs < 99 or result.lower_bound == best


def test_frames_hold_fewer_nonzeros_than_the_full_model():
    instance = generate("equal-length", jobs=20, length=5)
    frames, full = (solve(instance, method).stats for method in ("frame-columns", "equal-length-lp"))
    assert frames["nonzeros"] < frames["full_nonzeros"] / 2 and frames["full_nonzeros"] <= full["nonzeros"]


def test_refusals():
    with pytest.raises(InputError, match="frame_jobs"):
        solve(FOUR_JOBS, "frame-columns", parameters={"frame_jobs": 0})
    with pytest.raises(UnsupportedProblemError, match="too large"):
        solve(generate("equal-length", jobs=2000, length=30), "equal-length-branch", memory_limit=4000)
