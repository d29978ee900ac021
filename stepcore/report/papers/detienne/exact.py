"""Section 4.3: path removal against the other exact methods, and the worth of its filtering rules."""

import pandas as pd

from stepcore.report.data import label
from stepcore.report.paper import Paper, pivot, run_by_all, solved_by_all

_RULES = {"basic": "10", "structural": "6–10", "all": "6–12"}
# For each K, the most jobs at which the paper's branch-and-bound solved every instance.
_BRANCHING_REACH = {2: 300, 3: 100, 4: 100, 9: 50}


def report(paper: Paper) -> None:
    by_rules = {name: paper.runs("path-removal", rules=rules) for rules, name in _RULES.items()}
    removal, mip = by_rules["6–12"], paper.runs("dof-mip")
    branching, ssdp = paper.runs("dof-branch-bound"), paper.runs("ssdp")
    for name, runs in (("table-5", mip), ("table-7", removal), ("table-9", ssdp)):
        paper.table(name, _solved(runs, "steps", "jobs"))
    for name, runs in zip(("table-6", "table-8"), solved_by_all(mip, removal), strict=True):
        paper.table(name, pivot(runs, "seconds", "steps", "jobs", total="Mean"))

    _removal_claims(paper, removal, mip)
    _solves_more(paper, "With Proposition 10 alone, path removal still beats the MIP.", by_rules["10"], mip)
    _solves_more(
        paper, "Path removal solves more instances than a plain branch-and-bound.", removal, branching
    )
    _solves_more(paper, "Path removal solves more instances than SSDP.", removal, ssdp)
    in_reach = branching[branching["jobs"] <= branching["steps"].map(_BRANCHING_REACH)]
    paper.claim(
        "The branch-and-bound solves all instances to 300 jobs at K = 2, 100 at K = 3 or 4, and 50 at K = 9.",
        lambda solved, count, **_: solved == count,
        "{solved} of {count}, within {limit:,g} s each.",
        **_count(in_reach),
    )
    paper.claim(
        "SSDP solves no instance of 200 jobs or more.",
        lambda solved, **_: solved == 0,
        "{solved} of {count}, within {limit:,g} s each.",
        **_count(ssdp[ssdp["jobs"] >= 200]),
    )
    indexed = paper.runs("time-indexed-mip")
    paper.claim(
        "A MIP solver fails on most time-indexed models of 30 jobs.",
        lambda solved, count, **_: solved < count / 2,
        "It solved {solved} of {count}, within {limit:,g} s each.",
        **_count(indexed[indexed["jobs"] == 30]),
    )
    _rules(paper, by_rules)

    rivals = {"path removal": removal, "MIP": mip, "branch-and-bound": branching, "SSDP": ssdp}
    with paper.plot("solved", "Instances solved against time") as axes:
        for name, runs in rivals.items():
            if len(seconds := sorted(runs.loc[runs["solved"], "seconds"])):
                counts = [*range(1, len(seconds) + 1), len(seconds)]
                axes.step(
                    [*seconds, max(seconds[-1], runs["time_limit"].max())], counts, where="post", label=name
                )
                axes.set(xscale="log", xlabel="seconds", ylabel="instances solved")


def _solved(runs: pd.DataFrame, rows: str, columns: str) -> pd.DataFrame:
    solved, count = (pivot(runs, "solved", rows, columns, how, total="Total") for how in ("sum", "count"))
    return (solved.map("{:.0f}".format) + count.map("/{:.0f}".format)).where(count.notna())


def _count(runs: pd.DataFrame) -> dict[str, float]:
    """Without runs the limit is NaN, which makes a claim "not run"."""
    return {"solved": int(runs["solved"].sum()), "count": len(runs), "limit": runs["time_limit"].max()}


