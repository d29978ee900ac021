"""What the paper says of its algorithm's gaps and steps, and of its model."""

import numpy as np
import pandas as pd

from stepcore.report.data import label
from stepcore.report.paper import ABOUT, Paper, run_by_all
from stepcore.report.papers.dauzere_peres_sevaux.runs import EXACT, HARDEST, lagrangean, whole_grid
from stepcore.report.populations import Estimate

_SMALL, _LARGE = [20, 40, 60, 80], [100, 120, 140]
# Floating-point bounds that differ by less than this are the same.
_TOLERANCE = 1e-4


def report(paper: Paper) -> None:
    grid = whole_grid(paper)
    runs = lagrangean(grid)
    _gaps(grid, runs)
    _sizes(grid, runs)
    _adjusted_steps(paper)
    _convergence(grid, runs)
    _model(grid, runs)
    _linear_bound(grid, runs)


def _gaps(paper: Paper, runs: pd.DataFrame) -> None:
    for name, weighted, table in (("Without", False, "table-2"), ("With", True, "table-5")):
        for sizes in (_SMALL, _LARGE):
            theirs = paper.published(table).loc[list(map(str, sizes)), "relative gap"].mean()
            paper.judge(
                f"{name} weights, the two bounds are {theirs:.2f}% apart at {sizes[0]} to {sizes[-1]} jobs.",
                "Mean gap",
                paper.population(jobs=sizes, weighted=weighted).mean(runs, "relative_gap", 0, 100),
                near=theirs,
                form="{:.2f}%",
                table=table,
                cause=paper.causes[f"weighted gaps from {sizes[0]}"] if weighted else "",
            )
    others = paper.runs(refused=True)
    runs = runs[runs["instance_id"].isin(others.loc[others["method"].isin(EXACT), "instance_id"])]
    # Where no method proved the optimum, it lies between the best bound and the best cost.
    least, most = (
        (runs["objective"] - runs[end]).where(runs["gap"].notna()) for end in ("best", "best_bound")
    )
    paper.judge(
        "Without weights, the schedule is about 4 late jobs from the optimum at 140 jobs.",
        "Mean distance",
        paper.population(jobs=140, weighted=False).mean(runs, "upper", least.fillna(0), most.fillna(140)),
        near=4,
        factor=ABOUT,
        table="table-4",
        cause=paper.causes["schedule"],
    )


def _sizes(paper: Paper, runs: pd.DataFrame) -> None:
    after, before = (
        paper.population(jobs=jobs, weighted=False).mean(runs, "gap", 0, jobs) for jobs in (140, 100)
    )
    text = "Without weights, the gap grows quickly past 100 jobs."
    paper.judge(
        text, "Mean gap at 140 jobs over that at 100", after / before, above=2, tie=1, table="table-2"
    )

    large, slack = (paper.population(jobs=_LARGE, weighted=False, **more) for more in ({}, {"k2": 20}))
    for name, ratio in (
        ("time", slack.work(runs, "seconds") / large.work(runs, "seconds")),
        ("gap", slack.mean(runs, "gap", 0, 140) / large.mean(runs, "gap", 0, 140)),
    ):
        text = f"At 100 jobs or more, K2 = 20 about doubles the mean {name}."
        paper.judge(text, "Ratio of the means", ratio, near=2, factor=ABOUT, tie=1, table="table-3")

    weighted, unweighted = (paper.population(jobs=140, weighted=flag) for flag in (True, False))
    figure = "Mean with weights over that without"
    paper.judge(
        "At 140 jobs, weights more than halve the relative gap: from over 8% to under 4%.",
        figure,
        weighted.mean(runs, "relative_gap", 0, 100) / unweighted.mean(runs, "relative_gap", 0, 100),
        below=0.5,
        tie=1,
        table="table-5",
        cause=paper.causes["weighted gaps from 100"],
    )
    paper.judge(
        "At 140 jobs, the algorithm is faster with weights than without.",
        figure,
        weighted.work(runs, "seconds") / unweighted.work(runs, "seconds"),
        below=1,
        table="table-5",
    )


