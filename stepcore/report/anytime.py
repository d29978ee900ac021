"""How soon the methods find good schedules and bounds: integrals of the gaps, and times to a target."""

import json
import sqlite3
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stepcore.report.data import (
    FASTEST,
    SHIFT_SECONDS,
    longest_limit,
    on_shared,
    percent_above,
    shared_note,
    shifted_geometric_mean,
)
from stepcore.report.quality import counts
from stepcore.report.tables import Table, number

# A target is this many percent above the best known cost.
TARGETS = {"1%": 1, "0%": 0}
INTEGRALS = ("primal integral", "dual integral")
TARGET_NOTE = (
    "A target is 1% or 0% above the best known cost. The seconds are a shifted geometric mean, in "
    "which a run that misses the target counts as the longest time limit."
)

_CURVE_POINTS = 300


@dataclass(frozen=True)
class Anytime:
    """``runs`` have their ``horizon``, their integrals, and the seconds at which they reached each target.

    ``curves`` has each variant's mean gap of the schedules, by seconds.
    """

    runs: pd.DataFrame
    curves: pd.DataFrame

    @classmethod
    def of(cls, connection: sqlite3.Connection, runs: pd.DataFrame) -> "Anytime":
        """Of the runs on instances with a best known cost."""
        runs = runs[runs["best"].notna()]
        # All methods had this long, so that none gains by a longer limit.
        horizon = runs.groupby("instance_id")["time_limit"].transform("min")
        runs = runs.assign(horizon=horizon, longest=longest_limit(runs))
        times = np.geomspace(FASTEST, max(runs["total_seconds"].max(), 10 * FASTEST), _CURVE_POINTS)
        figures, curves = [], {}
        # One variant at a time, since a large suite has millions of points.
        for variant, own in runs.groupby("variant", sort=False):
            points = progress(connection, own[own["status"] != "error"])
            points = points.join(own[["best", "horizon"]], on="run")
            figures.append(_figures(own, points))
            if own["kind"].iloc[0] != "bound":
                curves[variant] = _curve(own, points, times)
        return cls(runs.join(pd.concat(figures)), pd.DataFrame(curves, times))

    def by_instance(self) -> pd.DataFrame:
        """The integrals and the seconds to each target, with the seeds averaged."""
        runs, keys = self.runs, [self.runs["variant"], self.runs["instance_id"]]
        seconds = runs[list(TARGETS)].fillna(np.inf).clip(upper=runs["longest"], axis="index")
        logarithms = pd.DataFrame(np.log(seconds[runs["kind"] != "bound"] + SHIFT_SECONDS))
        means = runs[list(INTEGRALS)].join(logarithms).groupby(keys, sort=False).mean()
        means[list(TARGETS)] = np.exp(means[list(TARGETS)]) - SHIFT_SECONDS
        return means.reset_index()

    def table(self) -> Table:
        means = self.by_instance()
        groups, shared = means.groupby("variant", sort=False), on_shared(means)
        integrals = [name for name in INTEGRALS if means[name].count()]
        columns = {"instances": groups.size()} | {name: groups[name].mean() for name in integrals}
        if shared.any():
            of_shared = means[shared].groupby("variant")
            columns["shared"] = of_shared.size()
            columns |= {f"{name} on shared": of_shared[name].mean() for name in integrals}
        searches = self.runs[self.runs["kind"] != "bound"].set_index("variant")
        for target in TARGETS if len(searches) else ():
            columns[f"runs to {target}"] = counts(searches[target].notna())
            columns[f"seconds to {target}"] = groups[target].agg(shifted_geometric_mean)
        frame = pd.DataFrame(columns).reindex(means["variant"].unique()).rename_axis("method")
        note = f"{self.integral_note()} {TARGET_NOTE}{shared_note(means)}"
        return Table.of("anytime", "Integrals and time to a target", frame, note=note)

    def integral_note(self) -> str:
        horizons = " to ".join(map(number, sorted({self.runs["horizon"].min(), self.runs["horizon"].max()})))
        return (
            "An integral is the area, in seconds, under the gap of the schedule (primal) or of the bound "
            f"(dual) over the first {horizons} s, the shortest time limit. With none yet, the gap is 1."
        )


def progress(connection: sqlite3.Connection, runs: pd.DataFrame) -> pd.DataFrame:
    """The best cost and bound of each ``run``, by its label, up to its end. Inherited seconds count.

    The view `seed_progress` has the same points, but takes several times as long to unpack them.
    """
    query = "SELECT run_id, progress FROM run_details WHERE run_id IN (SELECT value FROM json_each(?))"
    stored = dict(connection.execute(query, [json.dumps(runs["run_id"].to_list())]))
    ends = runs[["seconds", "objective", "lower_bound"]].to_numpy(float).tolist()
    traces = [
        np.array([*json.loads(stored.get(run_id) or "[]"), end], float)
        for run_id, end in zip(runs["run_id"], ends, strict=True)
    ]
    lengths = list(map(len, traces))
    seconds, objective, lower_bound = np.concatenate([np.empty((0, 3)), *traces]).T
    # A cost that came too late is no longer the run's own.
    objective = np.maximum(objective, np.repeat(runs["objective"].to_numpy(), lengths))
    seconds = seconds + np.repeat(runs["inherited_seconds"].to_numpy(), lengths)
    run = np.repeat(runs.index, lengths)
    return pd.DataFrame({"run": run, "seconds": seconds, "objective": objective, "lower_bound": lower_bound})


def _figures(runs: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    """Of one variant's runs. A heuristic has a dual integral only if it gives bounds."""
    kind, figures = runs["kind"].iloc[0], pd.DataFrame(np.nan, runs.index, [*INTEGRALS, *TARGETS])
    if kind != "bound":
        figures["primal integral"] = _integral(runs, points, _gap(points["objective"], points["best"]))
    if kind != "heuristic" or points["lower_bound"].count():
        figures["dual integral"] = _integral(runs, points, _gap(points["best"], points["lower_bound"]))
    for target, percent in TARGETS.items():
        reached = points[100 * (points["objective"] - points["best"]) <= percent * points["best"].abs()]
        figures[target] = reached.groupby("run")["seconds"].min()
    return figures


def _gap(high: pd.Series, low: pd.Series) -> pd.Series:
    """Berthold's gap, from 0 to 1."""
    return (percent_above(high, low) / 100).clip(0, 1).fillna(1)


def _integral(runs: pd.DataFrame, points: pd.DataFrame, gaps: pd.Series) -> pd.Series:
    """The gap is 1 up to a run's first point, and its last value stands until the horizon."""
    begins = points["seconds"].clip(upper=points["horizon"])
    by_run = begins.groupby(points["run"])
    ends = by_run.shift(-1).fillna(points["horizon"])
    areas = by_run.first() + (gaps * (ends - begins)).groupby(points["run"]).sum()
    return areas.reindex(runs.index).fillna(runs["horizon"])


def _curve(runs: pd.DataFrame, points: pd.DataFrame, times: np.ndarray) -> np.ndarray:
    """The mean gap in percent at each of the times, with each instance weighing the same."""
    gaps = _gap(points["objective"], points["best"])
    falls = gaps.groupby(points["run"]).shift(fill_value=1) - gaps
    weights = 1 / runs.groupby("instance_id")["seed"].transform("size") / runs["instance_id"].nunique()
    steps = np.searchsorted(times, points["seconds"]).clip(max=len(times) - 1)
    fallen = np.bincount(steps, falls * points["run"].map(weights), len(times)).cumsum()
    return 100 * (1 - fallen).clip(min=0)
