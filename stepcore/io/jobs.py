"""From a table to an instance: which columns count, what each job holds, and the exact scale."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from itertools import pairwise
from typing import Any

from stepcore.errors import InputError
from stepcore.io.numbers import CellError, Exact, NumberReader, is_missing
from stepcore.io.options import Options
from stepcore.io.quantities import Quantities, Values
from stepcore.io.sheet import Cell, quoted
from stepcore.io.table import Column, Table
from stepcore.io.values import PER_JOB, complete
from stepcore.io.workbook import UnsavedFormula
from stepcore.problem import MAX_TIME, Instance, Objective, Units
from stepcore.problem.objectives import PRICED_BY_TIME, REQUIRED_COLUMNS, choose_objective
from stepcore.problem.units import as_text

_OPTIONAL = ("job", "release_date", "deadline", "due_from", "weight", "earliness_weight", "cost")
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|totale|somme|suma|σ)\W*", re.IGNORECASE)
_ROUNDING = "round the numbers, in the table or with --round-to DECIMALS"

StepFields = list[tuple[str, str]]


def build_instance(table: Table, objective: str | None, machines: int, options: Options) -> Instance:
    """The table's instance. Columns that the objective does not use move to ``table.ignored``."""
    _drop_total(table, options)
    for name in _OPTIONAL:
        if name in table.columns and (cells := table.columns[name].cells) and set(cells) == {None}:
            table.ignore(name)
    step_fields = _step_fields(table)
    chosen = _objective(table, objective, step_fields)
    step_fields = step_fields if chosen is Objective.STEP else []
    _take_cost_as_weight(table, chosen)
    _ignore_unused(table, chosen, step_fields)

    columns, quantities = table.columns, Quantities(table, options)
    prices = [name for name in columns if name.endswith("weight") or name.startswith("cost")]
    # Lateness is priced in the unit of the due dates, so they come first.
    times = [name for name in columns if name.startswith("due")] + [n for n in PER_JOB if n in columns]
    values = quantities.times([columns[name] for name in times])
    values |= {name: quantities.prices(columns[name], by_time=chosen in PRICED_BY_TIME) for name in prices}
    jobs = _rows_by_job(table, values, is_long="cost" in columns)
    complete(table, values, jobs, has_start=quantities.start is not None)

    time_scale, price_scale = _scale(values, times), _scale(values, prices)
    whole = {name: _scaled(columns[name], values[name], time_scale) for name in times}
    whole |= {name: _scaled(columns[name], values[name], price_scale) for name in prices}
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


def job_name(cell: Cell) -> str:
    if isinstance(cell, float | Decimal) and str(cell).endswith(".0"):
        return str(cell)[:-2]
    return as_text(cell) if isinstance(cell, datetime) else str(cell)


def _drop_total(table: Table, options: Options) -> None:
    """Leave out a last row that adds up the others, and is either called a total or has no name."""
    lengths, names = table.columns["processing_time"], table.columns.get("job")
    if len(lengths.cells) < 2:
        return
    name = names.cells[-1] if names else None
    called_total = isinstance(name, str) and _TOTAL.fullmatch(name)
    has_gaps = any(c.cells[-1] is None for field, c in table.columns.items() if field in ("job", "due_date"))
    if not called_total and (name is not None or not has_gaps):
        return
    try:
        reader = NumberReader(table, options)
        *parts, total = (0 if is_missing(cell) else reader.amount(cell)[0] for cell in lengths.cells)
        adds_up = sum(parts) == total
    except CellError:
        adds_up = False
    blank = lengths.cells[-1] is None or isinstance(lengths.cells[-1], UnsavedFormula)
    if adds_up or (called_total and (blank or has_gaps)):
        table.notes.append(f"{lengths.line(-1)} holds totals, and was skipped")
        table.columns = {field: column.without(-1) for field, column in table.columns.items()}
    elif called_total and names:
        raise names.error(-1, f"{quoted(name)} may be a job or a row of totals; rename it or remove the row")


def _step_fields(table: Table) -> StepFields:
    """The pairs of fields that hold steps: numbered ones, or else one pair for a table in long form."""
    columns = table.columns
    numbers = sorted({int(name.partition("_")[2]) for name in columns if re.fullmatch(r"\w+_\d+", name)})
    pairs = [(f"due_{number}", f"cost_{number}") for number in numbers]
    if not pairs and "cost" in columns and "due_date" in columns:
        return [("due_date", "cost")]
    return pairs


def _objective(table: Table, name: str | None, step_fields: StepFields) -> Objective:
    columns = table.columns
    if "deadline" in columns and "due_date" not in columns and not step_fields:
        deadline = columns["deadline"]
        if name != Objective.COMPLETION and not deadline.named_by_user:
            raise InputError(
                f"the {deadline.label} is ambiguous, as the table has no due date: if jobs may finish "
                f"after it at a cost, give --columns {quoted('due_date=' + deadline.header)}; "
                "if they never may, give --objective completion"
            )
    try:
        return choose_objective(name, {*columns, *(["steps"] if step_fields else [])})
    except InputError as error:
        if name not in tuple(Objective) or not table.ignored:
            raise
        others = ", ".join(map(quoted, table.ignored[:12]))
        raise InputError(f"{error}; if it is among {others}, name it with --columns FIELD=HEADER") from None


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
    weight = table.columns.get("weight")
    if weight and weight.header.lower().startswith("prio") and not weight.named_by_user:
        table.notes.append(f"a higher {quoted(weight.header)} was taken as more important")


def _rows_by_job(table: Table, values: Mapping[str, Values], *, is_long: bool) -> dict[str, list[int]]:
    lengths, names = table.columns["processing_time"], table.columns.get("job")
    if names is None:
        return {str(row + 1): [row] for row in range(len(lengths.cells))}
    jobs: dict[str, list[int]] = {}
    spellings: dict[str, str] = {}
    name = ""
    for row, cell in enumerate(names.cells):
        if cell is not None:
            name = job_name(cell)
            if is_long:  # Names that look the same are one job, however their accents and spaces are stored.
                name = spellings.setdefault(" ".join(unicodedata.normalize("NFC", name).split()), name)
        elif not (is_long and jobs and values["processing_time"][row] is None):  # Else a merged cell.
            raise names.error(row, "the job has no name; give it one, or remove the row")
        if name in jobs and not is_long:
            raise names.error(
                row,
                f"the name {quoted(name)} is repeated from {names.line(jobs[name][0])}; give each job its "
                "own, or number the jobs with --columns job=- (rows that are steps of one job need a cost "
                "column and the objective step)",
            )
        jobs.setdefault(name, []).append(row)
    return jobs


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
