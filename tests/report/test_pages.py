import csv
import re

import pytest

from stepcore.db.layout import DATABASE
from stepcore.db.loader import load
from stepcore.report.pages import render
from tests.store import run, write

ODD = r"<script>$x^$ & 50% _\input{a}"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    runs = [
        run(ODD, "fast", 10, 10, 0.9),
        run(ODD, "slow", 10, 10, 1.8, inherited_seconds=1.8),
        run(ODD, "lp", None, 9, kind="bound"),
        run("b", "fast", 20, 20, 3.9),
        run("b", "slow", 25, 15, 100),
        run("=b()", "slow", None, None, status="error", stop="crashed", message=ODD, suite="broken"),
        run("c", "slow", None, None, stop="refused", message="too large", suite="refused"),
    ]
    write(folder, "all", runs, jobs={"b": 2})
    load(folder)
    (folder / "results").rename(folder / "gone")
    render(folder / DATABASE, folder / "reports")
    return folder / "reports"


def table(path):
    return {row.pop("method"): row for row in csv.DictReader(path.read_text().splitlines())}


def test_the_page_has_failures_first_and_then_each_part(report):
    page = (report / "index.html").read_text().partition("<main>")[2]
    suite = page.index('id="suite-suite"')
    assert page.index("Runs that failed") < page.index('id="suite-broken"') < suite
    parts = ["<b>Solved</b>", "Gaps", "Times", "Solved against time", "Performance profile"]
    parts += ["Bounds against time", "Instance by instance", "Gantt chart", "How to rerun", "Abacus"]
    places = [page.index(part, suite) for part in parts]
    assert places == sorted(places)


def test_pages_open_offline_and_every_link_leads_somewhere(report):
    for path in report.rglob("*.html"):
        page = path.read_text()
        for link in re.findall(r'(?:href|src)="(?!data:)([^"]*)"', page):
            assert f'id="{link[1:]}"' in page if link[0] == "#" else (path.parent / link).is_file(), link
    assert (report / "suites/suite/profile.pdf").read_bytes().startswith(b"%PDF")


def test_the_figures(report):
    folder = report / "suites/suite"
    assert table(folder / "solved.csv")["slow"] == {"1 jobs": "1", "2 jobs": "0", "all": "1"}
    assert float(table(folder / "gaps.csv")["lp"]["bound, mean"]) == pytest.approx(10)
    assert float(table(folder / "gaps.csv")["slow"]["schedule, worst"]) == pytest.approx(20)
    assert float(table(folder / "times.csv")["fast"]["shifted geometric mean"]) == pytest.approx(1.9)
    assert float(table(folder / "speed.csv")["slow"]["times slower"]) == pytest.approx(4)


def test_names_stay_text(report):
    assert "<script>" not in (report / "index.html").read_text()
    assert "'=b()" in (report / "failures/errors.csv").read_text()
    escaped = r"\$x\textasciicircum{}\$ \& 50\% \_\textbackslash{}input\{a\}"
    assert escaped in (report / "failures/errors.tex").read_text()


def test_an_experiment_with_no_runs_has_a_report(tmp_path):
    load(tmp_path)
    render(tmp_path / DATABASE, tmp_path)
    assert "No run failed" in (tmp_path / "index.html").read_text()