def _adjusted_steps(paper: Paper) -> None:
    def cut(weighted: bool, **changes: float) -> Estimate:
        hardest = paper.population(HARDEST, weighted=weighted)
        pair = run_by_all(lagrangean(paper), lagrangean(paper, **changes))
        generic, adjusted = (hardest.mean(runs, "gap", 0) for runs in pair)
        return generic / adjusted

    hardest, figure = "At n = 140, K1 = 1 and K2 = 20", "Mean gap before over that after"
    paper.judge(
        f"{hardest} without weights, ρ = 0.5 makes the gap more than 10 times smaller.",
        figure,
        cut(False, step=0.5),
        above=10,
        tie=1,
        table="steps",
        cause=paper.causes["adjusted steps"],
    )
    paper.judge(
        f"{hardest} with weights, ρ = 2.6 and sd = 80 make it 4.2 times smaller: from 66.4 to 15.8.",
        figure,
        cut(True, step=2.6, patience=80),
        near=66.4 / 15.8,
        tie=1,
        table="steps",
        cause=paper.causes["adjusted steps"],
    )


def _convergence(paper: Paper, runs: pd.DataFrame) -> None:
    every, over = paper.population(), runs["stat_iterations"] > 20_000
    paper.judge(
        "No run takes more than 20,000 iterations.",
        "Share that take no more",
        every.share(runs, (~over).astype(float).where(over | runs["gap"].notna())),
        always=True,
        form="{:.1%}",
        table="model",
    )
    plain, improved = (
        every.mean(
            each, (100 * each["lower_bound"] / each["stat_total_weight"]).where(each["gap"].notna()), 0, 100
        )
        for each in run_by_all(lagrangean(paper, improvements=False), runs)
    )
    paper.judge(
        "The improvements of section 6 help the algorithm to converge to its bound.",
        "Rise in the bound at which it stops, as a share of the total weight",
        improved - plain,
        above=0,
        form="{:.1f}%",
        table="model",
    )


def _model(paper: Paper, runs: pd.DataFrame) -> None:
    positions = runs["stat_positions"]
    paper.judge(
        "The master sequence is much shorter than n(n + 1)/2.",
        "Mean share of that",
        paper.population().mean(runs, positions / (runs["jobs"] * (runs["jobs"] + 1) / 2), 0, 1),
        below=0.5,
        form="{:.1%}",
        table="model",
    )
    rows = pd.Series(list(map(label, zip(runs["jobs"], runs["k2"], strict=True))), runs.index, dtype=object)
    multiples = positions / rows.map(paper.published("table-3")["mean length"]).astype(float)
    for words, slacks in (("At K2 = 1", [1]), ("At K2 = 5 to 20", [5, 10, 20])):
        paper.judge(
            f"{words}, the reductions leave master sequences as long as those of Table 3.",
            "Mean multiple of the published length",
            paper.population(jobs=_LARGE, k2=slacks, weighted=False).mean(runs, multiples, least=0),
            near=1,
            table="table-3",
            cause=paper.causes["lengths"],
        )
    paper.judge(
        "With weights, the reduced D is very often 0.",
        "Mean share of the positions, with the corrected D",
        paper.population(weighted=True).mean(runs, 1 - runs["stat_positions_past_due"] / positions, 0, 1),
        above=2 / 3,
        form="{:.1%}",
        table="model",
    )


def _linear_bound(paper: Paper, runs: pd.DataFrame) -> None:
    every, small, linear = paper.population(), paper.population(jobs={"max": 60}), paper.variant("master-lp")
    dual, primal = run_by_all(runs, linear)
    shortfall = (np.ceil(primal["stat_relaxation"] - _TOLERANCE) - dual["lower_bound"]).where(
        dual["gap"].notna()
    )
    paper.judge(
        "Up to 60 jobs, the algorithm's bound is that of the linear relaxation.",
        "Share on which it is, with both rounded up",
        small.share(dual, (shortfall <= 0).astype(float).where(shortfall.notna())),
        always=True,
        form="{:.0%}",
        table="linear",
        cause=paper.causes["linear bound"],
    )
    fast, slow = (every.work(each, "seconds", geometric=True) for each in (dual, primal))
    paper.judge(
        "The Lagrangean algorithm is faster than a linear programming solver.",
        "Its time over that of HiGHS, as a geometric mean",
        fast / slow,
        below=1,
        tie=1,
        table="linear",
        cause=paper.causes["linear solver"],
    )
    plain, improved = run_by_all(paper.variant("master-lp", improvements=False), linear)
    rise = improved["stat_relaxation"] - plain["stat_relaxation"]
    paper.judge(
        "The tighter start times of section 6 raise the linear bound.",
        "Share on which it rises",
        small.share(improved, (rise > _TOLERANCE).astype(float).where(rise.notna())),
        above=0.05,
        form="{:.1%}",
        table="linear",
        cause=paper.causes["start times"],
    )
