"""The two kinds of Parquet file: a shard's instances, and one method's runs on them.

Nested values are JSON text, as they are in the database. A later format may only add columns.
"""

import json
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.json
import pyarrow.parquet as pq

from stepcore.db.layout import replacing
from stepcore.errors import InputError

Row = dict[str, Any]

FORMAT = 3


def _schema(content: str, **columns: str) -> pa.Schema:
    return pa.schema(columns.items(), {"stepcore.content": content, "stepcore.format": str(FORMAT)})


INSTANCES = _schema(
    "instances",
    suite="string",
    instance="string",
    instance_hash="string",
    family="string",
    replicate="int64",
    instance_parameters="string",
    objective_name="string",
    jobs="int64",
    machines="int64",
    horizon="double",
    data="string",
    # Of a job table. One that cannot be read has only its names, its options, its file and the error.
    file="string",
    warnings="string",
    error="string",
)

RUNS = _schema(
    "runs",
    uid="string",
    task="string",
    suite="string",
    instance="string",
    instance_hash="string",
    method="string",
    kind="string",
    variant="string",
    parameters="string",
    inherits="string",
    solver="string",
    seed="int64",
    code_version="string",
    time_limit="double",
    memory_limit="double",
    status="string",
    stop="string",
    objective="double",
    lower_bound="double",
    seconds="double",
    inherited_seconds="double",
    peak_memory="double",
    stats="string",
    message="string",
    started_at="string",
    environment="string",
    job_starts="string",
    job_machines="string",
    job_costs="string",
    conflict="string",
    multipliers="string",
    progress="string",
    threads="int64",
    gap_limit="double",
    job_ends="string",
    job_setup_starts="string",
    proof="string",
    cpu_seconds="double",
    slurm_job_id="string",
)


class DamagedFileError(InputError):
    def __init__(self, path: Path, cause: object) -> None:
        super().__init__(
            f"{path} is truncated or damaged ({str(cause).splitlines()[0]}); "
            "delete it, and the next run of the experiment writes it again"
        )


def write(path: Path, schema: pa.Schema, rows: Sequence[Row]) -> None:
    table = schema.empty_table() if not rows else _table(schema, rows)
    with replacing(path) as scratch:
        pq.write_table(table, scratch, compression="zstd", write_page_checksum=True)


def _table(schema: pa.Schema, rows: Sequence[Row]) -> pa.Table:
    # By way of JSON, since Arrow imports pandas to convert Python lists, which doubles a job's start-up.
    lines = [json.dumps(row).encode() for row in rows]
    table = pyarrow.json.read_json(
        BytesIO(b"\n".join(lines)),
        pyarrow.json.ReadOptions(use_threads=False, block_size=max(2**20, 2 * max(map(len, lines)))),
        pyarrow.json.ParseOptions(explicit_schema=schema, unexpected_field_behavior="error"),
    )
    return table.replace_schema_metadata(schema.metadata)


def schema_of(path: Path) -> pa.Schema:
    """`INSTANCES` or `RUNS`."""
    with _open(path) as file:
        return _schema_of(file)


def read(path: Path, columns: Sequence[str] | None = None) -> list[Row]:
    """Columns that the file's format did not have yet are ``None``."""
    with _open(path) as file:
        try:
            table = file.read(columns, use_threads=False)
        except (pa.ArrowException, OSError) as error:
            raise DamagedFileError(path, error) from None
        absent = dict.fromkeys({*(columns or _schema_of(file).names)} - {*table.column_names})
        return [row | absent for row in table.to_pylist()]


def is_whole(path: Path) -> bool:
    try:
        read(path)
    except (FileNotFoundError, DamagedFileError):
        return False
    return True


def _schema_of(file: pq.ParquetFile) -> pa.Schema:
    return RUNS if file.metadata.metadata[b"stepcore.content"] == b"runs" else INSTANCES


def _open(path: Path) -> pq.ParquetFile:
    path.stat()  # A file that is missing is not damaged.
    try:
        file = pq.ParquetFile(path, page_checksum_verification=True)
    except (pa.ArrowException, OSError) as error:
        raise DamagedFileError(path, error) from None
    version = (file.metadata.metadata or {}).get(b"stepcore.format")
    if version is None:
        raise InputError(f"{path} is not one of stepcore's result files; move it out of the results folder")
    if int(version) > FORMAT:
        raise InputError(f"{path} was written by a newer stepcore; run `pip install --upgrade stepcore`")
    return file
