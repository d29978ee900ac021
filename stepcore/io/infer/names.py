"""Which columns name the jobs, where one alone does not tell the rows apart."""

import re

from stepcore.io.cells import quoted
from stepcore.io.jobs import rows_by_job
from stepcore.io.table import Column, Remarks, Table
from stepcore.io.values.columns import joined
from stepcore.io.words import lazy, words

_STEP_NUMBER = lazy(r"\b(step|tier|level|stufe|k|index|id|row)\b")
_ORDER_LINE = lazy(r"\b(item|part|product|article|artikel|sku|line|pos(ition)?|op(eration)?|qty|quantity)\b")
_OPERATION = lazy(r"\b(op|operation|step|seq(uence)?|stage|routing|arbeitsgang)\b")


def settle_names(table: Table, said: Remarks, *, is_settled: bool) -> Table:
    """Where an order has several lines, another column tells them apart, alone or with the order."""
    names, others = table.fields.get("job"), [column for column in table.others if column.table == "jobs"]
    if names is None or names.named_by_user:
        return table
    if "cost" in table.fields and not is_settled:
        _doubt_steps(table, names, others, said)
    if "cost" in table.fields or table.repeats or names.is_distinct:
        return table
    rivals = sorted((column for column in others if column.claim == "job"), key=lambda column: column.rank)
    lines = [c for c in others if c.claim != "quantity" and _ORDER_LINE.search(words(c.header))]
    choices = [*rivals, *(names.read_as(line=line.key) for line in (*lines, *rivals))]
    if (chosen := next((c for c in choices if joined(c, table, "line").is_distinct), None)) is None:
        return table
    header = quoted(joined(chosen, table, "line").header)
    text = f"{quoted(names.header)} does not tell the rows apart, so each row is a job, named by {header}"
    is_routing = "machine" in table.fields or any(_OPERATION.search(words(c.header)) for c in others)
    if is_routing and "after" not in table.fields:
        said.warn(f"{text}; if the rows of one must follow each other, add a column 'after'")
    else:
        said.note(text)
    return table.using(chosen, "job")


def _doubt_steps(table: Table, names: Column, others: list[Column], said: Remarks) -> None:
    """Rows of one name are steps of one job's cost, unless they look like the lines of an order."""
    remedies = "if each row is a job, give --columns job=-; if they are steps of its cost, --objective step"
    dues, doubt = table.fields["due_date"], None
    others = [column for column in others if not _STEP_NUMBER.search(words(column.header))]
    is_order = re.search(r"order|auftrag|^[wspm]o\b", words(names.header))
    for name, rows in (job for job in rows_by_job(table).items() if len(job[1]) > 1):
        subject = f"{quoted(name)} is also in {names.line(rows[0])}"
        differing = [c for c in others if len({c.cells[row] for row in rows} - {None}) > 1]
        for line in (c for c in differing if c.claim == "job" or _ORDER_LINE.search(words(c.header))):
            raise names.error(rows[1], f"{subject}, with another {quoted(line.header)}; {remedies}")
        is_repeated = len({dues.cells[row] for row in rows}) < len(rows)
        if doubt is None and (differing or is_repeated or (is_order and names.cells[rows[1]] is not None)):
            said.warn(doubt := names.at(rows[1], f"{subject}, so these were taken as one job; {remedies}"))
