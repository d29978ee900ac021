"""Reading a job table."""

import os
import warnings
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from stepcore.errors import InputWarning
from stepcore.io import dates, headers, layout, leftovers, sources
from stepcore.io.choosing import choose_columns
from stepcore.io.compounds import join_columns
from stepcore.io.formats.published import read_published
from stepcore.io.jobs import build_instance
from stepcore.io.mapping import ColumnMap
from stepcore.io.names import name_from_first_column
from stepcore.io.options import Options, ReadArguments
from stepcore.io.rows import select_rows
from stepcore.io.settings import stated_problem
from stepcore.io.shop.parts import split_sheets
from stepcore.io.sources import Source
from stepcore.io.totals import drop_totals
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
    machines: int | Source | None = None,
    **options: Unpack[ReadArguments],
) -> Instance:
    """The instance in a job table. Raises `InputError`, with the row and the column, if it is not clear.

    What may make the answer wrong for the user is raised as an `InputWarning`. `read_table` lists it instead.

    Parameters
    ----------
    source
        A path or an open file (CSV, TSV, XLSX, XLS, ODS, Parquet, JSON, or OR-Library's wt and sch),
        a DataFrame, a dict of columns or a list of dicts.
    objective
        By default it follows from the columns.
    machines
        The number of identical machines, or a table of machines. By default those that the jobs name, or 1.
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
    weights
        The weight of each word or rank in the weight column: ``{"High": 5, "Low": 1}`` or ``"High=5,Low=1"``.
    where
        Only the rows that meet a condition, or several: ``"Status=Open"``, ``"Status!=Done,Cancelled"``.
    due_time
        The time of a due date that has none: ``"end-of-day"`` or ``"17:00"``. By default it is 00:00.
    calendar, breaks, setups
        Weekly working hours, such as ``"Mon-Fri 06:00-14:00"``, and tables of further stops and of changeover
        times. A workbook or a JSON object may hold all of a shop instead.
    format
        The published set that the file is of: ``"parallel"``, ``"geiger"``, ``"setups"`` or ``"acceptance"``.
    instance, jobs, h
        Which of a file's instances to read, from 1; the jobs in each instance of an OR-Library wt file; and
        a common due date, as a share of the total length, for a table that has none.
    """
    reading = read_table(source, objective, machines, **options)
    for text in reading.warnings:
        warnings.warn(text, InputWarning, stacklevel=2)
    return reading.instance


def read_table(
    source: Source,
    objective: str | None = None,
    machines: int | Source | None = None,
    **options: Unpack[ReadArguments],
) -> Reading:
    """As `read`, with an account of how the table was understood."""
    given = Options(**options)
    columns = ColumnMap(headers.JOBS, given)
    with sources.naming(source):
        data = sources.content(source)
        name = Path(source).name if isinstance(source, str | os.PathLike) else ""
        published = read_published(data, name, given, machines)
        sheets = (
            [published] if published else sources.sheets(data, given, partial(layout.rate, columns=columns))
        )
        candidates, further = split_sheets(sheets, columns, given)
        table = layout.find_table(candidates, columns, given)
        table.instance_chosen |= published is not None
        problem = stated_problem(table, further, objective, machines, given)
        chosen = problem.options
        start = None if chosen.start is None else dates.parse_start(chosen.start, chosen.date_order)

        clocks = choose_columns(table, columns, start)
        if "job" not in table.columns and not columns.has_settled("job"):
            name_from_first_column(table)
        drop_totals(table, chosen)
        select_rows(table, chosen)
        join_columns(table, clocks, columns, chosen)
        instance = build_instance(table, problem)

        is_chosen = problem.objective is not None or chosen.h is not None
        leftovers.warn_of_columns(table, columns, start, objective_given=is_chosen)
        leftovers.warn_of_settings(table, problem.unread)
        leftovers.warn_of_sheets(table, sheets, further.values())
    used = {column.field: column.header for column in table.all_columns if column in table.columns.values()}
    ignored = [*(column.header for column in table.others), *table.idle, *map(str, problem.unread)]
    return Reading(instance, used, ignored, table.notes, table.warnings)
