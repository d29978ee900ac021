"""Users' files: job tables and schedules.

    bytes ─ formats/ → grids ─ locate/ → tables ─ infer/ → a reading ─ apply/ → Instance

A reading (`schema`) is plain data, in which all guessing ends. `fields` lists every field of every table,
`values/` parses cells, `write/` makes plans and instances, and `reading` runs the stages.
"""

from stepcore.io.reading import Reading, read, read_schedule, read_table
from stepcore.io.write.tables import write_instance, write_result

# The suffixes that mark a file in a folder as a job table. Reading itself goes by the content.
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".xlsm", ".ods", ".parquet", ".json", ".jsonl")

__all__ = ["SUFFIXES", "Reading", "read", "read_schedule", "read_table", "write_instance", "write_result"]
