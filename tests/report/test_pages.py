import re
import shutil
from urllib.parse import unquote

import pytest

from stepcore.db.layout import DATABASE
from stepcore.db.loader import load
from stepcore.db.reading import reading
from stepcore.report import outline
from stepcore.report.pages import render
from tests.report.site import ODD, files, rewritten, rows, week, write_tables
from tests.store import run, write


def again(folder):
    """Load and render, and return the pages that this wrote to."""
    before = files(folder / "reports")
    load(folder)
    render(folder / DATABASE, folder / "reports")
    return {name for name in rewritten(before, files(folder / "reports")) if not name.startswith("failures/")}


def in_order(path, *parts):
    page = path.read_text(encoding="utf-8").partition("<main>")[2]
    places = [page.index(part) for part in parts]
    return places == sorted(places)


def test_the_index_is_short_and_has_failures_first(report):
    failures = "Tables that could not be read", "no column of lengths", "Runs that failed"
    alerts = "Regressions against", "Warnings about job tables"
    assert in_order(report / "index.html", *failures, *alerts, 'id="suites"', "Papers", "rerun", "Abacus")
    assert (report / "index.html").stat().st_size < 30_000


def test_a_suites_page_has_each_part(report):
    tables = "<b>Solved</b>", "Gaps", "Times", "Speed against fast", "<b>Seeds"
    plots = "<b>Instance by instance", "<b>Bounds against time", "<b>Seed by seed"
    parts = (
        "fast leads",
        "Solved against time",
        "Performance profile",
        *tables,
        *plots,
        "Answers",
        "Gantt chart",
    )
    assert in_order(report / "suites/suite/index.html", *parts)
    assert (report / "suites/suite/profile.pdf").read_bytes().startswith(b"%PDF")
    assert 'id="seeds"' in (report / "suites/suite/solved-against-time.svg").read_text()
    assert rows(report / "suites/refused/refusals.csv")["slow"]["first reason"] == "too large"


def test_pages_open_offline_and_every_link_leads_somewhere(report):
    for path in report.rglob("*.html"):
        page = re.sub(r"<script>.*</script>", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
        for link in re.findall(r'(?:href|src)="(?!data:)([^"]*)"', page):
            file, _, anchor = link.partition("#")
            target = (path.parent / unquote(file) if file else path).read_bytes()
            assert not anchor or file.endswith("instance.html") or f'id="{anchor}"'.encode() in target, link


def test_the_figures(report):
    folder = report / "suites/suite"
    assert list(rows(folder / "solved.csv")["slow"].values()) == ["slow", "1", "0", "1", "1", "1", "1", "2"]
    assert float(rows(folder / "gaps.csv")["lp"]["bound, mean"]) == pytest.approx(10)
    assert float(rows(folder / "gaps.csv")["slow"]["schedule, worst"]) == pytest.approx(20)
    assert float(rows(folder / "times.csv")["fast"]["shifted geometric mean"]) == pytest.approx(1.9)
    assert float(rows(folder / "speed.csv")["slow"]["times slower"]) == pytest.approx(4)


def test_a_warning_stands_next_to_its_tables_cost(report):
    answers = rows(report / "suites/tables/answers.csv")
    assert list(answers["week 2"].items())[4:6] == [("cost", "200"), ("warnings", "1")]
    assert answers["week 3"]["warnings"] == "0"
    warning = {"suite": "tables", "instance": "week 2", "cost": "200", "warning": ODD}
    assert rows(report / "failures/warnings.csv") == {"tables": warning}


def test_a_shops_answer_counts_its_machines_and_rejected_jobs(report):
    answer = rows(report / "suites/shop/answers.csv")["hall"]
    assert (answer["machines"], answer["rejected"], answer["cost"]) == ("2", "1", "7")


def test_names_stay_text(report):
    assert not [path for path in report.rglob("*.html") if "<img src=x" in path.read_text(encoding="utf-8")]
    assert "'=b()" in (report / "failures/errors.csv").read_text()
    latex = (report / "failures/errors.tex").read_text()
    escaped = r"\$x\textasciicircum{}\$", r"\& 50\%", r"\#\_\textbackslash{}input\{a\}"
    assert all(text in latex for text in escaped)


def test_a_suites_name_cannot_lead_out_of_the_report(copy):
    write_tables(copy, "merged", {"a": week(99)}, suite="../../out")
    (page,) = again(copy) - {"index.html"}
    assert re.fullmatch(r"suites/\w+", page)


def test_a_new_table_rewrites_its_suite_and_the_index_and_keeps_the_other_charts(copy):
    data = copy / "reports/suites/tables/data"
    before = files(data)
    assert again(copy) == {"index.html"}
    write_tables(copy, "more", {"week 61": week(61)})
    assert again(copy) == {"index.html", "suites/tables"}
    assert (len(files(data)), len(before.items() & files(data).items())) == (4, 2)


def test_a_better_schedule_from_another_suite_reaches_both_pages(copy):
    write(copy, "more", [run("week 1", "auto", 5, 5, suite="twin", instance_hash="c")], readings=[])
    assert again(copy) == {"index.html", "suites/twin", "suites/refused"}


def test_a_missing_file_is_written_again_and_a_stray_page_is_removed(copy):
    (copy / "reports/suites/tables/answers.tex").unlink()
    shutil.copytree(copy / "reports/suites/unread", copy / "reports/suites/gone")
    assert again(copy) == {"index.html", "suites/tables"}
    assert not (copy / "reports/suites/gone").exists()


@pytest.mark.parametrize(
    ("name", "changed"),
    [
        ("report/papers/diepen.yaml", {"diepen"}),
        ("report/summaries.py", {"suite"}),
        ("gantt/rows.py", {"suite"}),
        ("report/templates/gantt.js", {"suite"}),
        ("report/templates/style.css", {"suite", "diepen"}),
        ("report/index.py", set()),
    ],
)
def test_a_page_depends_on_its_own_code(rendered, monkeypatch, name, changed):
    def stamps():
        with reading(rendered / DATABASE) as connection:
            return {page.name: page.stamp for page in outline.outline(connection)}

    before, version = stamps(), outline.files_version
    (edited,) = (path for path in outline.code_files() if path.as_posix().endswith(f"stepcore/{name}"))
    monkeypatch.setattr(outline, "files_version", lambda paths: version(paths) + "x" * (edited in paths))
    assert {page for page, _ in stamps().items() - before.items()} & {"suite", "diepen"} == changed


def test_a_page_is_out_of_date_only_if_its_own_colours_change(tmp_path):
    def stamp(folder, *files):
        for name, row in files:
            write(tmp_path / folder, name, [row])
            load(tmp_path / folder)
        with reading(tmp_path / folder / DATABASE) as connection:
            return next(page.stamp for page in outline.outline(connection) if page.name == "suite")

    own, other = ("own", run("a", "first", 1, 1)), ("other", run("b", "second", 1, 1, suite="other"))
    assert stamp("one", own) == stamp("one", other) != stamp("two", other, own)


def test_an_experiment_with_no_runs_has_a_report(tmp_path):
    load(tmp_path)
    render(tmp_path / DATABASE, tmp_path)
    assert "No run failed" in (tmp_path / "index.html").read_text()
