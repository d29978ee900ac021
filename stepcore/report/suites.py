"""A suite's page."""

import json
import sqlite3
from pathlib import Path
from typing import Any

import pandas as pd

from stepcore.db.layout import write_text
from stepcore.report import answers, failures, instances, lateness, summaries, versions
from stepcore.report.data import read_results
from stepcore.report.links import INSTANCE, instance_cell
from stepcore.report.looks import stored_looks
from stepcore.report.templating import filled

_KINDS = {"exact": 0, "heuristic": 1, "bound": 2}
_CLEAREST_JOBS = 30


def suite_page(
    connection: sqlite3.Connection, name: str, folder: Path, code: str
) -> tuple[str, dict[str, Any]]:
    """Write the suite's other files, and return its page and its summary for the index."""
    (title,) = connection.execute(
        "SELECT coalesce(title, suite) FROM suites WHERE suite = ?", [name]
    ).fetchone()
    runs = read_results(connection, [name], "seed_results")
    runs = runs.assign(order=runs["kind"].map(_KINDS))
    runs = runs.sort_values(["order", "variant", "instance", "seed"], ignore_index=True)
    best, warnings = answers.best_runs(runs), _warnings(connection, name)
    drawn = instances.drawn_runs(runs)
    published, conflicts = answers.published(connection, name, best)
    failed = failures.failures(connection, name)
    tables = {
        "warnings": failures.warnings(connection, name),
        "answers": answers.answers(best, warnings, _rejected(connection, drawn)),
        "published": published,
        "refusals": summaries.refusals(runs[runs["reported"]]),
        "setup": summaries.setup(runs),
    }

    looks = stored_looks(connection)
    of_tables = bool(runs["family"].isna().all())
    attempted = lateness.in_time(connection, runs[runs["stop"] != "refused"])
    tables["too_late"] = lateness.too_late(attempted)
    has_classes, comparison = runs["instance_parameters"].nunique() > 1, None
    # A planner's tables with one method have nothing to compare, and are spared the time that plots take.
    if len(attempted) and (not of_tables or len(runs) > len(best) or published.rows or has_classes):
        from stepcore.report.comparison import compared

        comparison = compared(connection, attempted, looks, folder)
    for table in (*failed, *tables.values()):
        if table.rows:
            table.save(folder)

    parts = instances.write_data(connection, drawn, best, warnings, folder, code)
    own_looks = [(variant, looks[variant]._asdict()) for variant in runs["variant"].unique()]
    write_text(folder / INSTANCE, filled(INSTANCE, title=title, data=parts, looks=own_looks))
    regressions = versions.against_previous(connection, name, title, folder)
    proven = best["status"].isin(("optimal", "infeasible"))
    summary = {
        "title": title,
        "lead": comparison.lead if comparison else "",
        "instances": len(best),
        "proven": int(proven.sum()),
        "on trust": int((proven & (best["proof"] == "trusted")).sum()),
        "methods": runs["variant"].nunique(),
        "runs": len(runs),
        "seconds": float(runs["seconds"].sum()),
        "dates": sorted({runs["started_at"].min(), runs["started_at"].max()}) if len(runs) else [],
        "failures": sum(len(table.rows) for table in failed),
        "warnings": len(tables["warnings"].rows),
        "conflicts": conflicts,
        "regressions": regressions or 0,
        "environments": _environments(connection, name),
    }
    page = filled(
        "suite.html",
        name=name,
        summary=summary,
        of_tables=of_tables,
        failures=failed,
        comparison=comparison,
        has_versions=regressions is not None,
        featured=_featured(connection, drawn, of_tables),
        **tables,
    )
    return page, summary


def _featured(connection: sqlite3.Connection, drawn: pd.DataFrame, of_tables: bool) -> dict[str, Any] | None:
    """Of a user's tables, the newest is wanted. Otherwise, a chart of a few dozen jobs shows most."""
    if drawn.empty:
        return None
    distance = 0 if of_tables else (drawn["jobs"] - _CLEAREST_JOBS).abs()
    run = (
        drawn.assign(distance=distance)
        .sort_values(["distance", "started_at"], ascending=[True, False])
        .iloc[0]
    )
    cell = instance_cell("../../", run["suite"], run["instance"])
    return {
        "cell": cell,
        "cost": run["objective"],
        "chart": instances.chart_of(connection, int(run["run_id"])),
    }


def _warnings(connection: sqlite3.Connection, suite: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name, text in connection.execute(
        "SELECT instance, message FROM reading_warnings WHERE suite = ?", [suite]
    ):
        found.setdefault(name, []).append(text)
    return found


def _rejected(connection: sqlite3.Connection, drawn: pd.DataFrame) -> dict[str, int]:
    """How many jobs each instance's best schedule rejects, if any. Their machine is negative."""
    query = """SELECT instance, count(*) FROM history JOIN run_details USING (run_id), json_each(job_machines)
               WHERE run_id IN (SELECT value FROM json_each(?)) AND instr(job_machines, '-') AND value < 0
               GROUP BY instance"""
    return dict(connection.execute(query, [json.dumps(drawn["run_id"].to_list())]))


def _environments(connection: sqlite3.Connection, suite: str) -> list[tuple[dict[str, Any], int]]:
    query = """SELECT environment, count(*) FROM seed_results AS r JOIN runs ON runs.id = r.run_id
               JOIN environments AS e ON e.id = environment_id WHERE suite = ? GROUP BY e.id ORDER BY 1"""
    return [(json.loads(text), count) for text, count in connection.execute(query, [suite])]
