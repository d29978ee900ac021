import json

import pytest

from stepcore.cli import main
from stepcore.db.loader import load
from tests.report.site import rows
from tests.store import run, write

ELSEWHERE = json.dumps({"host": "laptop", "cpu": "Slide rule"})
CRASHED = {"status": "error", "stop": "crashed"}

# An instance's old and new run, as cost, bound, seconds and other columns, and the change between them.
WORSE = {
    "f": ((10, 10, 1), (12, 12, 1), "refuted"),
    "e": ((10, 10, 1), (None, None, 1, CRASHED), "error"),
    "d, within the lower limit": ((10, 10, 1), (10, 9, 5, {"time_limit": 5}), "lost proof"),
    "d, too late": ((10, 10, 90), (10, 10, 101), "lost proof"),
    "c": ((10, 5, 100), (11, 6, 100), "worse schedule"),
    "b": ((10, 5, 100), (10, 4, 100), "weaker bound"),
    "a": ((10, 10, 1), (10, 10, 2), "slower"),
}
BETTER = {
    "mended": ((12, 12, 1), (10, 9, 100), "no longer refuted"),
    "proved": ((10, 9, 100), (10, 10, 50), "new proof"),
    "quick": ((10, 10, 2), (10, 10, 1), "faster"),
}
NEITHER = {
    "noise": ((10, 10, 0.001), (10, 10, 0.01), None),
    "less time": ((10, 10, 50), (11, 9, 5, {"time_limit": 5}), None),
    "more time": ((11, 9, 100), (10, 10, 500, {"time_limit": 1000}), None),
    "less memory": ((10, 10, 1), (11, 9, 1, {"memory_limit": 20, "stop": "memory-limit"}), None),
    "another computer": ((10, 10, 1), (10, 10, 9, {"environment": ELSEWHERE}), None),
    "another seed": ((10, 10, 1), (11, 9, 100, {"seed": 1}), None),
}


@pytest.fixture
def store(tmp_path, monkeypatch):
    runs = [run("a", "mip", 10, 9, 100, code_version="first")]
    for side, version in enumerate(("old", "older-than-it-looks")):
        for name, case in (WORSE | BETTER | NEITHER).items():
            changes = case[side][3] if len(case[side]) > 3 else {}
            runs.append(run(name, "mip", *case[side][:3], code_version=version, **changes))
    write(tmp_path, "all", runs)
    load(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("stepcore.report.pages.render", lambda *_: None)
    return tmp_path


def changes(path):
    return [(name, row["change"]) for name, row in rows(path).items()]


def test_the_gravest_regressions_come_first_and_limits_and_computers_make_none(store, capsys):
    assert main(["report", "--compare", "old", "olde"]) == 0
    page = store / capsys.readouterr().out.strip()
    for cases, name in ((WORSE, "regressions"), (BETTER, "improvements")):
        assert changes(page.with_name(f"{name}.csv")) == [(key, case[2]) for key, case in cases.items()]
    assert page.with_name("versions.pdf").exists()
    totals = rows(page.with_name("changes.csv"))["mip"]
    assert (totals["runs"], totals["under other time limits"], totals["regressions"]) == ("15", "3", "7")


@pytest.mark.parametrize(
    ("versions", "cause"),
    [("o first", "2 stored code versions"), ("x first", "no stored"), ("f first", "two that differ")],
)
def test_a_version_must_be_named_beyond_doubt(store, capsys, versions, cause):
    assert main(["report", "--compare", *versions.split()]) == 2
    assert cause in capsys.readouterr().err


def test_a_suite_is_compared_with_its_previous_version(report):
    assert changes(report / "suites/suite/regressions.csv") == [("b", "lost proof")]
    assert not (report / "suites/tables/versions.html").exists()
