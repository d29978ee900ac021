"""The methods that an experiment can name: the registry's, ``auto``, and a researcher's own."""

import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from stepcore.db.layout import digest
from stepcore.errors import InputError
from stepcore.experiment import PACKAGE
from stepcore.experiment.external import Program
from stepcore.methods import registry
from stepcore.methods.method import Kind, Method, Parameter, Scope
from stepcore.own_code import search_folder
from stepcore.problem import CLASSICAL, SUMS, Feature, Objective
from stepcore.sources import Sources, files_version, sources

# Every solve passes through these. What they import is not followed, since that is every method.
_ENTRY_POINT = (PACKAGE / "solving.py", PACKAGE / "problem/grid.py")
# The methods that need a library which only the extra of the same name installs. `auto` never runs them.
_OPTIONAL = {"cp-sat": "ortools"}


@dataclass(frozen=True)
class Solver:
    """A method by name. ``own`` is its definition in config.yaml, if it has one."""

    name: str
    own: Mapping[str, Any] | None = None

    @cached_property
    def method(self) -> Method | None:
        """``None`` stands for ``auto``."""
        if self.own is None:
            return None if self.name == "auto" else registry.find(self.name)
        # A method is handed nothing that it has not declared, beyond what the first release had.
        objectives = tuple(map(Objective, self.own.get("objectives", SUMS)))
        declared = {Feature[name.upper().replace("-", "_")] for name in self.own.get("features", [])}
        scope = Scope(objectives, features=CLASSICAL | declared | {Feature.BOTTLENECK})
        common = (self.name, Kind(self.own["kind"]), self.own.get("function", ""), scope, "", "config.yaml")
        if "command" in self.own:
            return Program(*common, command=self.own["command"], settings=self.own.get("parameters", {}))
        search_folder()
        return Method(*common)

    @property
    def kind(self) -> Kind:
        return Kind.EXACT if self.method is None else self.method.kind

    @property
    def lacking(self) -> str | None:
        """Why the method cannot run here, if it is one of ours that needs an extra."""
        library = _OPTIONAL.get(self.name) if self.own is None else None
        if library is None or find_spec(library):
            return None
        return f"{library} is not installed; the extra `{self.name}` of stepcore brings it"

    def parameters(self, given: Mapping[str, Any]) -> dict[str, Parameter]:
        if self.method is None and given:
            raise InputError("auto takes no parameters")
        return {} if self.method is None else self.method.parameters(given)

    @cached_property
    def code_version(self) -> str:
        parts: list[Any] = [self._sources and self._sources.version(), files_version(_ENTRY_POINT)]
        if self.own is not None:
            parts += [self.own, files_version(self.own_files)]
        return digest(parts, 12)

    def preload(self) -> None:
        """Import all that a run could, so that no run's seconds include an import."""
        for module in ("numpy.ma", "numpy.random"):  # NumPy loads these on first use.
            import_module(module)
        if self.method is not None:
            self.method.load()
        if self._sources is not None and self.own is None:
            for module in sorted(self._sources.modules | self._sources.libraries):
                stem = self._sources.root.joinpath(*module.split("."))
                only_declarations = not any(stem.with_suffix(each).exists() for each in (".py", ".pyx"))
                if module in self._sources.libraries or not only_declarations:
                    import_module(module)

    @cached_property
    def _sources(self) -> Sources | None:
        if isinstance(self.method, Program):
            return None
        module = "stepcore.methods.auto" if self.method is None else self.method.target.partition(":")[0]
        if self.own is not None:
            return sources(module, Path.cwd(), package=None)
        optional = [
            registry.METHODS[name] for name in _OPTIONAL if name in registry.METHODS and name != self.name
        ]
        return sources(module, without={method.target.partition(":")[0] for method in optional})

    @property
    def source_files(self) -> list[Path]:
        return [*self.own_files, *(self._sources.files if self._sources else ())]

    @cached_property
    def own_files(self) -> list[Path]:
        """The files of a researcher's method that its definition names."""
        if (own := self.own) is None:
            return []
        files = [path for pattern in own.get("sources", []) for path in matching_files(pattern)]
        if isinstance(self.method, Program):
            # A program found on PATH, such as an interpreter, may differ from node to node.
            files += [Path(word) for word in map(str, own["command"]) if len(word) < 256]
        elif self.method is not None:
            files.append(Path(import_module(self.method.target.partition(":")[0]).__file__ or ""))
        return [path for path in files if path.is_file()]


def matching_files(pattern: str) -> list[Path]:
    """A folder stands for the files in it, but for hidden ones and Python's caches."""
    try:
        matched = list(Path().glob(pattern)) if Path(pattern).parts else [Path()]
    except ValueError as error:
        raise InputError(f"sources: {pattern!r}: {error}") from None
    files = [path for path in matched if path.is_file()]
    for folder in filter(Path.is_dir, matched):
        for path in filter(Path.is_file, folder.rglob("*")):
            if not any(part.startswith((".", "__pycache__")) for part in path.parts if part != ".."):
                files.append(path)
    if not files:
        raise InputError(f"sources: no file matches {pattern!r}")
    return list(dict.fromkeys(files))


def catalogue(own: Mapping[str, Mapping[str, Any]]) -> dict[str, Solver]:
    solvers = {name: Solver(name) for name in ("auto", *registry.METHODS)}
    for name, definition in own.items():
        # A researcher's method wins over one of ours that a later release gives the same name.
        solvers[name] = Solver(name, definition)
    return solvers


def check_own(solver: Solver) -> None:
    """Raise `InputError` if a researcher's method cannot even start."""
    for pattern in (solver.own or {}).get("sources", []):
        matching_files(pattern)
    if isinstance(solver.method, Program):
        if shutil.which(program := str(solver.method.command[0])) is None:
            raise InputError(f"command: {program!r} is not a program that can be run")
    elif solver.method is not None:
        try:
            solver.method.defaults()
        except Exception as error:
            raise InputError(
                f"function: cannot load {solver.method.target}: {type(error).__name__}: {error}"
            ) from None
