"""The tables and plots that set a suite's methods against each other."""

import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from stepcore.report import plots, summaries
from stepcore.report.data import charged_seconds, shifted_geometric_mean
from stepcore.report.figures import Plot, styled
from stepcore.report.looks import Looks
from stepcore.report.tables import Table

_MOST_RIVALS = 6


def compared(
    connection: sqlite3.Connection, runs: pd.DataFrame, looks: Looks, folder: Path
) -> tuple[list[Table], list[Plot]]:
    """``runs`` are of every seed. The first seed's make the figures, and the others their spread."""
    exact = runs[runs["kind"] == "exact"]
    provers = exact if len(exact) else runs
    first, first_provers = runs[runs["reported"]], provers[provers["reported"]]
    tables = [summaries.solved_counts(first_provers), summaries.gaps(first), summaries.times(first)]
    ranked = (
        _ranked(first_provers) if first_provers.loc[first_provers["solved"], "variant"].nunique() > 1 else []
    )
    if ranked:
        tables.append(summaries.speed_ratios(first_provers, ranked[0]))
    if len(by_seed := summaries.by_seed(runs)):
        tables.append(summaries.seeds(by_seed))
    with styled():
        figures = (
            *_of_proofs(provers, ranked, looks),
            *_of_one_instance(connection, first, first_provers, looks),
            *_of_seeds(by_seed, looks),
        )
        return tables, [Plot.saved(figure, folder, *words) for figure, *words in figures]


# A figure with its name, title and note.
_Figures = Iterator[tuple[Figure, str, str, str]]


def _of_proofs(runs: pd.DataFrame, ranked: list[str], looks: Looks) -> _Figures:
    first, seeded = runs[runs["reported"]], not runs["reported"].all()
    if runs["solved"].any():
        note = "A line is the first seed's, and its band spans all seeds." * seeded
        yield plots.solved_against_time(runs, looks), "solved-against-time", "Solved against time", note
    if not ranked:
        return
    note = "The share of its instances that a method solves within a factor of the fastest."
    yield plots.performance_profile(first, looks), "profile", "Performance profile", note
    leader, *others = ranked
    met = first[first["instance_id"].isin(first.loc[first["variant"] == leader, "instance_id"])]
    if rivals := [each for each in others if each in set(met["variant"].unique())][:_MOST_RIVALS]:
        note = f"Above the line, {leader} is faster. A cross is an instance that one of the two left open."
        note += " Whiskers span the seeds." * seeded
        yield plots.scatter(runs, leader, rivals, looks), "scatter", "Instance by instance", note


def _of_one_instance(
    connection: sqlite3.Connection, runs: pd.DataFrame, provers: pd.DataFrame, looks: Looks
) -> _Figures:
    # The instance that most exact methods ran, and took longest on, has the most to show.
    hardest = provers.dropna(subset="best").groupby("instance")["seconds"].agg(["count", "sum"])
    if len(hardest):
        chosen = runs[runs["instance"] == hardest.sort_values(["count", "sum"]).index[-1]]
        if len(progress := _progress(connection, chosen)):
            note = f"On {chosen['instance'].iloc[0]}: schedules from above (▼) and bounds from below (▲)."
            figure = plots.bounds_against_time(progress, chosen["best"].iloc[0], looks)
            yield figure, "bounds-against-time", "Bounds against time", note


def _of_seeds(by_seed: pd.DataFrame, looks: Looks) -> _Figures:
    if len(by_seed):
        names = {
            "solved": "solved",
            "gap": "mean gap of the schedules, %",
            "seconds": "shifted geometric mean, s",
        }
        figure = plots.seeds(by_seed[list(names)].rename(columns=names), looks)
        yield figure, "seeds", "Seed by seed", "A dot is one seed, over the instances that all seeds ran."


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
