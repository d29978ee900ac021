"""Table I of Sourd and Kedad-Sidhoum, and its claims on the bound, the heuristic and the dominance rules."""

from typing import Any

import pandas as pd

from stepcore.report.data import label
from stepcore.report.paper import (
    ABOUT,
    Paper,
    Population,
    pivot,
    run_by_all,
    solved_by_all,
    solved_counts,
    summary,
)

_SEARCH = "assignment-branch-bound"
_NO_RULES = {"swap": False, "move": False, "smith": False}
_MINUTES = 600
_SUBSTANTIALLY = 1.25
# The paper's means of five node counts are only a rough guide.
_NODES_FACTOR = 2
# What a claim's text starts with, for the range of due dates that is printed and for the narrow one.
_RANGES = {False: "", True: "With due dates only up to P(1 − R/2): "}


def report(paper: Paper) -> None:
    search = _variant(paper, _SEARCH)
    _table_one(paper, search)
    for narrow in _RANGES:
        _gaps(paper, narrow)
    _ascents(paper, search)
    _dominance(paper, search)
    _variants(paper, search)
    _against_ssdp(paper, search)


def _variant(paper: Paper, method: str, narrow: bool = False, **changes: Any) -> pd.DataFrame:
    """The runs on one range of due dates. Those that name none are on the printed one."""
    runs = paper.variant(method, **changes)
    return runs[runs.reindex(columns=["narrow"])["narrow"].eq(True) == narrow]


def _population(paper: Paper, narrow: bool = False, **where: Any) -> Population:
    return paper.population(narrow=narrow, **where)


