"""Opening the database to read it. This needs only the standard library, so it starts at once."""

import fcntl
import math
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from stepcore.db.layout import digest
from stepcore.errors import InputError

HERE = Path(__file__).parent
QUERIES = HERE / "queries"
VIEWS = (HERE / "views.sql").read_text(encoding="utf-8")
OUR_VIEWS = {
    statement.partition("CREATE VIEW ")[2].split()[0]: statement
    for statement in filter(str.strip, VIEWS.split(";\n"))
}
REVISIONS = sorted(path.name.partition("_")[0] for path in (HERE / "migrations/versions").glob("[0-9]*.py"))


class NewerDatabaseError(InputError):
    pass


def quoted(name: str) -> str:
    """Any name as an identifier of SQL."""
    return '"' + name.replace('"', '""') + '"'


def revision(connection: sqlite3.Connection, path: Path) -> str | None:
    """The schema's revision, or ``None`` for an empty database. Refuses one that is not ours to read."""
    tables = [name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
    if not tables:
        return None
    if not {"alembic_version", "runs", "settings"} <= set(tables):
        raise InputError(f"{path} is not a stepcore database")
    (found,) = connection.execute("SELECT version_num FROM alembic_version").fetchone()
    if found not in REVISIONS:
        raise NewerDatabaseError(
            f"{path} is from a newer stepcore (schema {found}, and this one knows up to {REVISIONS[-1]}); "
            "run `pip install --upgrade stepcore`, or build it again with `stepcore load --rebuild`"
        )
    return found


def is_current(connection: sqlite3.Connection, path: Path) -> bool:
    if revision(connection, path) != REVISIONS[-1]:
        return False
    views = connection.execute("SELECT value FROM settings WHERE name = 'views'").fetchone()
    return views == (digest(VIEWS),)


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """A connection that cannot write. It sees an older database through a migrated copy in memory."""
    missing = InputError(f"{path} holds no results yet; run the experiment, or `stepcore load`")
    if not path.is_file():
        raise missing
    try:
        # Not mode=ro: after a load was killed, the first reader has to roll its journal back.
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=rw", uri=True, timeout=60)) as stored:
            if revision(stored, path) is None:
                raise missing
            with closing(stored if is_current(stored, path) else _migrated_copy(stored, path)) as connection:
                connection.execute("PRAGMA query_only = ON")
                _supply_mathematics(connection)
                yield connection
    except sqlite3.Error as error:
        raise explained(error, path) from None


def explained(error: BaseException, path: Path) -> InputError:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
        return InputError(f"{path}: {error}; build it again with `stepcore load --rebuild`")
    if code in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_BUSY) and (cause := missing_locks(path)):
        return InputError(cause)
    return InputError(f"{path}: {error}")


def missing_locks(path: Path) -> str | None:
    """A message, if the file system of this database cannot lock a file."""
    folder = path.resolve().parent
    with suppress(OSError), tempfile.TemporaryFile(dir=folder) as probe:
        try:
            fcntl.lockf(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return (
                f"{folder} is on a file system without locks ({error.strerror}), which SQLite needs; "
                "set `database` in config.yaml to a file on another one, and run the experiment again"
            )
    return None


def _migrated_copy(stored: sqlite3.Connection, path: Path) -> sqlite3.Connection:
    from stepcore.db.store import migrate_in_place

    copy = sqlite3.connect(":memory:")
    stored.backup(copy)
    migrate_in_place(copy, path)
    return copy


def _supply_mathematics(connection: sqlite3.Connection) -> None:
    """The views use ln, exp and sqrt, which some builds of SQLite leave out."""
    try:
        connection.execute("SELECT ln(1)")
    except sqlite3.OperationalError:
        connection.create_function(
            "ln", 1, lambda x: math.log(x) if x and x > 0 else None, deterministic=True
        )
        connection.create_function("exp", 1, lambda x: None if x is None else math.exp(x), deterministic=True)
        connection.create_function("sqrt", 1, lambda x: x and math.sqrt(x), deterministic=True)
