"""The Lagrangean algorithm's runs, with the paper's measures of them."""

from typing import Any

import pandas as pd

from stepcore.report.paper import Paper

EXACT = ("master-mip", "refine")
HARDEST = {"jobs": 140, "k1": 1, "k2": 20}


def whole_grid(paper: Paper) -> Paper:
    """Without the further instances of the hardest class, which would weigh on a row's maximum or count."""
    return paper.only("dauzere-peres-sevaux")


def lagrangean(paper: Paper, **changes: Any) -> pd.DataFrame:
    """Only a run that ended by the paper's own stopping rules has a gap."""
    runs = paper.variant("master-lagrangian", **changes)
    cost, bound = (runs[name].where(runs["stop"] == "finished") for name in ("objective", "lower_bound"))
    return runs.assign(
        gap=cost - bound,
        relative_gap=100 * (cost - bound) / runs["stat_total_weight"].clip(lower=1),
        lower=runs["optimum"] - bound,
        upper=cost - runs["optimum"],
    )


def with_optima(paper: Paper, runs: pd.DataFrame) -> pd.DataFrame:
    """Those that an exact method solved. The optima that only this algorithm proves would flatter it."""
    others = paper.runs()
    exact = others[others["method"].isin(EXACT) & others["solved"]]
    return runs[runs["instance_id"].isin(exact["instance_id"])]
