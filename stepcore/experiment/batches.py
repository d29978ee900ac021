"""Cutting a suite's instances into shards that keep their names when the suite grows."""

import glob
import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from stepcore import generators
from stepcore.db.layout import RESULTS, digest
from stepcore.experiment.config import ConfigError, Settings, blaming, unknown
from stepcore.experiment.grids import Cell, as_list, cells, text
from stepcore.experiment.sources import file_hash, sources
from stepcore.io import SUFFIXES
from stepcore.io.options import ReadArguments

_READ_OPTIONS = ("objective", "machines", *ReadArguments.__annotations__)


@dataclass(frozen=True)
class Batch:
    """The instances of one shard: ``replicates`` of each cell. ``spec`` is what the generate step takes."""

    label: str
    spec: Settings
    version: str
    cells: list[Cell]
    replicates: int = 1

    @property
    def size(self) -> int:
        return len(self.cells) * self.replicates

    @property
    def path(self) -> str:
        name = f"{self.label}.{digest([self.spec, self.version], 10)}.parquet"
        return (RESULTS / "instances" / self.spec["suite"] / name).as_posix()


def batches(name: str, suite: Settings) -> list[Batch]:
    return list(_of_family(name, suite) if "family" in suite else _of_files(name, suite))


def instance_parameters(suite: Settings) -> list[str]:
    return list(generators.defaults(suite["family"]) if "family" in suite else _READ_OPTIONS)


def _of_family(name: str, suite: Settings) -> Iterator[Batch]:
    family = suite["family"]
    with blaming(f"suites.{name}.family"):
        defaults = generators.defaults(family)
    for key in suite["shard_by"]:
        if key not in (*defaults, "jobs"):
            raise ConfigError(f"suites.{name}.shard_by: {unknown('parameter', key, defaults)}")
    groups = defaultdict(list)
    for cell in cells(suite["grid"]):
        typed = {key: _typed(f"suites.{name}.grid.{key}", key, cell[key], defaults) for key in cell}
        full = defaults | typed
        groups["_".join(f"{key}{text(full[key])}" for key in suite["shard_by"] if key in full)].append(typed)
    version = sources(generators.FAMILIES[family]).version()
    for label, members in groups.items():
        members.sort(key=lambda cell: tuple((defaults | cell).values()))
        for first in range(1, suite["replicates"] + 1, suite["shard_replicates"]):
            last = min(first + suite["shard_replicates"] - 1, suite["replicates"])
            spec = {"suite": name, "family": family, "cells": members, "replicates": [first, last]}
            full_cells = [defaults | cell for cell in members]
            yield Batch(_slug(f"{label}_s{first}"), spec, version, full_cells, last - first + 1)


def _typed(key: str, name: str, value: object, defaults: Cell) -> object:
    if name not in defaults:
        raise ConfigError(f"{key}: {unknown('parameter', name, defaults)}")
    kind = type(defaults[name])
    if type(value) is not kind and (kind, type(value)) != (float, int):
        raise ConfigError(f"{key}: takes values like {text(defaults[name])}, not {value!r}")
    return kind(value)


def _of_files(name: str, suite: Settings) -> Iterator[Batch]:
    tables = dict(
        pair for pattern in as_list(suite["files"]) for pair in _tables(f"suites.{name}.files", pattern)
    )
    stems = Counter(path.with_suffix("") for path in tables.values())
    grid = cells(suite["grid"])
    # YAML reads a start date as a date, and the reader takes it as text just as well.
    rules = json.loads(json.dumps(suite.get("read", {}), default=str))
    for key, options in [*(("grid", cell) for cell in grid), *((f"read.{at}", rules[at]) for at in rules)]:
        for option in options.keys() - _READ_OPTIONS:
            raise ConfigError(f"suites.{name}.{key}.{option}: {unknown('option', option, _READ_OPTIONS)}")
    version = sources("stepcore.io.reading").version()
    for file, relative in sorted(tables.items()):
        instance = (relative.with_suffix("") if stems[relative.with_suffix("")] == 1 else relative).as_posix()
        options = {}
        for pattern, stated in rules.items():
            if relative.as_posix() == pattern or fnmatchcase(relative.as_posix(), pattern):
                options |= stated
        spec = {"suite": name, "file": file.as_posix(), "name": instance, "read": options, "cells": grid}
        yield Batch(_slug(instance), spec, version + file_hash(file), [options | cell for cell in grid])


def _tables(key: str, pattern: str) -> Iterator[tuple[Path, Path]]:
    """The job tables in a folder, or that match a pattern, each with the path that names it."""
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


def _slug(label: str) -> str:
    return re.sub(r"[^A-Za-z0-9.-]+", "_", label).strip("_.-")[:80] or "table"
