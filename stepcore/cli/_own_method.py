"""`stepcore solve` with a method that config.yaml defines, in an experiment's folder."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any

from stepcore.errors import InputError, SolverError, StepcoreError
from stepcore.methods.registry import METHODS
from stepcore.problem import Instance
from stepcore.result import Result
from stepcore.solving import solve

Solve = Callable[..., Result]


def solver_of(name: str, time_limit: float | None) -> tuple[Solve, float | None]:
    """A function like `solve` that knows this method, and the time limit to give it."""
    if name == "auto" or not Path("config.yaml").is_file():
        return solve, time_limit
    from stepcore.experiment import folder
    from stepcore.experiment.overrides import read_config

    if name in folder.defined("methods"):
        return _own_solver(name, time_limit)
    if name not in METHODS:
        read_config([], [])  # It may be there, behind a slip in the file.
        known = ", ".join(dict.fromkeys(["auto", *METHODS, *folder.defined("methods")]))
        raise InputError(f"unknown method {name!r}; choose from {known}")
    return solve, time_limit


def _own_solver(name: str, time_limit: float | None) -> tuple[Solve, float]:
    from stepcore.experiment import folder
    from stepcore.experiment.catalogue import Solver, check_own
    from stepcore.experiment.config import blaming, top_settings
    from stepcore.experiment.external import Program

    config = folder.checked_config("methods", name)
    solver = Solver(name, config["methods"][name])
    with blaming(f"methods.{name}"), redirect_stdout(sys.stderr):
        check_own(solver)
    # A method written for the experiment may search for as long as it is allowed.
    limit = top_settings(config)["time_limit"] if time_limit is None else time_limit
    method = solver.method
    assert method is not None
    chosen = replace(method, time_limit=limit) if isinstance(method, Program) else method

    def solve_own(instance: Instance, _: str, seconds: float, **options: Any) -> Result:
        # What the method prints must not get into the answer, which a tuner reads.
        with redirect_stdout(sys.stderr):
            try:
                return solve(instance, chosen, seconds, **options)
            except SolverError as error:
                raise StepcoreError(f"{name}: {error}") from None

    return solve_own, limit
