"""What a job's cells may hold, and what an empty one stands for."""

import math
import re
from collections import Counter
from fractions import Fraction

from stepcore.io.headers import ON_MACHINE, job_field
from stepcore.io.numbers import Exact
from stepcore.io.quantities import Values
from stepcore.io.rows import leaving_out
from stepcore.io.sheet import as_name, quoted
from stepcore.io.table import Column, Kind, Table
from stepcore.problem.units import as_rounded

PER_JOB = ("processing_time", "release_date", "deadline", "setup_time", "rejection_cost")


def complete(
    table: Table,
    values: dict[str, Values],
    jobs: dict[str, list[int]],
    *,
    has_start: bool,
    common_due_date: float | None,
) -> None:
    """Fill the empty cells that have a default, and refuse what no job can hold."""
    columns, is_long = table.columns, "cost" in values
    for name in values if is_long else ():
        if name in PER_JOB or name.startswith(ON_MACHINE):
            _merge_rows(columns[name], values[name], jobs)
    _take_shortest(table, values)
    if None in values["processing_time"]:
        raise _no_value(table.lengths, values["processing_time"].index(None))
    if common_due_date is not None:
        common = _share_of(values["processing_time"], common_due_date)
        values["due_date"] = [common] * len(jobs)
        table.notes.append(f"every job is due at {as_rounded(float(common))}, as --h says")
    if releases := values.get("release_date"):
        # What arrived before the start is ready at the start.
        releases[:] = [0 if time is None or (has_start and time < 0) else time for time in releases]
    for name, column in values.items():
        if name != "deadline" and not name.startswith("due") and name in columns:
            _refuse_negative(columns[name], column)
    _warn_of_odd_values(table, values, jobs, has_start=has_start)
    if not is_long:
        _fill_due_dates(table, values)
    if None in (weights := values.get("weight", [])):
        first = columns["weight"].line(weights.index(None))
        table.notes.append(f"empty weights, the first in {first}, were taken as 1")
        weights[:] = [1 if weight is None else weight for weight in weights]
    if None in values.get("earliness_weight", ()):
        raise _no_value(columns["earliness_weight"], values["earliness_weight"].index(None))
    if "due_from" in values:
        for row, (opens, due) in enumerate(zip(values["due_from"], values["due_date"], strict=True)):
            if opens is None:
                values["due_from"][row] = due
            elif due is not None and opens > due:
                raise columns["due_from"].error(row, "the due window must open no later than due_date")


def _take_shortest(table: Table, values: dict[str, Values]) -> None:
    """With lengths for each machine, processing_time becomes the shortest, and "common" what it was."""
    if not (fields := [field for field in values if field.startswith(ON_MACHINE)]):
        return
    for field in fields:
        if 0 in values[field]:
            problem = "0 was taken to mean that the job cannot run there; empty the cell if so"
            table.warnings.append(table.columns[field].at(values[field].index(0), problem))
            values[field] = [time or None for time in values[field]]
        _refuse_negative(table.columns[field], values[field])
    common = values["common"] = values.get("processing_time", [None] * len(values[fields[0]]))
    shortest = values["processing_time"] = []
    has_both = False
    for row, times in enumerate(zip(*(values[field] for field in fields), strict=True)):
        own = [time for time in times if time is not None]
        if not own and common[row] is None:
            raise table.lengths.error(row, "no machine can run the job; give its length on at least one")
        if own and common[row] is not None and len(own) < len(fields) and not has_both:
            has_both = True
            table.warnings.append(
                table.lengths.at(row, "this was taken as the length on each machine whose own cell is empty")
            )
        shortest.append(min(own) if own else common[row])


def _share_of(lengths: Values, share: float) -> Exact:
    """That share of the total length, rounded down to the precision of the lengths."""
    scale = math.lcm(*{length.denominator for length in lengths if length})
    return Fraction(math.floor(Fraction(str(share)) * sum(filter(None, lengths)) * scale), scale)


def _no_value(column: Column, row: int) -> Exception:
    remedy = leaving_out(column, [column.cells[row]]) if column.factors is None and column.has_title else None
    return column.error(
        row,
        "the cell has no value; fill it in, or "
        f"{f'leave out such rows with {remedy}' if remedy else 'remove the row'}",
    )


def _last_end(values: dict[str, Values]) -> Exact:
    """When all the work is done, if nothing waits for a due date."""
    totals: Counter[int] = Counter()  # Sums of fractions are slow.
    for length in filter(None, values["processing_time"]):
        totals[length.denominator] += length.numerator
    work = sum(Fraction(total, denominator) for denominator, total in totals.items())
    return max(filter(None, values.get("release_date", [])), default=0) + work


