"""The job table's values by field: what its cells may hold, and what an empty one stands for."""

import math
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction

from stepcore.errors import InputError
from stepcore.io.apply import doubts
from stepcore.io.cells import quoted
from stepcore.io.fields import ON_MACHINE, PACES, PRICES, Type, field_of
from stepcore.io.headers import job_field
from stepcore.io.jobs import OF_PRODUCT, Jobs
from stepcore.io.table import Column, Remarks, Table
from stepcore.io.values import codes
from stepcore.io.values.columns import Parser, Values
from stepcore.io.values.numbers import Exact
from stepcore.io.values.weights import weighed
from stepcore.problem.objectives import PRICED_BY_TIME, REQUIRED_COLUMNS, Objective
from stepcore.problem.units import as_rounded

Records = dict[str, Values]


def read_values(table: Table, jobs: Jobs, parsers: Mapping[str, Parser], objective: Objective) -> Records:
    """A value for each row. "common" is processing_time as it was given, beside lengths for each machine."""
    values: Records = {}
    columns, parser = table.fields, parsers["jobs"]
    options, said = parser.options, parser.said
    if (lengths := table.lengths) is None:
        raise InputError("no column is processing_time")
    for column in (column for column in table.columns if column.field):
        if column.type is Type.POINT:
            column = codes.without_placeholders(column, said, may_wait="earliness_weight" in columns)
        elif column.field == "weight" and "weights" in options:
            column = weighed(column, options["weights"])
        read = parsers[column.table].read(column, by_time=objective in PRICED_BY_TIME)
        if (of_product := values.get(column.field)) is not None:
            read = [other if own is None else own for own, other in zip(read, of_product, strict=True)]
        values[column.field] = read
    _multiply(table, values, parser)
    for name in values if "cost" in values else ():
        if (field := field_of(name)) and not field.of_cost and name != "job":
            _merge_rows(columns.get(name, lengths), values[name], jobs)
    _check_products(table, values, said)
    _take_shortest(table, lengths, values, said)
    if None in values["processing_time"]:
        raise _refusal(lengths, values["processing_time"].index(None), "the cell has no value; fill it in")
    if "h" in options and "due_date" in REQUIRED_COLUMNS[objective]:
        # That share of the total length, rounded down to the precision of the lengths.
        scale = math.lcm(*{length.denominator for length in values["processing_time"]})
        share = Fraction(str(options["h"])) * sum(values["processing_time"])
        common = Fraction(math.floor(share * scale), scale)
        values["due_date"] = [common] * len(jobs)
        said.note(f"every job is due at {as_rounded(float(common))}, as --h says")
    if parser.clock and (releases := values.get("release_date")):
        releases[:] = [time and max(time, 0) for time in releases]  # What has arrived is ready at the start.
    for name, cells in values.items():
        column = columns.get(name, lengths)
        if column.type in (Type.LENGTH, Type.RATE, *PRICES) or name == "release_date":
            _refuse_negative(column, cells, may_be_zero=not name.startswith("processing_time"))
        if (field := field_of(name)) and field.default is not None and None in cells:
            if name == "weight":
                said.note(f"empty weights, the first in {column.line(cells.index(None))}, were taken as 1")
            cells[:] = [field.default if cell is None else cell for cell in cells]
    doubts.warn_of_lengths(table, lengths, jobs, said)
    if dues := columns.get("due_date"):
        doubts.warn_of_due_dates(dues, values["due_date"], _last_end(values), said, bool(parser.clock))
    return values


def _multiply(table: Table, values: Records, parser: Parser) -> None:
    """A job with no length of its own takes its quantity times the time for one piece."""
    quantities = values.pop("quantity", None)
    for name in (name for name in PACES if name in values):
        pace, column = table.fields[name], table.fields.get("quantity")
        if quantities is None or column is None:
            raise InputError(f"the {pace.label} needs a column quantity")
        lengths = values.setdefault("processing_time", [None] * len(quantities))
        for row, (each, quantity) in enumerate(zip(values.pop(name), quantities, strict=True)):
            if lengths[row] is None and each is not None:
                if quantity is None or quantity <= 0:
                    raise _refusal(column, row, f"must be above 0, not {quoted(column.cells[row])}; fix it")
                lengths[row] = parser.numbers.rounded(Fraction(each * quantity, pace.schema.per))


