"""Pack the experiment in this folder into one ZIP file, or check such a file.

It holds the configuration, instances, runs, versions, the report's tables, and checksums. The check evaluates
every schedule again and renders the same tables. Its exit code is 1 if it finds a fault.
"""

import argparse
import tempfile
from collections import Counter
from contextlib import nullcontext
from pathlib import Path

from stepcore.db.layout import REPORTS
from stepcore.errors import InputError
from stepcore.files import check_target, printable

_SHOWN = 20


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?",
        type=Path,
        default=Path("supplement.zip"),
        help="default: %(default)s",
    )
    parser.add_argument("--check", action="store_true", help="check FILE in place of writing it")
    parser.add_argument(
        "--into", metavar="DIR", type=Path, help="keep what the check unpacks and renders here"
    )
    add_max_size(parser)


def add_max_size(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--max-size",
        metavar="MB",
        type=float,
        help="the most that an archive may unpack to; default: 100 times its size, and at least 100",
    )


def run(options: argparse.Namespace) -> int:
    if (options.into or options.max_size is not None) and not options.check:
        raise InputError("--into and --max-size go with --check")
    try:
        return _check(options.file, options.into, options.max_size) if options.check else _pack(options.file)
    except OSError as error:
        raise InputError(f"{error.filename or options.file}: {error.strerror or error}") from None


def _pack(file: Path) -> int:
    from stepcore.experiment.archive import pack

    for note in pack(check_target(file, [".zip"])):
        print(printable(note))
    print(f"Wrote {file}, of {file.stat().st_size / 1e6:,.1f} MB.")
    return 0


def _check(file: Path, into: Path | None, max_size: float | None) -> int:
    from stepcore.experiment.audit import audit
    from stepcore.report.figures import without_plots

    if into and into.exists() and any(into.iterdir()):
        raise InputError(f"{into} is not empty; name a new folder")
    with tempfile.TemporaryDirectory() as scratch, nullcontext() if into else without_plots():
        found = audit(file, into or Path(scratch), max_size)
    for fault in found.faults[:_SHOWN]:
        print(f"Fault: {printable(fault)}")
    if found.faults:
        print(f"The check failed. Faults: {len(found.faults):,}.")
    else:
        print("Every file has its checksum.")
        print(
            f"All {found.schedules:,} schedules are feasible, cost what their runs say, and refute no bound."
        )
        if outdated := found.outdated_tables:
            print(f"Tables that come out the same: {found.tables:,}.")
            print(f"Tables that are not checked, since stepcore has revised them: {len(outdated):,}.")
            print(*(f"  {printable(name)}" for name in outdated), sep="\n")
        else:
            print(f"All {found.tables:,} tables come out the same.")
        print(_trust(found.proofs))
        if found.own_paper_tables:
            print(f"Tables under own-papers/, which are not checked: {found.own_paper_tables:,}.")
    if into and found.rendered:
        print(f"The report is {into / REPORTS / 'index.html'}.")
    return 1 if found.faults else 0


def _trust(proofs: Counter[str]) -> str:
    sentence = f"Proofs taken on trust, since the check solves nothing: {proofs.total():,}."
    if not proofs:
        return sentence
    return (
        f"{sentence} Their runs say that {proofs['exact']:,} rest on stepcore's arithmetic, "
        f"and {proofs['trusted']:,} on another solver or the authors' own method."
    )
