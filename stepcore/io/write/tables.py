"""Writing schedules and job tables."""

import csv
import io
import json
import os
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from operator import attrgetter
from pathlib import Path
from typing import Any

from stepcore.errors import InputError
from stepcore.files import check_target, printable, write_whole
from stepcore.io.cells import guarded, quoted
from stepcore.io.reading import Reading
from stepcore.io.write import shop
from stepcore.problem import NO_DEADLINE, Instance, Objective
from stepcore.problem.objectives import PRICED_BY_TIME
from stepcore.problem.units import as_text
from stepcore.result import Result, slot_fields

WRITTEN_SUFFIXES = (".csv", ".tsv", ".xlsx", ".json", ".parquet")
_MOST_CHARACTERS = 32_767  # In a cell of a workbook.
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
    rows = _plan_rows(result)
    if reading and reading.warnings:
        text = " | ".join(reading.warnings)
        text = text if len(text) < _MOST_CHARACTERS // 2 else f"{text[:10_000]} ... (--json gives the rest)"
        column = ["warnings", text, *[None] * len(rows)]
        rows = [[*row, cell] for row, cell in zip(rows, column, strict=False)]
    _write_rows(rows, target, "Schedule")


def _plan_rows(result: Result) -> Rows:
    """The slots, and then a row for each rejected job."""
    instance, fields = result.instance, slot_fields(result.instance)
    rows = [fields, *map(attrgetter(*fields), result.schedule)]
    if result.solution is None or not result.rejected:
        return rows
    rows = [(*fields, "rejected"), *((*row, None) for row in rows[1:])]
    for job in result.solution.rejected().tolist():
        cells = {"job": instance.names[job], "cost": instance.units.cost(instance.shop.rejection_cost[job])}
        rows.append((*map(cells.get, fields), "yes"))
    return rows


def write_instance(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write the job table in the format of the file's suffix. The objective and machine count are not in it.

    A shop's machines and set-ups need .json or .xlsx, which then hold the whole problem.
    """
    target = check_target(path, WRITTEN_SUFFIXES)
    if not (tables := shop.further_tables(instance)):
        _write_rows(instance_rows(instance), target, "Jobs")
    elif target.suffix.lower() == ".json":
        write_whole(target, problem_json(instance).encode())
    elif target.suffix.lower() == ".xlsx":
        settings = [list(pair) for pair in _settings(instance).items()]
        sheets = {"Jobs": instance_rows(instance), **shop.sheets(tables), "Settings": settings}
        write_whole(target, _workbook(sheets))
    else:
        raise InputError(f"one table cannot hold the {' and '.join(tables)} for {target}; use .json or .xlsx")


def is_one_table(instance: Instance) -> bool:
    return not shop.further_tables(instance)


def problem_json(instance: Instance) -> str:
    """The whole problem as one JSON object."""
    columns = _columns(instance)
    rows = zip(*columns.values(), strict=True)
    jobs = [{name: c for name, c in zip(columns, row, strict=True) if c not in (None, [])} for row in rows]
    problem = _settings(instance) | shop.further_tables(instance) | {"jobs": jobs}
    return json.dumps(problem, indent=1, default=datetime.isoformat) + "\n"


def _settings(instance: Instance) -> dict[str, Any]:
    units = instance.units
    count = instance.machines if isinstance(instance.columns()["machines"], int) else None
    settings = {"objective": str(instance.objective), "machines": count}
    settings |= {name: getattr(units, name) for name in ("time_unit", "start", "timezone")}
    return {name: value for name, value in settings.items() if value is not None}


def instance_rows(instance: Instance) -> Rows:
    """The job table in the input's units, header first."""
    columns = shop.flattened(_columns(instance), instance.machine_names)
    return [list(columns), *zip(*columns.values(), strict=True)]


def _columns(instance: Instance) -> dict[str, list[Any]]:
    if instance.objective is Objective.PIECEWISE:
        raise InputError("a job table cannot hold piecewise costs")
    units, given = instance.units, instance.columns()
    per_time = units.time_scale if instance.objective in PRICED_BY_TIME else 1
    columns: dict[str, list[Any]] = {"job": list(instance.names), **shop.job_columns(instance)}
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
    return columns


def delimited(rows: Rows, delimiter: str = ",") -> str:
    def cell(value: Any) -> str:
        return "" if value is None else guarded(value) if isinstance(value, str) else as_text(value)

    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return text.getvalue()


def _write_rows(rows: Rows, path: Path, title: str) -> None:
    match path.suffix.lower():
        case ".xlsx":
            data = _workbook({title: rows})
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


def _workbook(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    try:
        for title, rows in sheets.items():
            _fill(book.create_sheet(title), rows)
    finally:  # Only saving closes and removes its temporary files.
        book.save(data := io.BytesIO())
    return data.getvalue()


def _fill(sheet: Any, rows: Rows) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    sheet.freeze_panes = "A2"
    for index, column in enumerate(zip(*rows[:1000], strict=True), start=1):
        sheet.column_dimensions[get_column_letter(index)].width = min(max(map(len, map(str, column))) + 3, 50)

    def cell(value: Any) -> Any:
        if isinstance(value, datetime) and (value.tzinfo is not None or value.microsecond % 1000):
            value = value.isoformat()  # A workbook's dates have no time zone, and end at milliseconds.
        if not isinstance(value, str):
            return value
        value = re.sub(r"[^\t\n]+", lambda part: printable(part[0]), value)
        value = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", value)  # Such text would stand for one character.
        if len(value.encode("utf-16-le")) > 2 * _MOST_CHARACTERS:
            problem = f"a workbook cannot hold {quoted(value)}, of over {_MOST_CHARACTERS:,} characters"
            raise InputError(f"{problem}; write it as .json")
        text = WriteOnlyCell(sheet, value)
        text.data_type, text.number_format = "s", "@"  # Never a formula, and 007 stays 007 when edited.
        return text

    for row in rows:
        sheet.append(list(map(cell, row)))


def _parquet(rows: Rows) -> bytes:
    import pyarrow
    import pyarrow.parquet

    table = pyarrow.table({name: values for name, *values in zip(*rows, strict=True)})
    pyarrow.parquet.write_table(table, data := io.BytesIO())
    return data.getvalue()
