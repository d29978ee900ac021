"""Schedules that came well after the time limit. They count for their instance, but not for their method."""

import json
import sqlite3

import pandas as pd

from stepcore.report.tables import Table

# A method may pass its limit by this much. templates/instance.js has the same rule.
_SHARE, _SECONDS = 0.05, 0.2


def in_time(connection: sqlite3.Connection, runs: pd.DataFrame) -> pd.DataFrame:
    """The runs with the ``objective`` that they had in time, and whether a better one was ``too_late``."""
    last_moment = runs["time_limit"] * (1 + _SHARE) + _SECONDS
    objective = runs["objective"].copy()
    for at in runs.index[(runs["seconds"] > last_moment) & objective.notna()]:
        query = "SELECT progress FROM run_details WHERE run_id = ?"
        (stored,) = connection.execute(query, [int(runs["run_id"][at])]).fetchone()
        found = [(seconds, cost) for seconds, cost, _ in json.loads(stored or "[]") if cost is not None]
        if found:
            timely = (cost for seconds, cost in found if seconds <= last_moment[at])
            objective[at] = min(timely, default=float("nan"))
    too_late = runs["objective"].notna() & (objective != runs["objective"])
    return runs.assign(objective=objective, too_late=too_late)


def too_late(runs: pd.DataFrame) -> Table:
    """Of the runs that `in_time` gives."""
    groups = runs[runs["too_late"]].groupby("variant", sort=False)["objective"]
    frame = pd.DataFrame({"runs": groups.size(), "with none in time": groups.size() - groups.count()})
    note = (
        f"The best schedule came more than {_SHARE:.0%} + {_SECONDS} s after the time limit. It still counts "
        "towards the best known cost, but the method is judged by what it had before."
    )
    return Table.of("too-late", "Schedules found too late", frame.rename_axis("method"), note=note)
