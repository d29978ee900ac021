"""Section 4.3: path removal against the other exact methods, and the worth of its filtering rules."""

from itertools import pairwise

import pandas as pd

from stepcore.report.paper import Paper, run_by_all, solved_by_all, solved_counts, summary

_RULES = {"10": {"rules": "basic"}, "6–10": {"rules": "structural"}, "6–12": {}}
# For each K, the most jobs at which the paper's branch-and-bound solved every instance.
_BRANCHING_REACH = {2: 300, 3: 100, 4: 100, 9: 50}
# The same for the cells of Tables 6 and 8, in which both the MIP and path removal solved some.
_MIP_REACH = {2: 500, 3: 500, 4: 300, 9: 100}
# Up to this many jobs, each set of rules solved every instance.
_RULES_REACH = {"max": 100}
# No sample shows that all instances are solved, or none. It can show this share.
_ALL = 0.95


def report(paper: Paper) -> None:
    by_rules = {
        name: paper.variant("path-removal", ascent="subgradient", iterations=600, **rules)
        for name, rules in _RULES.items()
    }
    removal, mip, ssdp = by_rules["6–12"], paper.variant("dof-mip"), paper.variant("ssdp")
    branching = paper.variant("dof-branch-bound", ascent="subgradient")
    for name, runs in (("table-5", mip), ("table-7", removal), ("table-9", ssdp)):
        paper.table(name, _solved(paper, runs, "steps", "jobs"))
    for name, runs in zip(("table-6", "table-8"), solved_by_all(mip, removal), strict=True):
        paper.table(name, summary(runs, "seconds", "steps", "jobs", total="Mean"))

    _shares(paper, removal, branching, ssdp)
    for text, winner, loser in (
        ("Path removal solves more instances than the MIP.", removal, mip),
        ("With Proposition 10 alone, path removal still solves more than the MIP.", by_rules["10"], mip),
        ("Path removal solves more instances than a plain branch-and-bound.", removal, branching),
        ("Path removal solves more instances than SSDP.", removal, ssdp),
    ):
        _solves_more(paper, text, winner, loser)
    _times(paper, removal, mip)
    _rules(paper, by_rules)

    rivals = {"path removal": removal, "MIP": mip, "branch-and-bound": branching, "SSDP": ssdp}
    rivals = {name: runs for name, runs in rivals.items() if len(runs)}
    note = "On the instances that all of them ran. Each line ends at its method's time limit."
    with paper.plot("solved", "Instances solved against time", note) as axes:
        for name, runs in zip(rivals, run_by_all(*rivals.values()) if rivals else [], strict=True):
            if len(seconds := sorted(runs.loc[runs["solved"], "seconds"])):
                counts = [*range(1, len(seconds) + 1), len(seconds)]
                axes.step([*seconds, runs["time_limit"].max()], counts, where="post", label=name)
                axes.set(xscale="log", xlabel="seconds", ylabel=f"instances solved, of {len(runs):,}")
                axes.locator_params(axis="y", integer=True)


def _solved(paper: Paper, runs: pd.DataFrame, rows: str, columns: str) -> pd.DataFrame:
    return solved_counts(runs, paper.population().solved(runs), rows, columns, total="Total")


def _reach(most_jobs: dict[int, int]) -> list[dict[str, object]]:
    return [{"steps": steps, "jobs": {"max": jobs}} for steps, jobs in most_jobs.items()]


def _shares(paper: Paper, removal: pd.DataFrame, branching: pd.DataFrame, ssdp: pd.DataFrame) -> None:
    every, indexed = paper.population(), paper.variant("time-indexed-mip")
    paper.judge(
        "Path removal solves nine in ten of the instances: 328 of 360.",
        "Share solved",
        every.share(removal, every.solved(removal)),
        above=0.85,
        form="{:.0%}",
        size="full",
    )
    paper.judge(
        "The branch-and-bound solves all instances to 300 jobs at K = 2, 100 at K = 3 or 4, and 50 at K = 9.",
        "Share solved",
        paper.population(*_reach(_BRANCHING_REACH)).share(branching, every.solved(branching)),
        above=_ALL,
        form="{:.1%}",
    )
    paper.judge(
        "SSDP solves no instance of 200 jobs or more.",
        "Share solved",
        paper.population(jobs={"min": 200}).share(ssdp, every.solved(ssdp)),
        below=1 - _ALL,
        form="{:.0%}",
        size="full",
    )
    paper.judge(
        "A MIP solver fails on most time-indexed models of 30 jobs.",
        "Share solved",
        paper.population(jobs=30).share(indexed, every.solved(indexed)),
        below=0.5,
        form="{:.0%}",
        size="full",
    )


def _solves_more(paper: Paper, text: str, winner: pd.DataFrame, loser: pd.DataFrame) -> None:
    every = paper.population()
    more, fewer = (every.mean(runs, every.solved(runs), 0, 1) for runs in run_by_all(winner, loser))
    paper.judge(text, "Lead in the share solved", more - fewer, above=0, form="{:.0%}", size="full")


def _times(paper: Paper, removal: pd.DataFrame, mip: pd.DataFrame) -> None:
    removal, mip = run_by_all(removal, mip)
    both, two = paper.population(*_reach(_MIP_REACH)), paper.population(steps=2)
    figure = "The MIP's time over path removal's, as a geometric mean"
    slow, fast = (both.work(runs, "seconds", geometric=True) for runs in (mip, removal))
    paper.judge("Path removal is faster than the MIP where both can finish.", figure, slow / fast, above=1)
    fast, slow = (two.work(runs, "seconds", geometric=True) for runs in (mip, removal))
    paper.judge("With two jump points a job, the MIP is the faster of the two.", figure, fast / slow, below=1)


def _rules(paper: Paper, by_rules: dict[str, pd.DataFrame]) -> None:
    def stacked(selections: list[pd.DataFrame]) -> pd.DataFrame:
        named = (runs.assign(rules=name) for name, runs in zip(by_rules, selections, strict=True))
        return pd.concat(named, ignore_index=True)

    selections = list(by_rules.values())
    every, common = stacked(run_by_all(*selections)), stacked(solved_by_all(*selections))
    for by, solved, removed in (("jobs", "table-10", "table-12"), ("steps", "table-11", "table-13")):
        paper.table(solved, _solved(paper, every, "rules", by).drop(index="Total", errors="ignore"))
        paths = summary(common, "stat_paths_removed", "rules", by, total="Total")
        paper.table(removed, paths.drop(index="Total", errors="ignore"))

    small = paper.population(jobs=_RULES_REACH)
    for (few, weak), (many, strong) in pairwise(by_rules.items()):
        _solves_more(paper, f"Propositions {many} solve more instances than {few}.", strong, weak)
        before, after = (small.work(runs, "stat_paths_removed") for runs in run_by_all(weak, strong))
        paper.judge(
            f"Propositions {many} leave fewer paths to remove than {few}.",
            "Fall in the mean number of paths",
            before - after,
            above=0,
            form="{:,.1f}",
        )
    nine = paper.population(jobs=_RULES_REACH, steps=9)
    before, after = (nine.work(runs, "stat_paths_removed") for runs in run_by_all(*selections[::2]))
    paper.judge(
        "At K = 9, all the rules together divide the number of paths to remove by about 5.",
        "Ratio of the means",
        before / after,
        above=4,
        form="{:.1f}",
        size="full",
    )
