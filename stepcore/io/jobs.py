"""From a table to an instance: which columns count, what each job holds, and the exact scale."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from stepcore.errors import InputError
from stepcore.io import weights
from stepcore.io.headers import QUALIFIED
from stepcore.io.names import rows_by_job
from stepcore.io.numbers import Exact
from stepcore.io.options import Options
from stepcore.io.quantities import Quantities, Values
from stepcore.io.sheet import listed, quoted
from stepcore.io.table import Column, Kind, Table
from stepcore.io.values import PER_JOB, common_due_date, complete
from stepcore.problem import MAX_TIME, Instance, Objective, Units
from stepcore.problem.objectives import PRICED_BY_TIME, REQUIRED_COLUMNS, choose_objective
from stepcore.problem.units import as_rounded

_ROUNDING = "round the numbers, in the table or with an option such as --round-to 3"

StepFields = list[tuple[str, str]]


def build_instance(table: Table, objective: str | None, machines: int, options: Options) -> Instance:
    """The table's instance. Columns that the objective does not use move to ``table.ignored``."""
    _ignore_empty(table)
    weights.as_rates(table)
    step_fields = _step_fields(table)
    chosen = _objective(table, objective, step_fields, has_common_due_date=options.h is not None)
    step_fields = step_fields if chosen is Objective.STEP else []
    _take_cost_as_weight(table, chosen)
    if options.weights is not None:
        weights.apply_weights(table, options.weights)
    _ignore_unused(table, chosen, step_fields)
    if options.weights is None:
        weights.check_priorities(table)
    jobs = rows_by_job(table, is_long="cost" in table.columns, is_settled=objective is not None)
    if objective is None:
        _warn_of_penalties(table, jobs)

    columns, quantities = table.columns, Quantities(table, options)
    prices = [name for name in columns if name.endswith("weight") or name.startswith("cost")]
    # Lateness is priced in the unit of the due dates, so they come first.
    times = [name for name in columns if name.startswith("due")] + [n for n in PER_JOB if n in columns]
    values = quantities.times([columns[name] for name in times], may_be_coded=True)
    values |= {name: quantities.prices(columns[name], by_time=chosen in PRICED_BY_TIME) for name in prices}
    if options.h is not None and "due_date" in REQUIRED_COLUMNS[chosen]:
        due = common_due_date(values["processing_time"], options.h)
        values["due_date"] = [due] * len(jobs)
        table.notes.append(f"every job is due at {as_rounded(float(due))}, as --h says")
    complete(table, values, jobs, has_start=quantities.start is not None)

    prices = [name for name in values if name.endswith("weight") or name.startswith("cost")]
    times = [name for name in values if name not in prices]
    time_scale, price_scale = _scale(values, times), _scale(values, prices)
    whole = {
        name: _scaled(
            columns.get(name, columns["processing_time"]),
            column,
            time_scale if name in times else price_scale,
        )
        for name, column in values.items()
    }
    arguments: dict[str, Any] = {
        name: [column[rows[0]] for rows in jobs.values()]
        for name, column in whole.items()
        if name in PER_JOB or not step_fields
    }
    if step_fields:
        arguments["steps"] = [_steps(columns, whole, rows, step_fields) for rows in jobs.values()]
    cost_scale = price_scale * (time_scale if chosen in PRICED_BY_TIME else 1)
    if chosen is not Objective.STEP and "weight" not in arguments:
        arguments["weight"] = [price_scale] * len(jobs)
    units = Units(time_scale, cost_scale, quantities.time_unit, quantities.start)
    try:
        return Instance(objective=chosen, names=jobs, machines=machines, units=units, **arguments)
    except InputError as error:
        if max(time_scale, cost_scale) == 1 or "limit" not in str(error):
            raise
        raise InputError(f"with its decimals held exactly, {error}, or {_ROUNDING}") from None


def _ignore_empty(table: Table) -> None:
    for name, column in list(table.columns.items()):
        is_optional = name != "processing_time" and not re.fullmatch(r"\w+_\d+", name)
        if (
            is_optional
            and column.cells
            and column.kind is Kind.EMPTY
            and not (name == "job" and any(column.cells))
        ):
            table.ignore(name)
            if name == "due_date":
                table.warnings.append(f"the {column.label} is empty, so no job has a due date")


