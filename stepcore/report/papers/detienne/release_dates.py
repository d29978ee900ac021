"""The conclusion's trial of path removal with release dates, of which the paper gives no table."""

from dataclasses import replace

import pandas as pd

from stepcore.report.paper import Paper, Population, solved_counts, summary
from stepcore.report.papers.detienne.exact import path_removal
from stepcore.report.populations import Estimate

_GRID = {"jobs": [30, 50], "steps": [2, 3, 4, 9], "release_spread": [0, 0.25, 0.5]}


def report(paper: Paper) -> None:
    runs = path_removal(paper)
    ready, released = (
        replace(paper.population(), grid=_GRID, where=[{"release_spread": spreads}])
        for spreads in (0, {"min": 0.25})
    )

    def unsolved(population: Population) -> Estimate:
        return population.share(runs, 1 - population.solved(runs))

    paper.judge(
        "With release dates, path removal cannot solve some instances of 30 and 50 jobs.",
        "Share unsolved",
        unsolved(released),
        above=0,
        form="{:.0%}",
        size="full",
        table="release-dates",
        shorter=unsolved(released.as_run(runs)),
    )
    slow, fast = (each.work(runs, "seconds", geometric=True) for each in (released, ready))
    paper.judge(
        "Path removal does not perform so well with release dates.",
        "Its time with them over that without, as geometric means",
        slow / fast,
        above=1,
        tie=1,
        form="{:,.1f}",
        table="release-dates",
    )
    if len(runs):
        _table(paper, runs)


def _table(paper: Paper, runs: pd.DataFrame) -> None:
    rows = ["jobs", "release_spread"]
    # Both gaps are exact for the bound that the run had, even if it was then cut short.
    gaps = runs.assign(
        stop="finished",
        root=100 * (1 - runs["stat_relaxation"] / runs["best"]).where(runs["best"] > 0, 0).clip(lower=0),
        last=100 * (1 - runs["lower_bound"] / runs["best"]).where(runs["best"] > 0, 0),
    )
    ours = {
        "solved": solved_counts(runs, paper.population().solved(runs), rows),
        "s": summary(runs, "seconds", rows),
        "gap at the root": summary(gaps, "root", rows),
        "gap at the end": summary(gaps, "last", rows),
    }
    formats = {"s": "{:.2f}", "gap at the root": "{:.2f}%", "gap at the end": "{:.2f}%"}
    note = (
        "Release dates lie in the first share of the total length that the spread gives. "
        "Gaps are from the lower bound to the best known cost, as shares of that."
    )
    paper.own_table("release-dates", "Path removal with release dates", ours, "n, spread", formats, note)
