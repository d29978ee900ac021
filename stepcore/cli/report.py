"""Render the report from a database, and solve nothing."""

import argparse
from pathlib import Path

from stepcore.db.layout import DATABASE, REPORTS
from stepcore.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--database", type=Path, default=DATABASE, help=f"default: {DATABASE}")
    parser.add_argument(
        "--compare",
        nargs=2,
        metavar=("OLD", "NEW"),
        help="also write a page that compares two code versions, named by their first characters",
    )


def run(options: argparse.Namespace) -> int:
    from stepcore.report.pages import render

    try:
        page = _comparison(options.database, *options.compare) if options.compare else REPORTS / "index.html"
        render(options.database, REPORTS)
    except OSError as error:
        raise InputError(f"cannot write the report: {error}") from None
    print(page)
    return 0


def _comparison(database: Path, old: str, new: str) -> Path:
    from stepcore.db.reading import reading
    from stepcore.report.versions import compare

    with reading(database) as connection:
        return compare(connection, old, new, REPORTS)
