"""The generate step: a shard's instances, drawn from a family or read from a job table."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from stepcore import generators
from stepcore.db import parquet
from stepcore.db.layout import to_json
from stepcore.db.parquet import Row
from stepcore.db.stored import instance_columns
from stepcore.experiment.grids import Cell, text
from stepcore.io import read
from stepcore.problem import Instance


def write_instances(spec: Mapping[str, Any], output: Path) -> None:
    rows = _generated(spec) if "family" in spec else _read(spec)
    parquet.write(output, parquet.INSTANCES, list(rows))


def _generated(spec: Mapping[str, Any]) -> Iterator[Row]:
    family, (first, last) = spec["family"], spec["replicates"]
    defaults = generators.defaults(family)
    for cell in spec["cells"]:
        stem = _name(family, {name: cell[name] for name in defaults if name in cell})
        for seed in range(first, last + 1):
            row = _row(
                spec["suite"], f"{stem}_s{seed}", generators.generate(family, seed, **cell), defaults | cell
            )
            yield row | {"family": family, "replicate": seed}


def _read(spec: Mapping[str, Any]) -> Iterator[Row]:
    for cell in spec["cells"]:
        options = spec["read"] | cell
        yield _row(spec["suite"], _name(spec["name"], cell), read(Path(spec["file"]), **options), options)


def _name(stem: str, cell: Cell) -> str:
    parts = (value if isinstance(value, str) else f"{name}{text(value)}" for name, value in cell.items())
    return "_".join([stem, *parts])


def _row(suite: str, name: str, instance: Instance, parameters: Cell) -> Row:
    return {"suite": suite, "instance": name, "instance_parameters": to_json(parameters)} | instance_columns(
        instance
    )
