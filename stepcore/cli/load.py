"""Load the Parquet files under results/ into the database, as far as the experiment has come."""

import argparse

from stepcore.db.layout import DATABASE, RESULTS
from stepcore.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--rebuild", action="store_true", help="build the database afresh from the files")


def run(options: argparse.Namespace) -> int:
    from stepcore.db import loader

    if not RESULTS.is_dir():
        raise InputError(f"there is no {RESULTS}/ here; run this in an experiment's folder")
    print(f"Loaded {loader.rebuild() if options.rebuild else loader.load():,} runs into {DATABASE}.")
    return 0
