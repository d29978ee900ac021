"""Running a user's query: it can only read, and has a few aggregates that SQLite lacks."""

import json
import math
import os
import resource
import signal
import sqlite3
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from stepcore.db.reading import reading
from stepcore.errors import InputError

# A table of the report has these limits, since its query may come from a stranger's archive.
TABLE_SECONDS = 20
_QUERY_BYTES = 2_000_000_000
_TABLE_BYTES = 50_000_000
_BYTES_A_CELL = 50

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
        if not math.isfinite(value):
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
        return "median, stdev and geomean take only finite numbers"
    return str(error)


def table_rows(database: Path, query: str, suite: str) -> tuple[list[str], list[Any]]:
    """The headings and rows of one SELECT, in which ``:suite`` is the suite's name.

    It runs in a process of its own, since SQLite cannot be interrupted within one call of a function.
    """
    task = json.dumps([str(database), query, suite, TABLE_SECONDS, _TABLE_BYTES])
    # -P keeps the current folder's modules out. NumPy's threads would each reserve some of the memory.
    command, environment = [sys.executable, "-P", "-m", __name__], os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, env=environment, input=task, capture_output=True, text=True)
    if done.returncode in (-signal.SIGXCPU, -signal.SIGKILL):
        raise InputError(f"the query was stopped; it may take {TABLE_SECONDS} processor seconds")
    if done.returncode:
        raise InputError(done.stderr.strip() or f"the query ended with code {done.returncode}")
    headings, *rows = json.loads(done.stdout)
    return headings, rows


def _main() -> str | None:
    database, query, suite, seconds, most_bytes = json.load(sys.stdin)
    try:
        with reading(Path(database)) as connection:
            _confine(connection, seconds)
            try:
                rows = _rows(connection.execute(query, {"suite": suite}), most_bytes)
            except sqlite3.Error as error:
                return explanation(error)
    except MemoryError:
        return f"the query needs more than {_QUERY_BYTES / 1e6:,.0f} MB"
    except InputError as error:
        return str(error)
    json.dump(rows, sys.stdout)
    return None


def _confine(connection: sqlite3.Connection, seconds: int) -> None:
    limits = {
        resource.RLIMIT_CPU: seconds + math.floor(time.process_time()),
        resource.RLIMIT_AS: _QUERY_BYTES,
        resource.RLIMIT_FSIZE: _QUERY_BYTES,
        resource.RLIMIT_CORE: 0,
    }
    for name, limit in limits.items():
        with suppress(ValueError):  # The limit may be lower already, and macOS sets none on memory.
            resource.setrlimit(name, (limit, resource.getrlimit(name)[1]))
    add_aggregates(connection)
    # The first use of these writes to the schema in memory, which the authorizer would refuse.
    connection.execute("SELECT 1 FROM json_each('[]'), json_tree('[]')").fetchall()
    connection.set_authorizer(
        lambda action, *_: sqlite3.SQLITE_OK if action in _READS else sqlite3.SQLITE_DENY
    )


def _rows(cursor: sqlite3.Cursor, most_bytes: int) -> list[list[Any]]:
    """The first holds the headings."""
    if cursor.description is None:
        raise InputError("it holds no query")
    rows, size = [[column[0] for column in cursor.description]], 0
    for row in cursor:
        rows.append([cell.hex() if isinstance(cell, bytes) else cell for cell in row])
        size += sum(_BYTES_A_CELL + len(str(cell)) for cell in rows[-1])
        if size > most_bytes:
            raise InputError(f"the result is too large for a page at row {len(rows) - 1:,}")
    return rows


if __name__ == "__main__":
    sys.exit(_main())
