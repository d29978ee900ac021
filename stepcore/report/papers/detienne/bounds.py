"""Section 4.2: the three lower bounds and the Lagrangean heuristic."""

import pandas as pd

from stepcore.report.data import label
from stepcore.report.paper import Paper, pivot, run_by_all

# Our instances are drawn again, so a mean gap may be this many times the published one.
_ALLOWANCE = 1.25
_FEWEST_RUNS, _MOST_RUNS = 2, 200


def report(paper: Paper) -> None:
    bounds = {
        "Lagrangean": _bound(paper.runs("dof-lagrangian", ascent="volume")),
        "DOF linear": _bound(paper.runs("dof-lp")),
        "time-indexed": _bound(paper.runs("time-indexed-lp")),
    }
    paper.table("table-1", _gaps_and_seconds(bounds, "jobs"))
    paper.table("table-2", _gaps_and_seconds(bounds, "steps"))
    _bound_claims(paper, *bounds.values())
    _heuristic(paper, bounds["Lagrangean"])

    ascents = run_by_all(bounds["Lagrangean"], _bound(paper.runs("dof-lagrangian", ascent="subgradient")))
    if len(ascents[0]):
        ours = _gaps_and_seconds(dict(zip(("volume", "subgradient"), ascents, strict=True)), "jobs")
        formats = {name: "{:.2f}%" if name.endswith("gap") else "{:.3f}" for name in ours}
        paper.own_table("ascent", "The Lagrangean bound by each ascent", ours, "n", formats)

    with paper.plot("gaps", "Mean gap of each lower bound", "Dashed lines are the paper's.") as axes:
        for colour, (name, runs) in enumerate(bounds.items()):
            if len(runs):
                theirs = paper.published("table-1")[f"{name} gap"].drop("Mean").dropna()
                axes.plot(theirs.index.astype(int), theirs, "--", color=f"C{colour}", linewidth=0.9)
                gaps = runs.groupby("jobs")["gap"].mean()
                axes.plot(gaps[gaps > 0.005], "o-", color=f"C{colour}", label=name)
                axes.set(xscale="log", yscale="log", xlabel="jobs", ylabel="% of the bound")


def _gap(cost: pd.Series, bound: pd.Series) -> pd.Series:
    """In percent of the bound. It is undefined where only the bound is 0."""
    return (100 * (cost - bound) / bound.where(bound > 1e-6)).mask(cost == 0, 0).clip(lower=0)


def _bound(runs: pd.DataFrame) -> pd.DataFrame:
    finished = runs[runs["stop"] == "finished"]
    return finished.assign(gap=_gap(finished["best"], finished["stat_relaxation"]))


def _gaps_and_seconds(bounds: dict[str, pd.DataFrame], rows: str) -> dict[str, pd.Series]:
    return {
        f"{name} {heading}": pivot(runs, value, rows, total="Mean")
        for name, runs in bounds.items()
        for heading, value in (("gap", "gap"), ("s", "seconds"))
    }


def _published_mean(paper: Paper, table: str, column: str, runs: pd.DataFrame) -> float:
    """The mean of the paper's figures, with the numbers of jobs in the same mix as in these runs."""
    return float(paper.published(table)[column].reindex(runs["jobs"].map(label)).mean())


def _falls(runs: pd.DataFrame, by: str) -> dict[str, float | None]:
    gaps = runs.groupby(by)["gap"].mean().dropna()
    if len(gaps) < 2:
        return {"first": None}
    return {"first": gaps.iloc[0], "last": gaps.iloc[-1], "low": gaps.index[0], "high": gaps.index[-1]}


