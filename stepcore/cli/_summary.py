"""Answers as a person reads them."""

import shlex
import sys
import unicodedata
from collections.abc import Sequence

from stepcore.files import printable
from stepcore.io import Reading
from stepcore.problem import Feature, Instance, Objective
from stepcore.problem.objectives import BOTTLENECKS, PRICED_BY_TIME
from stepcore.problem.units import as_rounded
from stepcore.result import Result, Status, slot_fields
from stepcore.runtime.run import Proof, Stop

Facts = list[tuple[str, str]]

_LISTED_NAMES = 10
_SHOP_COLUMNS = ("machine", "setup_time", "after", "rejection_cost", "pause")
_SHOP_RULES = {
    Feature.BREAKS: "working hours",
    Feature.NO_PAUSE: "jobs that may not pause",
    Feature.UNRELATED_MACHINES: "machines that differ",
    Feature.SETUPS: "set-ups",
    Feature.PRECEDENCES: "precedences",
    Feature.REJECTION: "jobs that may be rejected",
}
_STOPS = {
    Stop.TIME_LIMIT: "at the time limit",
    Stop.MEMORY_LIMIT: "at the memory limit",
    Stop.INTERRUPTED: "when interrupted",
}


def show(lines: Sequence[str]) -> None:
    """Print users' text, whatever it holds and whatever the terminal can encode."""
    encoding = sys.stdout.encoding or "utf-8"
    print("\n".join(map(printable, lines)).encode(encoding, "backslashreplace").decode(encoding))


def aligned(facts: Facts) -> list[str]:
    return [f"{label:<10} {text}" for label, text in facts]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = _LISTED_NAMES) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def reading_facts(reading: Reading) -> Facts:
    instance = reading.instance
    problem = f"{counted(instance.jobs, 'job')} on {counted(instance.machines, 'machine')}"
    is_weighted = instance.objective in PRICED_BY_TIME and instance.objective not in BOTTLENECKS
    if unit := instance.units.time_unit:
        priced = f", weights per {unit.removesuffix('s')}" if is_weighted else ""
        problem += f", times in {unit}{priced}"
    columns = [
        field if field == header else f"'{header}' as {field}" for field, header in reading.columns.items()
    ]
    return [
        ("Problem", problem),
        ("Objective", str(instance.objective)),
        *_shop_facts(reading),
        ("Columns", listed(columns, 12)),
        *(
            [("Ignored", listed([f"'{header}'" for header in reading.ignored], 30))]
            if reading.ignored
            else []
        ),
        *(("Note", note) for note in reading.notes),
    ]


def _shop_facts(reading: Reading) -> Facts:
    instance = reading.instance
    facts = [("Machines", listed(instance.machine_names))] if instance.machine_names else []
    if rules := [text for feature, text in _SHOP_RULES.items() if feature in instance.features]:
        fields = [field for field in _SHOP_COLUMNS if field in reading.columns]
        hint = f"; --columns {fields[0]}=- turns a column off" if fields else ""
        facts.append(("Shop", ", ".join(rules) + hint))
    return facts


def rejected_facts(instance: Instance, rejected: Sequence[str]) -> Facts:
    if Feature.REJECTION not in instance.features:
        return []
    return [
        ("Rejected", f"{len(rejected):,} of {instance.jobs:,}: {listed(rejected)}" if rejected else "none")
    ]


def warning_facts(reading: Reading) -> Facts:
    return [("Warning", warning) for warning in reading.warnings]


def late_facts(instance: Instance, late: Sequence[str]) -> Facts:
    if instance.objective in (Objective.COMPLETION, Objective.MAKESPAN):
        return []
    return [("Late jobs", f"{len(late):,} of {instance.jobs:,}: {listed(late)}" if late else "none")]


def result_facts(result: Result, reading: Reading) -> Facts:
    meaning = {
        Status.OPTIMAL: "no schedule costs less",
        Status.FEASIBLE: "not proven to be the best",
        Status.INFEASIBLE: "no schedule meets every deadline",
        Status.UNKNOWN: "no schedule was found",
    }[result.status]
    stopped = f", stopped {_STOPS[result.stop]}" if result.stop in _STOPS else ""
    if result.proof is Proof.TRUSTED and result.status in (Status.OPTIMAL, Status.INFEASIBLE):
        meaning += f", on the word of {result.method}"
    facts = [("Status", f"{result.status} ({meaning})")]
    if result.objective is not None:
        facts.append(("Cost", as_rounded(result.objective)))
    if result.lower_bound is not None:
        gap = "" if result.gap is None else f" (gap {percent(result.gap)})"
        facts.append(("Bound", f"{as_rounded(result.lower_bound)}{gap}"))
    facts += warning_facts(reading)
    if result.objective is not None:
        facts += late_facts(result.instance, result.late_jobs) + rejected_facts(
            result.instance, result.rejected
        )
    if result.status is Status.INFEASIBLE:
        facts += _conflict_facts(result, reading)
    return [*facts, ("Method", f"{result.method}, {result.seconds:.3f} s{stopped}")]


def percent(share: float) -> str:
    return "0%" if share == 0 else "under 0.01%" if share < 0.0001 else f"{share:.2%}"


def _conflict_facts(result: Result, reading: Reading) -> Facts:
    names = result.conflict
    subject = "cannot meet its deadline" if len(names) == 1 else "cannot all meet their deadlines"
    columns = shlex.quote(f"due_date={reading.columns.get('deadline', 'deadline')}")
    advice = f"to choose which jobs to let slip, solve with --objective late-jobs --columns {columns}"
    if "deadline" not in reading.columns:
        advice = "the work does not fit in the shifts and overtime; add some, or leave out jobs with --where"
    return [("Conflict", f"{listed(names, 30)} {subject}"), ("Next", advice)]


def schedule_lines(result: Result, most: int) -> list[str]:
    """The first ``most`` jobs as a table."""
    late, fields = set(result.late_jobs), slot_fields(result.instance)
    machine = ["machine_name"] if "machine_name" in fields else ["machine"] * (result.instance.machines > 1)
    shown = [*machine, *["setup_start"] * ("setup_start" in fields), "start", "end", "cost"]
    titles = {"machine_name": "machine", "setup_start": "set-up"}
    rows = [["job", *(titles.get(field, field) for field in shown), ""]]
    for slot in result.schedule[:most]:
        cells = {field: printable(as_rounded(getattr(slot, field))) for field in shown}
        if cells.get("setup_start") == cells["start"]:
            cells["setup_start"] = ""
        rows.append([printable(slot.job), *cells.values(), "late" if slot.job in late else ""])
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join([name + " " * (widths[0] - _width(name)), *map(str.rjust, cells, widths[1:])]).rstrip()
        for name, *cells in rows
    ]
    if (rest := len(result.schedule) - most) > 0:
        lines.append(f"and {rest:,} more; --output FILE writes them all")
    return lines


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
