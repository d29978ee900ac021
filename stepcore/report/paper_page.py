"""A paper's page."""

import sqlite3
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from stepcore.report.data import read_results
from stepcore.report.paper import Verdict, reported_paper
from stepcore.report.templating import filled


def paper_page(
    connection: sqlite3.Connection, name: str, suites: Sequence[str], folder: Path
) -> tuple[str, dict[str, Any]]:
    """Write the paper's tables and plots, and return its page and its summary for the index."""
    paper = reported_paper(name, read_results(connection, suites), folder)
    for table in paper.tables:
        table.save(folder)
    verdicts = [(verdict, count) for verdict in Verdict if (count := paper.count(verdict))]
    summary = {"title": paper.title, "citation": paper.citation, "verdicts": verdicts}
    return filled("paper.html", paper=paper, runs=paper.runs(refused=True)), summary
