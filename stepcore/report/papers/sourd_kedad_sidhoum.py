"""Table I of Sourd and Kedad-Sidhoum, and its claims on the bound, the heuristic and the dominance rules."""

from typing import Any

import pandas as pd

from stepcore.report.data import label
from stepcore.report.paper import Paper, pivot, run_by_all, solved_by_all, solved_counts, summary

_SEARCH = "assignment-branch-bound"
_NO_RULES = {"swap": False, "move": False, "smith": False}
# A figure that the paper gives as "about" may be this many times worse here.
_ABOUT = 4 / 3
_MINUTES = 600


def report(paper: Paper) -> None:
    search = paper.variant(_SEARCH)
    _table_one(paper, search)
    _gaps(paper)
    _ascents(paper, search)
    _dominance(paper, search)
    _variants(paper, search)
    _against_ssdp(paper, search)


def _table_one(paper: Paper, search: pd.DataFrame) -> None:
    for name, value in (("nodes", "stat_nodes"), ("seconds", "seconds")):
        paper.table(f"table-1-{name}", summary(search, value, "jobs", "due_range"))

    published = paper.published("table-1-nodes")
    cells = zip(search["jobs"].map(label), search["due_range"].map(label), strict=True)
    theirs = pd.Series(list(map(published.stack().get, cells)), search.index, dtype=float)
    multiples = search.assign(multiple=search["stat_nodes"] / theirs)
    for words, jobs in (("Up to 20", {"max": 20}), ("At 25 and 30", {"min": 25})):
        paper.judge(
            f"{words} jobs, the search takes about as many nodes as Table I gives.",
            "Mean multiple of the published nodes",
            paper.population(jobs=jobs).work(multiples, "multiple"),
            above=0.5,
            below=2,
            size="full",
        )
    for words, hard, easy in (
        ("n is greater", {"jobs": 30}, {"jobs": 15}),
        ("R is smaller", {"due_range": 0.2}, {"due_range": 1.0}),
    ):
        more, fewer = (paper.population(end).work(search, "stat_nodes", True) for end in (hard, easy))
        figure = "Ratio of the nodes, as geometric means"
        paper.judge(f"Instances are harder when {words}.", figure, more / fewer, above=1, form="{:.1f}")
    largest = paper.population(jobs=30).within(_MINUTES)
    paper.judge(
        "Problems with 30 jobs can be solved within minutes.",
        "Share solved",
        largest.share(search, largest.solved(search)),
        above=0.9,
        form="{:.0%}",
        size="full",
    )
    with paper.plot(
        "nodes", "Mean nodes against Table I", "One point for each n and R solved in full."
    ) as axes:
        complete = pivot(search, "solved", "jobs", "due_range", "min") == 1
        nodes = pivot(search, "stat_nodes", "jobs", "due_range").where(complete)
        if nodes.notna().any(axis=None):
            for due_range in nodes:
                paper_nodes = published.reindex_like(nodes)[due_range]
                axes.loglog(paper_nodes, nodes[due_range], "o", label=f"R = {due_range}")
            axes.axline((100, 100), (1000, 1000), color="grey", linewidth=0.8)
            axes.set(xlabel="nodes in the paper", ylabel="our nodes")


def _with_gap(runs: pd.DataFrame, low: str, high: str) -> pd.DataFrame:
    """In percent of the higher figure."""
    gap = 100 * (runs[high] - runs[low]) / runs[high].clip(lower=1)
    return runs.assign(gap=gap.where(runs["stop"] == "finished"))


def _gaps(paper: Paper) -> None:
    half, swept = paper.variant("alpha-points"), paper.variant("alpha-points", sweep=10)
    gaps = {
        "bound to α = 0.5": _with_gap(half, "stat_relaxation", "objective"),
        "bound to best α": _with_gap(swept, "stat_relaxation", "objective"),
        "bound to optimum": _with_gap(half, "stat_relaxation", "optimum"),
        "optimum to α = 0.5": _with_gap(half, "optimum", "objective"),
        "optimum to best α": _with_gap(swept, "optimum", "objective"),
    }
    note = "Each gap is a share of the higher figure. The paper uses α = 0.5. The best α is of 0, 0.1, …, 1."
    columns = {name: summary(runs, "gap", "jobs") for name, runs in gaps.items()}
    paper.own_table("gaps", "Mean gaps of LB(λ*) and of the α-point schedules", columns, "n", "{:.1f}%", note)
    for jobs, claimed in ((10, 15), (20, 10)):
        paper.judge(
            f"The gap between LB(λ*) and the α-point schedule is about {claimed}% at n = {jobs}.",
            "Mean gap with α = 0.5",
            paper.population(jobs=jobs).mean(gaps["bound to α = 0.5"], "gap", 0, 100),
            below=_ABOUT * claimed,
            form="{:.1f}%",
        )
    paper.judge(
        "The α-point schedules are near optimal.",
        "Mean gap to the optimum with α = 0.5",
        paper.population().mean(gaps["optimum to α = 0.5"], "gap", 0, 100),
        below=5,
        form="{:.1f}%",
    )


