"""Code versions: a hash of the source files that a module imports, directly or not."""

import hashlib
import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path

from stepcore.db.layout import digest

_ROOT = Path(__file__).parent.parent

# Cython has no parser in the standard library, and these patterns serve both languages.
_FROM = re.compile(r"^[ \t]*from +([\w.]+) +c?import +(\([^)]*\)|.*)", re.MULTILINE)
_IMPORT = re.compile(r"^[ \t]*c?import +([\w., ]+)", re.MULTILINE)
_TARGET = re.compile(r"""["'](stepcore\.[\w.]+):\w+["']""")
_HEADER = re.compile(r"""(?:extern +from|include) +["']([^"']+)["']""")
_ENDINGS = ("/__init__.py", ".py", ".pyx", ".pxd")

# These present answers, and change none.
_IGNORED = {"stepcore.result", "stepcore.errors"}
# A new release of one of these is a new version of the methods that use it.
_SOLVER_LIBRARIES = {"highspy", "ortools"}


@dataclass(frozen=True)
class Sources:
    """Files under ``root``, the modules that they make up, and the solver libraries that they use."""

    root: Path
    files: frozenset[Path]
    modules: frozenset[str]
    libraries: frozenset[str]

    def version(self) -> str:
        files = {path.relative_to(self.root).as_posix(): file_hash(path) for path in self.files}
        return digest([files, {name: _library_version(name) for name in self.libraries}], 12)


def sources(
    module: str, root: Path = _ROOT, package: str | None = "stepcore", without: Collection[str] = ()
) -> Sources:
    """What ``module`` imports from ``package``, or with no package from anywhere under ``root`` but stepcore.

    A ``"module:function"`` in the text counts as an import, so the registry leads to every method.
    The modules ``without`` are not followed.
    """
    modules: set[str] = set()
    libraries: set[str] = set()
    files: set[Path] = set()
    waiting, files_of = [module], cache(partial(_files_of, root=root))
    while waiting:
        name = waiting.pop()
        top = name.partition(".")[0]
        libraries |= {top} & _SOLVER_LIBRARIES
        inside = top == package if package else top != "stepcore"
        if not inside or name in modules or name in {*_IGNORED, *without} or not files_of(name):
            continue
        modules.add(name)
        for path in files_of(name):
            waiting += _imports(path, root, files_of)
            _add_with_headers(path, root, files)
    return Sources(root, frozenset(files), frozenset(modules), frozenset(libraries))


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def files_version(paths: Iterable[Path]) -> str:
    return digest(sorted(map(file_hash, paths)), 12)


@cache
def _library_version(name: str) -> str:
    return version(name)


def _files_of(module: str, root: Path) -> list[Path]:
    # A plan tries tens of thousands of names, and making a Path of each would take a second.
    stem = f"{root}/{module.replace('.', '/')}"
    return [Path(stem + end) for end in _ENDINGS if os.path.isfile(stem + end)]  # noqa: PTH113


def _imports(path: Path, root: Path, files_of: Callable[[str], list[Path]]) -> Iterator[str]:
    text = re.sub(r"#.*", "", path.read_text(encoding="utf-8", errors="replace"))
    yield from _TARGET.findall(text)
    for names in _IMPORT.findall(text):
        yield from _names(names)
    for module, names in _FROM.findall(text):
        if dots := len(module) - len(module.lstrip(".")):
            module = ".".join(filter(None, [*path.relative_to(root).parts[:-dots], module[dots:]]))
        is_package = root.joinpath(*module.split(".")).is_dir()
        for name in _names(names):
            # Importing a sibling does not count the package's __init__, which lists its other methods.
            inner = f"{module}.{name}".lstrip(".")
            yield inner if is_package and files_of(inner) else module


def _names(listed: str) -> list[str]:
    return [part.split()[0] for part in listed.strip("() \t").split(",") if part.strip()]


def _add_with_headers(path: Path, root: Path, files: set[Path]) -> None:
    if path in files:
        return
    files.add(path)
    if path.suffix != ".py":
        for name in _HEADER.findall(path.read_text(encoding="utf-8", errors="replace")):
            for header in ((path.parent / name).resolve(), (root / name).resolve()):
                if header.is_file() and header.is_relative_to(root.resolve()):
                    _add_with_headers(root / header.relative_to(root.resolve()), root, files)
