"""From tables to a reading. All guessing about what columns mean ends here."""

from dataclasses import replace
from typing import cast

from stepcore.errors import InputError
from stepcore.io.cells import Kind
from stepcore.io.fields import FURTHER, PACES, field_of, gives_length
from stepcore.io.infer import choosing, compounds, names, notation, objective, shop
from stepcore.io.jobs import OF_PRODUCT, completed, with_products, without_blanks
from stepcore.io.locate.layout import no_length
from stepcore.io.locate.rows import select_rows
from stepcore.io.locate.sheets import OPTIONAL, Found
from stepcore.io.options import Options
from stepcore.io.schema import EMPTY, REFERRED, UNUSED, ColumnSchema, Schema, TableSchema
from stepcore.io.table import Remarks, Table
from stepcore.io.values.clock import clock_of
from stepcore.io.values.columns import Parser
from stepcore.problem.objectives import PRICED_BY_TIME


def infer(found: Found, given: Options, said: Remarks) -> Schema:
    """``given`` are the user's own options. The file's settings are data, and no part of its reading."""
    options, columns, jobs = found.options, found.columns, found.tables["jobs"]
    clock, tables = clock_of(options, ()), {}
    for kind in (kind for kind in FURTHER if kind in found.tables):
        try:
            with said.about(found.tables[kind].origin) as own:
                tables[kind] = shop.choose_further(found.tables[kind], jobs, own)
        except InputError:
            if kind not in OPTIONAL or kind in given:
                raise
    products = tables.get("products")
    if not products:  # Then a product is only a name for the job.
        jobs = jobs.having(*(replace(c, claim="job") for c in jobs.columns if c.claim == "product"))
    has_length = products is not None and products.lengths is not None
    jobs = choosing.choose_columns(jobs, columns, clock, said, has_length)
    jobs = select_rows(notation.with_marks(_with_totals(jobs), options, Remarks()), options, Remarks())
    jobs = compounds.attach_units(jobs, said)
    jobs = with_products(jobs, products) if products else jobs
    if not any(map(gives_length, jobs.fields)):
        raise no_length(jobs.own)
    jobs = without_blanks(compounds.settle_length(jobs, said), said)
    jobs, chosen = objective.settle_objective(jobs, options, said)
    jobs = completed(names.settle_names(jobs, said, is_settled="objective" in options))
    clock = clock_of(options, [jobs, *tables.values()])
    jobs = notation.with_notation(notation.without_symbols(jobs, options), options, clock, said)
    unit = notation.time_unit(jobs, options, clock, said)
    unit = unit or (notation.unit_of_prices(jobs, said) if chosen in PRICED_BY_TIME else None)
    for kind, table in tables.items():
        with said.about(table.origin) as own:
            if kind == "products":  # Its other decisions were made with the jobs.
                tables[kind] = notation.with_marks(table, options, own)
                continue
            table = replace(table, place=replace(table.place, date_order=jobs.place.date_order))
            table = tables[kind] = notation.with_notation(completed(table), options, clock, own)
            notation.warn_of_bare_times(table, unit, Parser(table.place, options, clock, own))
    jobs = shop.settle_references(jobs, tables, said)
    if products:
        own_columns = (c for c in jobs.columns if c.table == "products")
        restored = (replace(column, key=column.key.removeprefix(OF_PRODUCT)) for column in own_columns)
        tables["products"] = tables["products"].having(*restored)

    keys = {column.schema.refers_to for column in jobs.columns if column.field}
    jobs = jobs.having(*(column.read_as(field=REFERRED) for column in jobs.others if column.key in keys))

    decided = {"objective": str(chosen), "time_unit": unit, "machines": options.get("machines")}
    stated = options.keys() - given.keys()
    own_options = given | {name: v for name, v in decided.items() if v is not None and name not in stated}
    tables = {"jobs": jobs, **tables}
    used = {*tables, "settings"}
    return Schema(
        cast("Options", own_options),
        {kind: _described(table) for kind, table in tables.items()},
        next((part.name for part in found.parts if part.kind == "settings"), None),
        tuple(part.name for part in found.parts if part.noun == "sheet" and part.kind not in used),
        tuple(part.name for part in found.parts if part.noun == "key" and part.kind not in used),
    )


def _with_totals(table: Table) -> Table:
    """The columns by which rows of totals are told."""
    fields = table.fields
    roles = {"sum": table.lengths or fields.get("quantity"), "job": fields.get("job")}
    roles["due"] = fields.get("due_date") or fields.get("due_1")
    roles["cost"] = fields.get("cost") if "due_date" in fields else None
    totals = {role: column.key for role, column in roles.items() if column}
    return replace(table, place=replace(table.place, totals=totals))


def _described(table: Table) -> TableSchema:
    columns, taken = {}, set(table.fields)
    parts = {key for column in table.fields.values() for key in column.schema.parts.values()}
    for column in table.own:
        schema, claim = column.schema, field_of(column.claim, table.kind)
        if schema.field in (UNUSED, EMPTY) and column.kind is Kind.EMPTY:
            # A clear header is good for next week's values.
            is_clear = claim and not claim.of_cost and column.rank == 0 and column.claim not in taken
            is_clear = is_clear and table.kind == "jobs" and column.claim not in ("quantity", *PACES)
            schema = replace(schema, field=column.claim if is_clear and column.cells else EMPTY)
            taken.add(schema.field)
        elif not column.field and column.key not in table.place.totals.values():
            schema = ColumnSchema(schema.field, schema.title)
        if column.field or column.key not in parts or schema.title:
            columns[column.key] = schema
    return replace(table.place, columns=columns)
