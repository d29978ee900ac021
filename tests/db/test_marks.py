import pytest

from stepcore.db.loader import load
from stepcore.db.merging import merge
from tests.lab import Lab
from tests.store import run, write

ERROR = {"status": "error", "stop": "crashed", "message": "no luck"}


def loaded(folder, name, runs, **options):
    write(folder, name, runs, **options)
    load(folder)
    return Lab(folder)


@pytest.mark.parametrize(
    ("stronger", "weaker"),
    [
        (run("a", "m", 5, 5), run("a", "m", 5, 4)),
        (run("a", "m", 5, 5), run("a", "m", 5, 5, 101.0)),
        (run("a", "m", 5, 5, 9.0, time_limit=3600), run("a", "m", 5, 5, 1.0)),
        (run("a", "m", 6, 5), run("a", "m", 5, 1)),
        (run("a", "m", 5, None), run("a", "m", 6, None)),
        (run("a", "m", None, 4), run("a", "m", None, 3)),
        (run("a", "m", 9, None), run("a", "m", 5, None, **ERROR)),
    ],
)
def test_the_stronger_run_is_reported_though_the_weaker_is_later(tmp_path, stronger, weaker):
    lab = loaded(tmp_path, "runs", [stronger, weaker])
    assert lab.sql("select uid from results") == [(weaker["uid"],)]
    assert lab.sql("select uid from best_results") == [(stronger["uid"],)]


def test_neither_older_code_nor_a_luckier_seed_is_reported(tmp_path):
    runs = [run("a", "m", 5, 5, code_version="old"), run("a", "m", 9, 1), run("a", "m", 6, 2, seed=1)]
    lab = loaded(tmp_path, "runs", runs)
    assert lab.sql("select objective, best, best_bound from best_results") == [(9, 5, 2)]


@pytest.mark.parametrize("change", [{}, {"code_version": "theirs"}, {"instance_hash": "theirs"}])
def test_a_colleagues_later_run_displaces_no_proof(tmp_path, change):
    ours = loaded(tmp_path / "ours", "runs", [run("a", "m", 5, 5)])
    write(tmp_path / "theirs", "runs", [run("a", "m", 7, 1, **change), run("b", "m", 1, 1)])
    merge(tmp_path / "theirs", ours.folder)
    assert ours.sql("select instance, status, merged from best_results order by 1") == [
        ("a", "optimal", 0),
        ("b", "optimal", 1),
    ]


def test_a_stamp_changes_only_with_its_suites_rows(tmp_path):
    def changed_by(name, *runs):
        before = set(Lab(tmp_path).sql("select suite, stamp from suites"))
        return {
            row[0]
            for row in set(loaded(tmp_path, name, runs).sql("select suite, stamp from suites")) - before
        }

    first = run("a", "m", 5, 1, suite="one")
    loaded(tmp_path, "first", [first, run("b", "m", 5, 1, suite="two")])
    assert changed_by("copy", first) == set()
    assert changed_by("other", run("c", "m", 5, 1, suite="two")) == {"two"}
    assert changed_by("better", run("a", "m", 4, 1, suite="two")) == {"one", "two"}


@pytest.mark.parametrize("part", ["", "db/results.sqlite"])
def test_warnings_travel_with_a_merge_and_unreadable_tables_do_not(tmp_path, part):
    readings = [
        {"suite": "suite", "instance": "a", "file": "a.csv", "warnings": '["odd", "odder"]'},
        {"suite": "broken", "instance": "b", "file": "b.csv", "error": "no jobs"},
    ]
    theirs = loaded(tmp_path / "theirs", "runs", [run("a", "m", 5, 5)], readings=readings)
    assert theirs.sql("select suite, message from failures join suites using (suite)") == [
        ("broken", "no jobs")
    ]
    merge(theirs.folder / part, tmp_path / "ours")
    ours = Lab(tmp_path / "ours")
    assert ours.sql("select file, message from reading_warnings") == [("a.csv", "odd"), ("a.csv", "odder")]
    assert ours.sql("select * from failures") == []
