"""Taking in the results of another experiment."""

from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

import pyarrow as pa

from stepcore.db import parquet
from stepcore.db.layout import DATABASE, MERGED, PLAN, RESULTS, digest, merged_runs, parquet_files
from stepcore.db.loader import load
from stepcore.db.proofs import planned_exact_solvers, proof_of
from stepcore.db.reading import reading
from stepcore.errors import InputError

_ROWS_A_FILE = 5000
_INSTANCES = """(SELECT instances.*, data, file, warnings, NULL AS error, max(2 * reported + planned)
                FROM instances JOIN problems USING (instance_hash)
                LEFT JOIN readings USING (suite, instance, instance_hash)
                GROUP BY instances.id) ORDER BY id"""
_RUNS = """runs JOIN instances ON instances.id = instance_id
           JOIN environments ON environments.id = environment_id
           JOIN run_details ON run_id = runs.id ORDER BY runs.id"""


def merge(source: Path, folder: Path = Path()) -> int:
    """Add the runs of an experiment's folder, its ``results/`` or its database. Returns how many are new.

    They are kept as Parquet in folders named ``_merged``, so that a rebuilt database has them too.
    """
    if (source / RESULTS).is_dir() or (source / DATABASE).is_file():
        source = source / RESULTS if parquet_files(source / RESULTS) else source / DATABASE
    if source.resolve() in ((folder / RESULTS).resolve(), (folder / DATABASE).resolve()):
        raise InputError(f"{source} belongs to this experiment; name the other one")
    if not source.is_file() and not parquet_files(source):
        raise InputError(f"{source} is not an experiment's folder, its results folder or its database")
    with ExitStack() as undo:
        merged = _Merged(folder / RESULTS, undo)
        merged.add_database(source) if source.is_file() else merged.add_folder(source)
        added = load(folder)
        undo.pop_all()
    return added


class _Merged:
    """Names each file by its content, and takes the new ones away again if the merge fails."""

    def __init__(self, target: Path, undo: ExitStack) -> None:
        self.target, self.undo = target, undo

    def add_folder(self, results: Path) -> None:
        exact = planned_exact_solvers(results / PLAN.name)
        for name in parquet_files(results):
            schema, rows = parquet.schema_of(results / name), parquet.read(results / name)
            if schema is parquet.RUNS:
                rows = [row | {"proof": proof_of(row, exact)} for row in rows]
            self._add(schema, rows)

    def add_database(self, database: Path) -> None:
        with reading(database) as connection:
            for schema, tables in ((parquet.INSTANCES, _INSTANCES), (parquet.RUNS, _RUNS)):
                columns = ", ".join(f'"{name}"' for name in schema.names)
                cursor = connection.execute(f"SELECT {columns} FROM {tables}")
                while batch := cursor.fetchmany(_ROWS_A_FILE):
                    self._add(schema, [dict(zip(schema.names, row, strict=True)) for row in batch])

    def _add(self, schema: pa.Schema, rows: list[parquet.Row]) -> None:
        """Runs are filed by suite and method, where the jobs that could use them again will look."""
        folders = defaultdict(list)
        for row in rows:
            of_runs = schema is parquet.RUNS
            folders[
                merged_runs(row["suite"], row["method"]) if of_runs else Path("instances", MERGED)
            ].append(row)
        for folder, part in folders.items():
            keys = [[row["suite"], row["instance"], row["instance_hash"], row.get("uid")] for row in part]
            path = self.target / folder / f"{digest(keys)}.parquet"
            if not path.exists():
                self.undo.callback(path.unlink, missing_ok=True)
                parquet.write(path, schema, [{name: row[name] for name in schema.names} for row in part])
