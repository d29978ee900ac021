"""Subcommands as the modules of a package."""

import argparse
import pkgutil
from importlib import import_module
from typing import NoReturn

from stepcore.errors import InputError


class Parser(argparse.ArgumentParser):
    """Reports a wrong option like any other bad input: as one message."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


def dispatch(package: str, program: str, description: str | None, arguments: list[str]) -> int:
    """Run the module of ``package`` that the first argument names, and import no other.

    Each public module has a docstring, ``configure(parser)`` and ``run(options) -> exit code``.
    """
    modules = pkgutil.iter_modules(import_module(package).__path__)
    names = {module.name.replace("_", "-"): module.name for module in modules if module.name[0] != "_"}
    parser = Parser(prog=program, description=description)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in arguments[:1] if arguments and arguments[0] in names else names:
        module = import_module(f"{package}.{names[name]}")
        summary = (module.__doc__ or "").partition("\n")[0]
        command = commands.add_parser(name, help=summary, description=module.__doc__)
        command.set_defaults(run=module.run)
        module.configure(command)
    options = parser.parse_args(arguments)
    return options.run(options)
