"""A suite's list of methods, expanded to one entry for each set of parameters and each seed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from stepcore.experiment import limits
from stepcore.experiment.batches import instance_parameters
from stepcore.experiment.catalogue import Solver, check_own
from stepcore.experiment.config import ConfigError, Settings, blaming, unknown
from stepcore.grids import as_list, cells, text


@dataclass(frozen=True, eq=False)
class Entry:
    """``settings`` are the suite's, overridden by the entry's own. Of ``estimates``, the first counts."""

    solver: Solver
    variant: str
    parameters: dict[str, Any]
    sources: tuple["Entry", ...]
    settings: Settings
    seed: int
    estimates: list[Settings]

    @property
    def where(self) -> Any:
        return self.settings.get("where", {})

    @property
    def job_hours(self) -> float:
        return self.settings.get("job_hours") or limits.default_hours(self.settings["time_limit"])

    def setup(self) -> dict[str, Any]:
        """The fields of a `runs.Setup`."""
        threads, gap = self.settings["threads"], self.settings["gap"]
        stated = ({"threads": threads} if threads > 1 else {}) | ({"gap_limit": float(gap)} if gap else {})
        return stated | {
            "method": self.solver.name,
            "kind": str(self.solver.kind),
            "variant": self.variant,
            "parameters": self.parameters,
            "inherits": [source.variant for source in self.sources],
            "seed": self.seed,
            "code_version": self.solver.code_version,
            "time_limit": float(self.settings["time_limit"]),
            "memory_limit": float(self.settings["memory_limit"]),
        }


# One entry for each seed.
Variant = list[Entry]


def entries(name: str, suite: Settings, solvers: Mapping[str, Solver], notes: list[str]) -> list[Entry]:
    """The entries in order, so that each comes after those that it inherits from.

    Those that need a library which is not installed are left out, with a line in ``notes``.
    """
    found: dict[str, Variant] = {}
    named: dict[str, list[Variant]] = {}
    skipped: dict[str, str] = {}
    _check_estimates(f"suites.{name}", suite, suite)
    for key, given in _listed(name, suite):
        solver, settings = _solver(key, given["method"], solvers), suite | given
        label, inherited = given.get("name", solver.name), as_list(given.get("inherit", []))
        if lacking := solver.lacking or next(filter(None, map(skipped.get, inherited)), None):
            skipped[label] = lacking
            notes.append(f"{key}: {label} is left out, since {lacking}")
            continue
        _check(key, settings)
        _check_estimates(key, given, suite)
        estimates = [
            rule
            for rule in (*as_list(given.get("estimate", [])), *as_list(suite.get("estimate", [])))
            if {label, solver.name} & {*as_list(rule.get("method", label))}
        ]
        sources = [_source(key, each, named) for each in inherited]
        for cell in cells(given.get("parameters", {})):
            with blaming(f"{key}.parameters"):
                parameters = solver.parameters(cell)
            variant = _variant(solver, parameters, settings, sources)
            if variant in found:
                raise ConfigError(f"{key}: {variant} is already in the suite")
            found[variant] = [
                Entry(solver, variant, parameters, _with_seed(sources, seed), settings, seed, estimates)
                for seed in _seeds(key, settings)
            ]
            named.setdefault(label, []).append(found[variant])
    for rule in as_list(suite.get("estimate", [])):
        # A note is enough, since the name may be that of an entry at another size.
        for method in sorted({*as_list(rule.get("method", []))} - {*solvers, *named, *skipped}):
            notes.append(f"suites.{name}.estimate: {method!r} is no method, and no entry at this size")
    return [entry for variant in found.values() for entry in variant]


def _listed(name: str, suite: Settings) -> Iterator[tuple[str, Settings]]:
    for listing in ("methods", "add_methods"):
        for position, stated in enumerate(suite.get(listing, [])):
            yield (
                f"suites.{name}.{listing}[{position}]",
                {"method": stated} if isinstance(stated, str) else stated,
            )


def _check_estimates(key: str, stated: Settings, suite: Settings) -> None:
    for rule in as_list(stated.get("estimate", [])):
        _check_where(f"{key}.estimate", rule.get("where", {}), suite)


def _check_where(key: str, where: Any, suite: Settings) -> None:
    known = instance_parameters(suite)
    for parameter in {name for conditions in as_list(where) for name in conditions} - {*known}:
        raise ConfigError(f"{key}.where.{parameter}: {unknown('parameter', parameter, known)}")


def _check(key: str, settings: Settings) -> None:
    _check_where(key, settings.get("where", {}), settings)
    time_limit, hours = settings["time_limit"], settings.get("job_hours")
    if hours is not None and limits.runs_a_job(time_limit, hours) < 1:
        minutes = limits.worst_minutes(1, time_limit)
        raise ConfigError(
            f"{key}: a run of {time_limit:,g} s needs a job of {minutes:,} minutes; job_hours is {hours:g}"
        )


def _seeds(key: str, settings: Settings) -> list[int]:
    first, seeds = settings["seed"], settings["seeds"]
    if isinstance(seeds, list):
        return sorted(seeds)
    if first + seeds > 2**63:
        raise ConfigError(f"{key}: {seeds} seeds from {first} pass the largest, 2**63 - 1")
    return list(range(first, first + seeds))


def _with_seed(sources: list[Variant], seed: int) -> tuple[Entry, ...]:
    """A run starts from its source's run of the same seed, or else from that of the first."""
    return tuple(next((entry for entry in source if entry.seed == seed), source[0]) for source in sources)


def _solver(key: str, name: str, solvers: Mapping[str, Solver]) -> Solver:
    if name not in solvers:
        raise ConfigError(f"{key}: {unknown('method', name, solvers)}")
    if solvers[name].own is not None:
        with blaming(f"methods.{name}"):
            check_own(solvers[name])
    return solvers[name]


def _source(key: str, name: str, named: Mapping[str, list[Variant]]) -> Variant:
    if name not in named:
        raise ConfigError(f"{key}.inherit: {name!r} is not an earlier entry of the suite")
    if len(named[name]) > 1:
        raise ConfigError(f"{key}.inherit: {name!r} has several sets of parameters; give one its own name")
    return named[name][0]


def _variant(
    solver: Solver, parameters: Mapping[str, Any], settings: Settings, sources: list[Variant]
) -> str:
    """The method with what sets it apart, so that it keeps this name when it gains a parameter."""
    defaults = solver.parameters({})
    notes = [f"{name}={text(value)}" for name, value in sorted(parameters.items()) if value != defaults[name]]
    if settings["threads"] > 1:
        notes.append(f"threads={settings['threads']}")
    if settings["gap"]:
        notes.append(f"gap={settings['gap']:.15g}%")
    if sources:
        notes.append(f"after {' + '.join(source[0].variant for source in sources)}")
    return f"{solver.name}({', '.join(notes)})" if notes else solver.name
