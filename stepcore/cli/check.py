"""Check a schedule against its job table, and give its cost.

Exits with 0 if the schedule is feasible and every cost that it states is right, with 1 if not, and with 2
if a file cannot be read.
"""

import argparse
import json
import math
from decimal import Decimal
from typing import Any

from stepcore.cli import _summary
from stepcore.cli._tables import TABLE_OBJECTIVES, add_table_arguments, read_jobs
from stepcore.errors import ScheduleError
from stepcore.io.apply.plans import Plan
from stepcore.io.reading import ScheduleFile
from stepcore.problem import job_costs
from stepcore.problem.units import as_rounded
from stepcore.result import late_jobs


def configure(parser: argparse.ArgumentParser) -> None:
    add_table_arguments(parser)
    parser.add_argument("schedule", help="a table of job, start and perhaps machine, or the JSON of a solve")
    parser.add_argument("--json", action="store_true", help="print one JSON object in place of the summary")


def run(options: argparse.Namespace) -> int:
    file = ScheduleFile(
        options.schedule, {"date_order": options.date_order, "decimal_mark": options.decimal_mark}
    )
    # The JSON of a solve says which problem it answers.
    stated = file.settings
    if options.objective is None and stated.get("objective_name") in TABLE_OBJECTIVES:
        options.objective = stated["objective_name"]
    if options.machines is None and type(stated.get("machines")) is int:
        options.machines = stated["machines"]
    reading = read_jobs(options)

    verdict: dict[str, Any] = {"feasible": False, "objective": None, "late_jobs": [], "fault": None}
    facts = [("Schedule", "not feasible")]
    try:
        plan = file.plan(reading.instance)
        costs = job_costs(plan.instance, plan.schedule)
    except ScheduleError as error:
        verdict["fault"] = str(error)
    else:
        total, late = (
            plan.instance.units.cost(plan.instance.total(costs)),
            late_jobs(plan.instance, plan.schedule),
        )
        fault = _misstated_cost(plan, costs, stated.get("objective"))
        verdict = {"feasible": True, "objective": total, "late_jobs": late, "fault": fault}
        rejected = [plan.instance.names[job] for job in plan.schedule.rejected()]
        verdict |= {"rejected": rejected} if plan.instance.is_shop else {}
        facts = [
            ("Schedule", "feasible"),
            ("Cost", as_rounded(total)),
            *_summary.late_facts(plan.instance, late),
            *_summary.rejected_facts(plan.instance, rejected),
        ]

    if options.json:
        print(
            json.dumps(
                {
                    "valid": not verdict["fault"],
                    **verdict,
                    "objective_name": reading.instance.objective,
                    "reading": reading.to_dict(),
                }
            )
        )
    else:
        facts[2:2] = _summary.warning_facts(reading)
        facts += [("Fault", verdict["fault"])] if verdict["fault"] else []
        _summary.show([*_summary.aligned(_summary.reading_facts(reading)), "", *_summary.aligned(facts)])
    return 1 if verdict["fault"] else 0


def _misstated_cost(plan: Plan, costs: list[int], total: object) -> str | None:
    instance = plan.instance
    subjects = [*(f"job {name!r}" for name in instance.names), "the schedule"]
    claims = [*plan.stated_costs, total if isinstance(total, int | Decimal) else None]
    for subject, claim, whole in zip(subjects, claims, [*costs, instance.total(costs)], strict=True):
        cost = instance.units.cost(whole)
        if claim is None or claim == cost:
            continue
        stated = float(Decimal(claim) if isinstance(claim, int) else claim)
        if isinstance(cost, int) or not math.isclose(stated, cost, rel_tol=1e-11):
            return f"{subject} costs {as_rounded(cost)} under {instance.objective}, not {stated:.15g}"
    return None
