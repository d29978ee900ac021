"""The steps that the rules run. Each imports only what it needs, since every job pays for its imports."""

import json
import os
import signal
import sys
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from stepcore.db import layout
from stepcore.errors import StepcoreError
from stepcore.experiment.jobs import BEGAN_VARIABLE, Jobs


def generate(options: Namespace) -> None:
    from stepcore.experiment.instances import write_instances

    for path, spec, version in Jobs.read(options.jobs).generations[str(options.output)].batches:
        write_instances(spec, Path(path), version)


def solve(options: Namespace) -> None:
    from stepcore.experiment.worker import work

    # An orderly end takes the run's processes with it.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    spec = json.loads(Jobs.read(options.jobs).solving[str(options.output)].spec)
    # Only a cluster holds a job to what it asked for.
    if began := os.environ.get(BEGAN_VARIABLE):
        minutes = options.minutes - (time.time() - float(began)) / 60
        work(spec, options.output, minutes, options.megabytes, options.cores)
    else:
        work(spec, options.output, cores=options.cores)


def load(options: Namespace) -> None:
    from stepcore.experiment.upkeep import load_finished

    print(f"Loaded {load_finished(Jobs.read(options.jobs)):,} new runs.")


def outline(options: Namespace) -> None:
    from stepcore.report.steps import write_outline

    write_outline()


def page(options: Namespace) -> None:
    from stepcore.report.steps import write_page

    write_page(options.output)


def report(options: Namespace) -> None:
    from stepcore.report.steps import write_index

    write_index()


def check(options: Namespace) -> None:
    from stepcore.experiment.check import check

    layout.write_text(options.output, check(layout.DATABASE))


def main() -> int:
    steps = {step.__name__: step for step in (generate, solve, load, outline, page, report, check)}
    parser = ArgumentParser(prog="python -m stepcore.experiment", description=__doc__)
    parser.add_argument("step", choices=steps)
    parser.add_argument("output", type=Path)
    parser.add_argument("--jobs", type=Path)
    parser.add_argument("--minutes", type=float)
    parser.add_argument("--megabytes", type=float)
    parser.add_argument("--cores", type=int)
    options = parser.parse_args()
    try:
        steps[options.step](options)
    except (StepcoreError, OSError) as error:
        print(f"stepcore: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
