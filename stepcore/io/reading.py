"""Reading a job table."""

import os
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from stepcore.errors import InputError
from stepcore.io import headers, layout, sources
from stepcore.io.jobs import build_instance
from stepcore.io.mapping import ColumnMap
from stepcore.io.options import Options, ReadArguments
from stepcore.io.orlib import read_orlib
from stepcore.io.sheet import quoted
from stepcore.io.sources import Source
from stepcore.problem import Instance


@dataclass(frozen=True)
class Reading:
    """An instance, and how it was read.

    Attributes
    ----------
    columns
        The header of the column that gave each field.
    ignored
        The headers of the other columns.
    notes
        Whatever else was assumed, converted or skipped.
    warnings
        What may make the answer wrong for the user. A clean table has none.
    """

    instance: Instance
    columns: dict[str, str]
    ignored: list[str]
    notes: list[str]
    warnings: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        return {
            "columns": self.columns,
            "ignored": self.ignored,
            "notes": self.notes,
            "warnings": self.warnings,
        }


def read(
    source: Source,
    objective: str | None = None,
    machines: int | None = None,
    **options: Unpack[ReadArguments],
) -> Instance:
    """The instance in a job table. Raises `InputError`, with the row and the column, if it is not clear.

    Parameters
    ----------
    source
        A path or an open file (CSV, TSV, XLSX, Parquet, JSON, or OR-Library's wt and sch), a DataFrame,
        a dict of columns or a list of dicts.
    objective
        By default it follows from the columns.
    machines
        The number of identical machines, 1 by default.
    columns
        The header, or the position from 1, of fields that are not recognised: ``{"due_date": "Ship by"}``.
        Or every column's field in order, for a table with no header.
    start, time_unit
        The date at time 0, and the unit of times that name none. Results use both.
    date_order, decimal_mark, encoding, sheet
        Settle what the file leaves open: ``"dmy"``, ``"mdy"`` or ``"ymd"``; ``"."`` or ``","``; the name of
        a code page; the name of a worksheet.
    round_to
        Round every number to so many decimals. By default they are held exactly.
    instance, jobs, h
        For OR-Library: the instance from 1, the jobs in each instance of a wt file, and the common due
        date of an sch file as a share of the total length.
    """
    return read_table(source, objective, machines, **options).instance


def read_table(
    source: Source,
    objective: str | None = None,
    machines: int | None = None,
    **options: Unpack[ReadArguments],
) -> Reading:
    """As `read`, with an account of how the table was understood."""
    chosen = Options(**options)
    columns = ColumnMap(headers.JOBS, chosen)
    with sources.naming(source):
        data = sources.content(source)
        orlib = read_orlib(data, Path(source).name if isinstance(source, str | os.PathLike) else "", chosen)
        sheets = [orlib] if orlib else sources.sheets(data, chosen, partial(layout.rate, columns=columns))
        table = layout.find_table(sheets, columns)
        settings = dict(table.settings)
        stated_objective, stated_machines = settings.pop("objective", None), settings.pop("machines", 1)
        if type(stated_machines) is not int:
            raise InputError(f"machines must be a whole number, not {quoted(stated_machines)}")
        if objective is None and stated_objective is not None:
            objective = str(stated_objective)
        table.ignored += map(str, settings)
        instance = build_instance(table, objective, stated_machines if machines is None else machines, chosen)
    fields = {name: column.header for name, column in table.columns.items()}
    return Reading(instance, fields, table.ignored, table.notes)
