"""A program that uses every name in the first release's manual. It must never need a change."""

from datetime import datetime

import pandas as pd
import pytest
import stepcore.search.run
from stepcore.methods.earliness.partial import partial_bounds
from stepcore.search import timing
from stepcore.search.run import Run, Stop
from stepcore.search.timing import chain_costs, timed

import stepcore
from stepcore import gantt, generators
from stepcore.errors import InputError, ScheduleError, SolverError, StepcoreError, UnsupportedProblemError
from stepcore.methods.method import Kind, Method, Scope
from stepcore.problem import Objective
from stepcore.report import paper

JOBS = {"job": ["Frame", "Door", "Panel"], "hours": [4, 2.5, 2], "due": [6, 5, 4]}
METHOD_NAMES = """refine ssdp machine-flow equal-length-flow local-search dof-lp dof-lagrangian dof-heuristic
    dof-mip path-removal dof-branch-bound time-indexed-lp time-indexed-mip master-lp master-lagrangian
    master-mip assignment-bound alpha-points assignment-branch-bound equal-length-lp equal-length-mip
    equal-length-branch frame-columns""".split()  # noqa: SIM905


def earliest_due_date(run, *, reverse=False):
    assert isinstance(run, Run) and not run.done and not run.clock.expired()
    assert run.seconds_left > 0 and run.bytes_left > 0 and run.multipliers is None
    order = run.instance.due_date.argsort()
    run.offer_sequence(order[::-1] if reverse else order)
    run.offer(run.schedule)
    run.raise_bound(0)
    run.rule_out(min(run.cutoff, 0))
    run.stats["tries"] = 1
    assert callable(run.prove_infeasible)


def test_reading_solving_and_writing(tmp_path):
    instance = stepcore.read(pd.DataFrame(JOBS), objective="tardiness", machines=1)
    today = stepcore.read_schedule({"job": JOBS["job"], "start": [0, 4, 6.5]}, instance)
    seen = []
    options = {"memory_limit": 4000, "seed": 1, "parameters": {}, "start": today, "multipliers": [0, 0, 0]}
    result = stepcore.solve(instance, "auto", 60, on_progress=seen.append, **options)
    assert isinstance(result, stepcore.Result) and isinstance(result.solution, stepcore.Schedule)
    assert (result.status, result.stop) == (stepcore.Status.OPTIMAL, stepcore.Stop.FINISHED)
    assert (result.objective, result.lower_bound, result.gap, result.method) == (2.5, 2.5, 0, "ssdp")
    assert (result.late_jobs, result.conflict) == (["Frame"], ())
    assert result.schedule[-1] == stepcore.Slot(job="Frame", machine=0, start=4.5, end=8.5, cost=2.5)
    assert isinstance(seen[-1], stepcore.Progress) and seen[-1].gap == 0 and len(seen) == len(result.trace)
    assert list(result.to_frame().columns) == ["job", "machine", "start", "end", "cost"]
    assert {"seconds", "stats", "objective_name", "machines", "time_unit"} <= result.to_dict().keys()
    assert instance.units.cost(stepcore.evaluate(instance, today)) == 6
    assert stepcore.solve(instance.replace(machines=2)).objective == 0

    stepcore.io.write_result(result, tmp_path / "plan.csv")
    stepcore.io.write_instance(instance, tmp_path / "jobs.json")
    reading = stepcore.io.read_table(tmp_path / "jobs.json")
    assert (reading.ignored, reading.instance.jobs) == ([], 3) and reading.columns
    assert isinstance(reading.notes, list)
    assert all(map(callable, (result.plot, gantt.Bar, gantt.figure, gantt.svg, gantt.save)))


def test_instances():
    night = [stepcore.Piece(after=0, value=9), stepcore.Piece(10, 1), stepcore.Piece(16, 9, slope=1)]
    instance = stepcore.Instance([4, 4, 4], pieces=[night] * 3)
    assert stepcore.solve(stepcore.Instance(**instance.columns())).objective == 11
    assert stepcore.Units(2, 1, "hours", datetime(2027, 1, 1)).time(3) == datetime(2027, 1, 1, 1, 30)
    assert generators.generate("earliness-tardiness", 1, jobs=5).objective is Objective.EARLINESS_TARDINESS


def test_a_method_of_ones_own():
    scope = Scope(
        (Objective.TARDINESS,), True, deadlines=False, parallel_machines=False, equal_lengths_only=False
    )
    method = Method("edd", Kind.HEURISTIC, "tests.test_release:earliest_due_date", scope, "By due date")
    assert stepcore.solve(stepcore.read(JOBS), method).stats == {"tries": 1}
    assert stepcore.search.run.Stop is Stop is stepcore.Stop


@pytest.mark.parametrize("name", METHOD_NAMES)
def test_every_method_keeps_its_name(name):
    objective = "late-jobs" if name.startswith(("refine", "dof", "path", "master")) else "tardiness"
    assert (
        stepcore.solve(stepcore.Instance([2, 2], objective=objective, due_date=[2, 3]), name).method == name
    )


def test_timing_and_partial_bounds():
    instance = stepcore.Instance([2, 3], due_date=[5, 5], earliness_weight=[1, 1])
    assert timing.timed is timed and timed(instance, [0, 1]).start.tolist() == [0, 2]
    assert chain_costs(instance, [0])[5] == 0
    assert max(partial_bounds(instance, initial=[0], terminal=[])) <= 3


def test_errors_and_the_papers_interface():
    assert all(
        issubclass(each, StepcoreError) for each in (InputError, ScheduleError, UnsupportedProblemError)
    )
    assert stepcore.SolverError is SolverError
    assert all(hasattr(paper, name) for name in ("Paper", "pivot", "solved_by_all", "run_by_all"))
    calls = ("runs", "table", "published", "own_table", "claim", "differs", "plot")
    assert all(callable(getattr(paper.Paper, name)) for name in calls)
