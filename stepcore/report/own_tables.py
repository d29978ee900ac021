"""The user's tables, from queries in SQL files.

A query may read any suite, so each is run whenever the index is rendered. Its result is spliced into its
suite's page, whose other sections need not be worked out again. The page is touched only if that changes it.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stepcore.db.layout import archived_name, write_text
from stepcore.db.querying import table_rows
from stepcore.errors import InputError
from stepcore.report.failures import Fault
from stepcore.report.links import PAGE
from stepcore.report.outline import Page
from stepcore.report.own_files import queries
from stepcore.report.tables import Cell, Table
from stepcore.report.templating import filled

# templates/suite.html has these two places. The second remembers the names of the tables in it.
_LINK = re.compile(r"<!-- link to own tables -->.*?<!-- end of link -->", re.DOTALL)
_SECTION = re.compile(r"<!-- own tables:([\w -]*)-->.*?<!-- end of own tables -->", re.DOTALL)
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}")


def add_own_tables(
    database: Path, config: Mapping[str, Any], pages: list[Page], report: Path, inputs: Path | None
) -> list[Fault]:
    """Bring them up to date on pages that are rendered. ``inputs`` is an archive's folder of that name."""
    stated, faults = queries(config), []
    for page in (page for page in pages if page.kind == "suite"):
        taken = {Path(name).stem.lower() for name in page.summary(report)["files"] if name.endswith(".csv")}
        tables = []
        for name, definition in stated.get(page.name, {}).items():
            try:
                if name.lower() in taken or not _NAME.fullmatch(name):
                    raise InputError("the page has a table of this name already; give yours another")
                query = _query(Path(definition["sql"]), inputs)
                tables.append(_table(name, definition, *table_rows(database, query, page.name)))
                taken.add(name.lower())
            except InputError as error:
                faults.append(Fault(f"suites.{page.name}.tables.{name}", definition["sql"], str(error)))
        _splice(tables, report / page.folder)
    return faults


def _query(path: Path, inputs: Path | None) -> str:
    try:
        return (path if inputs is None else inputs / archived_name(path)).read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    except ValueError:
        raise InputError("it is not text in UTF-8") from None


def _table(name: str, definition: Mapping[str, Any], headings: list[str], rows: list[Any]) -> Table:
    formats = definition.get("format")
    for column in formats.keys() - {*headings[1:]} if isinstance(formats, Mapping) else ():
        raise InputError(f"`format` names {column!r}, which is none of the columns after the first")
    for form in formats.values() if isinstance(formats, Mapping) else filter(None, [formats]):
        # A format may reach into its argument's attributes, or ask for any width.
        if not re.fullmatch(r"[^{}]{0,20}\{(:\+?,?(\.\d{1,2})?[efg%]?)?\}[^{}]{0,20}", form):
            raise InputError(f"`format` takes forms such as '{{:,.2f}}%', not {form!r}")
    keyed = ([Cell.of(None) if key is None else key, *rest] for key, *rest in rows)
    try:
        return Table.of_rows(
            name, definition.get("title", name), headings, keyed, formats, definition.get("note", "")
        )
    except ValueError as error:
        raise InputError(f"`format` does not fit the values: {error}") from None


def _splice(tables: list[Table], folder: Path) -> None:
    text = (folder / PAGE).read_text(encoding="utf-8")
    section = _SECTION.search(text)
    assert section is not None
    names = [table.name for table in tables]
    for name in {*section[1].split()} - {*names}:
        for suffix in (".csv", ".tex"):
            (folder / f"{name}{suffix}").unlink(missing_ok=True)
    for table in tables:
        _update(folder / f"{table.name}.csv", table.csv())
        _update(folder / f"{table.name}.tex", table.latex())
    if tables or section[1].strip():
        link = '<a href="#own-tables">Your tables</a>' if tables else ""
        text = _SECTION.sub(lambda _: filled("own_tables.html", tables=tables), text, count=1)
        _update(
            folder / PAGE, _LINK.sub(f"<!-- link to own tables -->{link}<!-- end of link -->", text, count=1)
        )


def _update(path: Path, text: str) -> None:
    if not path.is_file() or path.read_bytes() != text.encode():
        write_text(path, text)
