"""Section 4.3: path removal against the other exact methods, and the worth of its filtering rules."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

import pandas as pd

from stepcore.report.paper import (
    ABOUT,
    STATED,
    Paper,
    Population,
    run_by_all,
    solved_by_all,
    solved_counts,
    summary,
)
from stepcore.report.populations import Estimate

_Methods = Mapping[str, pd.DataFrame]

_RULES = {"10": {"rules": "basic"}, "6–10": {"rules": "structural"}, "6–12": {}}
# For each K, the most jobs at which the paper's branch-and-bound solved every instance.
_BRANCHING_REACH = {2: 300, 3: 100, 4: 100, 9: 50}
# The same for the cells of Tables 6 and 8, in which both the MIP and path removal solved some.
_MIP_REACH = {2: 500, 3: 500, 4: 300, 9: 100}
# Up to this many jobs, each set of rules solved every instance.
_RULES_REACH = {"max": 100}


def report(paper: Paper, short: Paper) -> None:
    """``short`` has the runs in which all methods share a limit below the paper's hour."""
    methods, brief = _methods(paper), _methods(short)
    removal, mip = methods["6–12"], methods["MIP"]
    for name, runs in (("table-5", mip), ("table-7", removal), ("table-9", methods["SSDP"])):
        paper.table(name, _solved(paper, runs, "steps", "jobs"))
    for name, runs in zip(("table-6", "table-8"), solved_by_all(mip, removal), strict=True):
        paper.table(name, summary(runs, "seconds", "steps", "jobs", total="Mean"))

    _shares(paper, methods)
    _comparisons(paper, methods, brief)
    _times(paper, removal, mip)
    _rules(paper, {name: methods[name] for name in _RULES})

    # Runs of an hour make the better plot.
    plotted = (
        methods if brief["MIP"].empty or (mip["time_limit"] >= paper.population().time_limit).any() else brief
    )
    rivals = {"path removal": plotted["6–12"]} | {
        name: plotted[name] for name in ("MIP", "branch-and-bound", "SSDP")
    }
    rivals = {name: runs for name, runs in rivals.items() if len(runs)}
    note = "On the instances that all of them ran. Each line ends at its method's time limit."
    with paper.plot("solved", "Instances solved against time", note) as axes:
        for name, runs in zip(rivals, run_by_all(*rivals.values()) if rivals else [], strict=True):
            if len(seconds := sorted(runs.loc[runs["solved"], "seconds"])):
                counts = [*range(1, len(seconds) + 1), len(seconds)]
                axes.step(
                    [*seconds, runs["time_limit"].max()],
                    counts,
                    where="post",
                    label=name,
                    color=runs["colour"].iloc[0],
                )
                axes.set(xscale="log", xlabel="seconds", ylabel=f"instances solved, of {len(runs):,}")
                axes.locator_params(axis="y", integer=True)


def path_removal(paper: Paper, **changes: Any) -> pd.DataFrame:
    return paper.variant("path-removal", ascent="subgradient", iterations=600, **changes)


def _methods(paper: Paper) -> _Methods:
    """Path removal goes by the propositions that it uses."""
    return {name: path_removal(paper, **rules) for name, rules in _RULES.items()} | {
        "MIP": paper.variant("dof-mip"),
        "branch-and-bound": paper.variant("dof-branch-bound", ascent="subgradient"),
        "SSDP": paper.variant("ssdp"),
        "time-indexed MIP": paper.variant("time-indexed-mip"),
    }


def _solved(paper: Paper, runs: pd.DataFrame, rows: str, columns: str) -> pd.DataFrame:
    return solved_counts(runs, paper.population().solved(runs), rows, columns, total="Total")


def _reach(most_jobs: dict[int, int]) -> list[dict[str, object]]:
    return [{"steps": steps, "jobs": {"max": jobs}} for steps, jobs in most_jobs.items()]


def _shares(paper: Paper, methods: _Methods) -> None:
    every, removal, branching = paper.population(), methods["6–12"], methods["branch-and-bound"]
    paper.judge(
        "Path removal solves nine in ten of the instances: 328 of 360.",
        "Share solved",
        every.share(removal, every.solved(removal)),
        above=1 - STATED * 32 / 360,
        form="{:.1%}",
        size="full",
        table="table-7",
    )
    paper.judge(
        "The branch-and-bound solves all instances to 300 jobs at K = 2, 100 at K = 3 or 4, and 50 at K = 9.",
        "Share solved",
        paper.population(*_reach(_BRANCHING_REACH)).share(branching, every.solved(branching)),
        always=True,
        form="{:.1%}",
        table="branch-and-bound",
    )
    if len(branching):
        title = "Solved by the branch-and-bound, by K and n"
        paper.own_table("branch-and-bound", title, _solved(paper, branching, "steps", "jobs"), "K")