def _step_fields(table: Table) -> StepFields:
    """The pairs of fields that hold steps: numbered ones, or else one pair for a table in long form."""
    columns = table.columns
    numbers = sorted({int(name.partition("_")[2]) for name in columns if re.fullmatch(r"\w+_\d+", name)})
    pairs = [(f"due_{number}", f"cost_{number}") for number in numbers]
    if not pairs and "cost" in columns and "due_date" in columns:
        return [("due_date", "cost")]
    return pairs


def _objective(
    table: Table, name: str | None, step_fields: StepFields, *, has_common_due_date: bool
) -> Objective:
    columns = table.columns
    if has_common_due_date and (dated := columns.get("due_date") or columns.get("due_1")):
        raise InputError(
            f"--h is for a table with no due dates, and this has the {dated.label}; "
            f"to replace them, add --columns {dated.field}=-"
        )
    if "deadline" in columns and "due_date" not in columns and not step_fields and not has_common_due_date:
        deadline = columns["deadline"]
        if name != Objective.COMPLETION and not deadline.named_by_user:
            raise InputError(
                f"the {deadline.label} is ambiguous, as the table has no due date: if jobs may finish "
                f"after it at a cost, give {deadline.option('due_date')}; "
                "if they never may, give --objective completion"
            )
    present = {*columns, *["steps"] * bool(step_fields), *["due_date"] * has_common_due_date}
    try:
        return choose_objective(name, present)
    except InputError as error:
        others = [column for column in table.others if column.kind not in (Kind.TEXT, Kind.EMPTY)]
        if name not in tuple(Objective) or not others:
            raise
        field = next((each for each in REQUIRED_COLUMNS[Objective(name)] if each not in present), "")
        likeliest = max(others, key=lambda column: column.field == field)
        example = likeliest.option("cost" if field in ("steps", "pieces") else field)
        headers = listed([column.header for column in others])
        raise InputError(f"{error}; if it is among {headers}, name it, such as {example}") from None


def _take_cost_as_weight(table: Table, objective: Objective) -> None:
    """A late job's cost is its weight, and a penalty is the price of lateness under any objective."""
    cost = table.columns.get("cost")
    if cost is None or "weight" in table.columns or objective in (Objective.STEP, Objective.COMPLETION):
        return
    if objective is Objective.LATE_JOBS or "penalty" in cost.header.lower():
        table.columns["weight"] = replace(table.columns.pop("cost"), field="weight")


def _ignore_unused(table: Table, objective: Objective, step_fields: StepFields) -> None:
    for pair in step_fields:
        for name, partner in (pair, pair[::-1]):
            if partner not in table.columns:
                raise InputError(f"the {table.columns[name].label} needs a column {partner} beside it")
    used = {"job", *PER_JOB, *REQUIRED_COLUMNS[objective], *(name for pair in step_fields for name in pair)}
    if objective is not Objective.STEP:
        used.add("weight")
    if objective is Objective.EARLINESS_TARDINESS:
        used.add("due_from")
    for name in [name for name in table.columns if name not in used]:
        table.ignore(name)


def _warn_of_penalties(table: Table, jobs: Mapping[str, list[int]]) -> None:
    """A lone penalty may be charged once or by the hour, and a cost may not be for lateness at all."""
    cost, weight = table.columns.get("cost"), table.columns.get("weight")
    if cost and cost.header != "cost" and not cost.named_by_user and len(jobs) == len(cost.cells):
        otherwise = (
            "for each unit of time late" if "penalty" in cost.header.lower() else "no price of lateness"
        )
        table.warnings.append(
            f"{quoted(cost.header)} was charged once if a job is late; if it is {otherwise}, "
            "give --objective tardiness, and otherwise --objective step"
        )
    if (
        weight
        and weight.rank == QUALIFIED
        and not re.search("penalt|late|delay|tard|fine", weight.header.lower())
    ):
        table.warnings.append(
            f"{quoted(weight.header)} was taken as the price of lateness; "
            f"confirm with {weight.option('weight')}, or give --columns weight=-"
        )


def _scale(values: Mapping[str, Values], names: list[str]) -> int:
    scale = 1
    for denominator in {value.denominator for name in names for value in values[name] if value is not None}:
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
