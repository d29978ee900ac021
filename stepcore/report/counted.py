"""Summaries for a paper's tables that keep the number of runs behind them."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stepcore.report.tables import label


@dataclass(frozen=True)
class Counted:
    """A figure over ``count`` of the runs that were ``tried``. With ``at_least``, some were cut short."""

    value: float
    count: int
    tried: int
    at_least: bool = False


def summary(
    runs: pd.DataFrame,
    value: str,
    rows: str | Sequence[str],
    columns: str | Sequence[str] | None = None,
    how: str | Callable[[pd.Series], Any] = "mean",
    total: str | None = None,
) -> Any:
    """As `pivot`, with each figure's count. In a mean, each cell of the grid weighs the same.

    A group in which a run has no value has no figure, since the runs that fail are seldom typical.
    """
    values, cut = runs[value].to_numpy(float), (runs["stop"] != "finished").to_numpy()
    cells = pd.factorize(runs["instance_parameters"])[0]

    def counted(group: list[int]) -> Counted:
        own = values[group]
        if (count := int(np.isfinite(own).sum())) < len(group):
            return Counted(math.nan, count, len(group))
        cell = pd.factorize(cells[group])[0]
        figure = (
            (np.bincount(cell, own) / np.bincount(cell)).mean() if how == "mean" else pd.Series(own).agg(how)
        )
        return Counted(float(figure), count, count, bool(cut[group].any()))

    return _by_group(runs, rows, columns, total, counted)


def solved_counts(
    runs: pd.DataFrame,
    solved: pd.Series,
    rows: str | Sequence[str],
    columns: str | None = None,
    total: str | None = None,
) -> Any:
    """Text such as 7/10, or ≥ 7/10 if the outcome of some runs is unknown. ``solved`` is 1, 0 or NaN."""
    outcomes = solved.to_numpy(float)

    def text(group: list[int]) -> str:
        return (
            f"{'≥ ' if np.isnan(outcomes[group]).any() else ''}{np.nansum(outcomes[group]):.0f}/{len(group)}"
        )

    return _by_group(runs, rows, columns, total, text)


def _by_group(
    runs: pd.DataFrame,
    rows: str | Sequence[str],
    columns: str | Sequence[str] | None,
    total: str | None,
    figure: Callable[[list[int]], Any],
) -> Any:
    """``figure`` gets the positions of each group's runs. The result is shaped as that of `pivot`."""

    def groups(names: str | Sequence[str]) -> dict[str, set[int]]:
        found = defaultdict(set)
        keys = (runs[name].tolist() for name in ([names] if isinstance(names, str) else names))
        for position, key in enumerate(zip(*keys, strict=True)):
            found[key].add(position)
        whole = {total: set(range(len(runs)))} if total and found else {}
        return {label(key): found[key] for key in sorted(found)} | whole

    by_row = groups(rows)

    def column(members: set[int]) -> pd.Series:
        shared = {key: sorted(own & members) for key, own in by_row.items()}
        return pd.Series({key: figure(group) for key, group in shared.items() if group}, dtype=object)

    if columns is None:
        return column(set(range(len(runs))))
    return pd.DataFrame({key: column(members) for key, members in groups(columns).items()}, list(by_row))
