"""Writing schedules and job tables."""

import csv
import io
import json
import os
import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from stepcore.errors import InputError
from stepcore.files import check_target, printable, write_whole
from stepcore.io.reading import Reading
from stepcore.problem import NO_DEADLINE, Instance, Objective
from stepcore.problem.objectives import PRICED_BY_TIME
from stepcore.problem.units import as_text
from stepcore.result import Result, Slot

WRITTEN_SUFFIXES = (".csv", ".tsv", ".xlsx", ".json", ".parquet")
Rows = Sequence[Sequence[Any]]


def write_result(result: Result, path: str | os.PathLike[str], reading: Reading | None = None) -> None:
    """Write the schedule in the format of the file's suffix. JSON holds the whole result.

    A reading's warnings go with it: in a table, as one more column that is filled in the first row.
    """
    target = check_target(path, WRITTEN_SUFFIXES)
    if target.suffix.lower() == ".json":
        answer = result.to_dict() | ({"reading": reading.to_dict()} if reading else {})
        write_whole(target, (json.dumps(answer, indent=1) + "\n").encode())
        return
    rows: Rows = [Slot._fields, *result.schedule]
    if reading and reading.warnings:
        column = ["warnings", " | ".join(reading.warnings), *[None] * len(rows)]
        rows = [[*row, cell] for row, cell in zip(rows, column, strict=False)]
    _write_rows(rows, target, "Schedule")


def write_instance(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write the job table in the format of the file's suffix. The objective and machines are not in it."""
    _write_rows(instance_rows(instance), check_target(path, WRITTEN_SUFFIXES), "Jobs")


def instance_rows(instance: Instance) -> Rows:
    """The job table in the input's units, header first."""
    if instance.objective is Objective.PIECEWISE:
        raise InputError("a job table cannot hold piecewise costs")
    units, given = instance.units, instance.columns()
    per_time = units.time_scale if instance.objective in PRICED_BY_TIME else 1
    columns: dict[str, list[Any]] = {
        "job": list(instance.names),
        "processing_time": list(map(units.duration, given["processing_time"])),
    }
    for name in ("release_date", "deadline", "due_from", "due_date"):
        if name in given:
            columns[name] = [None if t in (None, NO_DEADLINE) else units.time(t) for t in given[name]]
    for name in ("earliness_weight", "weight"):
        if name in given:
            columns[name] = [units.cost(weight * per_time) for weight in given[name]]
    for step in range(max([1, *map(len, instance.steps)]) if "steps" in given else 0):
        pairs = [job[step] if step < len(job) else None for job in instance.steps]
        columns[f"due_{step + 1}"] = [pair and units.time(pair[0]) for pair in pairs]
        columns[f"cost_{step + 1}"] = [pair and units.cost(pair[1]) for pair in pairs]
    return [list(columns), *zip(*columns.values(), strict=True)]


def guarded(text: str) -> str:
    """Text that a spreadsheet will not run as a formula when it opens a CSV file."""
    return f"'{text}" if re.match(r"'*[-=+@\t\r]", text) else text


def delimited(rows: Rows, delimiter: str = ",") -> str:
    def cell(value: Any) -> str:
        return "" if value is None else guarded(value) if isinstance(value, str) else as_text(value)

    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return text.getvalue()


def _write_rows(rows: Rows, path: Path, title: str) -> None:
    match path.suffix.lower():
        case ".xlsx":
            data = _workbook(rows, title)
        case ".parquet":
            data = _parquet(rows)
        case ".json":
            records = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
            data = (json.dumps(records, indent=1, default=datetime.isoformat) + "\n").encode()
        case suffix:
            text = delimited(rows, "\t" if suffix == ".tsv" else ",")
            # Excel takes UTF-8 for a legacy code page unless it is marked.
            data = text.encode("utf-8" if text.isascii() else "utf-8-sig")
    write_whole(path, data)


def _workbook(rows: Rows, title: str) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for index, column in enumerate(zip(*rows[:1000], strict=True), start=1):
        sheet.column_dimensions[get_column_letter(index)].width = min(max(map(len, map(str, column))) + 3, 50)

    def cell(value: Any) -> Any:
        if isinstance(value, datetime) and value.tzinfo is not None:
            value = value.isoformat()  # A workbook's dates have no time zone.
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, re.sub(r"[^\t\n]+", lambda part: printable(part[0]), value))
        text.data_type, text.number_format = "s", "@"  # Never a formula, and 007 stays 007 when edited.
        return text

    for row in rows:
        sheet.append(list(map(cell, row)))
    book.save(data := io.BytesIO())
    return data.getvalue()


def _parquet(rows: Rows) -> bytes:
    import pyarrow
    import pyarrow.parquet

    table = pyarrow.table({name: values for name, *values in zip(*rows, strict=True)})
    pyarrow.parquet.write_table(table, data := io.BytesIO())
    return data.getvalue()