def _fill_due_dates(table: Table, values: dict[str, Values]) -> None:
    """A job with no due date is never late, nor early."""
    dues = values.get("due_date", [])
    if not (rows := [row for row, due in enumerate(dues) if due is None]):
        return
    column, last_end = table.columns["due_date"], _last_end(values)
    table.notes.append(f"jobs with no due date, the first in {column.line(rows[0])}, are never late")
    if "earliness_weight" in values:
        last_end += max(0, *(due or 0 for due in (*dues, *values.get("due_from", ()))))
    if "earliness_weight" in values or job_field(column.header) != "deadline":
        # With no weight it costs nothing even in a plan that leaves the machines idle.
        weights = values.setdefault("weight", [1] * len(dues))
        for row in rows:
            weights[row] = 0
            if "earliness_weight" in values and values.get("due_from", dues)[row] is None:
                values["earliness_weight"][row] = 0
    for row in rows:
        dues[row] = last_end


def _warn_of_odd_values(
    table: Table, values: dict[str, Values], jobs: dict[str, list[int]], *, has_start: bool
) -> None:
    lengths, last_end = table.lengths, _last_end(values)
    own = (row for rows in jobs.values() for row in rows[:1])
    if shared := [row for row in own if lengths.position in table.merged.get(lengths.lines[row], ())]:
        problem = (
            "the cell is merged with the one above, and each job was given its whole length; unmerge it if "
            "they share it"
        )
        table.warnings.append(lengths.at(shared[0], problem))
    fractions = {
        match[1] for cell in lengths.sample if (match := re.fullmatch(r"\d+[.,](\d+)", as_name(cell)))
    }
    if (
        lengths.unit in ("h", "hours", "hrs")
        and len(fractions & {"15", "30", "3", "45"}) > 1
        and fractions <= {"0", "00", "15", "30", "3", "45"}
    ):
        table.warnings.append(
            f"the {lengths.label} was taken as decimal hours; if 1.30 is an hour and a half, put (h.mm) in "
            "its header"
        )
    column, dues = (
        table.columns.get("due_date"),
        [due for due in values.get("due_date", ()) if due is not None],
    )
    if (
        column is None
        or not dues
        or column.kind is not Kind.NUMBER
        or any(column.label in text for text in (*table.warnings, *table.notes))
    ):
        return
    if column.unit is None and min(dues) >= max(10 * last_end, 500):
        table.warnings.append(
            f"no job can be late, as the {column.label} lies far beyond all the work; if it holds dates, "
            "write them "
            "as 2027-03-01 and give --start, and otherwise put its unit in the header: "
            f"{quoted(column.header + ' (h)')}"
        )
    if has_start and re.search(r"\b(week|wk|woche)$", column.header.lower()):
        table.warnings.append(
            f"the {column.label} was taken as weeks from --start; if it holds weeks of the year, write dates"
        )
    *others, latest = sorted(set(dues))
    is_mark = re.fullmatch("9{3,}", str(latest)) and others and 5 * others[-1] < latest
    if is_mark:
        problem = f"{latest} was taken as a time; if it means no due date, empty the cell"
        table.warnings.append(column.at(values["due_date"].index(latest), problem))


def _refuse_negative(column: Column, values: Values) -> None:
    may_be_zero = not column.field.startswith("processing_time")
    for row, value in enumerate(values):
        if value is not None and value.numerator < (0 if may_be_zero else 1):
            rule = "0 or more" if may_be_zero else "above 0"
            remedy = "; if it means none, empty the cell" if may_be_zero else ""
            if not may_be_zero and column.factors is None and column.has_title:
                remedy = (
                    f"; correct it, or leave out such rows with {leaving_out(column, [column.cells[row]])}"
                )
            raise column.error(row, f"must be {rule}, not {quoted(column.cells[row])}{remedy}")


def _merge_rows(column: Column, values: Values, jobs: dict[str, list[int]]) -> None:
    """Give all rows of a job the one value that some of them hold."""
    for name, rows in jobs.items():
        given = [row for row in rows if values[row] is not None] or rows[:1]
        for row in given:
            if values[row] != values[given[0]]:
                raise column.error(
                    row,
                    f"differs from {column.line(given[0])}, which is also job {quoted(name)}; "
                    "make the two equal, or if each row is a job of its own, give --columns job=-",
                )
        for row in rows:
            values[row] = values[given[0]]
