"""Add a colleague's results to those of the experiment in this folder."""

import argparse
import tempfile
from pathlib import Path

from stepcore.cli.archive import add_max_size
from stepcore.db.layout import DATABASE
from stepcore.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source", type=Path, help="their experiment's folder, its results/, its database or its archive"
    )
    add_max_size(parser)


def run(options: argparse.Namespace) -> int:
    from stepcore.db.merging import merge

    source = options.source
    try:
        with tempfile.TemporaryDirectory() as scratch:
            if source.suffix.lower() == ".zip":
                source = _unpacked(source, Path(scratch), options.max_size)
            print(f"Merged {merge(source):,} new runs into {DATABASE}.")
    except OSError as error:
        raise InputError(f"nothing was merged: {error}") from None
    return 0


def _unpacked(archive: Path, scratch: Path, max_size: float | None) -> Path:
    """A database of our own making with the archive's rows."""
    from stepcore.db.copying import UnsoundDatabaseError, copy_rows
    from stepcore.experiment.unpacking import unpack

    for fault in unpack(archive, scratch / "files", max_size):
        raise InputError(f"nothing was merged: {fault}")
    try:
        copy_rows(scratch / "files" / DATABASE, copy := scratch / DATABASE.name)
    except UnsoundDatabaseError as error:
        raise InputError(f"nothing was merged: the database in {archive} is not sound: {error}") from None
    return copy
