"""Tables 1 to 3 of Diepen, van den Akker and Hoogeveen, and its claims on its rules and time frames."""

import numpy as np
import pandas as pd

from stepcore.report.paper import Paper, Population, run_by_all, solved_by_all, summary

_TABLES = {"table-1": "tardiness", "table-2": "late-jobs", "table-3": "late-work"}
_CELL = ["jobs", "length"]
_NO_RULES = {"pairs": False, "rewrite": False, "tight_windows": False}
# No sample shows that all instances are so. It can show this share.
_ALL = 0.95


def report(paper: Paper) -> None:
    rules = paper.variant("equal-length-branch", sifting=True)
    plain = paper.variant("equal-length-branch", sifting=True, **_NO_RULES)
    # The integrality gap is in thousandths of the optimum.
    excess = (rules["optimum"] - rules["stat_relaxation"]).clip(lower=0)
    rules = rules.assign(gap=1000 * excess / rules["optimum"].clip(lower=1))
    for name, objective in _TABLES.items():
        _table(paper, name, objective, rules)
    _gaps(paper, rules)
    _nodes(paper, rules)
    # The shortest jobs give the smallest models, and the paper's tables show the same gains there.
    _savings(paper, "The rules save {}.", paper.population(), rules, plain, "full")
    _savings(paper, "At p = 5, the rules save {}.", paper.population(length=5), rules, plain, "reduced")
    _frames(paper)
    _own_tables(paper, rules, plain)


def _table(paper: Paper, name: str, objective: str, rules: pd.DataFrame) -> None:
    mip, rules = (
        runs[runs["objective_name"] == objective] for runs in (paper.variant("equal-length-mip"), rules)
    )
    # The root's gap is exact even if the search after it was cut short.
    columns = {"gap ‰": summary(rules.assign(stop="finished"), "gap", _CELL)}
    for label, runs in (("MIP", mip), ("rules", rules)):
        columns[f"{label} ms"] = summary(runs.assign(ms=1000 * runs["seconds"]), "ms", _CELL)
        for count in ("nodes", "iterations"):
            columns[f"{label} {count}"] = summary(runs, f"stat_{count}", _CELL)
    paper.table(name, columns)


def _gaps(paper: Paper, rules: pd.DataFrame) -> None:
    gaps = {name: paper.population(objective=name).mean(rules, "gap", 0, 1000) for name in _TABLES.values()}
    # Gaps are rare, and a sample without one would give their mean an interval of no width.
    small = (rules["gap"] < 1).astype(float).where(rules["gap"].notna())
    paper.judge(
        "For tardiness, the integrality gap is very small or absent.",
        "Share with a gap below 1‰",
        paper.population(objective="tardiness").share(rules, small),
        above=0.8,
        form="{:.0%}",
    )
    for other, words in (("tardiness", "tardiness"), ("late-work", "late work")):
        paper.judge(
            f"The gap is larger for late jobs than for {words}.",
            "Difference of the mean gaps",
            gaps["late-jobs"] - gaps[other],
            above=0,
            form="{:.1f}‰",
            size="full",
        )


def _nodes(paper: Paper, rules: pd.DataFrame) -> None:
    def at_most(nodes: int) -> pd.Series:
        within = rules["stat_nodes"] <= nodes
        return within.astype(float).where(rules["solved"] | (rules["stat_nodes"] > nodes))

    tardiness = paper.population(objective="tardiness")
    paper.judge(
        "With the rules, most tardiness instances need no branching.",
        "Share that end at the root",
        tardiness.share(rules, at_most(0)),
        above=0.5,
        form="{:.0%}",
    )
    paper.judge(
        "With the rules, no tardiness instance needs more than 4 nodes.",
        "Share that need at most 4",
        tardiness.share(rules, at_most(4)),
        above=_ALL,
        form="{:.0%}",
        size="full",
    )


