"""A paper's page."""

import sqlite3
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import yaml

from stepcore.report import papers
from stepcore.report.data import read_results
from stepcore.report.paper import Paper, Verdict
from stepcore.report.templating import filled


def paper_page(
    connection: sqlite3.Connection, name: str, suites: Sequence[str], folder: Path
) -> tuple[str, dict[str, Any]]:
    """Write the paper's tables and plots, and return its page and its summary for the index."""
    module = name.replace("-", "_")
    published = yaml.safe_load(Path(papers.__path__[0], f"{module}.yaml").read_text(encoding="utf-8"))
    paper = Paper(name, published, read_results(connection, suites), folder)
    if len(paper.runs(refused=True)):
        import_module(f"{papers.__name__}.{module}").report(paper)
    for table in paper.tables:
        table.save(folder)
    verdicts = [(verdict, count) for verdict in Verdict if (count := paper.count(verdict))]
    summary = {"title": paper.title, "citation": paper.citation, "verdicts": verdicts}
    return filled("paper.html", paper=paper, runs=paper.runs(refused=True)), summary
