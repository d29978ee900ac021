"""The small files that tell Snakemake whether the database is loaded and checked."""

import os
import tempfile
from functools import cache
from typing import IO

from stepcore.db import layout
from stepcore.db.reading import REVISIONS, VIEWS

# The database is no rule's output, since Snakemake deletes those. This file stands in for it.
LOADED = layout.RESULTS / "loaded"
CHECKED = layout.RESULTS / "checked"


def loaded_state(record: object) -> str:
    """Changes whenever a load would have work to do, or the database was changed or lost."""
    database = layout.DATABASE.exists() and layout.file_mark(layout.DATABASE)
    return layout.digest([record, layout.parquet_files(layout.RESULTS), database, REVISIONS, VIEWS])


def reasons_to_load(record: object) -> list[str]:
    """A further input for the rule that loads: a file newer than `LOADED`, if that is out of date.

    Deleting `LOADED` would do as well, but looking at an experiment must not change it.
    """
    if not LOADED.exists() or LOADED.read_text() == loaded_state(record):
        return []
    newer = LOADED.stat().st_mtime_ns + 1_000_000
    os.utime(_scratch().name, ns=(newer, newer))
    return [_scratch().name]


@cache
def _scratch() -> IO[bytes]:
    """It is deleted when Snakemake ends."""
    return tempfile.NamedTemporaryFile(prefix="plan-or-results-changed.")
