"""The family of instances that a batch draws from: one of ours, or a function of the user's."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from stepcore import generators
from stepcore.db.layout import digest
from stepcore.errors import InputError
from stepcore.experiment.catalogue import matching_files
from stepcore.grids import Cell, instance_name
from stepcore.own_code import located, search_folder
from stepcore.problem import Instance
from stepcore.sources import files_version, sources

_BY_KEYWORD = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)


@dataclass(frozen=True)
class Family:
    """``own`` is its definition in config.yaml, if it has one. That wins over a family of ours."""

    name: str
    own: Mapping[str, Any] | None = None

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "Family":
        """That of a suite, or of a batch's spec."""
        return cls(settings["family"], settings.get("own_family"))

    @cached_property
    def defaults(self) -> Cell:
        """Of an own function, those that a grid could state too."""
        if self.own is None:
            return generators.defaults(self.name)
        arguments = list(inspect.signature(self._function).parameters.values())[1:]
        return {
            each.name: each.default
            for each in arguments
            if each.kind in _BY_KEYWORD and _is_plain(each.default)
        }

    @property
    def file(self) -> str:
        """Where to look if it fails."""
        if self.own is None:
            return generators.FAMILIES[self.name].replace(".", "/") + ".py"
        stem = self._module.replace(".", "/")
        return f"{stem}/__init__.py" if Path(stem).is_dir() else f"{stem}.py"

    @property
    def source_files(self) -> list[Path]:
        """The function's module, what that imports from the folder, and what ``sources`` lists."""
        if self.own is None:
            return []
        listed = (path for pattern in self.own.get("sources", []) for path in matching_files(pattern))
        with self._explaining():
            module = Path(inspect.getfile(self._imported()))
        return [module, *sources(self._module, Path.cwd(), package=None).files, *listed]

    def version(self) -> str:
        if self.own is None:
            return sources(generators.FAMILIES[self.name]).version()
        return digest([sources("stepcore.generators").version(), files_version(self.source_files)], 12)

    def ordered(self, cell: Cell) -> Cell:
        """The cell with its parameters in one order, however the grid lists them."""
        return {name: cell[name] for name in (*self.defaults, *sorted(cell)) if name in cell}

    def typed(self, cell: Cell) -> Cell:
        """So that 1 and 1.0 name one instance where the default is a float."""
        return {
            name: float(value) if (type(value), type(self.defaults.get(name))) == (int, float) else value
            for name, value in cell.items()
        }

    def instance_name(self, cell: Cell, seed: int) -> str:
        return f"{instance_name(self.name, self.ordered(cell))}_s{seed}"

    def draw(self, seed: int, cell: Cell) -> Instance:
        """Whatever goes wrong in an own function becomes an `InputError` that names its line."""
        if self.own is None:
            return generators.generate(self.name, seed, **cell)
        changed = {name: value for name, value in cell.items() if value != self.defaults.get(name)}
        function = self._function
        with self._explaining():
            instance = function(generators.random_state(self.name, seed, changed), **cell)
        if not isinstance(instance, Instance):
            raise InputError(f"{self.file}: it returned {type(instance).__name__}, not a stepcore.Instance")
        return instance

    @property
    def _module(self) -> str:
        assert self.own is not None
        return self.own["function"].partition(":")[0]

    def _imported(self) -> ModuleType:
        search_folder()
        return import_module(self._module)

    @cached_property
    def _function(self) -> Callable[..., object]:
        assert self.own is not None
        with self._explaining():
            function = getattr(self._imported(), self.own["function"].partition(":")[2])
            inspect.signature(function)
        return function

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise  # On a cluster, the job is tried again with more.
        except (Exception, SystemExit) as error:
            raise InputError(": ".join(located(error, self.file))) from None


def _is_plain(value: object) -> bool:
    return type(value) in (bool, int, str) or (type(value) is float and abs(value) < float("inf"))
