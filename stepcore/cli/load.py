"""Load the Parquet files under results/ into the database, as far as the experiment has come."""

import argparse
import shlex

from stepcore.db.layout import DATABASE, RESULTS
from stepcore.errors import InputError
from stepcore.files import printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--rebuild", action="store_true", help="build the database afresh from the files")


def run(options: argparse.Namespace) -> int:
    from stepcore.db.loader import load
    from stepcore.db.rebuilding import rebuild

    if not RESULTS.is_dir():
        raise InputError(f"there is no {RESULTS}/ here; run this in an experiment's folder")
    if not options.rebuild:
        print(f"Loaded {load():,} runs into {DATABASE}.")
        return 0
    rebuilt = rebuild()
    print(f"Loaded {rebuilt.runs:,} runs into {DATABASE}.")
    if rebuilt.own:
        print(printable(f"Kept your own {', '.join(rebuilt.own)}. Run ids may have changed; uids never do."))
    if rebuilt.old:
        old = shlex.quote(str(rebuilt.old))
        print(printable(f"The old database is kept as {old}, for {'; '.join(rebuilt.left)}."))
        print(f"`stepcore merge {old}` brings its runs back.")
    return 0
