"""Add a colleague's results to those of the experiment in this folder."""

import argparse
from pathlib import Path

from stepcore.db.layout import DATABASE
from stepcore.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, help="their experiment's folder, its results/ or its database")


def run(options: argparse.Namespace) -> int:
    from stepcore.db.merging import merge

    try:
        print(f"Merged {merge(options.source):,} new runs into {DATABASE}.")
    except OSError as error:
        raise InputError(f"nothing was merged: {error}") from None
    return 0
