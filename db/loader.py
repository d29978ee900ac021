"""Loading Parquet files and journals into the database. Loading a run a second time changes nothing.

Only the suites that a load touches are looked at again, so its time follows the change, not the store.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, delete, func, insert, select, text, update

from stepcore.db import journal, parquet
from stepcore.db.layout import DATABASE, PLAN, RESULTS, is_merged, parquet_files, to_json
from stepcore.db.marks import mark
from stepcore.db.models import Base, Environment, File, Instance, Problem, Reading, Run, RunDetail, Setting
from stepcore.db.parquet import Row
from stepcore.db.proofs import planned_exact_solvers, proof_of
from stepcore.db.store import driver, set_setting, writing
from stepcore.errors import InputError

_KEYS: dict[type[Base], tuple[str, ...]] = {
    Problem: ("instance_hash",),
    Instance: ("suite", "instance", "instance_hash"),
    Environment: ("environment",),
    Run: ("uid",),
}
_LISTED = "(SELECT value FROM json_each(:listed))"
_REPLANNED_RUNS = text(f"""
    WITH chosen AS (SELECT run.value FROM files, json_each(run_ids) AS run WHERE files.path IN {_LISTED}
                    UNION SELECT id FROM runs WHERE uid IN (SELECT value FROM json_each(:uids)))
    SELECT runs.id, suite FROM runs CROSS JOIN instances ON instances.id = instance_id
    WHERE planned != (runs.id IN chosen)
""")
_REPLANNED_READINGS = text(f"SELECT id, suite FROM readings WHERE planned != (path IN {_LISTED})")
_ADOPT_RUNS = text("UPDATE runs SET merged = 0 WHERE merged AND uid IN (SELECT value FROM json_each(:uids))")
_CLASSIFY = text("""
    UPDATE instances SET replicate = :replicate, instance_parameters = :instance_parameters
    WHERE (suite, instance, instance_hash) = (:suite, :instance, :instance_hash)
""")
_DESCRIBE_SUITE = text("""
    INSERT INTO suite_details (suite, tables, published) VALUES (:suite, :tables, :published)
    ON CONFLICT (suite) DO UPDATE SET tables = :tables, published = :published
    WHERE tables IS NOT :tables OR published IS NOT :published
""")


def load(folder: Path = Path(), database: Path | None = None) -> int:
    """Load what is new under the experiment's ``results/``, and return the number of new runs."""
    results = folder / RESULTS
    with writing(database or folder / DATABASE) as connection:
        loaded = dict(connection.execute(select(File.path, File.mark)).tuples().all())
        # Journals are listed first, so that the instances of their runs are listed too.
        journals = journal.journal_files(results)
        files = journals | parquet_files(results)
        fresh = {name: mark for name, mark in files.items() if loaded.get(name) != mark}
        of_runs = {
            name for name in fresh if name in journals or parquet.schema_of(results / name) is parquet.RUNS
        }
        loader = _Loader(connection, results, planned_exact_solvers(folder / PLAN))
        first_new = loader.next_id(Run)
        for name in sorted(fresh, key=of_runs.__contains__):
            rows, run_ids = _rows(results / name), []
            if name in of_runs:
                run_ids = loader.add_runs(rows, results / name, is_merged(name))
            else:
                loader.add_instances(rows, name)
            record = {"path": name, "mark": fresh[name], "run_ids": to_json(run_ids)}
            connection.execute(insert(File).prefix_with("OR REPLACE"), record)
        if (folder / PLAN).exists():
            loader.follow(json.loads((folder / PLAN).read_text(encoding="utf-8")))
        mark(driver(connection), loader.touched, first_new)
        return loader.next_id(Run) - first_new


def _rows(path: Path) -> list[Row]:
    """Those of a Parquet file or a journal, with every column."""
    if path.suffix != journal.SUFFIX:
        return parquet.read(path)
    return [dict.fromkeys(parquet.RUNS.names) | row for row, _ in journal.read_journal(path)]


def _key(table: type[Base], row: Row) -> tuple[str, ...]:
    return tuple(row[name] for name in _KEYS[table])


