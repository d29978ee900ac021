"""From a reading and its tables to an instance. Nothing here guesses what a column means."""

from dataclasses import replace

from stepcore.errors import InputError
from stepcore.io.apply import doubts, jobs, unused
from stepcore.io.cells import quoted
from stepcore.io.fields import FORMS, PACES
from stepcore.io.jobs import completed, idle_columns, with_products, without_blanks
from stepcore.io.locate.rows import select_rows
from stepcore.io.locate.sheets import Found
from stepcore.io.schema import EMPTY, IGNORED, Schema, TableSchema
from stepcore.io.table import Remarks, Table
from stepcore.problem import Instance
from stepcore.problem.objectives import choose_objective

_NEEDED = {"setups": ("from", "to", "changeover"), "jobs": ()}


def apply(schema: Schema, found: Found, said: Remarks) -> tuple[Instance, dict[str, str], list[str]]:
    """The instance, the header of each field that shaped it, and the names of the other columns and keys."""
    options = schema.options | found.options
    tables = {kind: _bound(found.tables[kind], place) for kind, place in schema.tables.items()}
    if "reading" in options:
        unused.refuse_unlisted(schema, tables, found)
    table = select_rows(tables["jobs"], options, said)
    doubts.warn_of_rows(table, options, said)
    for column in (column for each in tables.values() for column in each.fields.values()):
        key = column.schema.refers_to
        if key not in table.by_key and (key or (column.table, column.field) == ("products", "product")):
            raise InputError(f"the {column.label} must refer to a column of the jobs, not {quoted(key)}")
    table = with_products(table, tables["products"]) if "products" in tables else table
    table = without_blanks(completed(table), said)
    objective = choose_objective(options.get("objective"), jobs.cost_fields(table, options))
    idle = [column.read_as(field=EMPTY) for column in idle_columns(table, objective)]
    table = table.having(*idle)
    instance, idle_fields = jobs.build_instance(table, tables, objective, options, said)

    if origins := [each.origin for each in tables.values() if each.origin and not each.is_data]:
        said.note(f"the shop is also read from {', '.join(origins)}")
    unused.warn_of_unused(schema, tables | {"jobs": table}, found, said)
    used = {name: column.header for name, column in table.fields.items() if name not in idle_fields}
    if "quantity" in used and "processing_time" not in used:
        pace = next(name for name in PACES if name in used)
        used["processing_time"] = f"{used.pop('quantity')} {'÷' if pace == 'rate' else '×'} {used.pop(pace)}"
    parts = unused.referred_to(tables)
    others = [c for c in table.own if c.field in ("", *idle_fields) and c.key not in parts]
    return instance, used, [*(column.header for column in others), *schema.unused_keys]


def _bound(table: Table, place: TableSchema) -> Table:
    """The table with each column's schema from the reading, unless the user has set the column aside."""
    listed = [c for c in table.columns if c.key in place.columns and c.schema.field != IGNORED]
    table = replace(table.having(*(replace(c, schema=place.columns[c.key]) for c in listed)), place=place)
    for column in table.columns:
        if column.field and (other := table.fields[column.field]) is not column:
            raise InputError(f"the reading has both {column.key!r} and {other.key!r} as {column.field}")
    for name in {*_NEEDED.get(table.kind, [FORMS[table.kind].essential])} - table.fields.keys():
        raise InputError(f"{table.origin}: no column is {name}")
    return table
