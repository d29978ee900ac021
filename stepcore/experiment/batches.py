"""Cutting a suite's instances into files that keep their names when the suite grows."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from stepcore.db.layout import RESULTS, digest, slug, to_json
from stepcore.errors import InputError
from stepcore.experiment.classes import class_spec, fields
from stepcore.experiment.config import ConfigError, Settings, unknown
from stepcore.experiment.families import Family
from stepcore.experiment.makers import maker_version, tables_version
from stepcore.experiment.tables import READ_OPTIONS, table_specs
from stepcore.grids import Cell, cells, instance_name, matches, text


@dataclass(frozen=True)
class Batch:
    """The instances of one file: each replicate of each cell. ``spec`` is what the generate step takes."""

    label: str
    spec: Settings
    version: str
    cells: list[Cell]
    replicates: range = range(1)

    @property
    def size(self) -> int:
        return len(self.cells) * len(self.replicates)

    @property
    def suite(self) -> str:
        return self.spec["suite"]

    @cached_property
    def parameters(self) -> list[Cell]:
        """What a ``where`` sees of each instance, in the order of the file."""
        return [cell | {"replicate": each} for cell in self.cells for each in self.replicates]

    @cached_property
    def identities(self) -> list[tuple[str, str]]:
        """Each instance's name and its parameters as JSON. With ``version``, they decide its content."""
        if "family" in self.spec:
            family = Family.of(self.spec)
            names = [
                family.instance_name(cell, seed) for cell in self.spec["cells"] for seed in self.replicates
            ]
        else:
            names = [instance_name(self.spec["name"], cell) for cell in self.spec["cells"]]
        texts = [each for each in map(to_json, self.cells) for _ in self.replicates]
        return list(zip(names, texts, strict=True))

    def positions(self, where: Any) -> list[int]:
        return [at for at, cell in enumerate(self.parameters) if where == {} or matches(cell, where)]

    @cached_property
    def path(self) -> str:
        """The last hash is that of ``version``, so that files of the same maker can be told."""
        name = f"{self.label}.{digest(self.spec, 10)}.{digest(self.version, 10)}.parquet"
        return (RESULTS / "instances" / self.suite / name).as_posix()


def batches(name: str, suite: Settings) -> list[Batch]:
    return list(_of_family(name, suite) if "family" in suite else _of_files(name, suite))


def instance_parameters(suite: Settings) -> list[str]:
    """What an entry's ``where`` may test."""
    if "family" not in suite:
        return [*READ_OPTIONS, *fields(suite.get("classes", ""))]
    stated = (name for cell in cells(suite["grid"]) for name in cell)
    return list(dict.fromkeys([*Family.of(suite).defaults, *stated, "replicate"]))


def _of_family(name: str, suite: Settings) -> Iterator[Batch]:
    family = Family.of(suite)
    common = {"suite": name} | {key: suite[key] for key in ("family", "own_family") if key in suite}
    try:
        defaults, version = family.defaults, family.version()
    except InputError as error:
        if family.own is None:
            raise ConfigError(f"suites.{name}.family: {error}") from None
        yield Batch("fault", common | {"fault": str(error)}, "", [])
        return
    for key in suite["shard_by"]:
        if key not in (*instance_parameters(suite), "jobs") or key == "replicate":
            raise ConfigError(f"suites.{name}.shard_by: {unknown('parameter', key, defaults)}")
    groups = defaultdict(list)
    for cell in cells(suite["grid"]):
        if family.own is None:
            for key in cell:
                _check_value(f"suites.{name}.grid.{key}", key, cell[key], defaults)
        typed = family.typed(cell)
        full = defaults | typed
        groups["_".join(f"{key}{text(full[key])}" for key in suite["shard_by"] if key in full)].append(typed)
    for label, members in groups.items():
        members.sort(key=lambda cell: _sort_key(family.ordered(defaults | cell)))
        for first in range(1, suite["replicates"] + 1, suite["shard_replicates"]):
            last = min(first + suite["shard_replicates"] - 1, suite["replicates"])
            spec = common | {"cells": members, "replicates": [first, last]}
            full_cells = [defaults | cell for cell in members]
            yield Batch(slug(f"{label}_s{first}"), spec, version, full_cells, range(first, last + 1))


def _sort_key(cell: Cell) -> list[tuple[str, bool, Any]]:
    """A parameter of an own family may be text in one cell and a number in another."""
    return [(name, isinstance(value, str), value) for name, value in cell.items()]


def _check_value(key: str, name: str, value: object, defaults: Cell) -> None:
    if name not in defaults:
        raise ConfigError(f"{key}: {unknown('parameter', name, defaults)}")
    kind = type(defaults[name])
    if type(value) is not kind and (kind, type(value)) != (float, int):
        raise ConfigError(f"{key}: takes values like {text(defaults[name])}, not {value!r}")


def _of_files(name: str, suite: Settings) -> Iterator[Batch]:
    readers = maker_version({})
    for spec in table_specs(name, suite):
        if "classes" in suite:
            spec |= class_spec(suite["classes"], spec["file"])
        full_cells = [spec.get("class", {}) | spec["read"] | cell for cell in spec["cells"]]
        replicates = range(first := spec.get("replicate", 0), first + 1)
        yield Batch(slug(spec["name"]), spec, readers + tables_version(spec), full_cells, replicates)
