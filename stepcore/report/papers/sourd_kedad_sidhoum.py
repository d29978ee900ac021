"""Table I of Sourd and Kedad-Sidhoum, and its claims on the bound, the heuristic and the dominance rules."""

from typing import Any

import numpy as np
import pandas as pd

from stepcore.report.paper import Paper, pivot, run_by_all, solved_by_all

_AS_PUBLISHED: dict[str, Any] = {
    "branching": "forward",
    "bound": "minus",
    "swap": True,
    "move": True,
    "smith": True,
}
_NO_RULES = {"swap": False, "move": False, "smith": False}
# A figure that the paper gives as "about" may be this many times worse here.
_ABOUT = 4 / 3


def report(paper: Paper) -> None:
    _table_one(paper)
    _gaps(paper)
    _ascent(paper)
    _dominance(paper)
    _variants(paper)
    _against_ssdp(paper)


def _searches(paper: Paper, **changes: Any) -> pd.DataFrame:
    return paper.runs("assignment-branch-bound", **_AS_PUBLISHED | changes)


def _table_one(paper: Paper) -> None:
    runs = _searches(paper)
    complete = pivot(runs, "solved", "jobs", "due_range", "min")
    for name, value, form in (("nodes", "stat_nodes", "> {:,.0f}"), ("seconds", "seconds", "> {:.2f}")):
        means = pivot(runs, value, "jobs", "due_range")
        cut_short = complete.reindex_like(means) == 0
        note = "A cell with > includes runs that reached their limit." if cut_short.any(axis=None) else ""
        paper.table(f"table-1-{name}", means.astype(object).mask(cut_short, means.map(form.format)), note)

    nodes = pivot(runs, "stat_nodes", "jobs", "due_range").where(complete == 1)
    ratios = pd.Series((nodes / paper.published("table-1-nodes")).to_numpy(float).ravel()).dropna()
    paper.claim(
        "The search takes about as many nodes as Table I gives.",
        lambda ratio, **_: 0.5 <= ratio <= 2,
        "{ratio:.2f} times as many, as a geometric mean of {cells} cells solved in full (0.5 to 2 passes).",
        ratio=np.exp(np.log(ratios).mean()),
        cells=len(ratios),
    )
    paper.claim(
        "Instances are harder when n is greater or R is smaller.",
        lambda by_jobs, by_range: by_jobs > 0 > by_range,
        "Nodes have a rank correlation of {by_jobs:.2f} with n at equal R, and {by_range:.2f} with R.",
        by_jobs=_trend(runs, "jobs", within="due_range"),
        by_range=_trend(runs, "due_range", within="jobs"),
    )
    largest = runs[runs["jobs"] == 30]
    # Runs cut off sooner than the paper's took say nothing about minutes.
    telling = (largest["solved"] | (largest["time_limit"] >= 600)).all()
    paper.claim(
        "Problems with 30 jobs can be solved within minutes.",
        lambda solved, count, **_: solved == count,
        "{solved} of {count}. The longest run took {longest:,.1f} s.",
        solved=int(largest["solved"].sum()),
        count=len(largest),
        longest=largest["seconds"].max() if telling else None,
    )
    with paper.plot(
        "nodes", "Mean nodes against Table I", "One point for each n and R solved in full."
    ) as axes:
        if len(ratios):
            theirs = paper.published("table-1-nodes").reindex_like(nodes)
            for due_range in nodes:
                axes.loglog(theirs[due_range], nodes[due_range], "o", label=f"R = {due_range}")
            axes.axline((100, 100), (1000, 1000), color="grey", linewidth=0.8)
            axes.set(xlabel="nodes in the paper", ylabel="our nodes")


def _trend(runs: pd.DataFrame, factor: str, within: str) -> float:
    if runs.empty:
        return np.nan
    groups = (group[[factor, "stat_nodes"]] for _, group in runs.groupby(within))
    return pd.Series([group.corr("spearman").iloc[0, 1] for group in groups], dtype=float).mean()


def _gaps(paper: Paper) -> None:
    def mean_gap(runs: pd.DataFrame, low: str, high: str) -> pd.Series:
        return pivot(runs.assign(gap=100 * (1 - runs[low] / runs[high].where(runs[high] > 0))), "gap", "jobs")

    half, swept = (paper.runs("alpha-points", alpha=0.5, sweep=sweep) for sweep in (0, 10))
    gaps = {
        "bound to α = 0.5": mean_gap(half, "stat_relaxation", "objective"),
        "bound to best α": mean_gap(swept, "stat_relaxation", "objective"),
        "bound to optimum": mean_gap(half, "stat_relaxation", "optimum"),
        "after ascent": mean_gap(
            paper.runs("assignment-bound", iterations=100), "stat_relaxation", "optimum"
        ),
        "optimum to α = 0.5": mean_gap(half, "optimum", "objective"),
        "optimum to best α": mean_gap(swept, "optimum", "objective"),
    }
    note = (
        "Each gap is a share of the higher figure. The best α is that of 0, 0.1, …, 1. "
        "The column after ascent is the gap to the optimum after 100 subgradient steps."
    )
    paper.own_table("gaps", "Mean gaps of LB(λ*) and of the α-point schedules", gaps, "n", "{:.1f}%", note)
    pooled = 100 * (1 - pivot(swept, "stat_relaxation", "jobs") / pivot(swept, "objective", "jobs"))
    for jobs, claimed in ((10, 15), (20, 10)):
        paper.claim(
            f"The gap between LB(λ*) and the α-point schedule is about {claimed}% at n = {jobs}.",
            lambda gap, most, **_: gap <= most,
            "{gap:.1f}% with the best α (up to {most:.1f}% passes), and {half:.1f}% with α = 0.5. "
            "Between the mean bound and the mean cost with the best α, it is {pooled:.1f}%.",
            pooled=pooled.get(str(jobs)),
            gap=gaps["bound to best α"].get(str(jobs)),
            half=gaps["bound to α = 0.5"].get(str(jobs)),
            most=_ABOUT * claimed,
        )
    paper.claim(
        "The α-point schedules are near optimal.",
        lambda gap, **_: gap <= 5,
        "The gap to the optimum is {gap:.1f}% with the best α (up to 5% passes), and {half:.1f}% with 0.5.",
        half=gaps["optimum to α = 0.5"].mean(),
        gap=gaps["optimum to best α"].mean(),
    )


