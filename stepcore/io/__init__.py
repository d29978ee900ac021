"""Users' files: job tables and schedules.

A file becomes sheets of cells (`sources`), in which the table is found (`layout`, `headers`). Its cells
become exact times and prices (`quantities`), and these are scaled to the model's whole numbers (`jobs`).
"""

from stepcore.io.reading import Reading, read, read_table
from stepcore.io.schedules import read_schedule
from stepcore.io.writing import write_instance, write_result

# The suffixes that mark a file in a folder as a job table. Reading itself goes by the content.
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".xlsm", ".parquet", ".json", ".jsonl")

__all__ = ["SUFFIXES", "Reading", "read", "read_schedule", "read_table", "write_instance", "write_result"]