class _Loader:
    """Gives each new row its id, so that a whole file goes in with one statement a table."""

    def __init__(self, connection: Connection, results: Path, exact_solvers: frozenset[str]) -> None:
        self.connection, self.results, self.exact_solvers = connection, results, exact_solvers
        self.ids: dict[type[Base], dict[tuple[str, ...], int]] = {table: {} for table in _KEYS}
        self.touched: set[str] = set()

    def next_id(self, table: type[Base]) -> int:
        return (self.connection.scalar(select(func.max(table.__table__.c.id))) or 0) + 1

    def add_instances(self, rows: list[Row], path: str) -> None:
        self.touched |= {row["suite"] for row in rows}
        flags = {"path": path, "planned": False, "merged": is_merged(path), "reported": False}
        readable = [row for row in rows if row["error"] is None]
        # A colleague's unreadable table is no failure of this experiment.
        readings = [row | flags for row in (readable if flags["merged"] else rows) if row["file"] is not None]
        self.connection.execute(delete(Reading).where(Reading.path == path))
        self._insert(Reading, readings)
        self._add(Problem, readable)
        for row in readable:
            row["problem_id"] = self.ids[Problem][_key(Problem, row)]
        self._add(Instance, readable)

    def add_runs(self, rows: list[Row], path: Path, merged: bool) -> list[int]:
        self.touched |= {row["suite"] for row in rows}
        texts = dict.fromkeys(row["environment"] for row in rows)
        self._add(Environment, [json.loads(each) | {"environment": each} for each in texts])
        self._look_up(Instance, rows)
        for row in rows:
            if _key(Instance, row) not in self.ids[Instance]:
                raise InputError(
                    f"{path} holds runs on {row['instance']!r}, but no file holds that instance; "
                    "restore the file of instances, or delete this one"
                )
            row["instance_id"] = self.ids[Instance][_key(Instance, row)]
            row["environment_id"] = self.ids[Environment][_key(Environment, row)]
            row["latest"] = row["planned"] = row["reported"] = row["best_of_seed"] = False
            row["merged"], row["threads"] = merged, row["threads"] or 1
            row["proof"] = proof_of(row, self.exact_solvers)
        added = self._add(Run, rows)
        self._insert(RunDetail, [row | {"run_id": row["id"]} for row in added])
        ids = [self.ids[Run][_key(Run, row)] for row in rows]
        if not merged and len(added) < len(rows):
            self._update(Run, ids, merged=False)
        return ids

    def follow(self, plan: Mapping[str, Any]) -> None:
        """Take in the experiment as it was last run."""
        journals = [name.removesuffix(".parquet") + journal.SUFFIX for name in plan["files"]]
        planned = {"listed": to_json(plan["files"] + journals), "uids": to_json(plan.get("runs", []))}
        for table, query in ((Run, _REPLANNED_RUNS), (Reading, _REPLANNED_READINGS)):
            changed = self.connection.execute(query, planned).all()
            self._update(table, [number for number, _ in changed], planned=~table.planned)
            self.touched |= {suite for _, suite in changed}
            if table is Reading:
                self._take_classes([number for number, _ in changed])
        # A colleague's run that the plan uses counts as our own.
        self.connection.execute(_ADOPT_RUNS, planned)
        settings = dict(self.connection.execute(select(Setting.name, Setting.value)).tuples().all())
        set_setting(self.connection, "config", json.dumps(plan["config"]))
        for suite, title in plan["titles"].items():
            if settings.get(f"title:{suite}") != title:
                set_setting(self.connection, f"title:{suite}", title)
                self.touched.add(suite)
        for suite, details in plan.get("suites", {}).items():
            texts = {name: None if value is None else to_json(value) for name, value in details.items()}
            if self.connection.execute(_DESCRIBE_SUITE, texts | {"suite": suite}).rowcount:
                self.touched.add(suite)

    def _take_classes(self, readings: list[int]) -> None:
        """A table keeps its instance when `classes` changes, and takes those of the planned reading."""
        query = text(f"SELECT DISTINCT path FROM readings WHERE planned AND id IN {_LISTED}")
        for path in self.connection.scalars(query, {"listed": to_json(readings)}).all():
            if (self.results / path).exists():
                columns = [*_KEYS[Instance], "replicate", "instance_parameters"]
                self.connection.execute(_CLASSIFY, parquet.read(self.results / path, columns))

    def _look_up(self, table: type[Base], rows: list[Row]) -> None:
        if wanted := {_key(table, row) for row in rows} - self.ids[table].keys():
            names = _KEYS[table]
            same = " AND ".join(f"{name} = json_extract(value, '$[{at}]')" for at, name in enumerate(names))
            query = text(
                f"SELECT t.id, key FROM json_each(:keys) CROSS JOIN {table.__tablename__} t ON {same}"
            )
            keys = list(wanted)
            found = self.connection.execute(query, {"keys": to_json(keys)})
            self.ids[table] |= {keys[at]: number for number, at in found}

    def _add(self, table: type[Base], rows: list[Row]) -> list[Row]:
        self._look_up(table, rows)
        ids, first = self.ids[table], self.next_id(table)
        added: list[Row] = []
        for row in rows:
            if (key := _key(table, row)) not in ids:
                ids[key] = first + len(added)
                added.append(row | {"id": ids[key]})
        self._insert(table, added)
        return added

    def _insert(self, table: type[Base], rows: list[Row]) -> None:
        # Through the driver, since SQLAlchemy would convert each value in Python.
        names = table.__table__.columns.keys()
        blanks = ", ".join("?" * len(names))
        statement = f"INSERT INTO {table.__tablename__} ({', '.join(names)}) VALUES ({blanks})"
        driver(self.connection).executemany(statement, (tuple(map(row.get, names)) for row in rows))

    def _update(self, table: type[Base], ids: list[int], **values: Any) -> None:
        listed = text(f"id IN {_LISTED}").bindparams(listed=to_json(ids))
        self.connection.execute(update(table).where(listed).values(values))
