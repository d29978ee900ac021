"""A suite's section of the report."""

import json
import sqlite3
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from stepcore import gantt
from stepcore.problem import Instance, Schedule
from stepcore.report import plots, summaries
from stepcore.report.data import charged_seconds, shifted_geometric_mean
from stepcore.report.figures import Plot, styled
from stepcore.report.tables import Table

_MOST_RIVALS = 6
_MOST_CHARTS = 6
_CHART_ROWS = 12
_KINDS = {"exact": 0, "heuristic": 1, "bound": 2}


@dataclass
class Section:
    """``charts`` are Gantt charts, each as its caption and its SVG."""

    name: str
    title: str
    instances: int
    proven: int
    seconds: float
    setup: Table
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    charts: list[tuple[str, str]] = field(default_factory=list)


def section(
    connection: sqlite3.Connection, name: str, title: str, runs: pd.DataFrame, folder: Path
) -> Section:
    runs = runs.assign(order=runs["kind"].map(_KINDS)).sort_values(["order", "variant"], kind="stable")
    by_instance = runs.assign(proven=runs["solved"] | runs["optimum"].notna()).groupby("instance_id")[
        "proven"
    ]
    counts = by_instance.ngroups, int(by_instance.any().sum())
    result = Section(name, title, *counts, runs["seconds"].sum(), summaries.setup(runs))
    of_tables = runs["family"].isna().all()
    if of_tables:
        result.tables.append(summaries.answers(runs))
    attempted = runs[runs["stop"] != "refused"]
    if len(attempted) and not (of_tables and runs["variant"].nunique() == 1):
        with styled():
            _compare(connection, result, attempted, folder)
    for table in (*result.tables, result.setup):
        table.save(folder)

    best = summaries.best_runs(runs).dropna(subset="objective")
    # A chart of a few dozen jobs shows most. Of a user's tables, the newest are wanted.
    shown = (
        best.nlargest(_MOST_CHARTS, "run_id")
        if of_tables
        else best.assign(distance=(best["jobs"] - 30).abs()).nsmallest(1, "distance")
    )
    result.charts = [_chart(connection, run) for _, run in shown.iterrows()]
    return result


def _compare(connection: sqlite3.Connection, result: Section, runs: pd.DataFrame, folder: Path) -> None:
    looks = plots.styles(list(runs["variant"].unique()))
    exact = runs[runs["kind"] == "exact"]
    provers = exact if len(exact) else runs
    result.tables += [summaries.solved_counts(provers), summaries.gaps(runs), summaries.times(runs)]

    def add(name: str, title: str, note: str, figure: plots.Figure) -> None:
        result.plots.append(Plot.saved(figure, folder, name, title, note))

    solved = provers[provers["solved"]]
    if len(solved):
        add("solved-against-time", "Solved against time", "", plots.solved_against_time(provers, looks))
    if solved["variant"].nunique() > 1:
        note = "The share of its instances that a method solves within a factor of the fastest."
        add("profile", "Performance profile", note, plots.performance_profile(provers, looks))

    # The instance that most exact methods ran, and took longest on, has the most to show.
    hardest = provers.dropna(subset="best").groupby("instance_id")["seconds"].agg(["count", "sum"])
    if len(hardest):
        chosen = runs[runs["instance_id"] == hardest.sort_values(["count", "sum"]).index[-1]]
        if len(progress := _progress(connection, chosen)):
            note = f"On {chosen['instance'].iloc[0]}: schedules from above (▼) and bounds from below (▲)."
            figure = plots.bounds_against_time(progress, chosen["best"].iloc[0], looks)
            add("bounds-against-time", "Bounds against time", note, figure)

    if solved["variant"].nunique() > 1:
        leader, *others = _ranked(provers)
        result.tables.append(summaries.speed_ratios(provers, leader))
        met = provers[provers["instance_id"].isin(provers.loc[provers["variant"] == leader, "instance_id"])]
        if rivals := [each for each in others if each in set(met["variant"].unique())][:_MOST_RIVALS]:
            note = (
                f"Above the line, {leader} is faster. A cross is an instance that one of the two left open."
            )
            add("scatter", "Instance by instance", note, plots.scatter(provers, leader, rivals, looks))


def _ranked(runs: pd.DataFrame) -> list[str]:
    groups = runs.assign(charged=charged_seconds(runs)).groupby("variant")
    standing = pd.DataFrame(
        {"open": -groups["solved"].sum(), "time": groups["charged"].agg(shifted_geometric_mean)}
    )
    return list(standing.sort_values(["open", "time"]).index)


def _progress(connection: sqlite3.Connection, runs: pd.DataFrame) -> pd.DataFrame:
    points = []
    for _, run in runs.iterrows():
        query = "SELECT progress FROM run_details WHERE run_id = ?"
        (stored,) = connection.execute(query, [int(run["run_id"])]).fetchone()
        if trace := json.loads(stored or "[]"):
            trace.append([run["seconds"], *trace[-1][1:]])
            points += [(run["variant"], at + run["inherited_seconds"], *costs) for at, *costs in trace]
    frame = pd.DataFrame(points, columns=["variant", "seconds", "objective", "lower_bound"])
    return frame.astype({"objective": float, "lower_bound": float})


def _chart(connection: sqlite3.Connection, run: pd.Series) -> tuple[str, str]:
    query = "SELECT data, job_starts, job_machines FROM problems, run_details WHERE id = ? AND run_id = ?"
    stored = connection.execute(query, [int(run["problem_id"]), int(run["run_id"])]).fetchone()
    columns, starts, machines = map(json.loads, stored)
    schedule = Schedule(np.array(starts, np.int64), np.array(machines, np.int64))
    caption = f"{run['instance']}: cost {run['objective']:,.15g}, {run['status']}, by {run['solver']}"
    return caption, gantt.svg(gantt.bars(Instance(**columns), schedule), detail=_CHART_ROWS)
