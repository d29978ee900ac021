"""The stored results as a DataFrame, and the ways in which tables select and sum them up."""

import json
import sqlite3
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

# Below this, differences in time are noise.
SHIFT_SECONDS = 0.1

_NUMBERS = ("objective", "lower_bound", "best", "best_bound", "seconds", "total_seconds", "peak_memory")


def read_results(connection: sqlite3.Connection) -> pd.DataFrame:
    """The view ``results``, with each instance's ``best_bound`` and proven ``optimum``."""
    runs = pd.read_sql_query("SELECT * FROM results ORDER BY run_id", connection)
    known = pd.read_sql_query("SELECT instance_id, best_bound FROM best_known", connection)
    runs = runs.merge(known, on="instance_id", how="left")
    runs = runs.astype(dict.fromkeys(_NUMBERS, float) | {"solved": bool, "planned": bool})
    return runs.assign(optimum=runs["best"].where(runs["best"] == runs["best_bound"]))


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


def label(key: Any) -> str:
    """A key as text, so that 10, 10.0 and "10" are one key, as are (70, 5) and "70, 5"."""
    if isinstance(key, tuple):
        return ", ".join(map(label, key))
    if isinstance(key, bool | np.bool_):
        return str(key).lower()
    return str(int(key)) if isinstance(key, float) and key.is_integer() else str(key)


def shifted_geometric_mean(seconds: pd.Series) -> float:
    return float(np.exp(np.log(seconds + SHIFT_SECONDS).mean()) - SHIFT_SECONDS)


def charged_seconds(runs: pd.DataFrame) -> pd.Series:
    """A run without a proof counts as at least its whole time limit. Inherited seconds count too."""
    return runs["total_seconds"].where(runs["solved"], runs["time_limit"] + runs["inherited_seconds"])
