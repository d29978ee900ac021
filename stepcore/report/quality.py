"""How good the schedules are: their relative deviation from the best known cost, over all seeds."""

import pandas as pd

from stepcore.report.data import on_shared, shared_note
from stepcore.report.tables import PERCENT, Cell, Table

OVER_SEEDS = {"best": "min", "mean": "mean", "worst": "max"}
FAILURE_NOTE = "A run with an error or no schedule counts as twice the instance's worst, and at least 100%."


def with_deviations(runs: pd.DataFrame, value: str = "objective") -> pd.DataFrame:
    """The runs on instances with a best known cost, with their ``distance`` from it and ``deviation``.

    The deviation is in percent of the best cost's size, and so is missing where that is 0.
    A run that ``failed`` to give the ``value`` is put behind every run that gave one.
    """
    runs = runs[runs["best"].notna()]
    size = runs["best"].abs()
    distance = (runs[value] - runs["best"]).abs()
    failed = distance.isna() | (runs["status"] == "error")
    worst = distance.groupby(runs["instance_id"]).transform("max").fillna(0)
    distance = distance.mask(failed, (2 * worst).clip(lower=size.mask(size == 0, 1)))
    return runs.assign(distance=distance, deviation=100 * distance / size.where(size > 0), failed=failed)


def over_seeds(runs: pd.DataFrame) -> pd.DataFrame:
    """The best, mean and worst deviation of each variant on each instance that has one."""
    seeds = runs.dropna(subset="deviation").groupby(["variant", "instance_id"], sort=False)["deviation"]
    return pd.DataFrame({name: seeds.agg(how) for name, how in OVER_SEEDS.items()}).reset_index()


def deviations(runs: pd.DataFrame) -> Table:
    """``runs`` are from `with_deviations`."""
    variants, spread = runs["variant"], over_seeds(runs)
    groups, shared = spread.groupby("variant"), on_shared(spread)
    at_best = runs["distance"] == 0
    found = at_best.groupby([variants, runs["instance_id"]]).any()
    columns = {"seeds": runs.groupby("variant")["seed"].nunique(), "instances": groups.size()}
    columns |= {name: groups[name].mean() for name in OVER_SEEDS}
    if shared.any():
        of_shared = spread[shared].groupby("variant")["mean"]
        columns |= {"shared": of_shared.size(), "mean on shared": of_shared.mean()}
    columns |= {
        "best found, instances": counts(found),
        "best found, runs": counts(at_best.set_axis(variants)),
    }
    note = (
        "How far a cost is above the best known one, in percent of that: the best, mean and worst of a "
        "method's seeds, each averaged over the instances."
    )
    if zeros := runs.loc[runs["best"] == 0, "instance_id"].nunique():
        note += f" Instances with a best cost of 0 count only under “best found”; here that is {zeros:,}."
    if runs["failed"].any():
        columns["failed runs"] = runs["failed"].groupby(variants).sum()
        note += f" {FAILURE_NOTE}"
    frame = pd.DataFrame(columns).reindex(variants.unique()).rename_axis("method")
    formats = dict.fromkeys([*OVER_SEEDS, "mean on shared"], PERCENT)
    return Table.of("deviation", "Relative deviation", frame, formats, note + shared_note(spread))


def counts(marks: pd.Series) -> pd.Series:
    """For each variant, which leads the index, how many of its marks hold."""
    groups = marks.groupby(level="variant")
    return pd.Series({name: Cell.count(int(own.sum()), len(own)) for name, own in groups}, dtype=object)
