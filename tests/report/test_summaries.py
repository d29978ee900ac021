import sqlite3

import pytest

from stepcore.report import answers, summaries
from tests.report.site import results, rows
from tests.store import run

CRASHED = {"status": "error", "stop": "crashed"}
HEURISTIC = {"kind": "heuristic", "stop": "finished"}


def numbers(table, column):
    return {key: float(row[column]) for key, row in rows(table).items() if row[column]}


def test_a_proof_past_its_limit_solves_nothing_and_still_proves_the_instance(tmp_path):
    runs = results(tmp_path, [run("a", "late", 5, 5, 100.5), run("b", "late", 7, 7, 100)])
    assert rows(summaries.solved_counts(runs))["late"] == {
        "method": "late",
        "all": "1",
        "on trust": "1",
        "proved too late": "1",
        "all, of": "2",
    }
    assert numbers(summaries.times(runs), "worst") == {"late": 100.5}
    assert list(answers.best_runs(runs)["status"]) == ["optimal", "optimal"]


@pytest.mark.parametrize(
    "failure",
    [CRASHED, CRASHED | {"objective": 100}, {"stop": "memory-limit"}],
    ids=["crashed", "crashed with a schedule", "out of memory"],
)
def test_a_heuristic_that_failed_on_the_hard_instance_does_not_look_best(tmp_path, failure):
    runs = [run("easy", "frail", 10, None, 0.1, **HEURISTIC), run("easy", "sound", 11, None, 2, **HEURISTIC)]
    runs += [run("hard", "frail", None, None, 0.1, **HEURISTIC) | failure]
    runs += [run("hard", "sound", 100, None, 2, **HEURISTIC)]
    stored = results(tmp_path, runs)
    gaps, times = summaries.gaps(stored), summaries.times(stored)
    assert numbers(gaps, "schedule, mean") == pytest.approx({"frail": 50, "sound": 100 / 22})
    assert numbers(gaps, "schedules given") == {"frail": 1, "sound": 2}
    assert numbers(gaps, "bound, mean") == {}
    assert numbers(times, "mean") == pytest.approx({"frail": 50.05, "sound": 2})
    assert numbers(times, "instances") == numbers(gaps, "instances") == {"frail": 2, "sound": 2}


def test_a_method_that_ran_only_the_easy_instances_is_compared_on_those(tmp_path):
    runs = [
        run("easy", "picky", 10, 9, 3),
        run("easy", "sound", 10, 10, 1),
        run("hard", "sound", 50, 25, 100),
    ]
    stored = results(tmp_path, runs)
    assert numbers(summaries.gaps(stored), "bound, mean") == {"picky": 10, "sound": 25}
    assert numbers(summaries.gaps(stored), "bound, mean on shared") == {"picky": 10, "sound": 0}
    assert numbers(summaries.times(stored), "the same on shared") == pytest.approx({"picky": 100, "sound": 1})


def test_a_run_that_reached_the_gap_it_was_asked_for_is_not_charged_its_limit(tmp_path):
    runs = [run("a", method, 100, bound, 2, gap_limit=1) for method, bound in (("near", 99), ("far", 98))]
    assert numbers(summaries.times(results(tmp_path, runs)), "mean") == {"near": 2, "far": 100}


def test_seeds_are_compared_on_the_instances_that_all_ran(tmp_path):
    runs = [run("a", "random", 8, 8), run("a", "random", 10, 8, 100, seed=1), run("b", "random", 3, 3)]
    spread = rows(summaries.seeds(summaries.by_seed(results(tmp_path, [*runs, run("a", "fixed", 8, 8)]))))
    assert list(spread) == ["random"]
    figures = [float(value) for value in list(spread["random"].values())[1:]]
    assert figures == pytest.approx([2, 1, 0, 0.5, 1, 0, 10, 20, 1, 50.5, 100])


def test_an_instances_status_follows_from_all_its_runs(tmp_path):
    runs = [run("met", "guess", 9, None, **HEURISTIC), run("met", "lp", None, 9, kind="bound")]
    runs += [run("refuted", "wrong", 12, 12), run("refuted", "guess", 10, None, **HEURISTIC)]
    runs += [run("none", "mip", None, None, status="infeasible"), run("open", "mip", 4, 3)]
    shown = rows(answers.answers(answers.best_runs(results(tmp_path, runs)), {}, {}))
    assert {name: (row["status"], row["cost"], row["gap"][:3]) for name, row in shown.items()} == {
        "met": ("optimal", "9", "0"),
        "refuted": ("contradicted", "10", "-16"),
        "none": ("infeasible", "", ""),
        "open": ("feasible", "4", "25"),
    }


def test_published_values_stand_beside_ours_with_conflicts_first(tmp_path):
    cases = {
        "below their bound": ((9, 9), (10, 10), "conflict"),
        "bound above theirs": ((12, 11), (10, None), "conflict"),
        "beaten": ((9, 5), (10, 8), "better"),
        "behind": ((12, 5), (9, None), "worse"),
        "empty": ((None, 5), (10, None), "no schedule"),
        "matched": ((10, 10), (10, 10), "equal"),
        "absent": (None, (10, None), "not run"),
    }
    runs = results(tmp_path, [run(name, "auto", *ours) for name, (ours, *_) in cases.items() if ours])
    connection = sqlite3.connect(":memory:")
    connection.execute("create table published (suite, instance, value, bound, seconds, source)")
    theirs = [(name, *values) for name, (_, values, _) in sorted(cases.items(), key=lambda each: each[1][2])]
    connection.executemany("insert into published values ('suite', ?, ?, ?, 60, null)", theirs)
    table, conflicts = answers.published(connection, "suite", answers.best_runs(runs))
    connection.close()
    shown = rows(table)
    assert [(name, row["ours is"]) for name, row in shown.items()] == [
        (name, case[2]) for name, case in cases.items()
    ]
    assert (conflicts, shown["behind"]["excess"]) == (2, "25")
    assert shown["matched"]["published seconds, on other computers"] == "60"
    assert "The mean excess is 4.333%, over the 5" in table.note
    assert "source" not in shown["matched"]


def test_an_answer_keeps_its_solver_beside_a_variant_with_parameters(tmp_path):
    """An archive of schema 0002 has the solver under `method`, and is checked against this column."""
    runs = [run("a", "tree", 5, 5, variant="tree(swap=false)")]
    shown = rows(answers.answers(answers.best_runs(results(tmp_path, runs)), {}, {}))["a"]
    assert (shown["method"], shown["solver"]) == ("tree(swap=false)", "tree")
