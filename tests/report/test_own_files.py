"""The user's own tables and papers."""

import json
from contextlib import chdir

import pytest

from stepcore.db import layout, querying
from stepcore.db.loader import load
from stepcore.report.pages import render
from tests.report.site import ODD, files, rewritten, rows

PAPER = """
from helper import TEXT


def report(paper):
    runs = paper.runs("fast")
    paper.own_table("costs", "Costs", {"cost": runs.groupby("instance")["objective"].min()}, "instance")
    paper.claim(TEXT, lambda worst: worst < 5, "The slowest takes {worst} s.", worst=runs["seconds"].max())
"""


def configure(folder, tables, **written):
    """``written`` are the queries, by the stems of their files."""
    for stem, text in written.items():
        (folder / f"{stem}.sql").write_text(text)
    config = {"suites": {"suite": {"tables": tables}}}
    layout.write_text(folder / layout.PLAN, json.dumps({"config": config, "files": [], "titles": {}}))
    load(folder)


def rendered_again(folder):
    """The pages that this writes."""
    before = files(folder / "reports")
    with chdir(folder):
        render(layout.DATABASE, layout.REPORTS)
    return rewritten(before, files(folder / "reports")) - {"index.html"}


def faults(folder):
    return {
        key: (row["file"], row["cause"])
        for key, row in rows(folder / "reports/failures/own-files.csv").items()
    }


def test_a_query_becomes_a_table_and_an_edit_renders_only_that(copy):
    page = copy / "reports/suites/suite"
    plain = (page / "index.html").read_text()
    query = """-- Seconds by method.
        select variant, median(seconds) as median, stdev(seconds) as sd, geomean(seconds) as geomean
        from seed_results, json_each('[1]') where suite = :suite and kind = 'exact' group by 1"""
    configure(copy, {"mine": {"sql": "q.sql", "title": ODD, "format": {"sd": "{:.1f} s"}}}, q=query)
    assert {name for name in rendered_again(copy) if "failures" not in name} == {"suites/suite"}
    fast = rows(page / "mine.csv")["fast"]  # 0.9, 3.9, 7.9 and 100 seconds
    assert [float(fast[name]) for name in ("median", "sd", "geomean")] == pytest.approx(
        [5.9, 47.9691, 7.2566], 1e-5
    )
    assert "fast & 5.90 & 48.0 s & 7.26" in (page / "mine.tex").read_text()
    text = (page / "index.html").read_text()
    assert 'href="mine.csv"' in text.replace("./", "") and 'href="#own-tables"' in text and ODD not in text

    before = files(page)
    (copy / "q.sql").write_text("select '<!-- end of own tables -->' as what, 7 as sd")
    rendered_again(copy)
    after = files(page)
    assert {name for name in after if after[name] != before[name]} == {"index.html", "mine.csv", "mine.tex"}
    rendered_again(copy)
    assert files(page) == after

    configure(copy, {})
    rendered_again(copy)
    assert not list(page.glob("mine.*"))
    assert "".join((page / "index.html").read_text().split()) == "".join(plain.split())


def test_a_bad_query_is_named_on_the_first_page_and_holds_up_no_other(copy, monkeypatch):
    monkeypatch.setattr(querying, "TABLE_SECONDS", 1)
    monkeypatch.setattr(querying, "_TABLE_BYTES", 10_000)
    counting = "with recursive n(i) as (select 1 union all select i + 1 from n) select"
    many = "printf('%.*c', 9000000, 'a')"
    cases = {
        "typo": ("select nothing_such from results", "no such column: nothing_such"),
        "empty": ("-- Nothing yet", "holds no query"),
        "two": ("select 1; select 2", "one statement at a time"),
        "writes": ("delete from runs", "read-only"),
        "unlocks": ("pragma query_only = off", "read-only"),
        "attaches": ("attach 'other.sqlite' as other", "read-only"),
        "copies": ("vacuum into 'other.sqlite'", "read-only"),
        "endless": (f"{counting} max(i) from n", "may take 1 processor seconds"),
        "one-call": (f"select instr({many} || {many}, {many} || 'b')", "may take 1 processor seconds"),
        "huge": (f"{counting} i from n", "too large"),
        "words": ("select median(variant) from results", "only finite numbers"),
        "Gaps": ("select 1", "has a table of this name"),
        "wide": ("select 1, 2", "takes forms such as"),
        "absent": ("", "No such file"),
    }
    tables = {name: {"sql": f"{name}.sql"} for name in [*cases, "good"]}
    tables["wide"]["format"] = "{:9999999999}"
    configure(copy, tables, good="select count(*) from suites", **{name: cases[name][0] for name in cases})
    (copy / "absent.sql").unlink()
    rendered_again(copy)
    found = faults(copy)
    assert len(found) == len(cases)
    for name, (_, cause) in cases.items():
        file, message = found[f"suites.suite.tables.{name}"]
        assert file == f"{name}.sql" and cause in message
    assert "no such column: nothing_such" in (copy / "reports/index.html").read_text()
    assert (copy / "reports/suites/suite/good.csv").exists() and not (copy / "other.sqlite").exists()


def test_papers_in_the_folder_get_pages_and_a_bad_one_gets_a_message(copy, monkeypatch):
    monkeypatch.syspath_prepend(copy)
    written = {
        "helper.py": "TEXT = 'It is quick.'",
        "papers/our_study.py": PAPER,
        "papers/our_study.yaml": "title: Our study\nsuites: [suite]",
        "papers/raises.py": "def report(paper):\n    paper.runs()['no such column']",
        "papers/raises.yaml": "suites: [suite]",
        "papers/torn.py": "",
        "papers/torn.yaml": "title: No suites",
    }
    for name, text in written.items():
        layout.write_text(copy / name, text)
    assert {"papers/our-study", "papers/raises", "papers/torn"} <= rendered_again(copy)
    assert rows(copy / "reports/papers/our-study/costs.csv")["b"]["cost"] == "20"
    assert "The slowest takes 3.9 s." in (copy / "reports/papers/our-study/index.html").read_text()
    assert "Our study" in (copy / "reports/index.html").read_text()
    assert faults(copy) == {
        "papers/raises": ("papers/raises.py, line 2", "KeyError: 'no such column'"),
        "papers/torn": ("papers/torn.yaml", "it needs `suites`, a list of names"),
    }
    (copy / "helper.py").write_text("TEXT = 'It is fast.'")
    assert {name for name in rendered_again(copy) if "failures" not in name} == {"papers/our-study"}