def _solves_more(paper: Paper, text: str, winner: pd.DataFrame, loser: pd.DataFrame) -> None:
    winner, loser = run_by_all(winner, loser)
    # Instances that both solve say nothing about which solves more.
    tested = not (winner["solved"] & loser["solved"]).all()
    paper.claim(
        text,
        lambda solved, other, **_: solved > other,
        "{solved} against {other} of {count}, within {limit:,g} s each.",
        **_count(winner),
        other=int(loser["solved"].sum()) if tested else None,
    )


def _removal_claims(paper: Paper, removal: pd.DataFrame, mip: pd.DataFrame) -> None:
    published = paper.published("table-7").stack() / 10
    cells = list(zip(removal["steps"].map(label), removal["jobs"].map(label), strict=True))
    theirs = sum(published.get(cell, float("nan")) for cell in cells)
    paper.claim(
        "Path removal solves nine in ten of the instances: 328 of 360.",
        lambda solved, theirs, **_: solved >= round(theirs),
        "{solved} of {count}, within {limit:,g} s each. At the paper's rate in each cell, it would be "
        "{theirs:.0f} within an hour each.",
        **_count(removal),
        # Only the cells in which the paper left something unsolved put this to the test.
        theirs=theirs if theirs < len(cells) else None,
    )
    _solves_more(paper, "Path removal solves more instances than the MIP.", removal, mip)
    removal, mip = solved_by_all(removal, mip)
    paper.claim(
        "Path removal is faster than the MIP on the instances that both solve.",
        lambda removal, mip: removal < mip,
        "{removal:.3f} s against {mip:.3f} s on average.",
        removal=removal["seconds"].mean(),
        mip=mip["seconds"].mean(),
    )
    paper.claim(
        "With two jump points a job, the MIP is the faster of the two.",
        lambda removal, mip: mip < removal,
        "The MIP takes {mip:.3f} s on average, and path removal {removal:.3f} s.",
        removal=removal.loc[removal["steps"] == 2, "seconds"].mean(),
        mip=mip.loc[mip["steps"] == 2, "seconds"].mean(),
    )


def _rules(paper: Paper, by_rules: dict[str, pd.DataFrame]) -> None:
    def stacked(selections: list[pd.DataFrame]) -> pd.DataFrame:
        return pd.concat(runs.assign(rules=name) for name, runs in zip(by_rules, selections, strict=True))

    selections = list(by_rules.values())
    every, common = stacked(selections), stacked(solved_by_all(*selections))
    for by, solved, removed in (("jobs", "table-10", "table-12"), ("steps", "table-11", "table-13")):
        paper.table(solved, _solved(every, "rules", by).drop(index="Total", errors="ignore"))
        paths = pivot(common, "stat_paths_removed", "rules", by, total="Total")
        paper.table(removed, paths.drop(index="Total", errors="ignore"))

    basic, structural, full = (runs["solved"] for runs in run_by_all(*selections))
    paper.claim(
        "Each further set of filtering rules solves more instances.",
        lambda basic, structural, full: basic < structural < full,
        "{basic}, {structural} and {full} solved.",
        basic=None if (basic & structural & full).all() else int(basic.sum()),
        structural=int(structural.sum()),
        full=int(full.sum()),
    )
    paths = common.groupby("rules")["stat_paths_removed"].mean()
    paper.claim(
        "Each further set of filtering rules leaves fewer paths to remove.",
        lambda basic, structural, full: basic > structural > full,
        "{basic:,.0f}, {structural:,.0f} and {full:,.0f} paths on average.",
        **dict(zip(("basic", "structural", "full"), map(paths.get, by_rules), strict=True)),
    )
    paths = common[common["steps"] == 9].groupby("rules")["stat_paths_removed"].mean()
    paper.claim(
        "At K = 9, all the rules together divide the number of paths to remove by about 5.",
        lambda basic, full: basic >= 4 * full > 0,
        "From {basic:,.0f} to {full:,.0f} paths on average. We ask for a factor of 4.",
        basic=paths.get("10"),
        full=paths.get("6–12"),
    )
