"""The runs that a shard has done so far, one line each, so that it can resume.

A journal stays until the shard's file is loaded. Snakemake may delete that file when a job fails, even if the
job was a second submission and the first had written it.
"""

import fcntl
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from stepcore.db.parquet import Row


class Journal:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.rows, whole = _whole_lines(file)
        file.seek(whole)
        file.truncate()

    def add(self, row: Row) -> None:
        self._file.write(json.dumps(row).encode() + b"\n")
        self._file.flush()
        # A short run is cheaper to do again than to wait for the disk.
        if row["seconds"] > 1:
            os.fsync(self._file.fileno())


def journal_path(output: Path) -> Path:
    return output.with_suffix(".journal")


@contextmanager
def journal_of(output: Path) -> Iterator[Journal]:
    output.parent.mkdir(parents=True, exist_ok=True)
    with journal_path(output).open("a+b") as file:
        # A job that outlived a killed Snakemake may still be at work. Some file systems have no locks.
        with suppress(OSError):
            fcntl.lockf(file, fcntl.LOCK_EX)
        yield Journal(file)


def in_other_journals(output: Path) -> Iterator[Row]:
    """The runs of this method's other shards that never got their file, such as those cut differently."""
    for path in output.parent.glob("*.journal"):
        if path != journal_path(output) and not path.with_suffix(".parquet").exists():
            with suppress(FileNotFoundError), path.open("rb") as file:
                yield from _whole_lines(file)[0]


def clear_journals(results: Path) -> None:
    """Delete those whose file is there."""
    for path in results.rglob("*.journal"):
        if path.with_suffix(".parquet").exists():
            path.unlink(missing_ok=True)


def _whole_lines(file: BinaryIO) -> tuple[list[Row], int]:
    """The rows and their length in bytes. A kill or a full disk may have cut the last line short."""
    rows, length = [], 0
    file.seek(0)
    with suppress(ValueError):
        for line in file:
            if line.endswith(b"\n"):
                rows.append(json.loads(line))
                length += len(line)
    return rows, length
