"""Keeping a user's own tables, views, indexes, columns and triggers whole while the schema changes."""

import logging
import re
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from stepcore.db.reading import OUR_VIEWS, quoted

# What each revision adds, its views included. A column is written table.column.
_NEW_NAMES = {
    "0002": (
        *("readings", "ix_readings_path", "suite_details", "best_results", "seed_results", "seed_spread"),
        *("failures", "reading_warnings", "published", "suites", "instances.best_bound"),
        *("runs.threads", "runs.gap_limit", "runs.merged", "runs.reported", "runs.best_of_seed"),
        *("run_details.job_ends", "run_details.job_setup_starts"),
    ),
    "0003": ("seed_progress", "runs.proof", "runs.cpu_seconds", "runs.slurm_job_id"),
}

# SQLite stores the words before the name in this form. The name may be quoted in four ways.
_HEAD = re.compile(r"""(CREATE (?:UNIQUE )?(?:VIEW|INDEX) )(?:\w+|"[^"]*"|'[^']*'|`[^`]*`|\[[^]]*])""")
_ON_A_TABLE = "BEFORE /* of a view */"
_LOG = logging.getLogger("stepcore")


def later_names(revision: str) -> set[str]:
    return {name for since, names in _NEW_NAMES.items() if since > revision for name in names}


@contextmanager
def room_for_ours(connection: sqlite3.Connection, revision: str | None) -> Iterator[None]:
    """Free the names that come after ``revision``, and keep the user's triggers out of the block's way."""
    needed = later_names(revision or "")
    if revision == "0002":
        _warn_of_captured_names(connection)
    # With this, ALTER TABLE passes over a view that is out of date, and does not fail.
    connection.execute("PRAGMA writable_schema = ON")
    _free_columns(connection, needed)
    _free_objects(connection, needed)
    connection.execute("PRAGMA writable_schema = OFF")

    # A trigger could hinder a migration, and one on a view would be dropped with that view.
    triggers = connection.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
    for name, _ in triggers:
        connection.execute(f"DROP TRIGGER {quoted(name)}")
    yield
    for _, sql in triggers:
        connection.execute(sql)


def _free_columns(connection: sqlite3.Connection, needed: Collection[str]) -> None:
    for table, column in sorted(name.split(".") for name in needed if "." in name):
        taken = [name.lower() for name in _columns(connection, table)]
        if column in taken:
            free = _free_name("column", column, taken)
            connection.execute(f"ALTER TABLE {table} RENAME COLUMN {column} TO {free}")


def _free_objects(connection: sqlite3.Connection, needed: Collection[str]) -> None:
    # Triggers have names of their own, which never clash with ours.
    kinds = dict(connection.execute("SELECT lower(name), type FROM sqlite_master WHERE type != 'trigger'"))
    for name, kind in kinds.items():
        if (name in needed and "." not in name) or (name in OUR_VIEWS and kind != "view"):
            free = _free_name(kind, name, kinds)
            if kind == "table":
                connection.execute(f"ALTER TABLE {name} RENAME TO {free}")
            elif kind == "view":
                _rename_view(connection, name, free)
            else:
                renamed = _definition(connection, name, free)
                connection.execute(f"DROP INDEX {name}")
                connection.execute(renamed)


def _rename_view(connection: sqlite3.Connection, name: str, free: str) -> None:
    """SQLite renames only a table in all that refers to it, so a table stands in for the view meanwhile."""
    renamed, triggers = _definition(connection, name, free), _triggers(connection, name)
    try:
        columns = _columns(connection, name)
    except sqlite3.OperationalError:
        # It may call a function that only the user's client has. Its columns are among its words.
        columns = sorted(set(re.findall(r"\w+", renamed.lower())))
    connection.execute(f"DROP VIEW {name}")
    connection.execute(f"CREATE TABLE {name} ({', '.join(map(quoted, columns))})")
    for sql in triggers:
        connection.execute(re.sub(r"\bINSTEAD\s+OF\b", _ON_A_TABLE, sql, count=1, flags=re.IGNORECASE))
    connection.execute(f"ALTER TABLE {name} RENAME TO {free}")
    triggers = _triggers(connection, free)
    connection.execute(f"DROP TABLE {free}")
    connection.execute(renamed)
    for sql in triggers:
        connection.execute(sql.replace(_ON_A_TABLE, "INSTEAD OF", 1))


def _warn_of_captured_names(connection: sqlite3.Connection) -> None:
    """By itself, revision 0002 renames a user's table but not the references to it.

    Whatever stands in the schema before that revision's first table was written before it.
    """
    earlier = connection.execute(
        """SELECT type, name, sql FROM sqlite_master WHERE sql NOTNULL
           AND rowid < (SELECT rowid FROM sqlite_master WHERE type = 'table' AND name = 'readings')"""
    ).fetchall()
    for old in sorted({name.removeprefix("my_") for _, name, _ in earlier} & {*_NEW_NAMES["0002"]}):
        for kind, name, sql in earlier:
            if kind in ("view", "trigger") and re.search(rf"\b{old}\b", sql, re.IGNORECASE):
                _LOG.warning(
                    "your %s %s names %s, which is stepcore's; you may mean my_%s", kind, name, old, old
                )


def _free_name(kind: str, name: str, taken: Collection[str]) -> str:
    free = f"my_{name}"
    while free in taken:
        free = f"my_{free}"
    _LOG.warning("stepcore now has its own %s, so your %s of that name is now %s", name, kind, free)
    return free


def _definition(connection: sqlite3.Connection, name: str, new_name: str) -> str:
    query = "SELECT sql FROM sqlite_master WHERE type != 'trigger' AND lower(name) = ?"
    return _HEAD.sub(rf"\g<1>{new_name}", connection.execute(query, [name]).fetchone()[0], count=1)


def _triggers(connection: sqlite3.Connection, table: str) -> list[str]:
    query = "SELECT sql FROM sqlite_master WHERE type = 'trigger' AND lower(tbl_name) = ?"
    return [sql for (sql,) in connection.execute(query, [table])]


def _columns(connection: sqlite3.Connection, table: str) -> list[str]:
    return [name for (name,) in connection.execute("SELECT name FROM pragma_table_xinfo(?)", [table])]
