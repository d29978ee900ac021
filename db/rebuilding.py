"""Building the database afresh from the Parquet files, without losing what only the old one held."""

import os
import shutil
import sqlite3
from contextlib import closing
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from stepcore.db.layout import DATABASE, RESULTS, parquet_files, replacing
from stepcore.db.loader import load
from stepcore.db.marks import mark
from stepcore.db.reading import quoted, reading
from stepcore.errors import InputError

_OBJECTS = """SELECT type, name, sql FROM sqlite_master WHERE sql NOTNULL AND name NOT GLOB 'sqlite_*'
              ORDER BY type != 'table', type != 'view'"""
_COLUMNS = "SELECT name FROM pragma_table_info(?)"


@dataclass
class Rebuilt:
    """``own`` names the user's tables and views that were carried over, and ``left`` says what was not."""

    runs: int = 0
    own: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)
    old: Path | None = None


def rebuild(folder: Path = Path()) -> Rebuilt:
    """The old database stays until the new one is whole, and for good if anything is left in it."""
    if not parquet_files(folder / RESULTS):
        raise InputError(f"there are no Parquet files under {folder / RESULTS} to build the database from")
    database, rebuilt = (folder / DATABASE).resolve(), Rebuilt()
    with replacing(database) as scratch:
        rebuilt.runs = load(folder, scratch)
        if database.exists() and database.stat().st_size:
            try:
                # This connection enforces no foreign keys, so the user's tables may come in any order.
                with reading(database) as old, closing(sqlite3.connect(scratch)) as new, new:
                    _carry_over(old, new, rebuilt)
            except InputError:
                rebuilt.own, rebuilt.left = [], ["whatever it holds, since it cannot be read"]
        if rebuilt.left:
            rebuilt.old = _second_name(database)
        # SQLite would play the journal of a killed load back into the new file.
        database.with_name(f"{database.name}-journal").unlink(missing_ok=True)
    return rebuilt


def _carry_over(old: sqlite3.Connection, new: sqlite3.Connection, rebuilt: Rebuilt) -> None:
    uids = "SELECT uid FROM runs"
    if runs := len({*old.execute(uids)} - {*new.execute(uids)}):
        rebuilt.left.append(f"{runs:,} runs that no Parquet file holds")
    # The last run may have left out the suites of these titles.
    _copy(old.execute("SELECT name, value FROM settings"), new, "OR IGNORE INTO settings")
    mark(new, [suite for (suite,) in new.execute("SELECT suite FROM suite_details")])
    ours = {name for _, name, _ in new.execute(_OBJECTS)}
    for kind, name, sql in old.execute(_OBJECTS).fetchall():
        if kind == "trigger" or name not in ours:
            try:
                new.execute(sql)
                if kind == "table":
                    _copy(old.execute(f"SELECT * FROM {quoted(name)}"), new, f"INTO {quoted(name)}")
                rebuilt.own.append(name)
            except sqlite3.Error as error:
                rebuilt.left.append(f"your {kind} {name} ({error})")
        elif kind == "table":
            added = {*old.execute(_COLUMNS, [name])} - {*new.execute(_COLUMNS, [name])}
            rebuilt.left += [f"your column {name}.{column}" for (column,) in sorted(added)]


def _copy(rows: sqlite3.Cursor, new: sqlite3.Connection, target: str) -> None:
    new.executemany(f"INSERT {target} VALUES ({', '.join('?' * len(rows.description))})", rows)


def _second_name(database: Path) -> Path:
    names = (database.with_stem(f"{database.stem}.old-{number}") for number in count(1))
    free = next(name for name in names if not name.exists())
    try:
        os.link(database, free)
    except OSError:
        shutil.copyfile(database, free)
    return free