def _bound_claims(
    paper: Paper, lagrangean: pd.DataFrame, linear: pd.DataFrame, indexed: pd.DataFrame
) -> None:
    paper.claim(
        "The Lagrangean bound is very tight: 0.20% from the best cost on average.",
        lambda ours, theirs: ours <= _ALLOWANCE * theirs,
        "{ours:.2f}%, and {theirs:.2f}% in the paper at the same sizes. We allow a quarter more.",
        ours=lagrangean["gap"].mean(),
        theirs=_published_mean(paper, "table-1", "Lagrangean gap", lagrangean),
    )
    strong, weak = run_by_all(lagrangean, indexed)
    paper.claim(
        "The Lagrangean bound dominates that of the time-indexed relaxation.",
        lambda strong, weak, **_: strong < weak,
        "Mean gaps of {strong:.2f}% and {weak:.2f}%. The time-indexed bound is higher on {wins} of {count}.",
        strong=strong["gap"].mean(),
        weak=weak["gap"].mean(),
        wins=int((weak["stat_relaxation"] > strong["stat_relaxation"] + 0.01).sum()),
        count=len(weak),
    )
    for name, runs in (("dominant-order", linear), ("time-indexed", indexed)):
        for by, letter, words in (("jobs", "n", "jobs"), ("steps", "K", "jump points")):
            paper.claim(
                f"The gap of the {name} linear relaxation shrinks with more {words}.",
                lambda first, last, **_: last < first,
                f"From {{first:.2f}}% at {letter} = {{low:.0f}} to {{last:.2f}}% at {letter} = {{high:.0f}}.",
                **_falls(runs, by),
            )
    slow, fast = run_by_all(lagrangean, linear)
    paper.claim(
        "The dominant-order linear relaxation takes far less time than the Lagrangean bound.",
        lambda fast, slow: fast < slow / 2,
        "{fast:.3f} s against {slow:.3f} s on average.",
        fast=fast["seconds"].mean(),
        slow=slow["seconds"].mean(),
    )


def _heuristic(paper: Paper, lagrangean: pd.DataFrame) -> None:
    runs = paper.runs("dof-heuristic", ascent="volume", local_search=True)
    runs = runs[runs["stop"] == "finished"]
    # The heuristic stops its own ascent at a proof, which may be before the bound has converged.
    converged = runs["instance_id"].map(lagrangean.groupby("instance_id")["stat_relaxation"].max())
    bound = converged.fillna(runs["stat_relaxation"])
    plain = (runs["objective"] / (1 - runs["stat_local_search_gain"])).round()
    runs = runs.assign(
        runs=runs.get("param_runs"), gap=_gap(runs["objective"], bound), plain_gap=_gap(plain, bound)
    )
    gaps = pivot(runs, "plain_gap", "jobs", "runs", total="Mean").drop(columns="Mean", errors="ignore")
    if len(runs):
        gaps.loc["With local search"] = pivot(runs, "gap", "runs")
    paper.table("table-3", gaps)
    seconds = pivot(runs, "stat_heuristic_seconds", "jobs", "runs", total="Mean")
    paper.table("table-4", seconds.drop(columns="Mean", errors="ignore"))

    thorough = runs[runs["runs"] == _MOST_RUNS]
    means = paper.published("table-3")[str(_MOST_RUNS)]
    paper.claim(
        "With 200 runs and local search, the heuristic is 0.27% from the Lagrangean bound on average.",
        lambda ours, theirs: ours <= _ALLOWANCE * theirs,
        "{ours:.2f}%, and about {theirs:.2f}% in the paper at the same sizes. We allow a quarter more.",
        ours=thorough["gap"].mean(),
        theirs=_published_mean(paper, "table-3", str(_MOST_RUNS), thorough)
        * (means["With local search"] / means["Mean"]),
    )
    few, many = run_by_all(runs[runs["runs"] == _FEWEST_RUNS], thorough)
    paper.claim(
        "More runs of the heuristic give smaller gaps.",
        lambda few, many: many < few,
        "{few:.2f}% with 2 runs and {many:.2f}% with 200, before local search.",
        few=few["plain_gap"].mean(),
        many=many["plain_gap"].mean(),
    )
    paper.claim(
        "The local search reduces the heuristic's gap further.",
        lambda before, after: after < before,
        "From {before:.2f}% to {after:.2f}%, over all numbers of runs.",
        before=runs["plain_gap"].mean(),
        after=runs["gap"].mean(),
    )
