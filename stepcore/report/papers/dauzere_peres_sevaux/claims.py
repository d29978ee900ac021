"""What the paper says of its algorithm's gaps and steps, and of its model."""

import pandas as pd

from stepcore.report.data import label
from stepcore.report.paper import Paper, run_by_all
from stepcore.report.papers.dauzere_peres_sevaux.runs import HARDEST, lagrangean

# Our instances are drawn again, so a mean may be this many times the published one.
_ALLOWANCE = 1.25
# No sample shows that all instances are so, or none. It can show this share.
_ALL = 0.95
_SMALL, _LARGE = [20, 40, 60, 80], [100, 120, 140]


def report(paper: Paper) -> None:
    runs = lagrangean(paper)
    _gaps(paper, runs)
    _sizes(paper, runs)
    _steps(paper, runs)
    _model(paper, runs)
    _linear_bound(paper, runs)


def _gaps(paper: Paper, runs: pd.DataFrame) -> None:
    for name, weighted, table in (("Without", False, "table-2"), ("With", True, "table-5")):
        for sizes in (_SMALL, _LARGE):
            theirs = paper.published(table).loc[list(map(str, sizes)), "relative gap"].mean()
            paper.judge(
                f"{name} weights, the two bounds are {theirs:.2f}% apart at {sizes[0]} to {sizes[-1]} jobs.",
                "Mean gap",
                paper.population(jobs=sizes, weighted=weighted).mean(runs, "relative_gap", 0, 100),
                below=_ALLOWANCE * theirs,
                form="{:.2f}%",
                size="full" if sizes is _LARGE and not weighted else "reduced",
            )
    # Where no method proved the optimum, it lies between the best bound and the best cost.
    least, most = (
        (runs["objective"] - runs[end]).where(runs["gap"].notna()) for end in ("best", "best_bound")
    )
    paper.judge(
        "Without weights, the schedule is about 4 late jobs from the optimum at 140 jobs.",
        "Mean distance",
        paper.population(jobs=140, weighted=False).mean(runs, "upper", least.fillna(0), most.fillna(140)),
        below=_ALLOWANCE * 3.88,
    )


def _sizes(paper: Paper, runs: pd.DataFrame) -> None:
    after, before = (
        paper.population(jobs=jobs, weighted=False).mean(runs, "gap", 0, jobs) for jobs in (140, 100)
    )
    text = "Without weights, the gap grows quickly past 100 jobs."
    paper.judge(text, "Mean gap at 140 jobs over that at 100", after / before, above=2)

    large, slack = (paper.population(jobs=_LARGE, weighted=False, **more) for more in ({}, {"k2": 20}))
    for name, ratio in (
        ("time", slack.work(runs, "seconds") / large.work(runs, "seconds")),
        ("gap", slack.mean(runs, "gap", 0, 140) / large.mean(runs, "gap", 0, 140)),
    ):
        text = f"At 100 jobs or more, K2 = 20 about doubles the mean {name}."
        paper.judge(text, "Ratio of the means", ratio, above=1.5)

    weighted, unweighted = (paper.population(jobs=140, weighted=flag) for flag in (True, False))
    figure = "Mean with weights over that without"
    paper.judge(
        "At 140 jobs, the relative gap is smaller with weights than without.",
        figure,
        weighted.mean(runs, "relative_gap", 0, 100) / unweighted.mean(runs, "relative_gap", 0, 100),
        below=1,
    )
    paper.judge(
        "At 140 jobs, the algorithm is faster with weights than without.",
        figure,
        weighted.work(runs, "seconds") / unweighted.work(runs, "seconds"),
        below=1,
    )


