"""The queries and papers in an experiment's folder: where they are, and a hash of them."""

import json
import pkgutil
import sqlite3
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from stepcore.db.layout import digest
from stepcore.errors import InputError
from stepcore.sources import file_hash, sources

PAPERS = Path("papers")


def stored_config(connection: sqlite3.Connection) -> dict[str, Any]:
    """That of the last run."""
    stored = connection.execute("SELECT value FROM settings WHERE name = 'config'").fetchone()
    return json.loads(stored[0]) if stored else {}


def queries(config: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """For each suite, its key ``tables`` at the chosen size."""
    size = config.get("size", "quick")
    return {
        name: (suite | suite.get("sizes", {}).get(size, {})).get("tables", {})
        for name, suite in (config.get("suites") or {}).items()
    }


def query_files(config: Mapping[str, Any]) -> list[Path]:
    return [Path(table["sql"]) for tables in queries(config).values() for table in tables.values()]


def papers_in(folder: Path) -> dict[str, Path]:
    """The data file of each paper, which is a module with one beside it."""
    modules = pkgutil.iter_modules([folder.absolute()])
    found = {module.name.replace("_", "-"): folder / f"{module.name}.yaml" for module in modules}
    return {name: data for name, data in found.items() if data.is_file()}


def paper_data(data: Path) -> dict[str, Any]:
    try:
        published = yaml.safe_load(data.read_text(encoding="utf-8"))
    except (OSError, ValueError, yaml.YAMLError) as error:
        raise InputError(" ".join(str(error).split())) from None
    suites = published.get("suites") if isinstance(published, dict) else None
    if not isinstance(suites, list) or not all(isinstance(suite, str) for suite in suites):
        raise InputError("it needs `suites`, a list of names")
    return published


def paper_files(data: Path) -> list[Path]:
    """Those of an own paper, with what it imports from the experiment's folder."""
    return [data, *sorted(sources(f"{PAPERS}.{data.stem}", Path(), package=None).files)]


def own_files(config: Mapping[str, Any]) -> list[Path]:
    return [
        *query_files(config),
        *(path for data in papers_in(PAPERS).values() for path in paper_files(data)),
    ]


def own_version(config: Mapping[str, Any]) -> str:
    return digest([[str(path), _content(path)] for path in own_files(config)])


def _content(path: Path) -> str | None:
    try:
        return file_hash(path)
    except (OSError, ValueError):  # The report will say what is wrong.
        return None
