"""From exact values to the whole numbers of an instance."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any

from stepcore.errors import InputError, LimitError
from stepcore.io.apply.values import Records, fill_due_dates, read_values
from stepcore.io.cells import as_name, quoted
from stepcore.io.fields import FORMS, ON_MACHINE, PRICES, TIMES, Type, field_of
from stepcore.io.jobs import Jobs, rows_by_job, step_fields
from stepcore.io.options import Options
from stepcore.io.table import Column, Remarks, Table
from stepcore.io.values.clock import clock_of
from stepcore.io.values.columns import Parser, Values
from stepcore.io.values.numbers import Exact
from stepcore.problem import MAX_TIME, Instance, Objective, Units
from stepcore.problem.objectives import BOTTLENECKS, PRICED_BY_TIME

Arguments = dict[str, Any]

# The fields that refer to other jobs, to machines or to breaks, and so need the rest of the shop.
_SHOP_FIELDS = ("machine", "family", "after", "pause", "setup_time")
_ROUNDING = "round the numbers, in the table or with an option such as --round-to 3"


def cost_fields(table: Table, options: Options) -> set[str]:
    return {*table.fields, *["steps"] * bool(step_fields(table.fields)), *["due_date"] * ("h" in options)}


def build_instance(
    table: Table, tables: Mapping[str, Table], objective: Objective, options: Options, said: Remarks
) -> tuple[Instance, list[str]]:
    """The instance, and the fields that changed nothing in it."""
    if objective in BOTTLENECKS and "rejection_cost" in table.fields:
        remedy = "to run every job, give --columns rejection_cost=-"
        raise InputError(f"the objective {objective} takes no rejection costs; {remedy}")
    pairs = step_fields(table.fields)
    for name, partner in (way for pair in pairs for way in (pair, pair[::-1]) if way[1] not in table.fields):
        raise InputError(f"the {table.fields[name].label} needs a column {partner} beside it")
    clock, jobs = clock_of(options, [table, *tables.values()]), rows_by_job(table)
    parsers = {kind: Parser(t.place, options, clock, said.within(t.origin)) for kind, t in tables.items()}
    values = read_values(table, jobs, parsers, objective)
    undated = [] if pairs else fill_due_dates(table, values, said)

    def build(of_shop: Arguments, timezone: str | None = options.get("timezone")) -> Instance:
        units = {"time_unit": parsers["jobs"].time_unit, "start": clock and clock.start, "timezone": timezone}
        return _never_late(_instance(table, jobs, values, objective, of_shop, units), undated)

    is_shop = any(name in _SHOP_FIELDS or name.startswith(ON_MACHINE) for name in table.fields)
    if not (is_shop or tables.keys() - {"jobs"} or "calendar" in options or (clock and clock.zone)):
        return build({"machines": options.get("machines", 1)}), []
    from stepcore.io.apply import hours, shop  # A plain table starts sooner without them.

    reader = shop.Shop(table, tables, jobs, values, parsers)
    return hours.with_working_time(build, reader.arguments, reader.machines, parsers["jobs"]), reader.idle


def _instance(
    table: Table, jobs: Jobs, values: Records, objective: Objective, of_shop: Arguments, units: Arguments
) -> Instance:
    """Every number in ``of_shop`` is a time, but for a count of machines. Its deadline holds for all jobs."""
    of_shop, own = dict(of_shop), (name for name in values if not name.startswith(ON_MACHINE))
    types = {name: field.type for name in own if (field := field_of(name)) and name != "job"}
    count = {"machines": of_shop.pop("machines")} if isinstance(of_shop["machines"], int) else {}
    denominators: set[int] = set()
    _each_time(of_shop, lambda time: denominators.add(time.denominator))
    time_scale = _scale({name: values[name] for name in types if types[name] in TIMES}, denominators)
    price_scale = _scale({name: values[name] for name in types if types[name] in PRICES}, set())
    cost_scale = price_scale * (time_scale if objective in PRICED_BY_TIME else 1)
    scales = dict.fromkeys(TIMES, time_scale) | {Type.PRICE: price_scale, Type.COST: cost_scale}

    arguments: dict[str, Any] = {}
    whole, pairs = {}, step_fields(table.fields)
    for name, kind in types.items():
        column, cells = table.fields.get(name) or table.lengths or table.columns[0], values[name]
        whole[name] = cells = _scaled(column, cells, scales[kind]) if kind in scales else cells
        is_own = name in FORMS["jobs"].fields and (name not in _SHOP_FIELDS or (kind in TIMES and any(cells)))
        if is_own and not any(name in pair for pair in pairs[:1]):
            cells = [cell and as_name(cell) for cell in cells] if kind is Type.NAME else cells
            arguments[name] = cells if len(cells) == len(jobs) else [cells[rows[0]] for rows in jobs.values()]
    if pairs:
        arguments["steps"] = [_steps(table.fields, whole, rows, pairs) for rows in jobs.values()]
    elif "weight" not in arguments:
        arguments["weight"] = [price_scale] * len(jobs)
    of_shop = _each_time(of_shop, lambda time: time.numerator * (time_scale // time.denominator))
    if (last := of_shop.pop("deadline", None)) is not None:
        deadlines = arguments.get("deadline", [None] * len(jobs))
        arguments["deadline"] = [last if deadline is None else min(deadline, last) for deadline in deadlines]
    try:
        scaled = Units(time_scale, cost_scale, **units)
        return Instance(objective=objective, names=jobs, units=scaled, **arguments | of_shop | count)
    except LimitError as error:
        if max(time_scale, cost_scale) == 1:
            raise
        raise InputError(f"with its decimals held exactly, {error}, or {_ROUNDING}") from None


def _each_time(value: Any, change: Callable[[Exact], Any]) -> Any:
    if isinstance(value, dict):
        return {name: _each_time(each, change) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_each_time(each, change) for each in value]
    return change(value) if type(value) in (int, Fraction) else value


def _never_late(instance: Instance, undated: list[int]) -> Instance:
    """In a shop, only the model knows when the work can all be done."""
    if not undated or not instance.is_shop:
        return instance
    dues = instance.due_date.copy()
    dues[undated] = 0
    dues[undated] = instance.horizon + max(int(dues.max()), 0)  # Earlier than any other, for max-lateness.
    return instance.replace(due_date=dues)


def _scale(values: Records, others: set[int]) -> int:
    scale = 1
    for denominator in others.union(v.denominator for cells in values.values() for v in cells if v):
        if (scale := math.lcm(scale, denominator)) > MAX_TIME:
            raise InputError(f"{', '.join(list(values)[:6])}: too many decimals to hold exactly; {_ROUNDING}")
    return scale


def _scaled(column: Column, values: Values, scale: int) -> Values:
    scaled = [None if value is None else value.numerator * (scale // value.denominator) for value in values]
    for row in (row for row, value in enumerate(scaled) if value and abs(value) > MAX_TIME):
        advice = "use a larger unit" if scale == 1 else f"that is with the table's decimals, so {_ROUNDING}"
        limit = f"the limit of {MAX_TIME // scale:,}"
        raise column.error(row, f"{quoted(column.cells[row])} is past {limit}; {advice}")
    return scaled


def _steps(columns: dict[str, Column], whole: Records, rows: Values, pairs: list[tuple[str, str]]) -> Values:
    steps = []
    for row in rows:
        for due_field, cost_field in pairs:
            due, cost = whole[due_field][row], whole[cost_field][row]
            if due is not None and cost is not None:
                steps.append((due, cost, row, columns[cost_field]))
            elif due is not None or cost is not None:
                empty = columns[due_field if due is None else cost_field]
                raise empty.error(row, "a step needs both a due date and a cost; fill in both or neither")
    steps.sort(key=lambda step: step[0])
    for (_, cost, row, column), (_, later_cost, later_row, later) in pairwise(steps):
        if later_cost < cost:
            problem = f"the cost falls from {column.cells[row]} to {later.cells[later_row]} at a later date"
            remedy = "give each cost as the total for finishing after its due date, not as an increase"
            raise later.error(later_row, f"{problem}; {remedy}")
    return [(due, cost) for due, cost, _, _ in steps]
