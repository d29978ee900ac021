"""The generate step: a batch's instances, drawn from a family or read from a job table."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from stepcore import generators
from stepcore.db import parquet
from stepcore.db.layout import to_json
from stepcore.db.parquet import Row
from stepcore.db.stored import instance_columns
from stepcore.errors import StepcoreError
from stepcore.experiment.makers import maker_version, tables_version
from stepcore.grids import Cell, instance_name
from stepcore.io import read_table


def write_instances(spec: Mapping[str, Any], output: Path, version: str | None = None) -> None:
    """The name of ``output`` holds ``version``, so nothing is stored if the code or a table has another."""
    if parquet.is_whole(output):
        return
    before = _version(spec)
    rows = list(_generated(spec) if "family" in spec else _read(spec))
    if not before == _version(spec) == (version or before):
        changed = spec.get("file", "the generator")
        raise StepcoreError(f"{changed} or its code has changed since the experiment began; run it again")
    parquet.write(output, parquet.INSTANCES, rows)


def _version(spec: Mapping[str, Any]) -> str:
    return maker_version(spec.get("family")) + tables_version(spec)


def _generated(spec: Mapping[str, Any]) -> Iterator[Row]:
    family, (first, last) = spec["family"], spec["replicates"]
    defaults = generators.defaults(family)
    for cell in spec["cells"]:
        stem = instance_name(family, {name: cell[name] for name in defaults if name in cell})
        for seed in range(first, last + 1):
            row = _row(spec["suite"], f"{stem}_s{seed}", defaults | cell)
            instance = generators.generate(family, seed, **cell)
            yield row | instance_columns(instance) | {"family": family, "replicate": seed}


def _read(spec: Mapping[str, Any]) -> Iterator[Row]:
    """A table that cannot be read gives a row too, so that it holds up no other."""
    for cell in spec["cells"]:
        options = spec["read"] | cell
        row = _row(spec["suite"], instance_name(spec["name"], cell), options) | {"file": spec["file"]}
        try:
            reading = read_table(Path(spec["file"]), **options)
        except MemoryError:
            raise  # On a cluster, the job is tried again with more.
        except StepcoreError as error:
            yield row | {"error": str(error)}
        except Exception as error:
            yield row | {"error": f"{spec['file']}: {type(error).__name__}: {error}"}
        else:
            yield row | instance_columns(reading.instance) | {"warnings": to_json(reading.warnings)}


def _row(suite: str, name: str, parameters: Cell) -> Row:
    return {"suite": suite, "instance": name, "instance_parameters": to_json(parameters)}
