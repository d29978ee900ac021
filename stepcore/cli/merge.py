"""Add a colleague's results to those of the experiment in this folder."""

import argparse
import tempfile
from pathlib import Path

from stepcore.db.layout import DATABASE
from stepcore.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source", type=Path, help="their experiment's folder, its results/, its database or its archive"
    )


def run(options: argparse.Namespace) -> int:
    from stepcore.db.merging import merge

    source = options.source
    try:
        with tempfile.TemporaryDirectory() as scratch:
            if source.suffix.lower() == ".zip":
                from stepcore.experiment.archive import unpack

                source = Path(scratch)
                for fault in unpack(options.source, source):
                    raise InputError(f"nothing was merged: {fault}")
            print(f"Merged {merge(source):,} new runs into {DATABASE}.")
    except OSError as error:
        raise InputError(f"nothing was merged: {error}") from None
    return 0
