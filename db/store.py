"""Opening the database to write it: one transaction, which also brings the schema up to date."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import cast

from sqlalchemy import Connection, StaticPool, create_engine, insert
from sqlalchemy.exc import DBAPIError

from stepcore.db.layout import digest
from stepcore.db.marks import mark
from stepcore.db.models import Setting
from stepcore.db.namesakes import room_for_ours
from stepcore.db.reading import HERE, OUR_VIEWS, VIEWS, explained, is_current, revision
from stepcore.errors import InputError


@contextmanager
def writing(path: Path) -> Iterator[Connection]:
    """Commits all that the block writes, or nothing."""
    path.resolve().parent.mkdir(parents=True, exist_ok=True)
    try:
        # The default rollback journal stays, since a write-ahead log is unsafe on network file systems.
        with closing(sqlite3.connect(path, timeout=60)) as raw, _transaction(raw, path) as connection:
            yield connection
    except (DBAPIError, sqlite3.Error) as error:
        cause = getattr(error, "orig", error)
        raise InputError(
            f"{explained(cause, path)}. Nothing was loaded, and the database is as it was"
        ) from None


def renew(path: Path) -> None:
    """Create the views again, and work out afresh all that is derived from the runs."""
    with writing(path) as connection:
        _upgrade(connection, path)


def migrate_in_place(raw: sqlite3.Connection, path: Path) -> None:
    with _transaction(raw, path):
        pass


def migrate(connection: Connection, target: str) -> None:
    """Bring the tables to this revision."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(HERE / "migrations").replace("%", "%%"))
    command.upgrade(config, target)


def driver(connection: Connection) -> sqlite3.Connection:
    """The same connection and transaction, for plain SQL on many rows."""
    return cast(sqlite3.Connection, connection.connection.driver_connection)


def set_setting(connection: Connection, name: str, value: str) -> None:
    connection.execute(insert(Setting).prefix_with("OR REPLACE").values(name=name, value=value))


@contextmanager
def _transaction(raw: sqlite3.Connection, path: Path) -> Iterator[Connection]:
    raw.execute("PRAGMA foreign_keys = ON")
    raw.execute("PRAGMA cache_size = -65536")
    with create_engine("sqlite://", creator=lambda: raw, poolclass=StaticPool).begin() as connection:
        # By itself, the driver would begin only at the first insert, and leave a migration outside.
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        if not is_current(raw, path):
            _upgrade(connection, path)
        yield connection


def _upgrade(connection: Connection, path: Path) -> None:
    with room_for_ours(driver(connection), revision(driver(connection), path)):
        migrate(connection, "head")
        # Only ours are dropped, so that the views that a user has added stay.
        for name, statement in OUR_VIEWS.items():
            connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
            connection.exec_driver_sql(statement)
        set_setting(connection, "views", digest(VIEWS))
        suites = connection.exec_driver_sql("SELECT suite FROM instances UNION SELECT suite FROM readings")
        mark(driver(connection), suites.scalars().all())
