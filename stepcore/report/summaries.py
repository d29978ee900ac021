"""The tables that compare a suite's methods. No method gains by failing, and every mean has its count."""

import numpy as np
import pandas as pd

from stepcore.report.data import (
    SHIFT_SECONDS,
    answered,
    charged_seconds,
    on_every_seed,
    on_shared,
    percent_above,
    shared_note,
    shifted_geometric_mean,
)
from stepcore.report.tables import PERCENT, Cell, Table

_MOST_SIZES = 12


def solved_counts(runs: pd.DataFrame) -> Table:
    sizes = sorted(runs["jobs"].unique())
    sizes = sizes if 1 < len(sizes) <= _MOST_SIZES else []
    mishaps = {
        "on trust": runs["solved"] & (runs["proof"] == "trusted"),
        "proved too late": runs["overran"],
        "errors": runs["status"] == "error",
    }
    mishaps = {name: marked for name, marked in mishaps.items() if marked.any()}

    def cell(group: pd.DataFrame) -> Cell:
        return Cell.count(int(group["solved"].sum()), len(group)) if len(group) else Cell.of(None)

    rows = [
        [
            variant,
            *(cell(group[group["jobs"] == size]) for size in sizes),
            cell(group),
            *(marked[group.index].sum() for marked in mishaps.values()),
        ]
        for variant, group in runs.groupby("variant", sort=False)
    ]
    headings = ["method", *(f"{size:,} jobs" for size in sizes), "all", *mishaps]
    note = "Instances proven within the time limit, of those that were run."
    if "on trust" in mishaps:
        note += " A proof on trust is the word of another solver, or of a method of your own."
    return Table.of_rows("solved", "Solved", headings, rows, note=note)


def gaps(runs: pd.DataFrame) -> Table:
    variants, shared = runs["variant"], on_shared(runs)
    columns = {"instances": runs["best"].groupby(variants, sort=False).count()}
    if shared.any():
        columns["shared"] = runs.loc[shared, "best"].groupby(variants).count()
    formats: dict[str, str] = {}
    for subject in ("bound", "schedule"):
        values, given = run_gaps(runs, subject)
        groups = values.groupby(variants, sort=False)
        means = {f"{subject}, mean": groups.mean(), f"{subject}, worst": groups.max()}
        if shared.any():
            means[f"{subject}, mean on shared"] = values[shared].groupby(variants).mean()
        columns |= {f"{subject}s given": given.groupby(variants).sum().where(groups.count() > 0)} | means
        formats |= dict.fromkeys(means, PERCENT)
    note = (
        "How far the bound is below, and the schedule above, the best known cost, on the instances that have "
        "one. A run that gave none, or ended in an error, counts as 100%."
    )
    frame = pd.DataFrame(columns).reindex(variants.unique()).rename_axis("method")
    return Table.of("gaps", "Gaps", frame, formats, note + shared_note(runs))


def times(runs: pd.DataFrame) -> Table:
    charged, shared = charged_seconds(runs, answered(runs)), on_shared(runs)
    groups = runs.assign(charged=charged).groupby("variant", sort=False)
    columns = {
        "instances": groups.size(),
        "shifted geometric mean": groups["charged"].agg(shifted_geometric_mean),
    }
    if shared.any():
        of_shared = charged[shared].groupby(runs["variant"])
        columns |= {"shared": of_shared.size(), "the same on shared": of_shared.agg(shifted_geometric_mean)}
    columns |= {
        "mean": groups["charged"].mean(),
        "worst": groups["charged"].max(),
        "sum": groups["total_seconds"].sum(),
    }
    if runs["inherited_seconds"].any():
        columns["mean inherited"] = groups["inherited_seconds"].mean()
    columns["peak MB"] = groups["peak_memory"].max().round()
    note = (
        "Seconds, inherited ones included. Except in the sum, a run counts as its whole limit if it gave no "
        f"answer, which for an exact method is a proof. The shift is {SHIFT_SECONDS} s."
    )
    frame = pd.DataFrame(columns).reindex(runs["variant"].unique()).rename_axis("method")
    return Table.of("times", "Times", frame, note=note + shared_note(runs))


def speed_ratios(runs: pd.DataFrame, leader: str) -> Table:
    seconds = runs[runs["solved"]].pivot(index="instance_id", columns="variant", values="total_seconds")
    logs = np.log(seconds.clip(lower=1e-6))
    ratios = pd.DataFrame(logs).sub(logs[leader], axis="index").drop(columns=leader)
    frame = pd.DataFrame({"solved by both": ratios.count(), "times slower": np.exp(ratios.mean())})
    note = "The geometric mean of the ratio of seconds, on the instances that both solved."
    frame = frame.sort_values(["solved by both", "times slower"], ascending=[False, True])
    return Table.of("speed", f"Speed against {leader}", frame.rename_axis("method"), note=note)


def by_seed(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each seed of the variants that have several, over the instances that all of them ran."""
    runs = runs.assign(gap=run_gaps(runs, "schedule")[0], charged=charged_seconds(runs, answered(runs)))
    runs = on_every_seed(runs[runs.groupby("variant")["seed"].transform("nunique") > 1])
    return runs.groupby(["variant", "seed"], sort=False).agg(
        instances=("solved", "size"),
        solved=("solved", "sum"),
        gap=("gap", "mean"),
        seconds=("charged", shifted_geometric_mean),
    )


def seeds(figures: pd.DataFrame) -> Table:
    """The spread of `by_seed`'s figures."""
    groups = figures.groupby("variant", sort=False)
    columns = {"seeds": groups.size(), "instances": groups["instances"].first()} | {
        f"{figure}, {name}": groups[figure].agg(how)
        for figure in ("solved", "gap", "seconds")
        for name, how in (("least", "min"), ("mean", "mean"), ("most", "max"))
    }
    formats = {name: PERCENT for name in columns if name.startswith("gap")}
    note = (
        "Each seed has a count of proofs, a mean gap of its schedules, and a shifted geometric mean of its "
        "seconds. The other tables of this section are of each method's first seed."
    )
    return Table.of("seeds", "Seeds", pd.DataFrame(columns).rename_axis("method"), formats, note)


def refusals(runs: pd.DataFrame) -> Table:
    groups = runs[runs["stop"] == "refused"].groupby("variant")["message"]
    frame = groups.agg(["size", "first"]).set_axis(["instances", "first reason"], axis="columns")
    note = "A method may refuse an instance that it does not take. That counts as not run."
    return Table.of("refusals", "Refused", frame.rename_axis("method"), note=note)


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


def run_gaps(runs: pd.DataFrame, subject: str) -> tuple[pd.Series, pd.Series]:
    """Each run's gap of bound or of schedule, and whether it gave one."""
    if subject == "bound":
        values, exempt = percent_above(runs["best"], runs["lower_bound"]), "heuristic"
    else:
        values, exempt = percent_above(runs["objective"], runs["best"]), "bound"
    given = values.notna() & (runs["status"] != "error")
    expected = (runs["kind"] != exempt) | given.groupby(runs["variant"]).transform("any")
    return values.clip(upper=100).where(given, 100).where(expected & runs["best"].notna()), given
