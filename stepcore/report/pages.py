"""Rendering the pages: the index, with failures first, and one for each paper."""

import json
import shutil
import sqlite3
from pathlib import Path

import jinja2
import pandas as pd
import yaml

from stepcore.db.layout import write_text
from stepcore.db.reading import reading
from stepcore.report.data import read_results
from stepcore.report.paper import reported_papers
from stepcore.report.suites import section
from stepcore.report.tables import Table, number

_ROWS_SHOWN = 100


def render(database: Path, folder: Path) -> None:
    """Write ``index.html``, with each table as CSV and LaTeX and each plot as SVG and PDF below it."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["number"] = number
    templates.globals["rows_shown"] = _ROWS_SHOWN
    with reading(database) as connection:
        for part in ("failures", "suites", "papers"):
            shutil.rmtree(folder / part, ignore_errors=True)
        results = read_results(connection)
        settings = dict(connection.execute("SELECT name, value FROM settings"))
        failures = _failures(connection, results)
        sections = [
            section(
                connection, str(name), settings.get(f"title:{name}", name), runs, folder / f"suites/{name}"
            )
            for name, runs in results.groupby("suite")
        ]
        papers = list(reported_papers(results, folder / "papers"))
        hardware = _hardware(connection)
    for table in failures:
        table.save(folder / "failures")
    for paper in papers:
        for table in paper.tables:
            table.save(paper.folder)
        page = templates.get_template("paper.html").render(paper=paper, runs=paper.runs(refused=True))
        write_text(paper.folder / "index.html", page)
    config = json.loads(settings.get("config", "{}"))
    page = templates.get_template("index.html").render(
        results=results,
        failures=failures,
        refusals=_refusals(results),
        sections=sorted(sections, key=lambda each: (each.name != "instances", each.name != "test-bed")),
        papers=papers,
        hardware=hardware,
        config=config
        and yaml.safe_dump(config, sort_keys=False, default_flow_style=None, allow_unicode=True),
    )
    write_text(folder / "index.html", page)


def _failures(connection: sqlite3.Connection, results: pd.DataFrame) -> list[Table]:
    query = """SELECT suite, instance, variant AS method, coalesce(lower_bound, status) AS claims,
                      refuted_by AS "refuted by", objective AS "with a schedule of" FROM contradictions"""
    refuted = pd.read_sql_query(query, connection, index_col="suite")
    failed = results[
        (results["status"] == "error") | (results["message"].notna() & (results["stop"] != "refused"))
    ]
    errors = failed.set_index("suite")[["instance", "variant", "stop", "message"]]
    tables = (
        Table.of(
            "contradictions", "Contradictions", refuted, "{:,.15g}", "A checked schedule refutes each claim."
        ),
        Table.of(
            "errors",
            "Runs that failed",
            errors.rename(columns={"variant": "method", "stop": "cause"}),
            note="Their logs are under logs/runs/. `--config retry_errors=true` runs the errors again.",
        ),
    )
    return [table for table in tables if table.rows]


def _refusals(results: pd.DataFrame) -> Table:
    groups = results[results["stop"] == "refused"].groupby(["suite", "variant"])["message"]
    frame = groups.agg(["size", "first"]).set_axis(["runs", "first reason"], axis="columns")
    return Table.of("refusals", "Refused", frame.rename_axis(["suite", "method"]))


def _hardware(connection: sqlite3.Connection) -> Table:
    query = """SELECT environment, count(*) FROM runs JOIN environments ON environments.id = environment_id
               WHERE latest = 1 GROUP BY environment_id"""
    columns = ["cpu", "cores", "memory", "system", "python", "stepcore", "numpy", "highspy"]
    rows = [json.loads(text) | {"runs": runs} for text, runs in connection.execute(query)]
    groups = pd.DataFrame(rows, columns=["host", "runs", *columns]).groupby(columns, dropna=False)
    frame = groups.agg(hosts=("host", "nunique"), runs=("runs", "sum")).reset_index().set_index("cpu")
    return Table.of("hardware", "Hardware and software", frame.rename(columns={"memory": "memory, MB"}))
