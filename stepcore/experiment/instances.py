"""The generate step: a batch's instances, drawn from a family or read from a job table."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from stepcore.db import parquet
from stepcore.db.layout import to_json
from stepcore.db.parquet import Row
from stepcore.db.stored import instance_columns
from stepcore.errors import StepcoreError
from stepcore.experiment.classes import class_warnings
from stepcore.experiment.families import Family
from stepcore.experiment.makers import maker_version, tables_version
from stepcore.grids import Cell, instance_name
from stepcore.io import read_table


def write_instances(spec: Mapping[str, Any], output: Path, version: str | None = None) -> None:
    """The name of ``output`` holds ``version``, so nothing is stored if the code or a table has another."""
    if parquet.is_whole(output):
        return
    if "fault" in spec:
        family = Family.of(spec)
        row = _row(spec["suite"], family.name, {}) | {"file": family.file, "error": spec["fault"]}
        parquet.write(output, parquet.INSTANCES, [row])
        return
    before = _version(spec)
    rows = list(_generated(spec) if "family" in spec else _read(spec))
    if not before == _version(spec) == (version or before):
        changed = spec.get("file", "the generator")
        raise StepcoreError(f"{changed} or its code has changed since the experiment began; run it again")
    parquet.write(output, parquet.INSTANCES, rows)


def _version(spec: Mapping[str, Any]) -> str:
    return maker_version(spec) + tables_version(spec)


def _generated(spec: Mapping[str, Any]) -> Iterator[Row]:
    """An instance that cannot be drawn gives a row too, so that it holds up no other."""
    family, (first, last) = Family.of(spec), spec["replicates"]
    for cell in spec["cells"]:
        for seed in range(first, last + 1):
            row = _row(spec["suite"], family.instance_name(cell, seed), family.defaults | cell)
            row |= {"family": family.name, "replicate": seed}
            try:
                yield row | instance_columns(family.draw(seed, cell))
            except StepcoreError as error:
                yield row | {"file": family.file, "error": str(error)}


def _read(spec: Mapping[str, Any]) -> Iterator[Row]:
    """A table that cannot be read gives a row too, so that it holds up no other."""
    for cell in spec["cells"]:
        options = spec["read"] | cell
        row = _row(spec["suite"], instance_name(spec["name"], cell), spec.get("class", {}) | options)
        row |= {"file": spec["file"], "replicate": spec.get("replicate")}
        try:
            reading = read_table(Path(spec["file"]), **options)
        except MemoryError:
            raise  # On a cluster, the job is tried again with more.
        except StepcoreError as error:
            yield row | {"error": str(error)}
        except Exception as error:
            yield row | {"error": f"{spec['file']}: {type(error).__name__}: {error}"}
        else:
            warnings = [*reading.warnings, *class_warnings(spec, reading.instance)]
            yield row | instance_columns(reading.instance) | {"warnings": to_json(warnings)}


def _row(suite: str, name: str, parameters: Cell) -> Row:
    return {"suite": suite, "instance": name, "instance_parameters": to_json(parameters)}
