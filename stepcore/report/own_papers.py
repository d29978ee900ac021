"""A paper of the user's own, under papers/ in the experiment's folder. Its faults stop nothing else."""

import sqlite3
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd

from stepcore.own_code import located, search_folder
from stepcore.report.outline import Page
from stepcore.report.own_files import paper_data
from stepcore.report.paper import Paper
from stepcore.report.paper_page import paper_page
from stepcore.report.templating import filled


def own_paper_page(connection: sqlite3.Connection, page: Page, folder: Path) -> tuple[str, dict[str, Any]]:
    data = Path(page.own_data)

    def reported(name: str, results: pd.DataFrame, folder: Path) -> Paper:
        paper = Paper(name, {"title": name, "citation": ""} | paper_data(data), results, folder)
        module = _module(data)
        if len(paper.runs(refused=True)):
            module.report(paper)
        return paper

    try:
        return paper_page(connection, page.name, page.suites, folder, reported)
    except (Exception, SystemExit) as error:
        file, cause = located(error, str(data))
        summary = {"title": page.name, "citation": "It has failed.", "verdicts": [], "fault": [file, cause]}
        return filled("fault.html", title=page.name, file=file, cause=cause), summary


def _module(data: Path) -> ModuleType:
    """By its path, since an installed package may be called ``papers`` too."""
    search_folder()
    package = data.with_suffix("") / "__init__.py"
    spec = spec_from_file_location(
        f"stepcore_own_paper_{data.stem}",
        (package if package.exists() else data.with_suffix(".py")).absolute(),
    )
    assert spec is not None and spec.loader is not None
    module = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
