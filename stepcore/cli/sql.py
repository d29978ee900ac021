"""Query the results, read-only.

QUERY is SQL, a file of SQL, or the name of an example. Without it, the views and examples are listed.
"""

import argparse
import json
import sqlite3
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from stepcore.db.layout import DATABASE
from stepcore.db.querying import add_aggregates, explanation
from stepcore.db.reading import QUERIES, reading
from stepcore.errors import InputError
from stepcore.files import printable
from stepcore.io.write.tables import delimited

_VIEWS = "SELECT name FROM sqlite_master WHERE type = 'view' ORDER BY name"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("query", nargs="?", metavar="QUERY")
    parser.add_argument("--database", type=Path, default=DATABASE, help=f"default: {DATABASE}")
    parser.add_argument("--suite", metavar="NAME", help="the value of :suite in the query")
    forms = parser.add_mutually_exclusive_group()
    forms.add_argument("--format", choices=("table", "csv", "json"), default="table")
    for form in ("csv", "json"):
        forms.add_argument(
            f"--{form}", dest="format", action="store_const", const=form, help=f"--format {form}"
        )


def run(options: argparse.Namespace) -> int:
    with reading(options.database) as connection:
        if options.query is None:
            print("Views:", ", ".join(name for (name,) in connection.execute(_VIEWS)))
            print("Examples:")
            for path in sorted(QUERIES.glob("*.sql")):
                print(f"  {path.stem:20}{path.read_text(encoding='utf-8').splitlines()[0].lstrip('- ')}")
            return 0
        # The connection cannot write to its own file, but ATTACH and VACUUM INTO would create another.
        connection.set_authorizer(lambda action, *_: sqlite3.SQLITE_DENY * (action == sqlite3.SQLITE_ATTACH))
        add_aggregates(connection)
        try:
            values = {} if options.suite is None else {"suite": options.suite}
            cursor = connection.execute(_statement(options.query), values)
            rows = [[cell.hex() if isinstance(cell, bytes) else cell for cell in row] for row in cursor]
        except sqlite3.Error as error:
            raise _explained(error) from None
    columns = [column[0] for column in cursor.description or ()]
    if options.format == "json":
        print(json.dumps([dict(zip(_distinct(columns), row, strict=True)) for row in rows]))
    else:
        sys.stdout.write(delimited([columns, *rows]) if options.format == "csv" else _table(columns, rows))
    return 0


def _statement(query: str) -> str:
    if query in (path.stem for path in QUERIES.glob("*.sql")):
        return (QUERIES / f"{query}.sql").read_text(encoding="utf-8")
    if not query.endswith(".sql"):
        return query
    try:
        return Path(query).read_text(encoding="utf-8-sig")
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {query}: {error}") from None


def _explained(error: sqlite3.Error) -> Exception:
    code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR)
    if (cause := explanation(error)) != str(error):
        return InputError(cause)
    if ":suite" in cause:
        return InputError("the query has :suite; give its value with --suite")
    if code == sqlite3.SQLITE_ERROR:
        return InputError(f"{error}; `stepcore sql` alone lists the views and examples")
    return error


def _distinct(columns: list[str]) -> list[str]:
    """A join may give two columns one name, and an object would keep only one of them."""
    return [
        f"{name}:{columns[:at].count(name)}" if name in columns[:at] else name
        for at, name in enumerate(columns)
    ]


def _table(columns: list[str], rows: Sequence[Sequence[Any]]) -> str:
    def text(cell: Any) -> str:
        if isinstance(cell, float):
            # Short decimals, such as costs, are shown whole, and measurements to six digits.
            return short if len(short := repr(cell)) <= 13 else f"{cell:.6g}"
        return "" if cell is None else printable(str(cell))

    lines = [columns, *([text(cell) for cell in row] for row in rows)]
    widths = [max(len(line[at]) for line in lines) for at in range(len(columns))]
    textual = [any(isinstance(row[at], str) for row in rows) for at in range(len(columns))]
    lines.insert(1, ["-" * width for width in widths])
    return "".join(
        "  ".join(
            cell.ljust(width) if left else cell.rjust(width)
            for cell, width, left in zip(line, widths, textual, strict=True)
        ).rstrip()
        + "\n"
        for line in lines
    )
