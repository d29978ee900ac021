"""Section 4.2: the three lower bounds and the Lagrangean heuristic, by the paper's subgradient method."""

from typing import Any

import pandas as pd

from stepcore.report.paper import Paper, run_by_all, summary

_RUNS = (2, 5, 10, 50, 100, 200)
_TIME_INDEXED_REACH = {"max": 50}


def report(paper: Paper) -> None:
    bounds = {
        "Lagrangean": _bound(paper.variant("dof-lagrangian", ascent="subgradient")),
        "DOF linear": _bound(paper.variant("dof-lp")),
        "time-indexed": _bound(paper.variant("time-indexed-lp")),
    }
    paper.table("table-1", _gaps_and_seconds(bounds, "jobs"))
    paper.table("table-2", _gaps_and_seconds(bounds, "steps"))
    _bound_claims(paper, *bounds.values())
    _heuristic(paper, bounds["Lagrangean"])

    ascents = run_by_all(bounds["Lagrangean"], _bound(paper.variant("dof-lagrangian")))
    if len(ascents[0]):
        ours = _gaps_and_seconds(dict(zip(("subgradient", "volume"), ascents, strict=True)), "jobs")
        formats = {name: "{:.2f}%" if name.endswith("gap") else "{:.3f}" for name in ours}
        paper.own_table("ascent", "The Lagrangean bound by each ascent", ours, "n", formats)

    with paper.plot("gaps", "Mean gap of each lower bound", "Dashed lines are the paper's.") as axes:
        for name, runs in bounds.items():
            if len(runs):
                colour = runs["colour"].iloc[0]
                theirs = paper.published("table-1")[f"{name} gap"].drop("Mean").dropna()
                axes.plot(theirs.index.astype(int), theirs, "--", color=colour, linewidth=0.9)
                gaps = _defined(runs).groupby("jobs")["gap"].agg(lambda gaps: gaps.mean(skipna=False))
                axes.plot(gaps[gaps > 0.005], "o-", color=colour, label=name)
                axes.set(xscale="log", yscale="log", xlabel="jobs", ylabel="% of the bound")


def _gap(cost: pd.Series, bound: pd.Series) -> pd.Series:
    """In percent of the bound. It is undefined where only the bound is 0."""
    gap = (100 * (cost - bound) / bound.where(bound > 1e-6)).clip(lower=0)
    return gap.mask((cost == 0) & bound.notna(), 0)


def _bound(runs: pd.DataFrame) -> pd.DataFrame:
    """``shortfall`` is the gap in percent of the cost, which a bound near 0 cannot blow up."""
    bound = runs["stat_relaxation"].where(runs["stop"] == "finished")
    shortfall = (100 * (runs["best"] - bound) / runs["best"].clip(lower=1)).clip(lower=0)
    return runs.assign(bound=bound, gap=_gap(runs["best"], bound), shortfall=shortfall)


def _defined(runs: pd.DataFrame) -> pd.DataFrame:
    """Without the instances on which a run ended with a bound of 0 below a cost."""
    return runs[~((runs["bound"] <= 1e-6) & runs["gap"].isna())]


def _gaps_and_seconds(bounds: dict[str, pd.DataFrame], rows: str) -> dict[str, pd.Series]:
    columns = {}
    for name, runs in bounds.items():
        columns[f"{name} gap"] = summary(_defined(runs), "gap", rows, total="Mean")
        columns[f"{name} s"] = summary(runs, "seconds", rows, total="Mean")
    return columns


