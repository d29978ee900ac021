"""Tables 1 to 3 of Diepen, van den Akker and Hoogeveen, and its claims on its rules and time frames."""

import pandas as pd

from stepcore.report.paper import Paper, pivot, run_by_all, solved_by_all

_TABLES = {"table-1": "tardiness", "table-2": "late-jobs", "table-3": "late-work"}
_CELL = ["jobs", "length"]


def report(paper: Paper) -> None:
    for name, objective in _TABLES.items():
        _table(paper, name, objective)
    _gaps(paper)
    _rules(paper)
    _frames(paper)
    _against_ours(paper)


def _with_rules(paper: Paper) -> pd.DataFrame:
    """With the integrality gap in thousandths of the optimum."""
    runs = paper.runs("equal-length-branch", rewrite=True, tight_windows=True)
    excess = (runs["optimum"] - runs["stat_relaxation"]).clip(lower=0)
    return runs.assign(gap=1000 * excess / runs["optimum"].clip(lower=1))


def _table(paper: Paper, name: str, objective: str) -> None:
    mip, rules = (
        runs[runs["objective_name"] == objective]
        for runs in (paper.runs("equal-length-mip"), _with_rules(paper))
    )
    columns = {"gap ‰": pivot(rules, "gap", _CELL)}
    for label, runs in (("MIP", mip), ("rules", rules)):
        milliseconds = 1000 * pivot(runs, "seconds", _CELL)
        cut_short = pivot(runs, "solved", _CELL, how="min").reindex_like(milliseconds) == 0
        columns[f"{label} ms"] = milliseconds.astype(object).mask(
            cut_short, milliseconds.map("> {:,.0f}".format)
        )
        for count in ("nodes", "iterations"):
            columns[f"{label} {count}"] = pivot(runs, f"stat_{count}", _CELL)
    paper.table(name, columns, "A cell with > includes runs that reached their limit.")


def _gaps(paper: Paper) -> None:
    gaps = pivot(_with_rules(paper), "gap", "objective_name")
    paper.claim(
        "For tardiness, the integrality gap is very small or absent.",
        lambda gap: gap <= 1,
        "{gap:.2f}‰ on average (up to 1‰ passes).",
        gap=gaps.get("tardiness"),
    )
    paper.claim(
        "In Tables 1 to 3, the gap is largest for late jobs.",
        lambda late, work, tardiness: late > max(work, tardiness),
        "{late:.2f}‰, against {work:.2f}‰ for late work and {tardiness:.2f}‰ for tardiness.",
        late=gaps.get("late-jobs"),
        work=gaps.get("late-work"),
        tardiness=gaps.get("tardiness"),
    )


def _rules(paper: Paper) -> None:
    runs = _with_rules(paper)
    tardiness = runs[runs["solved"] & (runs["objective_name"] == "tardiness")]
    paper.claim(
        "With the rules, most tardiness instances need no branching.",
        lambda share, **_: share > 0.5,
        "{share:.0%} of {count} end at the root.",
        share=(tardiness["stat_nodes"] == 0).mean(),
        count=len(tardiness),
    )
    paper.claim(
        "With the rules, no tardiness instance needs more than 4 nodes.",
        lambda most: most <= 4,
        "The most is {most:.0f}.",
        most=tardiness["stat_nodes"].max(),
    )
    rules, mip = solved_by_all(runs, paper.runs("equal-length-mip"))
    for measure, column in (("time", "seconds"), ("simplex iterations", "stat_iterations")):
        theirs, ours = (pivot(each, column, ["objective_name", *_CELL]) for each in (mip, rules))
        paper.claim(
            f"The rules almost always save {measure}.",
            lambda share, **_: share >= 0.9,
            "In {share:.0%} of {cells} cells (90% passes). In all, the MIP takes {ratio:.2f} times as much.",
            share=(ours < theirs).mean(),
            cells=len(ours),
            ratio=theirs.sum() / ours.sum() if ours.sum() else None,
        )
    paper.claim(
        "The solver alone needs more memory.",
        lambda mip, rules: mip > rules,
        "Mean peaks of {mip:.0f} MB against {rules:.0f} MB.",
        mip=mip["peak_memory"].mean(),
        rules=rules["peak_memory"].mean(),
    )
    with paper.plot("seconds", "Seconds on the instances that both solved") as axes:
        for objective, each in rules.groupby("objective_name"):
            axes.loglog(mip.loc[each.index, "seconds"], each["seconds"], "o", label=str(objective))
        if len(rules):
            axes.axline((1, 1), (10, 10), color="grey", linewidth=0.8)
            axes.set(xlabel="equal-length-mip", ylabel="equal-length-branch")


def _frames(paper: Paper) -> None:
    frames, full = run_by_all(
        *(paper.runs(name).dropna(subset="stat_relaxation") for name in ("frame-columns", "equal-length-lp"))
    )
    lower = frames["stat_relaxation"] < full["stat_relaxation"] - 1e-4
    paper.claim(
        "Column generation holds far less of the model in memory.",
        lambda share: share < 0.5,
        "{share:.0%} of the full model's nonzeros on average (under half passes).",
        share=(frames["stat_nonzeros"] / frames["stat_full_nonzeros"]).mean(),
    )
    paper.claim(
        "Column generation takes considerably longer than the full LP.",
        lambda ratio: ratio > 2,
        "{ratio:.1f} times as long (over 2 passes).",
        ratio=frames["seconds"].sum() / full["seconds"].sum() if len(full) else None,
    )
    paper.claim(
        "The bound from column generation is often weaker.",
        lambda share, **_: share >= 0.25,
        "It is lower on {share:.0%} of {count} instances (a quarter passes).",
        share=lower.mean(),
        count=len(lower),
    )


def _against_ours(paper: Paper) -> None:
    rivals = (paper.runs("equal-length-mip"), _with_rules(paper), paper.runs("equal-length-flow"))
    names = ("equal-length-mip", "equal-length-branch", "equal-length-flow")
    columns = {
        name: pivot(runs, "seconds", "objective_name", total="All")
        for name, runs in zip(names, solved_by_all(*rivals), strict=True)
    }
    note = "On the instances that all three solved."
    paper.own_table(
        "flow", "Mean seconds of the paper's methods and ours", columns, "objective", "{:.3f}", note
    )
