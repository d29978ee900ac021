"""Instances and schedules as they are stored, and back."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from stepcore.db.layout import digest, to_json
from stepcore.problem import Feature, Instance, Schedule, job_costs, job_times


def instance_columns(instance: Instance) -> dict[str, Any]:
    columns = instance.columns()
    return {
        "instance_hash": digest(columns, 24),
        "objective_name": str(instance.objective),
        "jobs": instance.jobs,
        "machines": instance.machines,
        "horizon": instance.units.duration(instance.horizon),
        "data": to_json(columns),
    }


def stored_instance(row: Mapping[str, Any]) -> Instance:
    return Instance(**json.loads(row["data"]))


def schedule_columns(instance: Instance, schedule: Schedule) -> dict[str, Any]:
    """Raises `ScheduleError` if the schedule is not feasible."""
    costs = job_costs(instance, schedule)
    columns = {
        "objective": instance.units.cost(instance.total(costs)),
        "job_starts": to_json(schedule.start.tolist()),
        "job_machines": to_json(schedule.machine.tolist()),
        "job_costs": to_json(list(map(instance.units.cost, costs))),
    }
    # Elsewhere the view `schedules` adds the stored length to the start.
    if instance.is_shop or instance.columns()["processing_time"] != instance.processing_time.tolist():
        times = job_times(instance, schedule)
        columns["job_ends"] = to_json(times.end.tolist())
        if Feature.SETUPS in instance.features:
            columns["job_setup_starts"] = to_json(times.setup_start.tolist())
    return columns


def stored_schedule(row: Mapping[str, Any]) -> Schedule:
    starts, machines = (np.array(json.loads(row[name]), np.int64) for name in ("job_starts", "job_machines"))
    return Schedule(starts, machines)
