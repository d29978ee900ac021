"""The job tables of a suite: which files they are, what they are called, and how each is to be read."""

import glob
import json
import re
from collections import Counter
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path

from stepcore.experiment.config import ConfigError, Settings, unknown
from stepcore.experiment.makers import named_files
from stepcore.grids import as_list, cells, instance_name
from stepcore.io import SUFFIXES
from stepcore.io.options import Options

# A suite reads many tables, which cannot all save their reading in one file.
READ_OPTIONS = tuple(name for name in Options.__annotations__ if name != "save_reading")


def table_specs(name: str, suite: Settings) -> Iterator[Settings]:
    """What the generate step takes, for each table."""
    grid, rules = cells(suite["grid"]), _rules(suite)
    for key, options in [*(("grid", cell) for cell in grid), *((f"read.{at}", rules[at]) for at in rules)]:
        for option in options.keys() - READ_OPTIONS:
            raise ConfigError(f"suites.{name}.{key}.{option}: {unknown('option', option, READ_OPTIONS)}")
    tables = _tables(name, suite)
    stems = Counter(path.with_suffix("") for path in tables.values())
    for file, relative in sorted(tables.items()):
        instance = (relative.with_suffix("") if stems[relative.with_suffix("")] == 1 else relative).as_posix()
        options = {}
        for pattern, stated in rules.items():
            if _matches(relative, pattern):
                options |= stated
        yield {"suite": name, "file": file.as_posix(), "name": instance, "read": options, "cells": grid}


def instance_names(name: str, suite: Settings) -> set[str]:
    return {instance_name(spec["name"], cell) for spec in table_specs(name, suite) for cell in spec["cells"]}


def unused_patterns(name: str, suite: Settings) -> list[str]:
    """Those under ``read`` that match no table, so that a slip would leave one read in the wrong way."""
    tables = _tables(name, suite).values() if suite.get("read") else []
    return [pattern for pattern in _rules(suite) if not any(_matches(table, pattern) for table in tables)]


def _rules(suite: Settings) -> dict[str, Settings]:
    # YAML reads a start date as a date, and the reader takes it as text just as well.
    return json.loads(json.dumps(suite.get("read", {}), default=str))


def _matches(table: Path, pattern: str) -> bool:
    return table.as_posix() == pattern or fnmatchcase(table.as_posix(), pattern)


def _tables(name: str, suite: Settings) -> dict[Path, Path]:
    """Each table with the path that names it. Files that only describe the tables are left out."""
    found = dict(pair for each in as_list(suite["files"]) for pair in _found(f"suites.{name}.files", each))
    others = named_files([*_rules(suite).values(), *cells(suite["grid"])])
    skipped = {Path(path).resolve() for path in [*others, *as_list(suite.get("published", []))]}
    return {path: found[path] for path in found if not skipped or path.resolve() not in skipped}


def _found(key: str, pattern: str) -> Iterator[tuple[Path, Path]]:
    folder = Path(pattern)
    if folder.is_dir():
        found = {
            path: path.relative_to(folder) for path in folder.rglob("*") if path.suffix.lower() in SUFFIXES
        }
    else:
        matched = list(map(Path, glob.glob(pattern, recursive=True)))  # noqa: PTH207
        if not matched:
            raise ConfigError(f"{key}: no folder or file matches {pattern!r}")
        fixed = next((parent for parent in folder.parents if not re.search(r"[*?[]", str(parent))), Path())
        found = {path: path.relative_to(fixed) for path in matched}
    for path, relative in found.items():
        # Hidden files, and the lock files of an open spreadsheet, are not tables.
        hidden = any(part.startswith((".", "~$")) for part in relative.parts)
        if path.is_file() and not hidden and path.stem.lower() != "readme":
            yield path, relative
