"""A suite's list of methods, expanded to one entry for each set of parameters."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from stepcore.experiment.batches import instance_parameters
from stepcore.experiment.catalogue import Solver, check_own
from stepcore.experiment.config import ConfigError, Settings, blaming, unknown
from stepcore.experiment.grids import as_list, cells, text


@dataclass(frozen=True, eq=False)
class Entry:
    """``settings`` are the suite's, overridden by the entry's own."""

    solver: Solver
    variant: str
    parameters: dict[str, Any]
    sources: tuple["Entry", ...]
    settings: Settings

    @property
    def where(self) -> Any:
        return self.settings.get("where", {})

    def setup(self) -> dict[str, Any]:
        """The fields of a `runs.Setup`."""
        return {
            "method": self.solver.name,
            "kind": str(self.solver.kind),
            "variant": self.variant,
            "parameters": self.parameters,
            "inherits": [source.variant for source in self.sources],
            "seed": int(self.settings["seed"]),
            "code_version": self.solver.code_version,
            "time_limit": float(self.settings["time_limit"]),
            "memory_limit": float(self.settings["memory_limit"]),
        }


def entries(name: str, suite: Settings, solvers: Mapping[str, Solver]) -> list[Entry]:
    """The entries in order, so that each comes after those that it inherits from."""
    found: dict[str, Entry] = {}
    named: dict[str, list[Entry]] = {}
    for listing in ("methods", "add_methods"):
        for position, stated in enumerate(suite.get(listing, [])):
            key = f"suites.{name}.{listing}[{position}]"
            given: Settings = {"method": stated} if isinstance(stated, str) else stated
            solver = _solver(key, given["method"], solvers)
            known = instance_parameters(suite)
            for parameter in {each for where in as_list(given.get("where", {})) for each in where} - {*known}:
                raise ConfigError(f"{key}.where.{parameter}: {unknown('parameter', parameter, known)}")
            sources = tuple(_source(key, each, named) for each in as_list(given.get("inherit", [])))
            for cell in cells(given.get("parameters", {})):
                with blaming(f"{key}.parameters"):
                    parameters = solver.parameters(cell)
                variant = _variant(solver, parameters, sources)
                if variant in found:
                    raise ConfigError(f"{key}: {variant} is already in the suite")
                found[variant] = Entry(solver, variant, parameters, sources, suite | given)
                named.setdefault(given.get("name", solver.name), []).append(found[variant])
    return list(found.values())


def _solver(key: str, name: str, solvers: Mapping[str, Solver]) -> Solver:
    if name not in solvers:
        raise ConfigError(f"{key}: {unknown('method', name, solvers)}")
    if solvers[name].own is not None:
        with blaming(f"methods.{name}"):
            check_own(solvers[name])
    return solvers[name]


def _source(key: str, name: str, named: Mapping[str, list[Entry]]) -> Entry:
    if name not in named:
        raise ConfigError(f"{key}.inherit: {name!r} is not an earlier entry of the suite")
    if len(named[name]) > 1:
        raise ConfigError(f"{key}.inherit: {name!r} has several sets of parameters; give one its own name")
    return named[name][0]


def _variant(solver: Solver, parameters: Mapping[str, Any], sources: tuple[Entry, ...]) -> str:
    """The method with what sets it apart, so that it keeps this name when it gains a parameter."""
    defaults = solver.parameters({})
    notes = [f"{name}={text(value)}" for name, value in sorted(parameters.items()) if value != defaults[name]]
    if sources:
        notes.append(f"after {' + '.join(source.variant for source in sources)}")
    return f"{solver.name}({', '.join(notes)})" if notes else solver.name