def _ascent(paper: Paper) -> None:
    ascents, searches = run_by_all(paper.runs("assignment-bound", iterations=100), _searches(paper))
    small = (searches["jobs"] == 10) & searches["solved"]
    paper.claim(
        "Subgradient ascent is too slow to use at each node.",
        lambda ascent, search: ascent > search,
        "At n = 10, 100 steps at the root take {ascent:.3f} s, and the whole search {search:.3f} s.",
        ascent=ascents.loc[small, "seconds"].mean(),
        search=searches.loc[small, "seconds"].mean(),
    )


def _ratios(paper: Paper, **changes: Any) -> dict[str, pd.Series]:
    """A variant's mean nodes and seconds over the published search's, by n, where both ended."""
    variant, published = solved_by_all(_searches(paper, **changes), _searches(paper))
    return {
        name: pivot(variant, value, "jobs") / pivot(published, value, "jobs")
        for name, value in (("nodes", "stat_nodes"), ("seconds", "seconds"))
    }


def _dominance(paper: Paper) -> None:
    ratios = _ratios(paper, **_NO_RULES)
    nodes, seconds = ratios["nodes"], ratios["seconds"]
    paper.claim(
        "Without the dominance rules, 15 jobs take 30% more nodes.",
        lambda ratio, least: ratio >= least,
        "{ratio:.2f} times the nodes ({least:.2f} or more passes).",
        ratio=nodes.get("15"),
        least=1 + 0.3 / _ABOUT,
    )
    paper.claim(
        "Without the dominance rules, 15 jobs take about four times as long.",
        lambda ratio, least: ratio >= least,
        "{ratio:.2f} times as long ({least:.0f} or more passes).",
        ratio=seconds.get("15"),
        least=4 / _ABOUT,
    )
    paper.claim(
        "Both ratios grow with n.",
        lambda nodes, seconds, more_nodes, more_seconds: more_nodes > nodes and more_seconds > seconds,
        "From 15 jobs to 20, nodes go from {nodes:.2f} to {more_nodes:.2f} times, "
        "and seconds from {seconds:.2f} to {more_seconds:.2f} times.",
        nodes=nodes.get("15"),
        seconds=seconds.get("15"),
        more_nodes=nodes.get("20"),
        more_seconds=seconds.get("20"),
    )


def _variants(paper: Paper) -> None:
    plus = _searches(paper, bound="plus")
    count = plus["stat_plus_bounds"].sum()
    paper.claim(
        "LB⁻ is very often equal to LB⁺.",
        lambda share, **_: share >= 2 / 3,
        "At {share:.0%} of the {count:,.0f} nodes that LB⁻ did not prune (two thirds or more passes).",
        share=plus["stat_equal_bounds"].sum() / count if count else None,
        count=count,
    )
    variants: dict[str, dict[str, Any]] = {
        "no rules": _NO_RULES,
        "backward": {"branching": "backward"},
        "mixed": {"branching": "mixed"},
        "LB⁺": {"bound": "plus"},
    }
    columns = {
        f"{variant}, {name}": ratio
        for variant, changes in variants.items()
        for name, ratio in _ratios(paper, **changes).items()
    }
    note = (
        "Ratios of means, on the instances that both solved. The published search is forward, with LB⁻. "
        "Up to 15 jobs a search takes hundredths of a second, so the ratios of seconds are rough."
    )
    paper.own_table("variants", "Variants as multiples of the published search", columns, "n", "{:.2f}", note)


def _against_ssdp(paper: Paper) -> None:
    rivals = dict(zip(("search", "ssdp"), run_by_all(_searches(paper), paper.runs("ssdp")), strict=True))
    if len(rivals["ssdp"]):
        columns = {
            f"{name}, {column}": pivot(runs, column, "jobs")
            for name, runs in rivals.items()
            for column in ("solved", "seconds")
        }
        formats = {column: "{:.0%}" if "solved" in column else "{:.3f}" for column in columns}
        note = "Mean seconds include the runs that reached their limit."
        paper.own_table("ssdp", "The paper's search and ssdp", columns, "n", formats, note)
