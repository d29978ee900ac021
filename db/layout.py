"""Where an experiment keeps its results, from its own folder, and how they are written."""

import hashlib
import json
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from stepcore.files import printable

DATABASE = Path("db/results.sqlite")
RESULTS = Path("results")
PLAN = RESULTS / "plan.json"
REPORTS = Path("reports")
MERGED = "_merged"


def to_json(value: Any) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"), allow_nan=False)


def digest(value: Any, length: int = 16) -> str:
    return hashlib.sha256(to_json(value).encode()).hexdigest()[:length]


def parquet_files(results: Path) -> dict[str, str]:
    """Each file's path inside ``results``, with a mark that changes whenever the file does."""
    files = sorted(results.rglob("*.parquet"))
    return {path.relative_to(results).as_posix(): file_mark(path) for path in files}


def is_merged(name: str) -> bool:
    """Whether this path inside ``results`` is a colleague's file."""
    return MERGED in name.split("/")


def slug(label: str) -> str:
    """A name that is safe for a file."""
    return re.sub(r"[^A-Za-z0-9.-]+", "_", label).strip("_.-")[:80] or "table"


def archived_name(path: Path) -> Path:
    """Where an archive keeps this file, inside ``inputs``.

    A file from elsewhere keeps its name and loses its folders, which may name its owner.
    """
    inside = not path.is_absolute() and ".." not in path.parts
    name = path if inside else Path("elsewhere", hashlib.sha256(bytes(path)).hexdigest()[:8], path.name)
    return Path(printable(name.as_posix()))


def merged_runs(suite: str, method: str) -> Path:
    """Where colleagues' runs of a method are kept, inside ``results``."""
    return Path("runs", MERGED, slug(suite), slug(method))


def spare_name(path: Path) -> Path:
    """A name beside a result file, under which its runs are still loaded and used again."""
    return path.with_suffix(f".{uuid.uuid4().hex[:8]}.parquet")


def file_mark(path: Path) -> str:
    status = path.stat()
    return f"{status.st_size}:{status.st_mtime_ns}"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file that takes the place of ``path`` once it is whole and on the disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        yield scratch
        with scratch.open("rb") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
