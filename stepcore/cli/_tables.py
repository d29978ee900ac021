"""The options that say how to read a job table."""

import argparse
from contextlib import suppress
from pathlib import Path

from stepcore.errors import InputError
from stepcore.io import Reading, read_table
from stepcore.io.fields import FURTHER
from stepcore.io.options import CHOICES, ReadArguments
from stepcore.io.schema import files_named
from stepcore.problem import Objective

TABLE_OBJECTIVES = [str(objective) for objective in Objective if objective is not Objective.PIECEWISE]


def add_table_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", help="a job table in CSV, TSV, XLSX, XLS, ODS, Parquet or JSON form; - for standard input"
    )
    add = parser.add_argument_group("the problem").add_argument
    objectives = f"{', '.join(TABLE_OBJECTIVES)}; by default it follows from the columns"
    add("--objective", choices=TABLE_OBJECTIVES, metavar="NAME", help=objectives)
    machines = (
        "the number of identical machines, or a table of them (default: those that the jobs name, or 1)"
    )
    add("--machines", metavar="M|FILE", help=machines)
    add(
        "--calendar",
        metavar="HOURS",
        help="weekly working hours, such as 'Mon-Fri 06:00-14:00; Sat 06:00-12:00'",
    )
    add("--breaks", metavar="FILE", help="further stops: a table of from, to and perhaps machine")
    add("--overtime", metavar="FILE", help="working time besides the calendar's, in the same columns")
    add("--shifts", metavar="FILE", help="the only working time, in the same columns")
    add("--products", metavar="FILE", help="a row for each product, with its rate, family or machines")
    add(
        "--setups",
        metavar="FILE",
        help="changeover times: a matrix of families, or a table of from, to and time",
    )

    add = parser.add_argument_group("reading the table").add_argument
    add(
        "--columns",
        action="append",
        metavar="FIELDS",
        help="FIELD=HEADER,... or every column's field in order",
    )
    add("--ignore", action="append", metavar="NAMES", help="sheets, columns and keys that do not matter")
    add("--save-reading", metavar="FILE", help="write every decision of this reading as YAML")
    add("--reading", metavar="FILE", help="read by such a file, and guess nothing")
    add("--start", metavar="DATE", help="the date at time 0, such as 2027-03-01T06:00")
    add("--timezone", metavar="ZONE", help="the zone of dates and working hours, such as Europe/Berlin")
    add(
        "--time-unit", metavar="UNIT", help="seconds, minutes, hours, days or weeks, for times that name none"
    )
    add(
        "--due-time",
        metavar="TIME",
        help="end-of-day, or such as 17:00, for due dates with no time (default: 00:00)",
    )
    add("--weights", metavar="WORDS", help="the weight of each word or rank, such as High=5,Low=1")
    add(
        "--where",
        action="append",
        metavar="TEST",
        help="only some rows: Status=Open, or Status!=Done,Cancelled",
    )
    add("--date-order", choices=CHOICES["date_order"], help="how to read 03/04/2027")
    add(
        "--decimal-mark",
        choices=CHOICES["decimal_mark"],
        metavar="MARK",
        help="'.' or ',': how to read 1,250",
    )
    add("--round-to", type=int, metavar="DECIMALS", help="round every number (default: hold them exactly)")
    add("--encoding", metavar="NAME", help="the text's code page, such as cp1250 (default: detect it)")
    add("--sheet", metavar="NAME", help="the worksheet that holds the table")

    add = parser.add_argument_group("benchmark files").add_argument
    add(
        "--format",
        choices=CHOICES["format"],
        help="the published set that the file is of (default: detect it)",
    )
    add("--instance", type=int, metavar="K", help="which instance of the file, from 1")
    add(
        "--jobs",
        type=int,
        metavar="N",
        help="the jobs in each instance of an OR-Library wt file (default: from its name)",
    )
    add("--h", type=float, help="a common due date, as a share of the total length, for a table with none")


def read_jobs(options: argparse.Namespace) -> Reading:
    given = {name: getattr(options, name) for name in ReadArguments.__annotations__}
    given["columns"] = options.columns and ",".join(options.columns)
    return read_table(options.file, options.objective, options.machines, **given)


def refuse_overwriting(target: Path, options: argparse.Namespace) -> None:
    """An answer must not replace a table that it comes from."""
    tables = [
        ("job table", options.file),
        *((f"table of {kind}", getattr(options, kind)) for kind in FURTHER),
    ]
    if options.reading:
        tables += [("reading's table", file) for file in files_named(options.reading)]
    for name, source in tables:
        with suppress(OSError):
            if source and target.samefile(source):
                raise InputError(f"{target} is the {name} itself; write to another file")
