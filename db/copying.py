"""Copying the rows of a stranger's database into a schema of our own, so that none of its SQL has a say."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from sqlalchemy import Boolean, Column, Integer, StaticPool, Text, create_engine

from stepcore.db.layout import digest
from stepcore.db.models import Base
from stepcore.db.namesakes import later_names
from stepcore.db.reading import OUR_VIEWS, REVISIONS, NewerDatabaseError, quoted, revision
from stepcore.db.store import migrate, renew
from stepcore.errors import InputError

# `_views_digest` of what earlier releases wrote.
_RELEASED_VIEWS = {"0002": "fb7c73e3a81cacce"}

_SECONDS = 60
_SECONDS_A_MEGABYTE = 2
# A column's default value is stored once, but would be copied for every row.
_GROWTH = 4
_SPARE_PAGES = 1000
_TABLES = "SELECT name FROM theirs.sqlite_master WHERE type = 'table' AND sql GLOB 'CREATE TABLE *'"
_DERIVED = {"runs": ("latest", "reported", "best_of_seed"), "instances": ("best", "best_bound")}
# A table of such a name would take the place of one of SQLite's own.
_RESERVED = ("sqlite_", "pragma_", "json_each", "json_tree", "jsonb_")


class UnsoundDatabaseError(InputError):
    """Its rows cannot be read as those of a store."""


def copy_rows(source: Path, target: Path) -> tuple[str, list[str]]:
    """Make ``target`` a store with the rows of ``source``, and its owner's tables and views.

    Returns the revision of ``source``, and the ways in which it would show a reader something else.
    """
    try:
        with closing(sqlite3.connect(_read_only(source), uri=True)) as theirs:
            _limit_time(theirs, source)
            schema = revision(theirs, source)
            if schema is None:
                raise UnsoundDatabaseError("it is empty")
            views = _views_digest(theirs, schema)
        with closing(_attached(target, source)) as ours:
            with create_engine("sqlite://", creator=lambda: ours, poolclass=StaticPool).begin() as connection:
                migrate(connection, schema)
            _copy_our_tables(ours)
        renew(target)
        with closing(_attached(target, source)) as ours:
            misleading = list(_wrong_marks(ours))
            if views not in (_views_digest(ours, REVISIONS[-1]), _RELEASED_VIEWS.get(schema)):
                misleading.append("its views are not stepcore's")
            _copy_their_own(ours)
    except NewerDatabaseError:
        raise
    except (sqlite3.Error, ValueError, TypeError, AttributeError) as error:
        raise UnsoundDatabaseError(str(error)) from None
    return schema, misleading


def _views_digest(connection: sqlite3.Connection, schema: str) -> str:
    """Of whatever has the name of one of our views at this revision."""
    names = OUR_VIEWS.keys() - later_names(schema)
    found = connection.execute("SELECT lower(name), sql FROM main.sqlite_master WHERE type != 'trigger'")
    return digest(sorted(each for each in found if each[0] in names))


def _read_only(path: Path) -> str:
    # Immutable, so that no journal or log beside the file is played into it.
    return f"{path.resolve().as_uri()}?immutable=1"


def _limit_time(connection: sqlite3.Connection, source: Path) -> None:
    end = time.monotonic() + _SECONDS + _SECONDS_A_MEGABYTE * source.stat().st_size / 1e6
    connection.set_progress_handler(lambda: time.monotonic() > end, 1000)
    # These are SQLite's own advice for a file from an unknown source.
    connection.executescript("PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON")


def _attached(target: Path, source: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(target.resolve().as_uri(), uri=True)
    _limit_time(connection, source)
    connection.execute("ATTACH ? AS theirs", [_read_only(source)])
    (page,) = connection.execute("PRAGMA main.page_size").fetchone()
    pages = _GROWTH * source.stat().st_size // page + _SPARE_PAGES
    connection.executescript(f"PRAGMA main.max_page_count = {pages}; PRAGMA main.synchronous = OFF")
    return connection


def _copy_our_tables(connection: sqlite3.Connection) -> None:
    # An index that disagrees with its table would show a reader other values than those that are checked.
    connection.execute("PRAGMA ignore_check_constraints = ON")
    if (found := connection.execute("PRAGMA theirs.integrity_check(1)").fetchone()[0]) != "ok":
        raise UnsoundDatabaseError(found)
    tables = {name for (name,) in connection.execute(_TABLES)}
    for table in Base.metadata.sorted_tables:
        if not (columns := _stored_columns(connection, "main", table.name)):
            continue
        if table.name not in tables or {*columns} - {*_stored_columns(connection, "theirs", table.name)}:
            raise UnsoundDatabaseError(f"{table.name} is not a plain table with stepcore's columns")
        listed = ", ".join(map(quoted, columns))
        connection.execute(
            f"INSERT INTO main.{table.name} ({listed}) SELECT {listed} FROM theirs.{table.name}"
        )
        for name in columns:
            query = f"SELECT 1 FROM main.{table.name} WHERE {name} NOTNULL AND NOT {_fits(table.c[name])}"
            if connection.execute(query).fetchone():
                raise UnsoundDatabaseError(f"{table.name}.{name} holds a value of the wrong type")
    for table, *_ in connection.execute("PRAGMA main.foreign_key_check"):
        raise UnsoundDatabaseError(f"a row of {table} refers to one that is missing")
    connection.commit()


def _fits(column: Column[object]) -> str:
    """SQLite would keep any value in any column, and sorts text above every number."""
    if isinstance(column.type, Text):
        return f"typeof({column.name}) = 'text'"
    if isinstance(column.type, Boolean):
        return f"{column.name} IN (0, 1)"
    if isinstance(column.type, Integer):
        return f"typeof({column.name}) = 'integer'"
    return f"({column.name} BETWEEN -1e308 AND 1e308)"


def _wrong_marks(connection: sqlite3.Connection) -> Iterator[str]:
    for table, columns in _DERIVED.items():
        for column in columns:
            query = f"""SELECT count(*) FROM main.{table} AS a JOIN theirs.{table} AS b USING (id)
                        WHERE a.{column} IS NOT b.{column}"""
            if count := connection.execute(query).fetchone()[0]:
                yield f"{table}.{column} does not follow from the runs in {count:,} rows"


def _copy_their_own(connection: sqlite3.Connection) -> None:
    """The tables come as bare rows, and a view runs only in a query that names it."""
    taken = {name for (name,) in connection.execute("SELECT lower(name) FROM main.sqlite_master")}
    tables = {name for (name,) in connection.execute(_TABLES)}
    for name, sql in connection.execute("SELECT name, sql FROM theirs.sqlite_master").fetchall():
        if name.lower() in taken or name.lower().startswith(_RESERVED):
            continue
        if name in tables:
            listed = ", ".join(map(quoted, _stored_columns(connection, "theirs", name)))
            connection.execute(
                f"CREATE TABLE main.{quoted(name)} AS SELECT {listed} FROM theirs.{quoted(name)}"
            )
        elif sql.startswith("CREATE VIEW "):
            connection.execute(sql)
        else:
            continue
        taken.add(name.lower())
    connection.commit()


def _stored_columns(connection: sqlite3.Connection, schema: str, table: str) -> list[str]:
    """This pragma leaves out generated columns, which are expressions."""
    return [row[1] for row in connection.execute(f"PRAGMA {schema}.table_info({quoted(table)})")]
