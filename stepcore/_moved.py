"""Keeps the module paths of earlier releases importable. Nothing in the package uses them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "stepcore.io.schedules": "stepcore.io.reading",
    "stepcore.io.writing": "stepcore.io.write.tables",
    "stepcore.search": "stepcore.runtime",
    "stepcore.search.run": "stepcore.runtime.run",
    "stepcore.search.timing": "stepcore.heuristics.timing",
    "stepcore.methods.earliness": "stepcore.methods.papers.sourd_kedad_sidhoum",
    "stepcore.methods.earliness.partial": "stepcore.methods.papers.sourd_kedad_sidhoum.partial",
}


class _Finder:
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module).update(vars(import_module(_MOVED[module.__name__])), __name__=module.__name__)


sys.meta_path.insert(0, _Finder())