def _bound_claims(
    paper: Paper, lagrangean: pd.DataFrame, linear: pd.DataFrame, indexed: pd.DataFrame
) -> None:
    every, small = paper.population(), paper.population(jobs=_TIME_INDEXED_REACH)
    paper.judge(
        "The Lagrangean bound is very tight: 0.20% from the best cost on average.",
        "Mean gap",
        every.mean(_defined(lagrangean), "gap", least=0),
        near=0.20,
        form="{:.3f}%",
        table="table-1",
        cause=paper.causes["gap"],
    )
    strong, weak = (small.mean(runs, "shortfall", 0, 100) for runs in run_by_all(lagrangean, indexed))
    paper.judge(
        "The Lagrangean bound dominates that of the time-indexed relaxation.",
        "Mean lead, as a share of the best cost",
        weak - strong,
        above=0,
        form="{:.2f}%",
        table="table-1",
    )
    two, nine = ({"jobs": _TIME_INDEXED_REACH, "steps": steps} for steps in (2, 9))
    trends: list[tuple[str, pd.DataFrame, str, list[dict[str, Any]]]] = [
        ("dominant-order", linear, "jobs", [{"jobs": {"max": 30}}, {"jobs": {"min": 300}}]),
        ("dominant-order", linear, "jump points", [{"steps": [2, 3]}, {"steps": [4, 9]}]),
        ("time-indexed", indexed, "jobs", [{"jobs": [10, 20]}, {"jobs": [30, 50]}]),
        ("time-indexed", indexed, "jump points", [two, nine]),
    ]
    for name, runs, factor, ends in trends:
        few, many = (paper.population(end).mean(runs, "shortfall", 0, 100) for end in ends)
        paper.judge(
            f"The gap of the {name} linear relaxation shrinks with more {factor}.",
            "Fall in the mean gap, as a share of the best cost",
            few - many,
            above=0,
            form="{:.1f}%",
            table="table-1" if factor == "jobs" else "table-2",
        )
    slow, fast = (every.work(runs, "seconds") for runs in run_by_all(lagrangean, linear))
    paper.judge(
        "The dominant-order linear relaxation takes far less time than the Lagrangean bound.",
        "Mean time of the Lagrangean bound over that of the linear one",
        slow / fast,
        above=2,
        tie=1,
        form="{:.1f}",
        table="table-1",
    )


def _repairs(paper: Paper, count: int, lagrangean: pd.DataFrame, **changes: Any) -> pd.DataFrame:
    changes |= {} if count == _RUNS[-1] else {"runs": count}
    runs = _bound(paper.variant("dof-heuristic", ascent="subgradient", **changes))
    # The heuristic stops its own ascent at a proof, which may be before the bound has converged.
    converged = runs["instance_id"].map(lagrangean.set_index("instance_id")["bound"]).astype(float)
    bound = runs["bound"].mask(converged > runs["bound"], converged)
    plain = (runs["objective"] / (1 - runs["stat_local_search_gain"])).round()
    gaps = {"gap": _gap(runs["objective"], bound), "plain_gap": _gap(plain, bound)}
    return _defined(runs.assign(runs=count, bound=bound, **gaps))


def _heuristic(paper: Paper, lagrangean: pd.DataFrame) -> None:
    by_count = {count: _repairs(paper, count, lagrangean) for count in _RUNS}
    gaps, seconds = {}, {}
    for count, runs in by_count.items():
        improved = summary(runs.assign(row="With local search"), "gap", "row")
        gaps[count] = {**summary(runs, "plain_gap", "jobs", total="Mean"), **improved}
        seconds[count] = summary(runs, "stat_heuristic_seconds", "jobs", total="Mean")
    plain = _repairs(paper, _RUNS[-1], lagrangean, local_search=False)
    gaps[_RUNS[-1]] |= summary(plain.assign(row="With it switched off"), "gap", "row").to_dict()
    paper.table("table-3", gaps)
    paper.table("table-4", seconds)

    every, fewest, most = paper.population(), by_count[_RUNS[0]], by_count[_RUNS[-1]]
    paper.judge(
        "With 200 runs and local search, the heuristic is 0.27% from the Lagrangean bound on average.",
        "Mean gap",
        every.mean(most, "gap", least=0),
        near=0.27,
        form="{:.3f}%",
        table="table-3",
    )
    # A run that local search ended early by a proof can keep a poor first schedule. So compare final gaps.
    few, many = (every.mean(runs, "gap", least=0) for runs in run_by_all(fewest, most))
    paper.judge(
        "More runs of the heuristic give smaller gaps.",
        "Fall in the mean gap from 2 runs to 200, with local search",
        few - many,
        above=0,
        form="{:.3f}%",
        table="table-3",
    )
    before, after = (every.mean(runs, "gap", least=0) for runs in run_by_all(plain, most))
    paper.judge(
        "The local search reduces the heuristic's gap further.",
        "Fall in the mean gap, with 200 runs",
        before - after,
        above=0,
        form="{:.3f}%",
        table="table-3",
    )
