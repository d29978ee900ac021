"""The steps that the rules run. Each imports only what it needs, since every job pays for its imports."""

import json
import signal
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from stepcore.db import layout
from stepcore.errors import StepcoreError


def generate(options: Namespace) -> None:
    from stepcore.experiment.instances import write_instances

    write_instances(options.spec, options.output, options.version)


def solve(options: Namespace) -> None:
    from stepcore.experiment.shards import solve_shard

    # An orderly end takes the run's processes with it.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    limits = options.minutes, options.megabytes, options.cores
    solve_shard(options.spec, options.instances, options.inherited, options.output, *limits)


def load(options: Namespace) -> None:
    from stepcore.db import loader
    from stepcore.experiment.journal import clear_journals
    from stepcore.experiment.state import loaded_state

    print(f"Loaded {loader.load():,} new runs.")
    clear_journals(layout.RESULTS)
    layout.write_text(options.output, loaded_state(json.loads(layout.PLAN.read_text(encoding="utf-8"))))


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
    parser.add_argument("--spec", type=json.loads)
    parser.add_argument("--version")
    parser.add_argument("--instances", type=Path)
    parser.add_argument("--inherited", type=Path, nargs="*", default=[])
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
