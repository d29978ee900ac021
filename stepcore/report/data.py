"""The stored results as a DataFrame, and the ways in which tables select and sum them up."""

import json
import sqlite3
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from stepcore.report.looks import stored_looks
from stepcore.report.tables import label

# Below this, differences in time are noise.
SHIFT_SECONDS = 0.1
# Where a logarithmic axis of seconds begins.
FASTEST = 1e-4

_NUMBERS = (
    "objective",
    "lower_bound",
    "best",
    "best_bound",
    "seconds",
    "total_seconds",
    "peak_memory",
    "gap_limit",
)
_FLAGS = ("solved", "planned", "reported", "best_of_seed")


def read_results(
    connection: sqlite3.Connection, suites: Sequence[str] | None = None, view: str = "best_results"
) -> pd.DataFrame:
    """A view's rows, of all suites or of some, with each instance's proven ``optimum``.

    ``colour`` is the one that a run's variant has on every page.
    A run whose proof came after its time limit ``overran``, and has not ``solved`` its instance.
    """
    where = "" if suites is None else f"WHERE suite IN ({', '.join('?' * len(suites))})"
    runs = pd.read_sql_query(f"SELECT * FROM {view} {where}", connection, params=tuple(suites or ()))
    runs = judged(runs.sort_values("run_id", ignore_index=True))
    colours = {variant: look.colour for variant, look in stored_looks(connection).items()}
    optimum = runs["best"].where(runs["best"] == runs["best_bound"])
    return runs.assign(optimum=optimum, colour=runs["variant"].map(colours))


def judged(runs: pd.DataFrame) -> pd.DataFrame:
    """Stored rows with their columns' proper types, and with a late proof taken out of ``solved``."""
    types = dict.fromkeys(_NUMBERS, float) | dict.fromkeys(_FLAGS, bool)
    runs = runs.astype({column: kind for column, kind in types.items() if column in runs})
    overran = runs["solved"] & (runs["seconds"] > runs["time_limit"])
    return runs.assign(overran=overran, solved=runs["solved"] & ~overran)


def with_details(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds the instances' parameters by name, the methods' as ``param_NAME`` and stats as ``stat_NAME``."""
    parts = [runs]
    for column, prefix in (("instance_parameters", ""), ("parameters", "param_"), ("stats", "stat_")):
        part = pd.DataFrame(list(map(json.loads, runs[column])), index=runs.index).add_prefix(prefix)
        if prefix == "stat_":
            part = part.astype(float)
        parts.append(part.drop(columns=runs.columns, errors="ignore"))
    return pd.concat(parts, axis="columns")


def solved_by_all(*selections: pd.DataFrame) -> list[pd.DataFrame]:
    """Each selection of runs, cut down to the instances that every one of them solved."""
    return run_by_all(*(runs[runs["solved"]] for runs in selections))


def run_by_all(*selections: pd.DataFrame) -> list[pd.DataFrame]:
    """Each selection of runs, cut down to the instances in all of them and indexed alike, by instance."""
    shared = set.intersection(*(set(runs["instance_id"]) for runs in selections))
    kept = (runs[runs["instance_id"].isin(shared)] for runs in selections)
    return [runs.set_index(runs["instance_id"].rename(None)).sort_index() for runs in kept]


def on_every_seed(runs: pd.DataFrame) -> pd.DataFrame:
    """Each variant's runs, cut down to the instances that all its seeds ran."""
    seeds = runs.groupby("variant")["seed"].transform("nunique")
    return runs[runs.groupby(["variant", "instance_id"])["seed"].transform("nunique") == seeds]


def on_shared(runs: pd.DataFrame) -> pd.Series:
    """The runs on instances that every variant ran; none if that is all, since it would add nothing."""
    shared = runs.groupby("instance_id")["variant"].transform("nunique") == runs["variant"].nunique()
    return shared & (not shared.all())


def shared_note(runs: pd.DataFrame) -> str:
    """What a table's note must say if the variants ran on different instances."""
    everywhere = runs.groupby("instance_id")["variant"].nunique() == runs["variant"].nunique()
    if everywhere.all():
        return ""
    shared = "the shared ones are those that all ran" if everywhere.any() else "none was run by all"
    return f" The methods ran on different instances; {shared}."


def pivot(
    runs: pd.DataFrame,
    value: str,
    rows: str | Sequence[str],
    columns: str | Sequence[str] | None = None,
    how: str | Callable[[pd.Series], Any] = "mean",
    total: str | None = None,
) -> Any:
    """``how`` of ``value`` for each group: a DataFrame, or a Series if there are no ``columns``.

    ``total`` names a last row, and column, over all the runs. A group with no runs is missing, not 0.
    """

    def keys(names: str | Sequence[str]) -> list[pd.Series]:
        parts = [runs[name].map(label) for name in ([names] if isinstance(names, str) else names)]
        joined = pd.Series(list(map(", ".join, zip(*parts, strict=True))), runs.index, dtype=object)
        return [joined, *([pd.Series(total, runs.index, dtype=object)] if total else [])]

    if runs.empty:
        return pd.Series(dtype=float) if columns is None else pd.DataFrame(dtype=float)
    runs = runs.dropna(subset=value).reset_index(drop=True)
    runs = runs.sort_values([rows] if isinstance(rows, str) else list(rows))
    values = runs[value].astype(float)
    if columns is None:
        return pd.concat([values.groupby(key, sort=False).agg(how) for key in keys(rows)])
    found: dict[str, dict[str, float]] = {}
    for row_key in keys(rows):
        for column_key in keys(columns):
            for (row, column), group in values.groupby([row_key, column_key], sort=False):
                found.setdefault(str(column), {})[str(row)] = group.agg(how)
    return pd.DataFrame(found, dtype=float)


def shifted_geometric_mean(seconds: pd.Series) -> float:
    return float(np.exp(np.log(seconds + SHIFT_SECONDS).mean()) - SHIFT_SECONDS)


def charged_seconds(runs: pd.DataFrame, done: pd.Series | None = None) -> pd.Series:
    """A run that is not ``done``, by default with a proof, counts as at least its whole time limit.

    Inherited seconds count too.
    """
    whole = (runs["time_limit"] + runs["inherited_seconds"]).clip(lower=runs["total_seconds"])
    return runs["total_seconds"].where(runs["solved"] if done is None else done, whole)


def longest_limit(runs: pd.DataFrame) -> pd.Series:
    """The most seconds that any of these runs had on each run's instance, inherited ones included."""
    return (runs["time_limit"] + runs["inherited_seconds"]).groupby(runs["instance_id"]).transform("max")


def answered(runs: pd.DataFrame) -> pd.Series:
    """Whether a run gave what its kind of method is for: a schedule, a bound, or a proof of its gap."""
    gave = runs["objective"].where(runs["kind"] == "heuristic", runs["lower_bound"]).notna()
    gap = percent_above(runs["objective"], runs["lower_bound"])
    close_enough = (gap <= runs["gap_limit"]) & (runs["seconds"] <= runs["time_limit"])
    return runs["solved"] | (gave.where(runs["kind"] != "exact", close_enough) & (runs["status"] != "error"))


def percent_above(high: pd.Series, low: pd.Series) -> pd.Series:
    """The difference as a share of the larger term, as in the view ``gaps``."""
    return 100 * (high - low) / np.maximum(high.abs(), low.abs().clip(lower=1e-300))
