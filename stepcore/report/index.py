"""The index: failures first, then a line for each suite and paper, from the summary that its page left."""

import shutil
import sqlite3
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import yaml

from stepcore.db.layout import write_text
from stepcore.report.failures import Fault, failures, own_faults, warnings
from stepcore.report.links import PAGE, VERSIONS, suite_cell
from stepcore.report.outline import Page
from stepcore.report.own_files import stored_config
from stepcore.report.tables import Cell, Table
from stepcore.report.templating import filled

_HARDWARE = ("cpu", "cores", "memory", "system", "python", "stepcore", "numpy", "highspy")


def render_index(
    connection: sqlite3.Connection, pages: list[Page], folder: Path, faults: list[Fault]
) -> None:
    suites = {page.name: page.summary(folder) for page in pages if page.kind == "suite"}
    suites = dict(sorted(suites.items(), key=lambda each: (each[0] != "instances", each[0] != "test-bed")))
    papers = {page.folder.as_posix(): page.summary(folder) for page in pages if page.kind == "paper"}
    faults = [*faults, *(Fault(name, *paper["fault"]) for name, paper in papers.items() if "fault" in paper)]
    failed, warned = [*failures(connection), *own_faults(faults)], warnings(connection)
    shutil.rmtree(folder / "failures", ignore_errors=True)
    for table in (*failed, warned):
        if table.rows:
            table.save(folder / "failures")
    config = stored_config(connection)
    text = filled(
        PAGE,
        suites=list(suites.values()),
        overview=_overview(suites),
        papers=papers,
        failures=failed,
        warnings=warned,
        hardware=_hardware(list(suites.values())),
        config=config
        and yaml.safe_dump(config, sort_keys=False, default_flow_style=None, allow_unicode=True),
    )
    write_text(folder / PAGE, text)


def _overview(suites: dict[str, dict[str, Any]]) -> Table:
    # These columns appear only if some suite has any, and link to the place that lists them.
    places = {
        "failures": f"{PAGE}#failures",
        "conflicts": f"{PAGE}#published",
        "regressions": VERSIONS,
        "warnings": f"{PAGE}#warnings",
    }
    alerts = [alert for alert in places if any(summary[alert] for summary in suites.values())]

    def alert_cell(suite: str, alert: str) -> Cell:
        count, link = suites[suite][alert], suite_cell("", suite, page=places[alert]).link
        style = "warned" if alert == "warnings" else "bad"
        return Cell(count, f"{count:,}", style, link) if count else Cell(0, "0", "missing")

    trusted = ["on trust"] if any(summary["on trust"] for summary in suites.values()) else []
    counts = ("instances", "proven", *trusted, "methods", "runs", "seconds")
    rows = (
        [
            suite_cell("", name),
            summary["title"],
            *(alert_cell(name, alert) for alert in alerts),
            *(summary[count] for count in counts),
        ]
        for name, summary in suites.items()
    )
    return Table.of_rows("suites", "Suites", ["suite", "title", *alerts, *counts], rows)


def _hardware(suites: list[dict[str, Any]]) -> Table:
    hosts: dict[tuple[Any, ...], set[str]] = defaultdict(set)
    runs: Counter[tuple[Any, ...]] = Counter()
    for summary in suites:
        for environment, count in summary["environments"]:
            kind = tuple(environment.get(key) for key in _HARDWARE)
            hosts[kind].add(environment["host"])
            runs[kind] += count
    headings = [*("memory, MB" if key == "memory" else key for key in _HARDWARE), "hosts", "runs"]
    rows = ([*kind, len(hosts[kind]), count] for kind, count in runs.most_common())
    return Table.of_rows("hardware", "Hardware and software", headings, rows)