def _check_products(table: Table, values: Records, said: Remarks) -> None:
    found = next((c for c in table.columns if c.key.startswith(OF_PRODUCT) and c.field == "product"), None)
    if found is not None and (names := table.by_key[str(found.schema.refers_to)]):
        lengths = [cells for name, cells in values.items() if name.startswith("processing_time")]
        unknown = [row for row, cell in enumerate(found.cells) if cell is None]
        first = next((row for row in unknown if names.cells[row] is not None), None)
        for row in unknown:
            problem = f"the products do not list {quoted(names.cells[row] or '')}"
            if all(cells[row] is None for cells in lengths):
                raise _refusal(names, row, f"{problem}, so the job has no length; add it")
            if row == first:
                said.warn(names.at(row, f"{problem}, so such jobs have only their own cells"))
    values.pop("product", None)


def _take_shortest(table: Table, lengths: Column, values: Records, said: Remarks) -> None:
    if not (fields := [field for field in values if field.startswith(ON_MACHINE)]):
        return
    for field in (field for field in fields if 0 in values[field]):
        problem = "0 was taken to mean that the job cannot run there; empty the cell if so"
        said.warn(table.fields[field].at(values[field].index(0), problem))
        values[field] = [time or None for time in values[field]]
    common = values["common"] = values.pop("processing_time", [None] * len(values[fields[0]]))
    shortest = values["processing_time"] = []
    shared = []
    for row, times in enumerate(zip(*(values[field] for field in fields), strict=True)):
        if not (own := [time for time in times if time is not None]) and common[row] is None:
            raise lengths.error(row, "no machine can run the job; give its length on at least one")
        shared += [row] if common[row] is not None and 0 < len(own) < len(fields) else []
        shortest.append(min(own) if own else common[row])
    if shared:
        said.warn(lengths.at(shared[0], "this was taken as the length on each machine with an empty cell"))


def _refusal(column: Column, row: int, problem: str) -> InputError:
    can_filter = column.has_title and column.table == "jobs" and not column.schema.parts
    remedy = f"leave out such rows with {column.leaving_out([column.cells[row]])}"
    return column.error(row, f"{problem}, or {remedy if can_filter else 'remove the row'}")


def _last_end(values: Records) -> Exact:
    """When all the work is done, if nothing waits for a due date."""
    totals: Counter[int] = Counter()  # Sums of fractions are slow.
    for length in values["processing_time"]:
        totals[length.denominator] += length.numerator
    work = sum(Fraction(total, denominator) for denominator, total in totals.items())
    return max(values.get("release_date", []), default=0) + work


def fill_due_dates(table: Table, values: Records, said: Remarks) -> list[int]:
    """A job with no due date is never late, nor early. Returns those jobs."""
    columns, dues = table.fields, values.get("due_date", [])
    early, opens = values.get("earliness_weight"), values.get("due_from", dues)
    if rows := [row for row, due in enumerate(dues) if due is None]:
        said.note(f"jobs with no due date, the first in {columns['due_date'].line(rows[0])}, are never late")
        last_end = _last_end(values) + (max(0, *(due or 0 for due in (*dues, *opens))) if early else 0)
        for row in rows:
            # With no weight it costs nothing even in a plan that leaves the machines idle.
            if early or job_field(columns["due_date"].header) != "deadline":
                values["weight"] = values.get("weight") or [1] * len(dues)
                values["weight"][row] = 0
            if early and opens[row] is None:
                early[row] = 0
            dues[row] = last_end
    if early and None in early:
        raise _refusal(columns["earliness_weight"], early.index(None), "the cell has no value; fill it in")
    for row, due in enumerate(dues if "due_from" in values else ()):
        opens[row] = due if opens[row] is None else opens[row]
        if opens[row] > due:
            raise columns["due_from"].error(row, "the due window must open no later than due_date")
    return rows


def _refuse_negative(column: Column, values: Values, *, may_be_zero: bool) -> None:
    lowest = 0 if may_be_zero else 1
    for row in (row for row, value in enumerate(values) if value is not None and value.numerator < lowest):
        if may_be_zero:
            raise column.error(row, f"must be 0 or more, not {quoted(column.cells[row])}; for none, empty it")
        raise _refusal(column, row, f"must be above 0, not {quoted(column.cells[row])}; correct it")


def _merge_rows(column: Column, values: Values, jobs: Jobs) -> None:
    """Give all rows of a job the one value that some of them hold."""
    for name, rows in jobs.items():
        first, *others = [row for row in rows if values[row] is not None] or rows
        for row in (row for row in others if values[row] != values[first]):
            remedy = "make the two equal, or if each row is a job of its own, give --columns job=-"
            raise column.error(row, f"differs from {column.line(first)}, also job {quoted(name)}; {remedy}")
        for row in rows:
            values[row] = values[first]
