"""Tables 2 to 5, the worth of other steps, and what exact methods make of the same instances."""

from typing import Any

import pandas as pd

from stepcore.report.paper import Paper, run_by_all, solved_counts, summary
from stepcore.report.papers.dauzere_peres_sevaux.runs import (
    EXACT,
    HARDEST,
    lagrangean,
    whole_grid,
    with_optima,
)

_CASES = {"unweighted": False, "weighted": True}
_SUMMARIES = {"mean": "mean", "s.d.": "std", "max": "max"}
# The published columns, each with the value that it sums up and how.
_COLUMNS = {
    "proven": ("solved", "sum"),
    "share proven": ("proven", "mean"),
    "relative gap": ("relative_gap", "mean"),
    **{f"{bound} optimal": (f"{bound}_optimal", "mean") for bound in ("lower", "upper")},
    **{f"{bound} {name}": (bound, how) for bound in ("lower", "upper") for name, how in _SUMMARIES.items()},
    **{
        f"{name} {heading}": (value, how)
        for heading, value in (("s", "seconds"), ("gap", "gap"), ("length", "stat_positions"))
        for name, how in _SUMMARIES.items()
    },
}


def report(paper: Paper) -> None:
    grid = whole_grid(paper)
    _published(grid)
    _steps(paper)
    _model(grid)
    _exact_methods(grid, lagrangean(grid))


def _published(paper: Paper) -> None:
    runs = lagrangean(paper)
    optimal = {
        f"{end}_optimal": 100 * (runs[end] == 0).where(runs[end].notna()) for end in ("lower", "upper")
    }
    runs = runs.assign(
        proven=100 * runs["solved"], **{name: each.astype(float) for name, each in optimal.items()}
    )
    unweighted, weighted = (runs[runs["weighted"] == flag] for flag in _CASES.values())
    # Where no large size was run, the small ones stand in.
    large = unweighted[unweighted["jobs"] >= min(100, unweighted["jobs"].max())]
    for table, part, rows in (
        ("table-2", unweighted, ["jobs"]),
        ("table-3", large, ["jobs", "k2"]),
        ("table-4", with_optima(paper, unweighted), ["jobs"]),
        ("table-5", weighted, ["jobs"]),
    ):
        columns = {name: _COLUMNS[name] for name in paper.published(table).columns}
        paper.table(
            table, {name: summary(part, value, rows, how=how) for name, (value, how) in columns.items()}
        )
    split = {"bound to optimum": "lower", "optimum to schedule": "upper"}
    if len(known := with_optima(paper, weighted)):
        shares = known.assign(
            **{end: 100 * known[end] / known["stat_total_weight"] for end in split.values()}
        )
        columns = {name: summary(shares, end, "jobs") for name, end in split.items()}
        paper.own_table(
            "weighted-bounds", "Both bounds against the optimum, with weights", columns, "n", "{:.2f}%"
        )

    with paper.plot("gaps", "Mean gap of the Lagrangean algorithm", "Dashed lines are the paper's.") as axes:
        cases = (("unweighted", unweighted, "table-2"), ("weighted", weighted, "table-5"))
        for colour, (name, ours, table) in enumerate(cases):
            if len(ours):
                theirs = paper.published(table)["relative gap"]
                axes.plot(theirs.index.astype(int), theirs, "--", color=f"C{colour}", linewidth=0.9)
                cells = ours.groupby(["jobs", "k1", "k2"])["relative_gap"].agg(_mean_of_all)
                axes.plot(cells.groupby("jobs").agg(_mean_of_all), "o-", color=f"C{colour}", label=name)
                axes.set(xlabel="jobs", ylabel="% of the total weight")


def _mean_of_all(values: pd.Series) -> float:
    return float(values.mean(skipna=False))


