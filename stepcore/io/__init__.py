"""Users' files: job tables and schedules."""

import csv
from pathlib import Path
from typing import Any

from stepcore.problem import Instance

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".xlsm", ".parquet", ".json", ".jsonl")


def read(source: Any, objective: str | None = None, machines: int = 1) -> Instance:
    """The instance in a plain job table."""
    rows = list(csv.DictReader(Path(source).read_text().splitlines()))
    names = [row.pop("job") for row in rows] if "job" in rows[0] else None
    columns: dict[str, Any] = {key: [int(row[key]) if row[key] else None for row in rows] for key in rows[0]}
    pairs = [
        (columns.pop(f"due_{k}"), columns.pop(f"cost_{k}")) for k in range(1, 99) if f"due_{k}" in columns
    ]
    if pairs:
        columns["steps"] = [[(d[j], c[j]) for d, c in pairs if d[j] is not None] for j in range(len(rows))]
    return Instance(names=names, objective=objective, machines=machines, **columns)
