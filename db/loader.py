"""Loading Parquet into the database. Loading a file, or a run, a second time changes nothing."""

import json
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, insert, select, text

from stepcore.db import parquet
from stepcore.db.layout import DATABASE, PLAN, RESULTS, parquet_files, replacing, to_json
from stepcore.db.models import Base, Environment, File, Instance, Problem, Run, RunDetail
from stepcore.db.parquet import Row
from stepcore.db.store import set_setting, writing
from stepcore.errors import InputError

_MARK_PLANNED = text("""
    WITH chosen AS (SELECT run.value FROM files, json_each(run_ids) AS run
                    WHERE files.path IN (SELECT value FROM json_each(:paths)))
    UPDATE runs SET planned = NOT planned WHERE planned != (id IN chosen)
""")

# The experiment as last run decides, so that undoing a change of code or data brings back the earlier
# runs. Elsewhere a result stands until a later run arrives. A name means one content at a time.
_MARK_LATEST = text("""
    WITH standing AS (
        SELECT r.id, r.instance_id, r.variant, i.suite, i.instance,
               r.planned || (r.latest OR r.id >= :first_new) || r.started_at AS precedence
        FROM runs AS r JOIN instances AS i ON i.id = r.instance_id),
    contents AS (SELECT instance_id, max(precedence) FROM standing GROUP BY suite, instance),
    winners AS (SELECT id, max(precedence) FROM standing
                WHERE instance_id IN (SELECT instance_id FROM contents) GROUP BY instance_id, variant)
    UPDATE runs SET latest = NOT latest WHERE latest != (id IN (SELECT id FROM winners))
""")

# Every stored schedule was checked, so any run on the same content may give the best cost.
_MARK_BEST = text("""
    UPDATE instances
    SET best = (SELECT min(objective) FROM instances AS same JOIN runs ON instance_id = same.id
                WHERE same.problem_id = instances.problem_id)
""")


def load(folder: Path = Path(), database: Path | None = None) -> int:
    """Load what is new under the experiment's ``results/``, and return the number of new runs."""
    results = folder / RESULTS
    with writing(database or folder / DATABASE) as connection:
        loaded = dict(connection.execute(select(File.path, File.mark)).tuples().all())
        fresh = {name: mark for name, mark in parquet_files(results).items() if loaded.get(name) != mark}
        of_runs = {name for name in fresh if parquet.schema_of(results / name) is parquet.RUNS}
        loader = _Loader(connection)
        for name in sorted(fresh, key=of_runs.__contains__):
            rows, run_ids = parquet.read(results / name), []
            if name in of_runs:
                run_ids = loader.add_runs(rows, results / name)
            else:
                loader.add_instances(rows)
            record = {"path": name, "mark": fresh[name], "run_ids": to_json(run_ids)}
            connection.execute(insert(File).prefix_with("OR REPLACE"), record)
        if (folder / PLAN).exists():
            plan = json.loads((folder / PLAN).read_text(encoding="utf-8"))
            connection.execute(_MARK_PLANNED, {"paths": to_json(plan["files"])})
            set_setting(connection, "config", json.dumps(plan["config"]))
            for suite, title in plan["titles"].items():
                set_setting(connection, f"title:{suite}", title)
        connection.execute(_MARK_LATEST, {"first_new": loader.first_new})
        connection.execute(_MARK_BEST)
        return loader.next_run - loader.first_new


def rebuild(folder: Path = Path()) -> int:
    """Build the database afresh from the Parquet files. The old one stays until the new one is whole."""
    if not parquet_files(folder / RESULTS):
        raise InputError(f"there are no Parquet files under {folder / RESULTS} to build the database from")
    database = folder / DATABASE
    with replacing(database) as scratch:
        count = load(folder, scratch)
        # SQLite would play the journal of a killed load back into the new file.
        database.with_name(f"{database.name}-journal").unlink(missing_ok=True)
    return count


def _instance_key(row: Row) -> tuple[str, str, str]:
    return row["suite"], row["instance"], row["instance_hash"]


class _Loader:
    """Gives each new row its id, so that a whole file goes in with one statement a table."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.ids: dict[type[Base], dict[Any, int]] = {
            Problem: self._known(Problem.id, Problem.instance_hash),
            Instance: self._known(Instance.id, Instance.suite, Instance.instance, Instance.instance_hash),
            Environment: self._known(Environment.id, Environment.environment),
            Run: self._known(Run.id, Run.uid),
        }
        self.next_ids = {table: max(ids.values(), default=0) + 1 for table, ids in self.ids.items()}
        self.first_new = self.next_run

    @property
    def next_run(self) -> int:
        return self.next_ids[Run]

    def add_instances(self, rows: list[Row]) -> None:
        self._add(Problem, {(row["instance_hash"],): row for row in rows})
        for row in rows:
            row["problem_id"] = self.ids[Problem][row["instance_hash"],]
        self._add(Instance, {_instance_key(row): row for row in rows})

    def add_runs(self, rows: list[Row], path: Path) -> list[int]:
        texts = {row["environment"] for row in rows}
        self._add(Environment, {(each,): json.loads(each) | {"environment": each} for each in texts})
        for row in rows:
            if _instance_key(row) not in self.ids[Instance]:
                raise InputError(
                    f"{path} holds runs on {row['instance']!r}, but no file holds that instance; "
                    "restore the file of instances, or delete this one"
                )
            row["instance_id"] = self.ids[Instance][_instance_key(row)]
            row["environment_id"] = self.ids[Environment][row["environment"],]
            row["latest"] = row["planned"] = False
        added = self._add(Run, {(row["uid"],): row for row in rows})
        self._insert(RunDetail, [row | {"run_id": row["id"]} for row in added])
        return [self.ids[Run][row["uid"],] for row in rows]

    def _known(self, *columns: Any) -> dict[Any, int]:
        return {tuple(key): number for number, *key in self.connection.execute(select(*columns))}

    def _add(self, table: type[Base], rows: dict[Any, Row]) -> list[Row]:
        ids = self.ids[table]
        added: list[Row] = []
        for key, row in rows.items():
            if key not in ids:
                ids[key] = self.next_ids[table] + len(added)
                added.append(row | {"id": ids[key]})
        self.next_ids[table] += len(added)
        self._insert(table, added)
        return added

    def _insert(self, table: type[Base], rows: list[Row]) -> None:
        if rows:
            names = table.__table__.columns.keys()
            self.connection.execute(insert(table), [{name: row.get(name) for name in names} for row in rows])
