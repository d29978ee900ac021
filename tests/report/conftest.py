"""One small store with something of everything, and its report."""

import json
import shutil

import pytest

from stepcore.db.layout import DATABASE
from stepcore.db.loader import load
from stepcore.report.pages import render
from tests.report.site import ODD, week, wordy, workshop, write_study, write_tables
from tests.store import run, write


@pytest.fixture(scope="session")
def rendered(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    runs = [
        run("b", "slow", 20, 20, 30, code_version="old"),
        run(ODD, "fast", 10, 10, 0.9),
        run(ODD, "slow", 10, 10, 1.8, inherited_seconds=1.8),
        run(ODD, "lp", None, 9, kind="bound"),
        run("b", "fast", 20, 20, 3.9),
        run("b", "fast", 20, 20, 7.9, seed=1),
        run(ODD, "fast", 12, 8, 100, seed=1),
        run("b", "slow", 25, 15, 100),
        run("c", "slow", None, None, stop="refused", message="too large", suite="refused"),
    ]
    write(folder, "all", runs, jobs={"b": 2})
    crashed = run("=b()", "slow", None, None, status="error", stop="crashed", message=ODD, suite="broken")
    torn = {"suite": "unread", "instance": "torn", "file": "torn.csv", "error": "no column of lengths"}
    write(folder, "bad", [crashed], readings=[torn])
    tables = {f"week {number}": week(number) for number in range(1, 61)}
    write_tables(folder, "tables", tables | {"week 2": week(2, warnings=json.dumps([ODD]))})
    write_tables(folder, "shop", {"hall": workshop()}, suite="shop")
    write(folder, "wordy", wordy())
    write_study(folder)
    load(folder)
    render(folder / DATABASE, folder / "reports")
    return folder


@pytest.fixture(scope="session")
def report(rendered):
    return rendered / "reports"


@pytest.fixture
def copy(rendered, tmp_path):
    return shutil.copytree(rendered, tmp_path / "copy")