def _comparisons(paper: Paper, methods: _Methods, brief: _Methods) -> None:
    """The claims that count what is solved in an hour, each also at the limit of the ``brief`` runs."""
    within, has_brief = paper.population().as_run(*brief.values()), any(map(len, brief.values()))

    def judge(
        text: str,
        figure: str,
        estimate: Callable[[Population, _Methods], Estimate],
        population: Population,
        **test: Any,
    ) -> None:
        shorter = estimate(population.within(within.time_limit), brief)
        paper.judge(
            text, figure, estimate(population, methods), form="{:.1%}", size="full", shorter=shorter, **test
        )

    def unsolved(name: str) -> Callable[[Population, _Methods], Estimate]:
        return lambda population, runs: population.share(runs[name], 1 - population.solved(runs[name]))

    def lead(winner: str, loser: str) -> Callable[[Population, _Methods], Estimate]:
        def estimate(population: Population, runs: _Methods) -> Estimate:
            pair = run_by_all(runs[winner], runs[loser])
            more, fewer = (population.mean(each, population.solved(each), 0, 1) for each in pair)
            return more - fewer

        return estimate

    judge(
        "SSDP solves no instance of 200 jobs or more.",
        "Share unsolved",
        unsolved("SSDP"),
        paper.population(jobs={"min": 200}),
        always=True,
        table="table-9",
        cause=paper.causes["ssdp"],
    )
    judge(
        "A MIP solver fails on most time-indexed models of 30 jobs.",
        "Share unsolved",
        unsolved("time-indexed MIP"),
        paper.population(jobs=30),
        above=0.5,
        table="short-limit",
    )
    for text, winner, loser, table in (
        ("Path removal solves more instances than the MIP.", "6–12", "MIP", "table-5"),
        ("With Proposition 10 alone, path removal still solves more than the MIP.", "10", "MIP", "table-10"),
        (
            "Path removal solves more instances than a plain branch-and-bound.",
            "6–12",
            "branch-and-bound",
            "table-7",
        ),
        ("Path removal solves more instances than SSDP.", "6–12", "SSDP", "table-9"),
        ("Propositions 6–10 solve more instances than 10.", "6–10", "10", "table-10"),
        ("Propositions 6–12 solve more instances than 6–10.", "6–12", "6–10", "table-10"),
    ):
        table = "short-limit" if has_brief else table
        judge(text, "Lead in the share solved", lead(winner, loser), paper.population(), above=0, table=table)

    if has_brief:
        ours = {
            f"propositions {name}" if name in _RULES else name: solved_counts(
                runs, within.solved(runs), "jobs"
            )
            for name, runs in brief.items()
        }
        note = "The paper has an hour a run. Cells have different numbers of instances, so compare shares."
        paper.own_table("short-limit", f"Solved within {within.time_limit:g} s, by n", ours, "n", note=note)


def _times(paper: Paper, removal: pd.DataFrame, mip: pd.DataFrame) -> None:
    removal, mip = run_by_all(removal, mip)
    both, two = paper.population(*_reach(_MIP_REACH)), paper.population(steps=2)
    figure = "The MIP's time over path removal's, as a geometric mean"
    slow, fast = (both.work(runs, "seconds", geometric=True) for runs in (mip, removal))
    text = "Path removal is faster than the MIP where both can finish."
    paper.judge(text, figure, slow / fast, above=1, tie=1, table="table-8")
    fast, slow = (two.work(runs, "seconds", geometric=True) for runs in (mip, removal))
    text = "With two jump points a job, the MIP is the faster of the two."
    paper.judge(text, figure, fast / slow, below=1, tie=1, table="table-6", cause=paper.causes["two steps"])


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
        before, after = (small.work(runs, "stat_paths_removed") for runs in run_by_all(weak, strong))
        paper.judge(
            f"Propositions {many} leave fewer paths to remove than {few}.",
            "Fall in the mean number of paths",
            before - after,
            above=0,
            form="{:,.1f}",
            table="table-12",
        )
    nine = paper.population(jobs=_RULES_REACH, steps=9)
    before, after = (nine.work(runs, "stat_paths_removed") for runs in run_by_all(*selections[::2]))
    paper.judge(
        "At K = 9, all the rules together divide the number of paths to remove by about 5.",
        "Ratio of the means",
        before / after,
        near=5,
        factor=ABOUT,
        tie=1,
        form="{:.1f}",
        table="table-13",
        cause=paper.causes["paths"],
    )
