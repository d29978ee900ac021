"""What a job's cells may hold, and what an empty one stands for."""

from stepcore.io.headers import job_field
from stepcore.io.quantities import Values
from stepcore.io.sheet import quoted
from stepcore.io.table import Column, Table

PER_JOB = ("processing_time", "release_date", "deadline")


def complete(table: Table, values: dict[str, Values], jobs: dict[str, list[int]], *, has_start: bool) -> None:
    """Fill the empty cells that have a default, and refuse what no job can hold."""
    columns, is_long = table.columns, "cost" in values
    for name in PER_JOB if is_long else ():
        if name in columns:
            _merge_rows(columns[name], values[name], jobs)
    _fill_defaults(table, values, has_start=has_start)

    for name in ("processing_time", "earliness_weight", *([] if is_long else ["due_date"])):
        if None in values.get(name, ()):
            row = values[name].index(None)
            raise columns[name].error(row, "the cell has no value; fill it in, or remove the row")
    for name, column in values.items():
        if name != "deadline" and not name.startswith("due"):
            _refuse_negative(columns[name], column)
    if "due_from" in values:
        for row, (opens, due) in enumerate(zip(values["due_from"], values["due_date"], strict=True)):
            if opens is None:
                values["due_from"][row] = due
            elif due is not None and opens > due:
                raise columns["due_from"].error(row, "the due window must open no later than due_date")


def _fill_defaults(table: Table, values: dict[str, Values], *, has_start: bool) -> None:
    if releases := values.get("release_date"):
        # What arrived before the start is ready at the start.
        releases[:] = [0 if time is None or (has_start and time < 0) else time for time in releases]
    if None in (weights := values.get("weight", [])):
        first = table.columns["weight"].line(weights.index(None))
        table.notes.append(f"empty weights, the first in {first}, were taken as 1")
        weights[:] = [1 if weight is None else weight for weight in weights]
    dues, is_regular = values.get("due_date", []), not values.keys() & {"cost", "earliness_weight"}
    if None in dues and is_regular and job_field(table.columns["due_date"].header) == "deadline":
        # A column of deadlines that the user has made soft. An empty one still means none.
        last_end = max(filter(None, releases or []), default=0) + sum(filter(None, values["processing_time"]))
        table.notes.append("jobs with no deadline were taken as due when all the work can be done")
        dues[:] = [last_end if due is None else due for due in dues]


def _refuse_negative(column: Column, values: Values) -> None:
    may_be_zero = column.field != "processing_time"
    for row, value in enumerate(values):
        if value is not None and (value < 0 if may_be_zero else value <= 0):
            rule = "0 or more" if may_be_zero else "above 0"
            raise column.error(row, f"must be {rule}, not {quoted(column.cells[row])}")


def _merge_rows(column: Column, values: Values, jobs: dict[str, list[int]]) -> None:
    """Give all rows of a job the one value that some of them hold."""
    for name, rows in jobs.items():
        given = [row for row in rows if values[row] is not None] or rows[:1]
        for row in given:
            if values[row] != values[given[0]]:
                raise column.error(
                    row,
                    f"differs from {column.line(given[0])}, which is also job {quoted(name)}; "
                    "make the two equal, or give each job its own name",
                )
        for row in rows:
            values[row] = values[given[0]]