def _steps(paper: Paper) -> None:
    variants: dict[str, dict[str, Any]] = {
        "the paper's": {},
        "no reset": {"reset": False},
        "ρ = 0.5": {"step": 0.5},
        "ρ = 2.6, sd = 80": {"step": 2.6, "patience": 80},
        "sd = 400": {"patience": 400},
    }
    named = (lagrangean(paper, **changes).assign(steps=name) for name, changes in variants.items())
    runs = pd.concat(named, ignore_index=True)
    runs = runs.assign(case=runs["weighted"].map({flag: case for case, flag in _CASES.items()}))
    hardest = runs[(runs[list(HARDEST)] == list(HARDEST.values())).all(axis="columns")]
    values = {"gap": "gap", "iterations": "stat_iterations", "seconds": "seconds"}
    formats = {"gap": "{:.1f}", "iterations": "{:,.0f}", "seconds": "{:.2f}"}
    if len(hardest):
        ours = {name: summary(hardest, value, ["case", "steps"]) for name, value in values.items()}
        paper.own_table("steps", "Step parameters at n = 140, K1 = 1, K2 = 20", ours, "parameters", formats)

    compared = ("no reset", "the paper's", "sd = 400")
    shared = run_by_all(*(runs[(runs["steps"] == name) & runs["weighted"]] for name in compared))
    if len(shared[0]):
        ours = {
            name: summary(each, "relative_gap", "jobs") for name, each in zip(compared, shared, strict=True)
        }
        note = "On the instances that all three ran. With no reset, only the best bound yet is a gain."
        paper.own_table("weighted-steps", "Relative gaps with weights, by steps", ours, "n", "{:.2f}%", note)


def _model(paper: Paper) -> None:
    runs = lagrangean(paper)
    runs = runs.assign(zero=100 * (1 - runs["stat_positions_past_due"] / runs["stat_positions"]))
    plain, improved = run_by_all(lagrangean(paper, improvements=False), runs)
    ours = {
        "mean length": summary(runs, "stat_positions", "jobs"),
        "D = 0, with weights": summary(runs[runs["weighted"]], "zero", "jobs"),
        "max iterations": summary(runs, "stat_iterations", "jobs", how="max"),
        "gap without section 6": summary(plain, "relative_gap", "jobs"),
        "gap with it": summary(improved, "relative_gap", "jobs"),
    }
    formats = {name: "{:,.0f}" if name.startswith(("mean", "max")) else "{:.1f}%" for name in ours}
    paper.own_table("model", "The master sequence, and the algorithm's convergence", ours, "n", formats)

    linear = paper.variant("master-lp")
    dual, primal = run_by_all(runs, linear)
    loose, tight = run_by_all(paper.variant("master-lp", improvements=False), linear)
    ours = {
        "Lagrangean bound": summary(dual, "stat_relaxation", "jobs"),
        "LP bound": summary(primal, "stat_relaxation", "jobs"),
        "Lagrangean s": summary(dual, "seconds", "jobs"),
        "LP s": summary(primal, "seconds", "jobs"),
        "LP's rise from section 6": summary(
            tight.assign(rise=(tight["stat_relaxation"] - loose["stat_relaxation"]).round(4).abs()),
            "rise",
            "jobs",
        ),
    }
    paper.own_table("linear", "The Lagrangean algorithm against the linear relaxation", ours, "n", "{:.3f}")


def _exact_methods(paper: Paper, lagrangean_runs: pd.DataFrame) -> None:
    for case, flag in _CASES.items():
        open_gaps = lagrangean_runs[lagrangean_runs["weighted"] == flag]
        ours = {"Lagrangean gap": summary(open_gaps, "relative_gap", "jobs")}
        for name in EXACT:
            runs = paper.variant(name)
            if len(runs := runs[runs["weighted"] == flag]):
                ours[f"{name} proven"] = solved_counts(runs, paper.population().solved(runs), "jobs")
                ours[f"{name} mean s"] = summary(runs, "seconds", "jobs")
                ours[f"{name} max s"] = summary(runs, "seconds", "jobs", how="max")
        if len(ours) > 1:
            formats = {name: "{:.2f}%" if name.endswith("gap") else "{:.3f}" for name in ours}
            paper.own_table(f"exact-{case}", f"Closing the gap: {case} jobs", ours, "n", formats)
