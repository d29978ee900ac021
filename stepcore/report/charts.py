"""A stored schedule as the data that gantt.js draws."""

import json
from collections.abc import Mapping
from datetime import datetime, timedelta
from operator import add, itemgetter
from typing import Any

from stepcore import gantt
from stepcore.db.stored import stored_instance, stored_schedule
from stepcore.errors import StepcoreError
from stepcore.gantt import Bar
from stepcore.problem import Objective

_EPOCH = datetime(1970, 1, 1)
_PLAIN = {
    *("objective", "machines", "names", "processing_time", "release_date", "deadline"),
    *("due_date", "due_from", "weight", "earliness_weight", "steps", "pieces"),
}


def chart(row: Mapping[str, Any]) -> dict[str, Any]:
    """``row`` has a problem's ``data`` and a run's details. A date becomes milliseconds from 1970."""
    if (bars := plain_bars(row)) is not None:
        return {"bars": _columns(bars)}
    try:
        instance, schedule = stored_instance(row), stored_schedule(row)
        bars, shop = gantt.bars(instance, schedule), gantt.shop(instance, schedule)
    except StepcoreError as error:
        return {"error": str(error)}
    return {
        "bars": _undated(_columns(bars)),
        "dated": instance.units.start is not None,
        "unit": instance.units.time_unit,
        "machines": list(shop.machine_names) or None,
        "breaks": _undated({str(machine): spans for machine, spans in shop.breaks.items()}),
        "rejected": shop.rejected,
    }


def plain_bars(row: Mapping[str, Any]) -> list[Bar] | None:
    """What `gantt.bars` gives for a problem with no units and no shop, or None for any other.

    Generated suites have thousands of these, and building and checking each again takes ten times as long.
    """
    data = json.loads(row["data"])
    lengths = data["processing_time"]
    if data.keys() - _PLAIN or type(data["machines"]) is not int or dict in map(type, lengths):
        return None
    starts, machines, costs = (json.loads(row[f"job_{name}"]) for name in ("starts", "machines", "costs"))
    absent = [None] * len(lengths)
    if "steps" in data:
        due_dates = [tuple(map(itemgetter(0), steps)) for steps in data["steps"]]
    else:
        due_dates = [() if due is None else (due,) for due in data.get("due_date", absent)]
    has_windows = data["objective"] == Objective.EARLINESS_TARDINESS
    bars = map(
        Bar,
        *(data["names"], machines, starts, map(add, starts, lengths), costs, due_dates),
        [release or None for release in data.get("release_date", absent)],
        data.get("deadline", absent),
        data.get("due_from", data["due_date"]) if has_windows else absent,
    )
    return sorted(bars, key=itemgetter(2))


def _columns(bars: list[Bar]) -> dict[str, Any]:
    columns = zip(Bar._fields, zip(*bars, strict=True), strict=False)
    used = {name: values for name, values in columns if values.count(None) < len(values)}
    return used | {"state": [bar.state for bar in bars]}


def _undated(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _undated(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_undated, value))
    if isinstance(value, datetime):
        return (value.replace(tzinfo=None) - _EPOCH) / timedelta(milliseconds=1)
    return value