def _steps(paper: Paper, runs: pd.DataFrame) -> None:
    every, over = paper.population(), runs["stat_iterations"] > 20_000
    paper.judge(
        "No run takes more than 20,000 iterations.",
        "Share that take more",
        every.share(runs, over.astype(float).where(over | runs["gap"].notna())),
        below=1 - _ALL,
        form="{:.1%}",
    )
    adjustments: list[tuple[str, bool, dict[str, float]]] = [
        ("without weights, ρ = 0.5", False, {"step": 0.5}),
        ("with weights, ρ = 2.6 and sd = 80", True, {"step": 2.6, "patience": 80}),
    ]
    for words, weighted, changes in adjustments:
        hardest = paper.population(HARDEST, weighted=weighted)
        generic, adjusted = (
            hardest.mean(each, "gap", 0) for each in run_by_all(runs, lagrangean(paper, **changes))
        )
        text = f"At n = 140, K1 = 1 and K2 = 20 {words} cuts the gap by more than half."
        paper.judge(text, "Mean gap after over that before", adjusted / generic, below=0.5)
    pair = run_by_all(lagrangean(paper, improvements=False), runs)
    plain, improved = (every.mean(each, "relative_gap", 0, 100) for each in pair)
    text = "The improvements of section 6 help the algorithm to converge."
    paper.judge(text, "Fall in the mean gap", plain - improved, above=0, form="{:.1f}%")


def _model(paper: Paper, runs: pd.DataFrame) -> None:
    positions = runs["stat_positions"]
    paper.judge(
        "The master sequence is much shorter than n(n + 1)/2.",
        "Mean share of that",
        paper.population().mean(runs, positions / (runs["jobs"] * (runs["jobs"] + 1) / 2), 0, 1),
        below=0.5,
        form="{:.1%}",
    )
    rows = pd.Series(list(map(label, zip(runs["jobs"], runs["k2"], strict=True))), runs.index, dtype=object)
    multiples = positions / rows.map(paper.published("table-3")["mean length"]).astype(float)
    for words, slacks in (("At K2 = 1", [1]), ("At K2 = 5 to 20", [5, 10, 20])):
        paper.judge(
            f"{words}, the reductions leave master sequences as short as those of Table 3.",
            "Mean multiple of the published length",
            paper.population(jobs=_LARGE, k2=slacks, weighted=False).mean(runs, multiples, least=0),
            below=_ALLOWANCE,
        )
    paper.judge(
        "With weights, the reduced D is very often 0.",
        "Mean share of the positions, with the corrected D",
        paper.population(weighted=True).mean(runs, 1 - runs["stat_positions_past_due"] / positions, 0, 1),
        above=2 / 3,
        form="{:.1%}",
    )


def _linear_bound(paper: Paper, runs: pd.DataFrame) -> None:
    every, small, linear = paper.population(), paper.population(jobs={"max": 60}), paper.variant("master-lp")
    dual, primal = run_by_all(runs, linear)
    shortfall = 100 * (primal["stat_relaxation"] - dual["stat_relaxation"]) / dual["stat_total_weight"]
    # The two have the same maximum, so what can fail is that the steps stop short of it.
    paper.judge(
        "Up to 60 jobs, the Lagrangean bound is that of the linear relaxation.",
        "Mean shortfall, as a share of the total weight",
        small.mean(dual, shortfall.clip(lower=0).where(dual["gap"].notna()), 0, 100),
        below=1,
        form="{:.2f}%",
    )
    fast, slow = (every.work(each, "seconds", geometric=True) for each in (dual, primal))
    paper.judge(
        "The Lagrangean algorithm is faster than a linear programming solver.",
        "Its time over that of HiGHS, as a geometric mean",
        fast / slow,
        below=1,
    )
    plain, improved = run_by_all(paper.variant("master-lp", improvements=False), linear)
    rise = improved["stat_relaxation"] - plain["stat_relaxation"]
    paper.judge(
        "The tighter start times of section 6 raise the linear bound.",
        "Share on which it rises",
        small.share(improved, (rise > 1e-4).astype(float).where(rise.notna())),
        above=1 - _ALL,
        form="{:.1%}",
    )