def _ascents(paper: Paper, search: pd.DataFrame) -> None:
    ten, linear = paper.population(jobs=10), paper.variant("time-indexed-lp")
    ascents = {
        "λ": paper.variant("assignment-bound", iterations=100),
        "μ": paper.variant("assignment-bound", iterations=100, ascent="mu"),
    }
    for name, ascent in ascents.items():
        slow, fast = (ten.work(runs, "seconds", geometric=True) for runs in run_by_all(ascent, search))
        paper.judge(
            f"Subgradient ascent on {name} is too slow to use at each node.",
            "The time of 100 steps at the root over that of the whole search, as a geometric mean",
            slow / fast,
            above=1,
            form="{:,.1f}",
        )
    shortfall = (linear["optimum"] - linear["lower_bound"]).where(linear["stop"] == "finished")
    paper.judge(
        "At its maximum, Appendix A's bound can reach the optimum of a 10-job instance.",
        "Share on which the time-indexed LP, which has that maximum as its value, rounds up to the optimum",
        ten.share(linear, (shortfall == 0).astype(float).where(shortfall.notna())),
        above=0.05,
        form="{:.0%}",
    )
    bounds = {
        "LB(λ*)": paper.variant("assignment-bound"),
        **{f"100 steps on {name}": runs for name, runs in ascents.items()},
        "the best μ, by the LP": linear,
    }
    runs = pd.concat(
        [each.assign(bound=name) for name, each in zip(bounds, run_by_all(*bounds.values()), strict=True)],
        ignore_index=True,
    )
    runs = _with_gap(runs[runs["jobs"] == 10], "stat_relaxation", "optimum")
    columns = {"gap to optimum": summary(runs, "gap", "bound"), "s": summary(runs, "seconds", "bound")}
    formats = {"gap to optimum": "{:.1f}%", "s": "{:.3f}"}
    paper.own_table("ascents", "Raising the bound at n = 10", columns, "bound", formats)


def _dominance(paper: Paper, search: pd.DataFrame) -> None:
    pair = run_by_all(paper.variant(_SEARCH, **_NO_RULES), search)
    fifteen, twenty = paper.population(jobs=15), paper.population(jobs=20)
    for words, column, least in (
        ("30% more nodes", "stat_nodes", 1 + 0.3 / _ABOUT),
        ("about four times as long", "seconds", 4 / _ABOUT),
    ):
        plain, ruled = (fifteen.work(runs, column) for runs in pair)
        text = f"Without the dominance rules, 15 jobs take {words}."
        paper.judge(text, "Ratio of the means", plain / ruled, above=least)
    for words, column, size in (("nodes", "stat_nodes", "full"), ("time", "seconds", "reduced")):
        # Only the search without the rules may have been cut short, which makes the ratio a least value.
        ratios = pair[0].assign(ratio=pair[0][column] / pair[1][column].where(pair[1]["solved"]))
        larger, smaller = (each.work(ratios, "ratio", geometric=True) for each in (twenty, fifteen))
        paper.judge(
            f"The rules save a greater share of the {words} as n grows.",
            "The ratio at 20 jobs over that at 15, as geometric means",
            larger / smaller,
            above=1,
            size=size,
        )


def _variants(paper: Paper, search: pd.DataFrame) -> None:
    small, plus = paper.population(jobs={"max": 15}), paper.variant(_SEARCH, bound="plus")
    plus = plus[plus["stat_plus_bounds"] != 0]
    equal = (plus["stat_equal_bounds"] / plus["stat_plus_bounds"]).where(plus["solved"])
    paper.judge(
        "LB⁻ is very often equal to LB⁺.",
        "Mean share of the nodes that LB⁻ did not prune",
        small.mean(plus, equal, 0, 1),
        above=2 / 3,
        form="{:.0%}",
    )
    variants: dict[str, dict[str, Any]] = {
        "no rules": _NO_RULES,
        "backward": {"branching": "backward"},
        "mixed": {"branching": "mixed"},
        "LB⁺": {"bound": "plus"},
    }
    columns = {}
    for name, changes in variants.items():
        variant, published = solved_by_all(paper.variant(_SEARCH, **changes), search)
        for heading, value in (("nodes", "stat_nodes"), ("seconds", "seconds")):
            means = published.groupby("jobs")[value].transform("mean")
            multiples = variant.assign(multiple=variant[value] / means)
            columns[f"{name}, {heading}"] = summary(multiples, "multiple", "jobs")
    note = (
        "Ratios of means, on the instances that both solved. The published search is forward, with LB⁻. "
        "Up to 15 jobs a search takes hundredths of a second, so the ratios of seconds are rough."
    )
    paper.own_table("variants", "Variants as multiples of the published search", columns, "n", "{:.2f}", note)


def _against_ssdp(paper: Paper, search: pd.DataFrame) -> None:
    rivals = dict(zip(("search", "ssdp"), run_by_all(search, paper.variant("ssdp")), strict=True))
    if len(rivals["ssdp"]):
        columns = {}
        for name, runs in rivals.items():
            columns[f"{name}, solved"] = solved_counts(runs, paper.population().solved(runs), "jobs")
            columns[f"{name}, seconds"] = summary(runs, "seconds", "jobs")
        paper.own_table("ssdp", "The paper's search and ssdp", columns, "n", "{:.3f}")
