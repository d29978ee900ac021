"""The page that shows any one instance of a suite: its runs, their progress, and its Gantt chart.

A suite may have ten thousand instances, too many to draw or to give a file each. So the browser draws them,
from scripts that hold a few dozen each: without a server, a page may load a script but may not fetch data.
"""

import json
import sqlite3
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from stepcore.db.layout import digest, to_json, write_text
from stepcore.report.charts import chart
from stepcore.report.links import DATA

_PER_FILE = 50

_RUNS = """
    SELECT instance_id, variant, seed, status, stop, objective, lower_bound, seconds, inherited_seconds,
           time_limit, peak_memory, code_version, started_at, message, best_of_seed, proof,
           CASE WHEN best_of_seed THEN progress END AS progress
    FROM history JOIN run_details USING (run_id)
    WHERE instance_id IN (SELECT value FROM json_each(?))
    ORDER BY best_of_seed DESC, variant, seed, started_at DESC, uid"""
_FACTS = ("jobs", "machines", "objective_name", "status", "objective", "best_bound", "gap", "proof")


def write_data(
    connection: sqlite3.Connection,
    drawn: pd.DataFrame,
    best: pd.DataFrame,
    warnings: Mapping[str, list[str]],
    folder: Path,
    code: str,
) -> list[dict[str, Any]]:
    """Write the files that are missing, and remove the rest. Return the instances that each pair holds."""
    drawn = drawn.set_index("instance_id")
    parts = []
    for _, group in best.groupby(best["instance_id"] // _PER_FILE):
        facts = _runs(connection, group, warnings)
        # Charts take most of the time, so their file is named by the runs that they show.
        shown = drawn.loc[drawn.index.intersection(group["instance_id"].to_list())]
        files = [
            _script(folder, digest(facts), partial(dict, facts)),
            _script(folder, digest([code, *shown["uid"]]), partial(_charts, connection, shown)),
        ]
        parts.append({"files": files, "names": list(group["instance"])})
    kept = {folder / name for part in parts for name in part["files"]}
    for path in set((folder / DATA).glob("*")) - kept:
        path.unlink()
    return parts


def drawn_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """The first run to find each instance's best schedule, so that a later tie changes no chart."""
    ranked = runs.dropna(subset="objective").sort_values(["objective", "started_at", "uid"])
    return ranked.drop_duplicates("instance_id")


def chart_of(connection: sqlite3.Connection, run_id: int) -> dict[str, Any]:
    query = """SELECT data, d.* FROM history JOIN problems ON problems.id = problem_id
               JOIN run_details AS d USING (run_id) WHERE run_id = ?"""
    return chart(*_rows(connection, query, run_id))


def _charts(connection: sqlite3.Connection, runs: pd.DataFrame) -> dict[str, Any]:
    pairs = zip(runs["instance"], runs["run_id"], strict=True)
    return {name: {"chart": chart_of(connection, int(run_id))} for name, run_id in pairs}


def _runs(
    connection: sqlite3.Connection, best: pd.DataFrame, warnings: Mapping[str, list[str]]
) -> dict[str, Any]:
    frame = best[["instance_id", "instance", *_FACTS]].astype(object)
    found: dict[int, dict[Any, Any]] = {
        row.pop("instance_id"): row | {"warnings": warnings.get(row["instance"], []), "runs": []}
        for row in frame.where(frame.notna(), None).to_dict("records")
    }
    for run in _rows(connection, _RUNS, json.dumps(list(found))):
        found[run.pop("instance_id")]["runs"].append(run)
    return {facts["instance"]: facts for facts in found.values()}


def _rows(connection: sqlite3.Connection, query: str, parameter: object) -> Iterator[dict[str, Any]]:
    cursor = connection.execute(query, [parameter])
    names = [column[0] for column in cursor.description]
    return (dict(zip(names, row, strict=True)) for row in cursor)


def _script(folder: Path, key: str, content: Callable[[], dict[str, Any]]) -> str:
    name = f"{DATA}/{key}.js"
    if not (folder / name).exists():
        write_text(folder / name, f"receive({to_json(list(content().items()))});\n")
    return name
