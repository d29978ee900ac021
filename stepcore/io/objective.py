"""Which objective a table asks for, and which of its columns that leaves in use."""

import re
from collections.abc import Mapping
from dataclasses import replace

from stepcore.errors import InputError
from stepcore.io import weights
from stepcore.io.headers import ON_MACHINE, QUALIFIED
from stepcore.io.options import Options
from stepcore.io.sheet import listed, quoted
from stepcore.io.spellings import TEXT_FIELDS
from stepcore.io.table import Kind, Table
from stepcore.io.values import PER_JOB
from stepcore.problem import Objective
from stepcore.problem.objectives import BOTTLENECKS, REQUIRED_COLUMNS, choose_objective

StepFields = list[tuple[str, str]]


def settle_objective(table: Table, name: str | None, options: Options) -> tuple[Objective, StepFields]:
    """The objective, with only the columns that it needs left in use."""
    _ignore_empty(table)
    weights.as_rates(table)
    step_fields = _step_fields(table)
    chosen = _objective(table, name, step_fields, has_common_due_date=options.h is not None)
    step_fields = step_fields if chosen is Objective.STEP else []
    _take_cost_as_weight(table, chosen)
    if options.weights is not None:
        weights.apply_weights(table, options.weights)
    _ignore_unused(table, chosen, step_fields)
    if options.weights is None:
        weights.check_priorities(table)
    if chosen in BOTTLENECKS and "rejection_cost" in table.columns:
        raise InputError(
            f"the objective {chosen} takes no rejection costs; to run every job, give --columns "
            "rejection_cost=-"
        )
    return chosen, step_fields


def _ignore_empty(table: Table) -> None:
    if (
        table.lengths.kind is Kind.EMPTY
        and any(name.startswith(ON_MACHINE) for name in table.columns)
        and "processing_time" in table.columns
    ):
        table.ignore("processing_time")
    for name, column in list(table.columns.items()):
        is_optional = not name.startswith("processing_time") and not re.fullmatch(r"\w+_\d+", name)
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
        if name not in (Objective.COMPLETION, Objective.MAKESPAN) and not deadline.named_by_user:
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
    if (
        cost is None
        or "weight" in table.columns
        or objective in (Objective.STEP, Objective.COMPLETION, *BOTTLENECKS)
    ):
        return
    if objective is Objective.LATE_JOBS or "penalty" in cost.header.lower():
        table.columns["weight"] = replace(table.columns.pop("cost"), field="weight")


def _ignore_unused(table: Table, objective: Objective, step_fields: StepFields) -> None:
    for pair in step_fields:
        for name, partner in (pair, pair[::-1]):
            if partner not in table.columns:
                raise InputError(f"the {table.columns[name].label} needs a column {partner} beside it")
    used = {
        *TEXT_FIELDS,
        *PER_JOB,
        *REQUIRED_COLUMNS[objective],
        *(name for pair in step_fields for name in pair),
    }
    used.update(name for name in table.columns if name.startswith(ON_MACHINE))
    if objective not in (Objective.STEP, *BOTTLENECKS):
        used.add("weight")
    if objective is Objective.EARLINESS_TARDINESS:
        used.add("due_from")
    for name in [name for name in table.columns if name not in used]:
        table.ignore(name)


def warn_of_penalties(table: Table, jobs: Mapping[str, list[int]]) -> None:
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
