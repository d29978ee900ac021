"""Running a user's query: it can only read, and has a few aggregates that SQLite lacks."""

import math
import sqlite3
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from stepcore.errors import InputError

# A table of the report has these limits, since its query may come from a stranger's archive.
TABLE_SECONDS = 60.0
_TABLE_BYTES = 50_000_000
_BYTES_A_CELL = 50
_LIMITS = {sqlite3.SQLITE_LIMIT_LENGTH: 10_000_000, sqlite3.SQLITE_LIMIT_COLUMN: 200}
_MOST_VALUES = 10_000_000

_READS = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE)


def _stdev(values: list[float]) -> float | None:
    return statistics.stdev(values) if len(values) > 1 else None


def _geomean(values: list[float]) -> float | None:
    if min(values) <= 0:
        return 0.0 if min(values) == 0 else None
    return statistics.geometric_mean(values)


class _Aggregate:
    """Like SQLite's own, it leaves out NULL, and gives NULL for no values."""

    def __init__(self, function: Callable[[list[float]], float | None]) -> None:
        self.function = function
        self.values: list[float] = []

    def step(self, value: Any) -> None:
        if value is None:
            return
        if not math.isfinite(value) or len(self.values) == _MOST_VALUES:
            raise ValueError  # The driver passes on no message, so `explanation` has it.
        self.values.append(value)

    def finalize(self) -> Any:
        return self.function(self.values) if self.values else None


def add_aggregates(connection: sqlite3.Connection) -> None:
    for name, function in (("median", statistics.median), ("stdev", _stdev), ("geomean", _geomean)):
        connection.create_aggregate(name, 1, partial(_Aggregate, function))


def explanation(error: sqlite3.Error) -> str:
    """SQLite's message, unless that would not say what is wrong."""
    code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR)
    if code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_AUTH) or "cannot modify" in str(error):
        return "a query is read-only"
    if "user-defined aggregate" in str(error):
        return f"median, stdev and geomean take only finite numbers, and at most {_MOST_VALUES:,}"
    if code == sqlite3.SQLITE_INTERRUPT:
        return f"the query took more than {TABLE_SECONDS:g} s"
    return str(error)


def table_rows(connection: sqlite3.Connection, query: str, suite: str) -> tuple[list[str], list[Any]]:
    """The headings and rows of one SELECT, in which ``:suite`` is the suite's name."""
    rows: list[Any] = []
    size = 0
    try:
        with _confined(connection):
            cursor = connection.execute(query, {"suite": suite})
            for row in cursor:
                size += sum(
                    _BYTES_A_CELL + (len(cell) if isinstance(cell, str | bytes) else 0) for cell in row
                )
                if size > _TABLE_BYTES:
                    cursor.close()
                    raise InputError(f"the result is too large for a page after {len(rows):,} rows")
                rows.append([cell.hex() if isinstance(cell, bytes) else cell for cell in row])
    except sqlite3.Error as error:
        raise InputError(explanation(error)) from None
    if cursor.description is None:
        raise InputError("it holds no query")
    return [column[0] for column in cursor.description], rows


@contextmanager
def _confined(connection: sqlite3.Connection) -> Iterator[None]:
    add_aggregates(connection)
    # The first use of these writes to the schema in memory, which the authorizer would refuse.
    connection.execute("SELECT 1 FROM json_each('[]'), json_tree('[]')").fetchall()
    end = time.monotonic() + TABLE_SECONDS
    before = {name: connection.setlimit(name, limit) for name, limit in _LIMITS.items()}
    connection.set_progress_handler(lambda: time.monotonic() > end, 1000)
    connection.set_authorizer(
        lambda action, *_: sqlite3.SQLITE_OK if action in _READS else sqlite3.SQLITE_DENY
    )
    try:
        yield
    finally:
        connection.set_authorizer(None)
        connection.set_progress_handler(None, 0)
        for name, limit in before.items():
            connection.setlimit(name, limit)
