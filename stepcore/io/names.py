"""Which rows are which job."""

import re
from dataclasses import replace

from stepcore.io.headers import words
from stepcore.io.patterns import lazy
from stepcore.io.sheet import as_name, is_value, quoted
from stepcore.io.table import Column, Table

_STEP_NUMBER = lazy(r"\b(step|tier|level|stufe|k|index|id|row)\b")
_ORDER_LINE = lazy(r"\b(item|part|product|article|artikel|sku|line|pos(ition)?|op(eration)?|qty|quantity)\b")
_OPERATION = lazy(r"\b(op|operation|step|seq(uence)?|stage|routing|arbeitsgang)\b")


def name_from_first_column(table: Table) -> None:
    """A first column with no header holds the names, as when pandas saves its index."""
    first = table.all_columns[0]
    if not first.field and not first.has_title and not all(map(is_value, first.cells)):
        table.use(first, "job")


def rows_by_job(table: Table, *, is_long: bool, is_settled: bool) -> dict[str, list[int]]:
    """Each job's rows. In long form these are its steps, which the user may have confirmed."""
    count, names = len(table.all_columns[0].cells), table.columns.get("job")
    if names is None:
        return {str(row + 1): [row] for row in range(count)}
    if not is_long:
        names = _telling_names(table, names)
    lengths = [column for field, column in table.columns.items() if field.startswith("processing_time")]
    jobs: dict[str, list[int]] = {}
    spellings: dict[str, str] = {}
    name = ""
    for row, cell in enumerate(names.cells):
        if cell is not None:
            name = as_name(cell)
            if is_long:  # Names that look the same are one job, however their spaces are stored.
                name = spellings.setdefault(" ".join(name.split()), name)
        elif not (is_long and jobs and all(column.cells[row] is None for column in lengths)):
            raise names.error(
                row, "the job has no name; give it one, or number the jobs with --columns job=-"
            )
        if name in jobs and not is_long:
            remedy = "choose an instance, such as --instance 1" if table.repeats else "give each job its own"
            raise names.error(
                row,
                f"the name {quoted(name)} is repeated from {names.line(jobs[name][0])}; {remedy}, or number "
                "the jobs with --columns job=- (rows that are steps of one job need a cost column)",
            )
        jobs.setdefault(name, []).append(row)
    if is_long and not (is_settled or names.named_by_user):
        _doubt_steps(table, names, jobs)
    return jobs


def _is_distinct(column: Column) -> bool:
    return None not in column.cells and len(set(map(as_name, column.cells))) == len(column.cells)


def _telling_names(table: Table, names: Column) -> Column:
    """Where an order has several lines, another column tells them apart, alone or with the order."""
    if names.named_by_user or table.repeats or _is_distinct(names):
        return names
    others = [column for column in table.others if column.field == "job"]
    others.sort(key=lambda column: column.rank)
    lines = [c for c in table.others if c.field != "quantity" and _ORDER_LINE.search(words(c.header))]
    chosen = next(filter(_is_distinct, others), None)
    if chosen is not None:
        table.use(chosen, "job")
    for line in () if chosen else (*lines, *others):
        orders = list(names.cells)
        for row in range(1, len(orders)):
            orders[row] = orders[row - 1] if orders[row] is None else orders[row]
        pairs = zip(orders, line.cells, strict=True)
        cells = [
            None if order is None or part is None else f"{as_name(order)}/{as_name(part)}"
            for order, part in pairs
        ]
        if _is_distinct(joined := replace(names, header=f"{names.header}/{line.header}", cells=cells)):
            table.columns["job"], chosen = joined, line
            table.others.remove(line)
            break
    if chosen is None:
        return names
    said = (
        f"{quoted(names.header)} does not tell the rows apart, so each row is a job, named by "
        f"{quoted(table.columns['job'].header)}"
    )
    operations = [c for c in (chosen, *table.others) if _OPERATION.search(words(c.header))]
    if (operations or "machine" in table.columns) and "after" not in table.columns:
        table.warnings.append(
            f"{said}; if the rows of one {quoted(names.header)} must follow each other, add a column 'after'"
        )
    else:
        table.notes.append(said)
    return table.columns["job"]


def _doubt_steps(table: Table, names: Column, jobs: dict[str, list[int]]) -> None:
    """Rows of one name are steps of one job's cost, unless they look like the lines of an order."""
    remedies = (
        "if each row is a job, give --columns job=-; if they are steps of one job's cost, --objective step"
    )
    dues, doubt = table.columns["due_date"], None
    others = [column for column in table.others if not _STEP_NUMBER.search(words(column.header))]
    for name, rows in jobs.items():
        if len(rows) == 1:
            continue
        subject = f"{quoted(name)} is also in {names.line(rows[0])}"
        differing = [
            c for c in others if len({str(c.cells[row]) for row in rows if c.cells[row] is not None}) > 1
        ]
        if line := next(
            (c for c in differing if c.field == "job" or _ORDER_LINE.search(words(c.header))), None
        ):
            raise names.error(rows[1], f"{subject}, with another {quoted(line.header)}; {remedies}")
        is_order = (
            re.search(r"order|auftrag|^[wspm]o\b", words(names.header)) and names.cells[rows[1]] is not None
        )
        if doubt is None and (
            differing or is_order or len({str(dues.cells[row]) for row in rows}) < len(rows)
        ):
            doubt = names.at(rows[1], f"{subject}, so these rows were taken as one job; {remedies}")
    table.warnings += [doubt] if doubt else []
