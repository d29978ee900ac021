"""Write a random job table from one of the papers' families, or one that config.yaml defines.

The same family, parameters and seed always give the same table.
"""

import argparse
import inspect
import sys
from contextlib import redirect_stdout
from typing import Any

import yaml

from stepcore import generators
from stepcore.cli._pairs import key_and_value
from stepcore.errors import InputError
from stepcore.experiment import folder
from stepcore.io.write.tables import (
    WRITTEN_SUFFIXES,
    delimited,
    instance_rows,
    is_one_table,
    problem_json,
    write_instance,
)
from stepcore.problem import Instance
from stepcore.problem.objectives import choose_objective


def configure(parser: argparse.ArgumentParser) -> None:
    families = parser.add_subparsers(required=True, dest="family", metavar="FAMILY")
    own = folder.defined("families")
    for name in (name for name in generators.FAMILIES if name not in own):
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
        _add_common(family)
    for name in own:
        # Its code is not loaded until it is asked for, so its parameters cannot be flags.
        family = families.add_parser(name, help="from config.yaml")
        family.add_argument("--param", type=key_and_value, action="append", default=[], metavar="KEY=VALUE")
        _add_common(family)


def _add_common(family: argparse.ArgumentParser) -> None:
    family.add_argument("--seed", type=int, default=1, help="default: %(default)s")
    formats = f"{' '.join(WRITTEN_SUFFIXES)} (default: CSV on standard output, or JSON for a shop)"
    family.add_argument("--output", "-o", metavar="FILE", help=formats)


def run(options: argparse.Namespace) -> int:
    if "param" in options:
        instance = _drawn(options.family, options.seed, dict(options.param))
    else:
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


def _drawn(name: str, seed: int, texts: dict[str, str]) -> Instance:
    """The instance that a suite draws from an own family. A value is read as in its grid."""
    from stepcore.experiment.families import Family

    family = Family(name, folder.checked_config("families", name)["families"][name])
    try:
        cell = {key: yaml.safe_load(text) for key, text in texts.items()}
    except yaml.YAMLError as error:
        raise InputError(f"--param: {error}") from None
    with redirect_stdout(sys.stderr):
        return family.draw(seed, family.typed(cell))
