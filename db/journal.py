"""The runs that a job has done so far, one line each, so that they outlast it.

A journal stays until the job's file is loaded. Snakemake may delete that file when a job fails, even if the
job was a second submission and the first had written it.
"""

import fcntl
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from stepcore.db.layout import file_mark, spare_name

SUFFIX = ".journal"


class Journal:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        file.truncate(max((end for _, end in _whole_lines(file)), default=0))

    def rows(self) -> Iterator[dict[str, Any]]:
        return (row for row, _ in _whole_lines(self._file))

    def add(self, row: dict[str, Any]) -> None:
        self._file.write(json.dumps(row).encode() + b"\n")
        self._file.flush()
        # A short run is cheaper to do again than to wait for the disk.
        if row["seconds"] > 1:
            os.fsync(self._file.fileno())


@contextmanager
def journal_of(output: Path) -> Iterator[Journal]:
    output.parent.mkdir(parents=True, exist_ok=True)
    with output.with_suffix(SUFFIX).open("a+b") as file:
        # A job that outlived a killed Snakemake may still be at work. Some file systems have no locks.
        with suppress(OSError):
            fcntl.lockf(file, fcntl.LOCK_EX)
        yield Journal(file)


def read_journal(path: Path, start: int = 0) -> Iterator[tuple[dict[str, Any], int]]:
    """Each row from the byte ``start`` on, with the byte after it. A journal that is gone has none."""
    with suppress(FileNotFoundError), path.open("rb") as file:
        yield from _whole_lines(file, start)


def journal_files(results: Path) -> dict[str, str]:
    """The journals of unfinished jobs, as `layout.parquet_files` lists the other files."""
    found = {}
    for path in sorted(results.rglob(f"*{SUFFIX}")):
        if not path.with_suffix(".parquet").exists():
            with suppress(FileNotFoundError):
                found[path.relative_to(results).as_posix()] = file_mark(path)
    return found


def close_journals(results: Path) -> None:
    """Delete those whose file is there, and turn those of jobs that ended early into Parquet."""
    from stepcore.db import parquet

    for path in results.rglob(f"*{SUFFIX}"):
        output = path.with_suffix(".parquet")
        if output.exists():
            path.unlink(missing_ok=True)
            continue
        # Without the lock, its job may be at work. The journal then stays, and is read as it is.
        with suppress(OSError), path.open("r+b") as file:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if rows := [row for row, _ in _whole_lines(file)]:
                parquet.write(spare_name(output), parquet.RUNS, rows)
            path.unlink()


def _whole_lines(file: BinaryIO, start: int = 0) -> Iterator[tuple[dict[str, Any], int]]:
    """A kill or a full disk may have cut the last line short."""
    end = file.seek(start)
    with suppress(ValueError):
        for line in file:
            if line.endswith(b"\n"):
                end += len(line)
                yield json.loads(line), end
