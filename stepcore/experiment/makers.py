"""The version of all that makes a batch of instances: a generator, or the readers and their files."""

from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from stepcore.experiment.families import Family
from stepcore.io.fields import FURTHER
from stepcore.io.schema import files_named
from stepcore.sources import file_hash, sources


def maker_version(spec: Mapping[str, Any]) -> str:
    """The code version of a batch's generator, or with no family of the readers."""
    return Family.of(spec).version() if "family" in spec else _readers_version()


@cache
def _readers_version() -> str:
    """A process imports them once, and hashing them takes longer than reading a small table."""
    return sources("stepcore.io.reading").version()


def tables_version(spec: Mapping[str, Any]) -> str:
    """A hash of a batch's job table, and of the files that its reading options name."""
    if "file" not in spec:
        return ""
    hashes = []
    for name in [spec["file"], *named_files([spec["read"], *spec["cells"]])]:
        try:
            hashes.append(file_hash(Path(name)))
        except OSError:  # The reader will say what is wrong.
            hashes.append("unreadable")
    return "".join(hashes)


def named_files(options: Iterable[Mapping[str, Any]]) -> list[str]:
    """The files that these sets of reading options name."""
    sets = list(options)
    files = {each[name] for each in sets for name in (*FURTHER, "reading") if isinstance(each.get(name), str)}
    readings = {each["reading"] for each in sets if isinstance(each.get("reading"), str)}
    return sorted(files.union(*map(files_named, readings)))
