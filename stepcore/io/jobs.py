"""What the columns of a job table amount to, by fixed rules that guessing and applying share."""

from collections.abc import Iterable
from dataclasses import replace

from stepcore.io.cells import Kind, as_name, is_missing, quoted
from stepcore.io.fields import ON_MACHINE, WORDS, field_of, gives_length, step_number
from stepcore.io.schema import EMPTY, PARTS
from stepcore.io.table import Column, Remarks, Table
from stepcore.io.values.columns import joined
from stepcore.io.values.names import Names
from stepcore.problem.objectives import BOTTLENECKS, REQUIRED_COLUMNS, Objective

Jobs = dict[str, list[int]]

OF_PRODUCT = "products:"


def completed(table: Table) -> Table:
    """The table with each value in one cell."""
    return table.having(*(joined(c, table, *PARTS) for c in table.fields.values() if c.schema.parts))


def with_products(table: Table, products: Table) -> Table:
    """The job table with each job's row of the products before it, so that its own columns come first."""
    names, rows = products.fields["product"], dict[str, int]()
    for row, cell in enumerate(names.cells):
        if cell is not None and rows.setdefault(as_name(cell), row) != row:
            raise names.error(row, f"{quoted(cell)} is also in {names.line(rows[as_name(cell)])}; keep one")
    known, own = Names(rows), table.by_key[str(names.schema.refers_to)]
    found = [None if cell is None else rows.get(known.find(as_name(cell)) or "") for cell in own.cells]
    columns = []
    for column in completed(products).columns:
        cells = [None if row is None else column.cells[row] for row in found]
        lines = [0 if row is None else column.lines[row] for row in found]
        columns.append(replace(column, key=OF_PRODUCT + column.key, cells=cells, lines=lines, position=0))
        if column.type in WORDS and (first := table.fields.get(column.field)):
            pairs = zip(first.cells, cells, strict=True)
            table = table.having(replace(first, cells=[cell if is_missing(c) else c for c, cell in pairs]))
    return replace(table, columns=[*columns, *table.columns])


def without_blanks(table: Table, said: Remarks) -> Table:
    """A column with no value is as good as none, unless it is a length or half of a step."""
    has_own = any(name.startswith(ON_MACHINE) for name in table.fields)
    for column in [c for c in table.columns if c.field and c.cells and c.kind is Kind.EMPTY]:
        name = column.field
        is_needed = name.startswith(ON_MACHINE) or (name == "processing_time" and not has_own)
        if not (is_needed or step_number(name) is not None or (name == "job" and any(column.cells))):
            table = table.having(column.read_as(field=EMPTY if name != "product" else name))
            if name == "due_date":
                said.warn(f"the {column.label} is empty, so no job has a due date")
    return table


def step_fields(names: Iterable[str]) -> list[tuple[str, str]]:
    """The pairs of fields that hold steps: numbered ones, or else one pair for a table in long form."""
    numbers = sorted({number for name in names if (number := step_number(name)) is not None})
    is_long = not numbers and {"due_date", "cost"} <= {*names}
    return [("due_date", "cost")] if is_long else [(f"due_{number}", f"cost_{number}") for number in numbers]


def idle_columns(table: Table, objective: Objective) -> list[Column]:
    """Those for which the objective has no use."""
    used = set(REQUIRED_COLUMNS[objective])
    if objective is Objective.STEP:
        used |= {name for pair in step_fields(table.fields) for name in pair}
    elif objective not in BOTTLENECKS:
        used |= {"weight", "due_from"} if objective is Objective.EARLINESS_TARDINESS else {"weight"}
    return [c for c in table.columns if c.field not in used and (f := field_of(c.field)) and f.of_cost]


def rows_by_job(table: Table) -> Jobs:
    """Each job's rows. In long form, which a column of costs makes, these are its steps."""
    names, is_long = table.fields.get("job"), "cost" in table.fields
    if names is None:
        return {str(row + 1): [row] for row in range(len(table.columns[0].cells))}
    lengths = [column for name, column in table.fields.items() if gives_length(name)]
    jobs: Jobs = {}
    spellings: dict[str, str] = {}
    name = ""
    for row, cell in enumerate(names.cells):
        if cell is not None:
            name = as_name(cell)
            if is_long:  # Names that look the same are one job, however their spaces are stored.
                name = spellings.setdefault(" ".join(name.split()), name)
        elif not (is_long and jobs and all(column.cells[row] is None for column in lengths)):
            raise names.error(row, "the job has no name; give it one, or number all with --columns job=-")
        if name in jobs and not is_long:
            remedy = "choose an instance, such as --instance 1" if table.repeats else "give each job its own"
            problem = f"the name {quoted(name)} is repeated from {names.line(jobs[name][0])}; {remedy}"
            steps = "rows that are steps of one job need a cost column"
            raise names.error(row, f"{problem}, or number the jobs with --columns job=- ({steps})")
        jobs.setdefault(name, []).append(row)
    return jobs


def ids_in(table: Table, key: str | None, jobs: Jobs) -> tuple[dict[str, str], Names]:
    """Each job by its name or by its cell in another column, and those of the rows that were left out."""
    column = table.by_key[key] if key else None
    ids = {as_name(column.cells[rows[0]]) if column else name: name for name, rows in jobs.items()}
    gone = [c for c in table.left_out if c.key == key or (not key and (c.field == "job" or c.position == 1))]
    return ids, Names(as_name(cell) for column in gone for cell in column.cells)
