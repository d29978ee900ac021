"""Rendering the report: the pages that are out of date, and then the index."""

import json
import shutil
import sqlite3
from pathlib import Path

from stepcore.db.layout import write_text
from stepcore.db.reading import reading
from stepcore.report.index import render_index
from stepcore.report.links import DATA, PAGE
from stepcore.report.outline import SUMMARY, Page, clear, outline
from stepcore.report.own_files import stored_config
from stepcore.report.own_tables import add_own_tables


def render(database: Path, folder: Path, inputs: Path | None = None) -> None:
    """Bring ``index.html`` up to date, and the pages, tables (CSV, LaTeX) and plots (SVG, PDF) below it.

    The user's queries and papers come from the current folder. With an archive's ``inputs``, the queries come
    from there, and no Python of a user's is run.
    """
    with reading(database) as connection:
        pages = outline(connection, own_papers=inputs is None)
    complete(database, pages, folder, inputs)


def complete(database: Path, pages: list[Page], report: Path, inputs: Path | None = None) -> None:
    with reading(database) as connection:
        for page in clear(pages, report):
            render_page(connection, page, report)
        faults = add_own_tables(database, stored_config(connection), pages, report, inputs)
        render_index(connection, pages, report, faults)


def render_page(connection: sqlite3.Connection, page: Page, report: Path) -> None:
    """The page itself is written last, so that it exists only when all its files do."""
    folder = report / page.folder
    folder.mkdir(parents=True, exist_ok=True)
    for path in folder.iterdir():
        if not path.is_dir():
            path.unlink()
        elif path.name != DATA:
            shutil.rmtree(path)

    # These bring in pandas, which the index does without.
    if page.kind == "suite":
        from stepcore.report.suites import suite_page

        text, summary = suite_page(connection, page.name, folder, page.code)
    elif page.own_data:
        from stepcore.report.own_papers import own_paper_page

        text, summary = own_paper_page(connection, page, folder)
    else:
        from stepcore.report.paper_page import paper_page

        text, summary = paper_page(connection, page.name, page.suites, folder)
    files = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*"))
    write_text(folder / SUMMARY, json.dumps(summary | {"stamp": page.stamp, "files": [PAGE, *files]}))
    write_text(folder / PAGE, text)
