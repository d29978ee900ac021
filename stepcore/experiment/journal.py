"""The runs that an unfinished shard has done so far, one line each, so that it can resume."""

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
        self.rows: list[Row] = []
        whole = 0
        file.seek(0)
        # A kill or a full disk may have cut the last line short.
        with suppress(ValueError):
            for line in file:
                if line.endswith(b"\n"):
                    self.rows.append(json.loads(line))
                    whole += len(line)
        file.seek(whole)
        file.truncate()

    def add(self, row: Row) -> None:
        self._file.write(json.dumps(row).encode() + b"\n")
        self._file.flush()
        # A short run is cheaper to do again than to wait for the disk.
        if row["seconds"] > 1:
            os.fsync(self._file.fileno())


@contextmanager
def journal_of(output: Path) -> Iterator[Journal]:
    """The journal is deleted once the block has written ``output``."""
    path = output.with_suffix(".journal")
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+b") as file:
        # A job that outlived a killed Snakemake may still be at work. Some file systems have no locks.
        with suppress(OSError):
            fcntl.lockf(file, fcntl.LOCK_EX)
        yield Journal(file)
        path.unlink(missing_ok=True)
