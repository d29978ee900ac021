"""The small files that tell Snakemake whether the database is loaded and checked."""

from stepcore.db import layout
from stepcore.db.reading import REVISIONS, VIEWS

# The database is no rule's output, since Snakemake deletes those. This file stands in for it.
LOADED = layout.RESULTS / "loaded"
CHECKED = layout.RESULTS / "checked"


def loaded_state(record: object) -> str:
    """Changes whenever a load would have work to do, or the database was changed or lost."""
    database = layout.DATABASE.exists() and layout.file_mark(layout.DATABASE)
    return layout.digest([record, layout.parquet_files(layout.RESULTS), database, REVISIONS, VIEWS])
