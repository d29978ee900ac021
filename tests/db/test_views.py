import pytest

from stepcore.db.loader import load
from tests.lab import Lab
from tests.store import run, write


@pytest.fixture(scope="module")
def sql(tmp_path_factory):
    folder = tmp_path_factory.mktemp("views")
    runs = [
        run("a", "fast", 10, 10, 8.0, code_version="old"),
        run("a", "fast", 10, 10, 6.0, code_version="old"),
        run("c", "fast", 50, 50, code_version="old"),
        run("a", "fast", 10, 10, 1.0),
        run("a", "slow", 10, 10, 2.0, proof="exact"),
        run("b", "fast", 0, 0, 1.0),
        run("b", "slow", 0, 0, 5.0, inherited_seconds=3),
        run("c", "fast", 40, 30, 100.0),
        run("c", "slow", None, None, status="error", stop="crashed"),
        run("d", "fast", None, None, status="infeasible"),
        run("twin", "bound", None, 36, suite="other", instance_hash="c"),
        run("e", "fast", 7, 7, suite="wrong"),
        run("e", "boastful", 8, 8, suite="wrong"),
        run("e", "gloomy", None, None, suite="wrong", status="infeasible"),
    ]
    write(folder, "all", runs)
    load(folder)
    return Lab(folder).sql


def test_best_known_spans_suites_and_trusts_no_old_bound(sql):
    assert sql("select instance, best, best_bound, proven from best_known order by 1") == [
        ("a", 10, 10, 1),
        ("b", 0, 0, 1),
        ("c", 40, 36, 0),
        ("d", None, None, 1),
        ("e", 7, 8, 0),
        ("twin", 40, 36, 0),
    ]


def test_the_best_known_bound_has_its_strongest_proof(sql):
    assert sql("select instance, proof from best_known where instance in ('a', 'b', 'd') order by 1") == [
        ("a", "exact"),
        ("b", "trusted"),
        ("d", "trusted"),
    ]
    assert sql("select variant, trusted from solved_counts where suite = 'suite'") == [
        ("fast", 3),
        ("slow", 1),
    ]


def test_seed_progress_holds_every_seed(tmp_path):
    write(tmp_path, "seeds", [run("a", "anneal", 10 - seed, None, seed=seed) for seed in (0, 1)])
    load(tmp_path)
    query = "select seed, seconds, objective from seed_progress order by seed"
    assert Lab(tmp_path).sql(query) == [(0, 0.5, 10), (1, 0.5, 9)]


def test_gaps(sql):
    query = "select gap, bound_gap, schedule_gap from gaps where instance = '{}' and method = '{}'"
    assert sql(query.format("c", "fast")) == [(0.25, 0.25, 0)]
    assert sql(query.format("b", "fast")) == [(0, 0, 0)]
    assert sql(query.format("twin", "bound")) == [(None, 0.1, None)]
    assert sql(query.format("e", "boastful"))[0][2] == 0.125


def test_solved_counts(sql):
    columns = "variant, instances, solved, time_limits, errors, mean_seconds"
    assert sql(f"select {columns} from solved_counts where suite = 'suite'") == [
        ("fast", 4, 3, 1, 0, 1),
        ("slow", 3, 2, 0, 1, 5),
    ]


def test_speed_ratios_count_inherited_seconds_on_what_both_solved(sql):
    assert sql("select variant, baseline, instances, speedup from speed_ratios where suite = 'suite'") == [
        ("fast", "slow", 2, pytest.approx(4)),
        ("slow", "fast", 2, pytest.approx(0.25)),
    ]


def test_version_changes_take_the_last_run_of_each_version(sql):
    columns = "instance, old_version, new_version, old_seconds, new_seconds, old_objective, new_objective"
    assert sql(f"select {columns} from version_changes order by 1") == [
        ("a", "old", "new", 6, 1, 10, 10),
        ("c", "old", "new", 1, 100, 50, 40),
    ]


def test_contradictions_are_among_the_latest_claims(sql):
    assert sql("select instance, variant, refuted_by, objective from contradictions order by 2") == [
        ("e", "boastful", "fast", 7),
        ("e", "gloomy", "fast", 7),
    ]


def test_progress_and_schedules_unfold(sql):
    assert sql(
        "select seconds, objective, lower_bound from progress where instance = 'c' and method = 'fast'"
    ) == [(0.5, 40, 30)]
    assert sql("select job, machine, start, end, cost from schedules where instance = 'a'") == [
        ("a", 0, 0, 1, 10),
        ("a", 0, 0, 1, 10),
    ]
