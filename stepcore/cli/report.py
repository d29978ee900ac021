"""Render the report from a database, and solve nothing."""

import argparse
from pathlib import Path

from stepcore.db.layout import DATABASE, REPORTS
from stepcore.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--database", type=Path, default=DATABASE, help=f"default: {DATABASE}")


def run(options: argparse.Namespace) -> int:
    from stepcore.report.pages import render

    try:
        render(options.database, REPORTS)
    except OSError as error:
        raise InputError(f"cannot write the report: {error}") from None
    print(REPORTS / "index.html")
    return 0
