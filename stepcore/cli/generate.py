"""Write a random job table from one of the papers' families.

The same family, parameters and seed always give the same table.
"""

import argparse
import inspect
import sys
from typing import Any

from stepcore import generators
from stepcore.io.writing import (
    WRITTEN_SUFFIXES,
    delimited,
    instance_rows,
    is_one_table,
    problem_json,
    write_instance,
)
from stepcore.problem.objectives import choose_objective


def configure(parser: argparse.ArgumentParser) -> None:
    families = parser.add_subparsers(required=True, dest="family", metavar="FAMILY")
    for name in generators.FAMILIES:
        generate = generators.generator(name)
        summary = (sys.modules[generate.__module__].__doc__ or "").partition("\n")[0]
        description = f"{summary} {inspect.getdoc(generate) or ''}".replace("``", "")
        family = families.add_parser(name, help=summary.replace("%", "%%"), description=description)
        for key, default in generators.defaults(name).items():
            flag, is_switch = f"--{key.replace('_', '-')}", isinstance(default, bool)
            kind: dict[str, Any] = (
                {"action": argparse.BooleanOptionalAction} if is_switch else {"type": type(default)}
            )
            family.add_argument(flag, default=default, help="default: %(default)s", **kind)
        family.add_argument("--seed", type=int, default=1, help="default: %(default)s")
        formats = f"{' '.join(WRITTEN_SUFFIXES)} (default: CSV on standard output, or JSON for a shop)"
        family.add_argument("--output", "-o", metavar="FILE", help=formats)


def run(options: argparse.Namespace) -> int:
    parameters = {key: getattr(options, key) for key in generators.defaults(options.family)}
    instance = generators.generate(options.family, options.seed, **parameters)
    is_table = is_one_table(instance)
    if options.output is None:
        sys.stdout.write(delimited(instance_rows(instance)) if is_table else problem_json(instance))
    else:
        write_instance(instance, options.output)

    # A job table does not hold these two, so the user has to pass them on.
    implied = choose_objective(None, set(instance.columns()))
    flags = [f"--objective {instance.objective}"] if instance.objective is not implied else []
    flags += [f"--machines {instance.machines}"] if instance.machines > 1 else []
    if flags and is_table:
        print(f"Solve this table with {' '.join(flags)}", file=sys.stderr)
    return 0
