"""Tables 1 to 3 of Diepen, van den Akker and Hoogeveen, and its claims on its rules and time frames."""

import math

import numpy as np
import pandas as pd

from stepcore.report.paper import Paper, Population, run_by_all, solved_by_all, summary
from stepcore.report.populations import Mean

_TABLES = {"table-1": "tardiness", "table-2": "late-jobs", "table-3": "late-work"}
_CELL = ["jobs", "length"]
_NO_RULES = {"pairs": False, "rewrite": False, "tight_windows": False}
_ALMOST_ALWAYS = 0.8
_CONSIDERABLY = 1.25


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
    _savings(paper, "The rules {}.", paper.population(), rules, plain)
    _savings(paper, "At p = 5, the rules {}.", paper.population(length=5), rules, plain)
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
    paper.judge(
        "For tardiness, the mean integrality gap is very small or absent: below 1‰ in each row of Table 1.",
        "Mean gap",
        gaps["tardiness"],
        below=1,
        form="{:.2f}‰",
        table="table-1",
    )
    for other, words in (("tardiness", "tardiness"), ("late-work", "late work")):
        paper.judge(
            f"The gap is larger for late jobs than for {words}.",
            "Difference of the mean gaps",
            gaps["late-jobs"] - gaps[other],
            above=0,
            form="{:.1f}‰",
            table="table-2",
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
        table="table-1",
    )
    paper.judge(
        "With the rules, no tardiness instance needs more than 4 nodes.",
        "Share that need at most 4",
        tardiness.share(rules, at_most(4)),
        always=True,
        form="{:.0%}",
        table="table-1",
        cause=paper.causes["cuts"],
    )


def _savings(
    paper: Paper, text: str, population: Population, rules: pd.DataFrame, plain: pd.DataFrame
) -> None:
    """Against the same tree on the same LPs, so that only the rules differ."""
    pair = without, with_rules = run_by_all(plain, rules)
    for measure, column in (("nodes", "stat_nodes"), ("simplex iterations", "stat_iterations")):
        # A tree that was cut short has lost if it has already passed one that finished.
        saved = without[column] - with_rules[column]
        known = ((saved > 0) & with_rules["solved"]) | ((saved < 0) & without["solved"])
        tied = (saved == 0) & with_rules["solved"] & without["solved"]
        paper.judge(
            text.format(f"almost always save {measure}"),
            "Share on which they need fewer, of those on which the trees differ",
            population.share(with_rules, (saved > 0).astype(float).where(known | tied), among=~tied),
            above=_ALMOST_ALWAYS,
            tie=0.5,
            form="{:.0%}",
            table="rules",
            cause=paper.causes["branching"],
        )

    brief = population.as_run(*pair)
    tables = pd.concat(map(paper.published, _TABLES))
    least_saving = float((tables["MIP ms"] / tables["rules ms"]).min())
    for words, column, least in (
        (
            f"save time: by a factor of at least {least_saving:.2f} in each row of the tables",
            "seconds",
            least_saving,
        ),
        ("save considerable memory", "peak_memory", _CONSIDERABLY),
    ):
        before, after = (population.work(runs, column, geometric=True) for runs in pair)
        brief_before, brief_after = (_within(brief, runs, column) for runs in pair)
        paper.judge(
            text.format(words),
            "Without them over with them, as a geometric mean",
            before / after,
            above=least,
            tie=1,
            size="full",
            table="rules",
            cause=paper.causes["branching" if column == "seconds" else "memory"],
            shorter=brief_before / brief_after,
        )


def _within(population: Population, runs: pd.DataFrame, column: str) -> Mean:
    """The geometric mean of seconds or peak memory, had every run stopped at the population's limit."""
    if column == "seconds":
        return population.work(runs, column, geometric=True)
    # A run that went on may have peaked later, but held at least what the smallest run does.
    limit = population.time_limit
    known = ((runs["time_limit"] == limit) | (runs["seconds"] <= limit)) & (runs["status"] != "error")
    peak = runs[column]
    most = peak.where(runs["status"] != "error", math.inf)
    return population.mean(runs, peak.where(known), peak.clip(upper=peak.min()), most, True)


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
        table="frames",
    )
    slow, fast = (smallest.work(runs, "seconds", geometric=True) for runs in (frames, full))
    paper.judge(
        "Column generation takes considerably longer than the full LP.",
        "Ratio of the times, as a geometric mean",
        slow / fast,
        above=2,
        tie=1,
        form="{:.1f}",
        table="frames",
    )
    shortfall = full["stat_relaxation"] - frames["stat_relaxation"]
    paper.judge(
        "The bound from column generation is often weaker.",
        "Share on which it is lower than the full LP's",
        smallest.share(frames, (shortfall > 1e-4).astype(float).where(shortfall.notna())),
        above=0.25,
        form="{:.0%}",
        table="frames",
    )
    ours = {
        f"{heading}, {name}": summary(runs, value, "objective_name")
        for heading, value in (("bound", "stat_relaxation"), ("s", "seconds"))
        for name, runs in (("frames", frames), ("full", full))
    }
    ours["% of nonzeros"] = summary(frames.assign(held=100 * held), "held", "objective_name")
    paper.own_table("frames", "Column generation against the full LP", ours, "objective", "{:,.1f}")


def _own_tables(paper: Paper, rules: pd.DataFrame, plain: pd.DataFrame) -> None:
    trees = dict(zip(("without", "with"), run_by_all(plain, rules), strict=True))
    columns = {
        f"{heading} {name}": summary(runs, value, "objective_name", total="All")
        for heading, value in (
            ("nodes", "stat_nodes"),
            ("iterations", "stat_iterations"),
            ("s", "seconds"),
            ("MB", "peak_memory"),
        )
        for name, runs in trees.items()
    }
    formats = {name: "{:,.0f}" if name.startswith(("iterations", "MB")) else "{:.2f}" for name in columns}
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
