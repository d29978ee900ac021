"""Users' files: job tables and schedules.

`reading` runs these steps:

1. A file becomes sheets of cells (`sources`, `formats`), which hold the table (`layout`, `titles`, `body`).
2. Columns get their fields by header (`spellings`, `headers`, `mapping`) and by their values (`choosing`).
3. Rows that are no jobs go (`totals`, `rows`), and columns that belong together are joined (`compounds`).
4. Cells become exact times and prices (`quantities`), scaled to the model's whole numbers (`jobs`).
   A shop's further tables (`settings`, `shop`) join them there.
5. What was not used, but might matter, gets a warning (`leftovers`).
"""

from stepcore.io.reading import Reading, read, read_table
from stepcore.io.schedules import read_schedule
from stepcore.io.writing import write_instance, write_result

# The suffixes that mark a file in a folder as a job table. Reading itself goes by the content.
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".xlsm", ".ods", ".parquet", ".json", ".jsonl")

__all__ = ["SUFFIXES", "Reading", "read", "read_schedule", "read_table", "write_instance", "write_result"]
