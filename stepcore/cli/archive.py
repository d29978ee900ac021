"""Pack the experiment in this folder into one ZIP file, or check such a file.

It holds the configuration, instances, runs, versions, the report's tables, and checksums. The check evaluates
every schedule again and renders the same tables. Its exit code is 1 if it finds a fault.
"""

import argparse
import tempfile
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


def run(options: argparse.Namespace) -> int:
    if options.into and not options.check:
        raise InputError("--into goes with --check")
    try:
        return _check(options.file, options.into) if options.check else _pack(options.file)
    except OSError as error:
        raise InputError(f"{error.filename or options.file}: {error.strerror or error}") from None


def _pack(file: Path) -> int:
    from stepcore.experiment.archive import pack

    for note in pack(check_target(file, [".zip"])):
        print(printable(note))
    print(f"Wrote {file}, of {file.stat().st_size / 1e6:,.1f} MB.")
    return 0


def _check(file: Path, into: Path | None) -> int:
    from stepcore.experiment.audit import audit

    if into and into.exists() and any(into.iterdir()):
        raise InputError(f"{into} is not empty; name a new folder")
    with tempfile.TemporaryDirectory() as scratch:
        found = audit(file, into or Path(scratch))
    for fault in found.faults[:_SHOWN]:
        print(f"Fault: {printable(fault)}")
    if found.faults:
        print(f"The check failed. Faults: {len(found.faults):,}.")
    else:
        print("Every file has its checksum.")
        print(
            f"All {found.schedules:,} schedules are feasible, cost what their runs say, and refute no bound."
        )
        print(f"All {found.tables:,} tables come out the same.")
    if into and (into / REPORTS / "index.html").exists():
        print(f"The report is {into / REPORTS / 'index.html'}.")
    return 1 if found.faults else 0