def _table_one(paper: Paper, search: pd.DataFrame) -> None:
    for name, value in (("nodes", "stat_nodes"), ("seconds", "seconds")):
        paper.table(f"table-1-{name}", summary(search, value, "jobs", "due_range"))
    if len(narrow_search := _variant(paper, _SEARCH, narrow=True)):
        nodes = summary(narrow_search, "stat_nodes", "jobs", "due_range")
        paper.own_table(
            "narrow-nodes", "Mean nodes with due dates up to P(1 − R/2), by n and R", nodes, "n", "{:,.0f}"
        )

    published = paper.published("table-1-nodes")
    for words, jobs, narrow in (
        ("Up to 20", {"max": 20}, False),
        ("At 25 and 30", {"min": 25}, False),
        ("up to 20", {"max": 20}, True),
    ):
        runs = narrow_search if narrow else search
        cells = zip(runs["jobs"].map(label), runs["due_range"].map(label), strict=True)
        theirs = pd.Series(list(map(published.stack().get, cells)), runs.index, dtype=float)
        paper.judge(
            f"{_RANGES[narrow]}{words} jobs, the search takes about as many nodes as Table I gives.",
            "Mean multiple of the published nodes",
            _population(paper, narrow, jobs=jobs).work(
                runs.assign(times=runs["stat_nodes"] / theirs), "times"
            ),
            near=1,
            factor=_NODES_FACTOR,
            table="narrow-nodes" if narrow else "table-1-nodes",
            cause=paper.causes["nodes"],
        )
    for words, hard, easy in (
        ("n is greater", {"jobs": 30}, {"jobs": 15}),
        ("R is smaller", {"due_range": 0.2}, {"due_range": 1.0}),
    ):
        more, fewer = (_population(paper, **end).work(search, "stat_nodes", True) for end in (hard, easy))
        paper.judge(
            f"Instances are harder when {words}.",
            "Ratio of the nodes, as geometric means",
            more / fewer,
            above=1,
            form="{:.1f}",
            table="table-1-nodes",
        )
    largest = _population(paper, jobs=30).within(_MINUTES)
    paper.judge(
        "Problems with 30 jobs can be solved within minutes.",
        "Share solved",
        largest.share(search, largest.solved(search)),
        above=0.9,
        form="{:.0%}",
        table="table-1-seconds",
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


def _gaps(paper: Paper, narrow: bool) -> None:
    half, swept = _variant(paper, "alpha-points", narrow), _variant(paper, "alpha-points", narrow, sweep=10)
    gaps = {
        "bound to α = 0.5": _with_gap(half, "stat_relaxation", "objective"),
        "bound to best α": _with_gap(swept, "stat_relaxation", "objective"),
        "bound to optimum": _with_gap(half, "stat_relaxation", "optimum"),
        "optimum to α = 0.5": _with_gap(half, "optimum", "objective"),
        "optimum to best α": _with_gap(swept, "optimum", "objective"),
    }
    table, start = ("narrow-gaps", _RANGES[narrow] + "the") if narrow else ("gaps", "The")
    title = f"{start} mean gaps of LB(λ*) and of the α-point schedules"
    note = "Each gap is a share of the higher figure. The paper uses α = 0.5. The best α is of 0, 0.1, …, 1."
    columns = {name: summary(runs, "gap", "jobs") for name, runs in gaps.items()}
    paper.own_table(table, title, columns, "n", "{:.1f}%", note)
    for jobs, claimed in ((10, 15), (20, 10)):
        paper.judge(
            f"{start} gap between LB(λ*) and the α-point schedule is about {claimed}% at n = {jobs}.",
            "Mean gap with α = 0.5",
            _population(paper, narrow, jobs=jobs).mean(gaps["bound to α = 0.5"], "gap", 0, 100),
            near=claimed,
            factor=ABOUT,
            form="{:.1f}%",
            table=table,
            cause=paper.causes["alpha" if narrow else "range"],
        )
    paper.judge(
        f"{start} α-point schedules are near optimal.",
        "Mean gap to the optimum with α = 0.5",
        _population(paper, narrow).mean(gaps["optimum to α = 0.5"], "gap", 0, 100),
        below=5,
        form="{:.1f}%",
        table=table,
        cause=paper.causes["alpha"],
    )


def _ascents(paper: Paper, search: pd.DataFrame) -> None:
    ten, linear = _population(paper, jobs=10), _variant(paper, "time-indexed-lp")
    ascents = {
        "λ": _variant(paper, "assignment-bound", iterations=100),
        "μ": _variant(paper, "assignment-bound", iterations=100, ascent="mu"),
    }
    for name, ascent in ascents.items():
        slow, fast = (ten.work(runs, "seconds", geometric=True) for runs in run_by_all(ascent, search))
        paper.judge(
            f"Subgradient ascent on {name} is too slow to use at each node.",
            "The time of 100 steps at the root over that of the whole search, as a geometric mean",
            slow / fast,
            above=1,
            form="{:,.1f}",
            table="ascents",
        )
    shortfall = (linear["optimum"] - linear["lower_bound"]).where(linear["stop"] == "finished")
    paper.judge(
        "At its maximum, Appendix A's bound can reach the optimum of a 10-job instance.",
        "Share on which the time-indexed LP, which has that maximum as its value, rounds up to the optimum",
        ten.share(linear, (shortfall == 0).astype(float).where(shortfall.notna())),
        above=0.05,
        form="{:.0%}",
        table="ascents",
    )
    bounds = {
        "LB(λ*)": _variant(paper, "assignment-bound"),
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
    pair = run_by_all(_variant(paper, _SEARCH, **_NO_RULES), search)
    fifteen, larger = _population(paper, jobs=15), _population(paper, jobs=25)
    figure = "Ratio of the means"
    plain, ruled = (fifteen.work(runs, "stat_nodes") for runs in pair)
    paper.judge(
        "Without the dominance rules, 15 jobs take 30% more nodes.",
        figure,
        plain / ruled,
        above=1 + 0.3 / ABOUT,
        below=1 + 0.3 * ABOUT,
        tie=1,
        table="variants",
        cause=paper.causes["dominance"],
    )
    plain, ruled = (fifteen.work(runs, "seconds") for runs in pair)
    paper.judge(
        "Without the dominance rules, 15 jobs take about four times as long.",
        figure,
        plain / ruled,
        near=4,
        factor=ABOUT,
        tie=1,
        table="variants",
        cause=paper.causes["dominance"],
    )
    for words, column in (("nodes", "stat_nodes"), ("time", "seconds")):
        # Only the search without the rules may have been cut short, which makes the ratio a least value.
        ratios = pair[0].assign(ratio=pair[0][column] / pair[1][column].where(pair[1]["solved"]))
        after, before = (each.work(ratios, "ratio", geometric=True) for each in (larger, fifteen))
        paper.judge(
            f"The rules save a substantially greater share of the {words} as n grows.",
            "The ratio at 25 jobs over that at 15, as geometric means",
            after / before,
            above=_SUBSTANTIALLY,
            tie=1,
            table="variants",
        )


def _variants(paper: Paper, search: pd.DataFrame) -> None:
    small, plus = _population(paper, jobs={"max": 15}), _variant(paper, _SEARCH, bound="plus")
    plus = plus[plus["stat_plus_bounds"] != 0]
    equal = (plus["stat_equal_bounds"] / plus["stat_plus_bounds"]).where(plus["solved"])
    paper.judge(
        "LB⁻ is very often equal to LB⁺.",
        "Mean share of the nodes that LB⁻ did not prune",
        small.mean(plus, equal, 0, 1),
        above=2 / 3,
        form="{:.0%}",
        table="variants",
    )
    variants: dict[str, dict[str, Any]] = {
        "no rules": _NO_RULES,
        "backward": {"branching": "backward"},
        "mixed": {"branching": "mixed"},
        "LB⁺": {"bound": "plus"},
    }
    columns = {}
    for name, changes in variants.items():
        variant, published = solved_by_all(_variant(paper, _SEARCH, **changes), search)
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
    rivals = dict(zip(("search", "ssdp"), run_by_all(search, _variant(paper, "ssdp")), strict=True))
    if len(rivals["ssdp"]):
        columns = {}
        for name, runs in rivals.items():
            columns[f"{name}, solved"] = solved_counts(runs, paper.population().solved(runs), "jobs")
            columns[f"{name}, seconds"] = summary(runs, "seconds", "jobs")
        paper.own_table("ssdp", "The paper's search and ssdp", columns, "n", "{:.3f}")
