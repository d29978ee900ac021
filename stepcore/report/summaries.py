"""The tables that every suite gets."""

import numpy as np
import pandas as pd

from stepcore.report.data import SHIFT_SECONDS, charged_seconds, shifted_geometric_mean
from stepcore.report.tables import Cell, Table

_MOST_SIZES = 12


def solved_counts(runs: pd.DataFrame) -> Table:
    sizes = sorted(runs["jobs"].unique())
    sizes = sizes if 1 < len(sizes) <= _MOST_SIZES else []

    def cell(group: pd.DataFrame) -> Cell:
        if group.empty:
            return Cell.of(None)
        solved = int(group["solved"].sum())
        return Cell(solved, f"{solved:,} / {len(group):,}", "all" if solved == len(group) else "")

    rows = [
        [Cell.of(variant), *(cell(group[group["jobs"] == size]) for size in sizes), cell(group)]
        for variant, group in runs.groupby("variant", sort=False)
    ]
    columns = [*(f"{size:,} jobs" for size in sizes), "all"]
    return Table(
        "solved", "Solved", "method", columns, rows, note="Instances proven, of those that were run."
    )


def gaps(runs: pd.DataFrame) -> Table:
    def percent(high: str, low: str) -> pd.Series:
        scale = runs[[high, low]].abs().max(axis="columns").clip(lower=1e-300)
        return 100 * (runs[high] - runs[low]) / scale

    shares = {"bound": percent("best", "lower_bound"), "schedule": percent("objective", "best")}
    columns = {
        f"{subject}, {name}": values.groupby(runs["variant"], sort=False).agg(how)
        for subject, values in shares.items()
        for name, how in (("mean", "mean"), ("worst", "max"))
    }
    note = "How far the bound is below, and the schedule above, the best known cost."
    return Table.of("gaps", "Gaps", pd.DataFrame(columns).rename_axis("method"), "{:.2f}%", note)


def times(runs: pd.DataFrame) -> Table:
    # A bound or a heuristic is done when it ends, and an exact method only with a proof.
    charged = charged_seconds(runs).where(runs["kind"] == "exact", runs["total_seconds"])
    groups = runs.assign(charged=charged).groupby("variant", sort=False)
    frame = pd.DataFrame(
        {
            "shifted geometric mean": groups["charged"].agg(shifted_geometric_mean),
            "mean": groups["total_seconds"].mean(),
            "worst": groups["total_seconds"].max(),
            "sum": groups["total_seconds"].sum(),
            "mean inherited": groups["inherited_seconds"].mean(),
            "peak MB": groups["peak_memory"].max().round(),
        }
    )
    if not runs["inherited_seconds"].any():
        frame = frame.drop(columns="mean inherited")
    note = (
        "Seconds, inherited ones included, over the instances that each method was run on. The shifted "
        f"geometric mean has a shift of {SHIFT_SECONDS} s, and charges an exact method its whole limit where "
        "it has no proof."
    )
    return Table.of("times", "Times", frame.rename_axis("method"), note=note)


def speed_ratios(runs: pd.DataFrame, leader: str) -> Table:
    seconds = runs[runs["solved"]].pivot(index="instance_id", columns="variant", values="total_seconds")
    logs = np.log(seconds.clip(lower=1e-6))
    ratios = pd.DataFrame(logs).sub(logs[leader], axis="index").drop(columns=leader)
    frame = pd.DataFrame({"solved by both": ratios.count(), "times slower": np.exp(ratios.mean())})
    note = "The geometric mean of the ratio of seconds, on the instances that both solved."
    return Table.of(
        "speed", f"Speed against {leader}", frame.sort_values("times slower").rename_axis("method"), note=note
    )


def answers(runs: pd.DataFrame) -> Table:
    """One row for each job table, from its best run."""
    best = best_runs(runs).sort_values("instance").set_index("instance")
    names = {"objective_name": "objective", "objective": "cost", "best_bound": "bound", "solver": "method"}
    columns = ["jobs", "objective_name", "status", "objective", "best_bound", "solver", "seconds"]
    formats = {"cost": "{:,.15g}", "bound": "{:,.15g}"}
    return Table.of("answers", "Answers", best[columns].rename(columns=names), formats)


def best_runs(runs: pd.DataFrame) -> pd.DataFrame:
    ranked = runs.sort_values(["solved", "objective", "total_seconds"], ascending=[False, True, True])
    return ranked.drop_duplicates("instance_id")


def setup(runs: pd.DataFrame) -> Table:
    def listed(values: pd.Series) -> str:
        distinct = sorted(values.unique())
        texts = [f"{value:,g}" if isinstance(value, float) else str(value) for value in distinct[:4]]
        return ", ".join(texts) + (", …" if len(distinct) > 4 else "")

    names = {
        "kind": "kind",
        "time_limit": "time limit, s",
        "memory_limit": "memory limit, MB",
        "seed": "seed",
        "code_version": "code version",
    }
    frame = runs.groupby("variant", sort=False)[list(names)].agg(listed).rename(columns=names)
    return Table.of("setup", "Set-up", frame.rename_axis("method"))