def _savings(
    paper: Paper, text: str, population: Population, rules: pd.DataFrame, plain: pd.DataFrame, size: str
) -> None:
    """Against the same tree on the same LPs, so that only the rules differ."""
    pair = run_by_all(plain, rules)
    before, after = (population.work(runs.assign(lps=runs["stat_nodes"] + 1), "lps", True) for runs in pair)
    figure = "Without them over with them, as a geometric mean"
    paper.judge(text.format("nodes"), f"{figure} that counts the root", before / after, above=1, size=size)
    for measure, column, least in (
        ("simplex iterations", "stat_iterations", 1),
        ("time", "seconds", 1),
        ("considerable memory", "peak_memory", 1.1),
    ):
        before, after = (population.work(runs, column, geometric=True) for runs in pair)
        paper.judge(text.format(measure), figure, before / after, above=least, size="full")


def _frames(paper: Paper) -> None:
    # The paper names no instances for these first trials of a prototype.
    smallest = paper.population(jobs=70, length=5)
    frames, full = run_by_all(paper.variant("frame-columns"), paper.variant("equal-length-lp"))
    # The claims are about the LP, whatever became of the integer master after it.
    converged = frames["stat_relaxation"].notna()
    frames = frames.assign(
        seconds=frames["stat_relaxation_seconds"], stop=np.where(converged, "finished", "")
    )
    held = (frames["stat_nonzeros"] / frames["stat_full_nonzeros"]).where(converged)
    paper.judge(
        "Column generation holds far less of the model in memory.",
        "Mean share of the full model's nonzeros",
        smallest.mean(frames, held, least=0),
        below=0.5,
        form="{:.1%}",
    )
    slow, fast = (smallest.work(runs, "seconds", geometric=True) for runs in (frames, full))
    paper.judge(
        "Column generation takes considerably longer than the full LP.",
        "Ratio of the times, as a geometric mean",
        slow / fast,
        above=2,
        form="{:.1f}",
    )
    shortfall = full["stat_relaxation"] - frames["stat_relaxation"]
    paper.judge(
        "The bound from column generation is often weaker.",
        "Share on which it is lower than the full LP's",
        smallest.share(frames, (shortfall > 1e-4).astype(float).where(shortfall.notna())),
        above=0.25,
        form="{:.0%}",
    )


def _own_tables(paper: Paper, rules: pd.DataFrame, plain: pd.DataFrame) -> None:
    trees = dict(zip(("without", "with"), run_by_all(plain, rules), strict=True))
    columns = {
        f"{heading} {name}": summary(runs, value, "objective_name", total="All")
        for heading, value in (("nodes", "stat_nodes"), ("iterations", "stat_iterations"), ("s", "seconds"))
        for name, runs in trees.items()
    }
    formats = {name: "{:,.0f}" if name.startswith("iterations") else "{:.2f}" for name in columns}
    paper.own_table("rules", "The same tree without the rules and with them", columns, "objective", formats)
    with paper.plot("iterations", "Simplex iterations on the instances that both trees solved") as axes:
        without, with_rules = solved_by_all(plain, rules)
        for objective, each in with_rules.groupby("objective_name"):
            iterations = (without.loc[each.index, "stat_iterations"], each["stat_iterations"])
            axes.loglog(*iterations, "o", label=str(objective))
        if len(without):
            axes.axline((3000, 3000), (5000, 5000), color="grey", linewidth=0.8)
            axes.set(xlabel="without the rules", ylabel="with the rules")

    rivals = (paper.variant("equal-length-mip"), rules, paper.variant("equal-length-flow"))
    names = ("equal-length-mip", "equal-length-branch", "equal-length-flow")
    columns = {
        name: summary(runs, "seconds", "objective_name", total="All")
        for name, runs in zip(names, run_by_all(*rivals), strict=True)
    }
    note = "On the instances that all three ran."
    paper.own_table(
        "flow", "Mean seconds of the paper's methods and ours", columns, "objective", "{:.3f}", note
    )
