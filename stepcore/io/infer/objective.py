"""Which objective a table asks for, and which of its columns that leaves in use."""

import re

from stepcore.errors import InputError
from stepcore.io.cells import Kind, quoted
from stepcore.io.headers import GUESSED, QUALIFIED
from stepcore.io.infer import weights
from stepcore.io.jobs import idle_columns, step_fields
from stepcore.io.options import Options
from stepcore.io.schema import IDLE, UNUSED
from stepcore.io.table import Remarks, Table, naming_advice
from stepcore.io.values.columns import with_period
from stepcore.problem.objectives import BOTTLENECKS, REQUIRED_COLUMNS, Objective, choose_objective


def settle_objective(table: Table, options: Options, said: Remarks) -> tuple[Table, Objective]:
    cost = table.fields.get("cost") if "weight" not in table.fields else None
    if cost and cost.sample and all(with_period(cell)[1] for cell in cost.sample):  # Each says "per day".
        table, cost = table.using(cost, "weight"), None
    chosen, is_given = _objective(table, options), "objective" in options
    # A late job's cost is its weight, and a penalty is the price of lateness under any objective.
    is_weighted = chosen not in (Objective.STEP, Objective.COMPLETION, *BOTTLENECKS)
    if cost and is_weighted and (chosen is Objective.LATE_JOBS or "penalty" in cost.header.lower()):
        table = table.using(cost, "weight")
    if "weights" in options:
        table = weights.with_weighed_words(table, options["weights"])
    for column in idle_columns(table, chosen):
        is_expected = (is_given or "h" in options) and column.field != "cost" and column.rank < GUESSED
        table = table.having(column.read_as(field=IDLE if is_expected else UNUSED))
    if "weights" not in options:
        table = weights.check_priorities(table, said)
    if not is_given:
        _warn_of_penalties(table, said)
    return table, chosen


def _objective(table: Table, options: Options) -> Objective:
    fields, name, has_steps = table.fields, options.get("objective"), bool(step_fields(table.fields))
    if "h" in options and (dated := fields.get("due_date") or fields.get("due_1")):
        problem = f"--h is for a table with no due dates, and this has the {dated.label}"
        raise InputError(f"{problem}; to replace them, add --columns {dated.field}=-")
    present = {*fields, *["steps"] * has_steps, *["due_date"] * ("h" in options)}
    deadline = None if present & {"due_date", "steps"} else fields.get("deadline")
    if deadline and name not in (Objective.COMPLETION, Objective.MAKESPAN) and not deadline.named_by_user:
        raise InputError(
            f"the {deadline.label} is ambiguous, as the table has no due date: if jobs may finish after it "
            f"at a cost, give {deadline.option('due_date')}; if they never may, give --objective completion"
        )
    try:
        return choose_objective(name, present)
    except InputError as error:
        others = [column for column in table.others if column.kind not in (Kind.TEXT, Kind.EMPTY)]
        if name not in tuple(Objective) or not others:
            raise
        field = next((each for each in REQUIRED_COLUMNS[Objective(str(name))] if each not in present), "")
        field = field if field not in ("steps", "pieces") else "cost" if "due_date" in fields else "due_date"
        advice = naming_advice(field, [column for column in others if column.claim == field] or others)
        raise InputError(f"{error}; {advice}") from None


def _warn_of_penalties(table: Table, said: Remarks) -> None:
    """A lone penalty may be charged once or by the hour, and a cost may not be for lateness at all."""
    cost, weight, names = (table.fields.get(name) for name in ("cost", "weight", "job"))
    if cost and cost.header != "cost" and not cost.named_by_user and (names is None or names.is_distinct):
        otherwise = "for each unit of time late" if "penalty" in cost.header.lower() else "no penalty"
        remedy = f"if it is {otherwise}, give --objective tardiness, and otherwise --objective step"
        said.warn(f"{quoted(cost.header)} was charged once if a job is late; {remedy}")
    is_guess = weight and weight.rank == QUALIFIED
    if weight and is_guess and not re.search("penalt|late|delay|tard|fine", weight.header.lower()):
        remedy = f"confirm with {weight.option('weight')}, or give --columns weight=-"
        said.warn(f"{quoted(weight.header)} was taken as the price of lateness; {remedy}")
