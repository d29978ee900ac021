"""From a table to an instance: what each job holds, on one exact scale."""

import math
import re
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

from stepcore.errors import InputError
from stepcore.io.headers import ON_MACHINE
from stepcore.io.names import rows_by_job
from stepcore.io.numbers import Exact
from stepcore.io.objective import StepFields, settle_objective, warn_of_penalties
from stepcore.io.quantities import Quantities, Values
from stepcore.io.settings import Problem
from stepcore.io.sheet import quoted
from stepcore.io.spellings import TEXT_FIELDS
from stepcore.io.table import Column, Table
from stepcore.io.values import PER_JOB, complete
from stepcore.problem import MAX_TIME, Instance, Objective, Units
from stepcore.problem.objectives import PRICED_BY_TIME, REQUIRED_COLUMNS

_SHOP_FIELDS = ("machine", "family", "after", "pause", "setup_time")
_ROUNDING = "round the numbers, in the table or with an option such as --round-to 3"


def build_instance(table: Table, problem: Problem) -> Instance:
    """The table's instance. Columns that the objective does not use move to ``table.others``."""
    objective, options = problem.objective, problem.options
    chosen, step_fields = settle_objective(table, objective, options)
    jobs = rows_by_job(table, is_long="cost" in table.columns, is_settled=objective is not None)
    if objective is None:
        warn_of_penalties(table, jobs)

    columns, quantities = table.columns, Quantities(table, options)
    # Lateness is priced in the unit of the due dates, so they come first.
    times = [name for name in columns if name.startswith("due")]
    times += [
        name for name in (*PER_JOB, *columns) if name in columns and _is_time(name) and name not in times
    ]
    values = quantities.times([columns[name] for name in dict.fromkeys(times)], may_be_coded=True)
    for name in filter(_is_price, columns):
        values[name] = quantities.prices(
            columns[name], by_time=chosen in PRICED_BY_TIME and name != "rejection_cost"
        )
    undated = [row for row, due in enumerate(values.get("due_date", ())) if due is None and not step_fields]
    common = options.h if "due_date" in REQUIRED_COLUMNS[chosen] else None
    complete(table, values, jobs, has_start=quantities.start is not None, common_due_date=common)
    shop = _shop(table, problem, values, jobs, quantities)

    values = {
        name: cells for name, cells in values.items() if name != "common" and not name.startswith(ON_MACHINE)
    }
    denominators: set[int] = set()
    shop(lambda time: denominators.add(time.denominator))
    time_scale = _scale(values, list(filter(_is_time, values)), denominators)
    price_scale = _scale(values, list(filter(_is_price, values)), set())
    cost_scale = price_scale * (time_scale if chosen in PRICED_BY_TIME else 1)
    scales = {name: time_scale if _is_time(name) else price_scale for name in values} | {
        "rejection_cost": cost_scale
    }
    whole = {
        name: _scaled(columns.get(name, table.lengths), cells, scales[name]) for name, cells in values.items()
    }
    arguments: dict[str, Any] = {
        name: [column[rows[0]] for rows in jobs.values()]
        for name, column in whole.items()
        if (name in PER_JOB or not step_fields) and (name != "setup_time" or any(column))
    }
    if step_fields:
        arguments["steps"] = [_steps(columns, whole, rows, step_fields) for rows in jobs.values()]
    if chosen is not Objective.STEP and "weight" not in arguments:
        arguments["weight"] = [price_scale] * len(jobs)
    arguments |= shop(lambda time: time.numerator * (time_scale // time.denominator))
    units = Units(time_scale, cost_scale, quantities.time_unit, quantities.start)
    try:
        return _never_late(Instance(objective=chosen, names=jobs, units=units, **arguments), undated)
    except InputError as error:
        if max(time_scale, cost_scale) == 1 or "limit" not in str(error):
            raise
        raise InputError(f"with its decimals held exactly, {error}, or {_ROUNDING}") from None


def _shop(
    table: Table,
    problem: Problem,
    values: Mapping[str, Values],
    jobs: Mapping[str, list[int]],
    quantities: Quantities,
) -> Callable[[Callable[[Exact], Any]], dict[str, Any]]:
    """What gives the shop's arguments of an instance, once it is told how to turn a time into ticks."""
    has_columns = any(name in _SHOP_FIELDS or name.startswith(ON_MACHINE) for name in table.columns)
    if not (has_columns or problem.parts or problem.options.calendar is not None):
        return lambda _: {"machines": 1 if problem.machines is None else problem.machines}
    from stepcore.io.shop.assembly import ShopReader  # A plain table starts sooner without it.

    shop = ShopReader(table, problem.parts, problem.machines, problem.options)
    shop.read(values, jobs, quantities)
    return shop.arguments


def _is_price(field: str) -> bool:
    return bool(re.fullmatch(r"\w*weight|\w*cost|cost_\d+", field))


def _is_time(field: str) -> bool:
    return field not in TEXT_FIELDS and not _is_price(field)


def _never_late(instance: Instance, undated: list[int]) -> Instance:
    """In a shop, only the model knows when the work can all be done."""
    if not undated or not instance.is_shop:
        return instance
    dues = instance.due_date.copy()
    dues[undated] = 0
    dues[undated] = instance.horizon + max(
        int(dues.max()), 0
    )  # Earlier than any other job, for max-lateness.
    return instance.replace(due_date=dues)


def _scale(values: Mapping[str, Values], names: list[str], others: set[int]) -> int:
    scale = 1
    for denominator in others.union(v.denominator for name in names for v in values[name] if v is not None):
        if (scale := math.lcm(scale, denominator)) > MAX_TIME:
            raise InputError(f"{', '.join(names[:6])}: too many decimals to hold exactly; {_ROUNDING}")
    return scale


def _scaled(column: Column, values: Values, scale: int) -> list[int | None]:
    def whole(value: Exact) -> int:
        return value.numerator * (scale // value.denominator)

    scaled = [None if value is None else whole(value) for value in values]
    for row, value in enumerate(scaled):
        if value is not None and abs(value) > MAX_TIME:
            advice = (
                "use a larger unit" if scale == 1 else f"that is with the table's decimals, so {_ROUNDING}"
            )
            raise column.error(
                row, f"{quoted(column.cells[row])} is past the limit of {MAX_TIME // scale:,}; {advice}"
            )
    return scaled


def _steps(
    columns: Mapping[str, Column], whole: Mapping[str, list[int | None]], rows: list[int], fields: StepFields
) -> list[tuple[int, int]]:
    steps = []
    for row in rows:
        for due_field, cost_field in fields:
            due, cost = whole[due_field][row], whole[cost_field][row]
            if due is not None and cost is not None:
                steps.append((due, cost, row, cost_field))
            elif due is not None or cost is not None:
                empty = columns[due_field if due is None else cost_field]
                raise empty.error(row, "a step needs both a due date and a cost; fill in both or neither")
    steps.sort(key=lambda step: step[0])
    for (_, cost, row, field), (_, later_cost, later_row, later_field) in pairwise(steps):
        if later_cost < cost:
            raise columns[later_field].error(
                later_row,
                f"the cost falls from {columns[field].cells[row]} to {columns[later_field].cells[later_row]} "
                "at a later due date; give each cost as the total for finishing after its due date, "
                "not as an increase",
            )
    return [(due, cost) for due, cost, _, _ in steps]
