"""Tables 2 to 5 and the claims of Dauzère-Pérès and Sevaux."""

from typing import Any

import pandas as pd

from stepcore.report.data import label
from stepcore.report.paper import Paper, pivot, run_by_all

# Our instances are drawn again, so a mean gap may be this many times the published one.
_ALLOWANCE = 1.25
_LARGEST = 140
_CASES = {"unweighted": False, "weighted": True}
_EXACT = ("master-mip", "refine")
_SUMMARIES = {"mean": "mean", "s.d.": "std", "max": "max"}
_PAPERS_PARAMETERS: dict[str, Any] = {
    "step": 0,
    "patience": 0,
    "decay": 0,
    "start_factor": 0.4,
    "least_step": 1e-5,
    "iterations": 100_000,
    "reductions": True,
    "improvements": True,
}


def report(paper: Paper) -> None:
    runs = _lagrangean(paper)
    unweighted, weighted = (runs[runs["weighted"] == flag] for flag in _CASES.values())
    _published_tables(paper, unweighted, weighted)
    _gap_claims(paper, unweighted, weighted)
    _step_claims(paper, runs)
    _model_claims(paper, runs)
    _hardest_class(paper)
    _exact_methods(paper, runs)

    with paper.plot("gaps", "Mean gap of the Lagrangean algorithm", "Dashed lines are the paper's.") as axes:
        cases = (("unweighted", unweighted, "table-2"), ("weighted", weighted, "table-5"))
        for colour, (name, ours, table) in enumerate(cases):
            if len(ours):
                theirs = paper.published(table)["relative gap"]
                axes.plot(theirs.index.astype(int), theirs, "--", color=f"C{colour}", linewidth=0.9)
                axes.plot(ours.groupby("jobs")["relative_gap"].mean(), "o-", color=f"C{colour}", label=name)
                axes.set(xlabel="jobs", ylabel="% of the total weight")


def _lagrangean(paper: Paper, **changes: Any) -> pd.DataFrame:
    """The runs that ended by the paper's own stopping rules."""
    runs = paper.runs("master-lagrangian", **_PAPERS_PARAMETERS | changes)
    runs = runs[runs["stop"] == "finished"]
    gap = runs["objective"] - runs["lower_bound"]
    # The optima that only this algorithm proves are those of its best runs, and would flatter it.
    others = paper.runs()
    exact = others[others["method"].isin(_EXACT) & others["solved"]]
    optimum = runs["optimum"].where(runs["instance_id"].isin(exact["instance_id"]))
    return runs.assign(
        gap=gap,
        relative_gap=(100 * gap / runs["stat_total_weight"]).mask(gap == 0, 0),
        lower=optimum - runs["lower_bound"],
        upper=runs["objective"] - optimum,
    )


def _summaries(runs: pd.DataFrame, rows: str | list[str], heading: str, value: str) -> dict[str, pd.Series]:
    return {heading.format(name): pivot(runs, value, rows, how=how) for name, how in _SUMMARIES.items()}


def _published_tables(paper: Paper, unweighted: pd.DataFrame, weighted: pd.DataFrame) -> None:
    def fill(table: str, runs: pd.DataFrame, rows: str | list[str]) -> None:
        ours = {
            "proven": pivot(runs, "solved", rows, how="sum"),
            "share proven": 100 * pivot(runs, "solved", rows),
            "relative gap": pivot(runs, "relative_gap", rows),
        }
        for heading, value in (("{} s", "seconds"), ("{} gap", "gap"), ("{} length", "stat_positions")):
            ours |= _summaries(runs, rows, heading, value)
        for bound in ("lower", "upper"):
            ours[f"{bound} optimal"] = pivot(runs, bound, rows, how=lambda gaps: 100 * (gaps == 0).mean())
            ours |= _summaries(runs, rows, f"{bound} {{}}", bound)
        counts = pivot(runs, "lower" if table == "table-4" else "gap", rows, how="count")
        sizes = " to ".join(dict.fromkeys(f"{count:.0f}" for count in (counts.min(), counts.max())))
        note = f"Our rows have {sizes} instances." if len(counts) else ""
        paper.table(table, {column: ours[column] for column in paper.published(table).columns}, note)

    # Where no large size was run, the small ones stand in.
    large = unweighted[unweighted["jobs"] >= min(100, unweighted["jobs"].max())]
    fill("table-2", unweighted, "jobs")
    fill("table-3", large, ["jobs", "k2"])
    fill("table-4", unweighted, "jobs")
    fill("table-5", weighted, "jobs")


def _at(runs: pd.DataFrame, value: str, **where: Any) -> float:
    """The mean of a value over the runs that match, or NaN."""
    for name, wanted in where.items():
        runs = runs[runs[name] == wanted]
    return float(runs[value].mean())


def _gap_claims(paper: Paper, unweighted: pd.DataFrame, weighted: pd.DataFrame) -> None:
    for name, runs, table in (("Without", unweighted, "table-2"), ("With", weighted, "table-5")):
        for sizes, part in (("up to 80", runs[runs["jobs"] <= 80]), ("100 to 140", runs[runs["jobs"] > 80])):
            paper.claim(
                f"{name} weights, the two bounds are as close as published at {sizes} jobs.",
                lambda ours, theirs: ours <= _ALLOWANCE * theirs,
                "{ours:.2f}% apart, and {theirs:.2f}% in the paper at these sizes. We allow a quarter more.",
                ours=part["relative_gap"].mean(),
                theirs=paper.published(table)["relative gap"].reindex(part["jobs"].map(label)).mean(),
            )
    paper.claim(
        "Without weights, the gap grows quickly past 100 jobs.",
        lambda before, after: after > 2 * before,
        "From {before:.1f} late jobs at n = 100 to {after:.1f} at n = 140.",
        before=_at(unweighted, "gap", jobs=100),
        after=_at(unweighted, "gap", jobs=_LARGEST),
    )
    paper.claim(
        "Without weights, the schedule is about 4 late jobs from the optimum at 140 jobs.",
        lambda ours: ours <= _ALLOWANCE * 3.88,
        "{ours:.2f} on average, and 3.88 in the paper. We allow a quarter more.",
        ours=_at(unweighted, "upper", jobs=_LARGEST),
    )
    large = unweighted[unweighted["jobs"] >= 100]
    paper.claim(
        "At 100 jobs or more, K2 = 20 about doubles the mean time and the mean gap.",
        lambda time, gap: min(time, gap) >= 1.5,
        "The time is {time:.1f} times the mean, and the gap {gap:.1f} times. We ask for 1.5.",
        time=_at(large, "seconds", k2=20) / large["seconds"].mean() if len(large) else None,
        gap=_at(large, "gap", k2=20) / large["gap"].mean() if large["gap"].any() else None,
    )
    paper.claim(
        "At 140 jobs, the relative gap is smaller with weights than without.",
        lambda weighted, unweighted: weighted < unweighted,
        "{weighted:.1f}% against {unweighted:.1f}%, and 3.8% against 8.3% in the paper.",
        weighted=_at(weighted, "relative_gap", jobs=_LARGEST),
        unweighted=_at(unweighted, "relative_gap", jobs=_LARGEST),
    )
    paper.claim(
        "At 140 jobs, the algorithm is faster with weights than without.",
        lambda weighted, unweighted: weighted < unweighted,
        "{weighted:.3f} s against {unweighted:.3f} s on average.",
        weighted=_at(weighted, "seconds", jobs=_LARGEST),
        unweighted=_at(unweighted, "seconds", jobs=_LARGEST),
    )


def _step_claims(paper: Paper, runs: pd.DataFrame) -> None:
    paper.claim(
        "No run takes more than 20,000 iterations.",
        lambda most: most <= 20_000,
        "The most is {most:,.0f}.",
        most=runs["stat_iterations"].max(),
    )
    adjustments: list[tuple[str, dict[str, float], float, float]] = [
        ("without weights, given ρ = 0.5", {"step": 0.5}, 38.4, 3.4),
        ("with weights, given ρ = 2.6 and sd = 80", {"step": 2.6, "patience": 80}, 66.4, 15.8),
    ]
    for text, changes, was, became in adjustments:
        generic, adjusted = run_by_all(runs, _lagrangean(paper, **changes))
        paper.claim(
            f"At n = 140, K1 = 1 and K2 = 20 {text}, the gap falls by more than half.",
            lambda before, after: after <= before / 2,
            f"From {{before:.1f}} to {{after:.1f}}, and from {was} to {became} in the paper.",
            before=generic["gap"].mean(),
            after=adjusted["gap"].mean(),
        )
    plain, improved = run_by_all(_lagrangean(paper, improvements=False), runs)
    paper.claim(
        "The improvements of section 6 help the algorithm to converge.",
        lambda before, after: after < before,
        "The gap is {before:.2f}% without them and {after:.2f}% with them.",
        before=plain["relative_gap"].mean(),
        after=improved["relative_gap"].mean(),
    )


def _model_claims(paper: Paper, runs: pd.DataFrame) -> None:
    paper.claim(
        "The master sequence is much shorter than n(n + 1)/2.",
        lambda share: share < 0.5,
        "It is {share:.0%} of that on average. We ask for less than half.",
        share=(runs["stat_positions"] / (runs["jobs"] * (runs["jobs"] + 1) / 2)).mean(),
    )
    weighted, unweighted = (runs[runs["weighted"] == flag] for flag in (True, False))
    lengths = pivot(unweighted, "stat_positions", ["jobs", "k2"])
    ratios = (lengths / paper.published("table-3")["mean length"]).dropna()
    paper.claim(
        "The reductions leave master sequences as short as those of Table 3.",
        lambda most, **_: most <= _ALLOWANCE,
        "Ours are {least:.2f} to {most:.2f} times as long, the most at n, K2 = {row}. We allow 1.25.",
        least=ratios.min(),
        most=ratios.max(),
        row=ratios.idxmax() if len(ratios) else None,
    )
    paper.claim(
        "With weights, the reduced D is very often 0.",
        lambda share: share > 0.5,
        "With the corrected D, it is 0 at {share:.0%} of an instance's positions. We ask for more than half.",
        share=1 - (weighted["stat_positions_past_due"] / weighted["stat_positions"]).mean(),
    )

    def linear(improvements: bool) -> pd.DataFrame:
        solved = paper.runs("master-lp", reductions=True, improvements=improvements)
        return solved.dropna(subset="stat_relaxation")

    def rise(low: pd.DataFrame, high: pd.DataFrame, value: str) -> pd.Series:
        return 100 * (high[value] - low[value]) / high["stat_total_weight"]

    dual, primal = run_by_all(runs, linear(True))
    paper.claim(
        "The Lagrangean bound is that of the linear relaxation.",
        lambda short, **_: short <= 0.5,
        "Rounded up, they are equal on {equal} of {count} instances, and the Lagrangean bound is lower by "
        "{short:.2f}% of the total weight on average. We allow 0.5%.",
        short=rise(dual, primal, "lower_bound").mean(),
        equal=int((dual["lower_bound"] == primal["lower_bound"]).sum()),
        count=len(dual),
    )
    paper.claim(
        "The Lagrangean algorithm is faster than a linear programming solver.",
        lambda dual, primal, **_: dual < primal,
        "{dual:.3f} s against {primal:.3f} s for HiGHS on average, at up to {jobs:.0f} jobs.",
        dual=dual["seconds"].mean(),
        primal=primal["seconds"].mean(),
        jobs=dual["jobs"].max(),
    )
    plain, improved = run_by_all(linear(False), linear(True))
    rises = rise(plain, improved, "stat_relaxation")
    paper.claim(
        "The tighter start times of section 6 raise the linear bound.",
        lambda raised, **_: raised > 0,
        "It rises on {raised} of {count} instances. The largest change is {most:.2f}% of the weight.",
        raised=int((rises > 1e-4).sum()),
        count=len(rises),
        most=rises.abs().max(),
    )


def _hardest_class(paper: Paper) -> None:
    variants: dict[str, dict[str, float]] = {
        "the paper's": {},
        "ρ = 0.5": {"step": 0.5},
        "ρ = 2.6, sd = 80": {"step": 2.6, "patience": 80},
        "sd = 400": {"patience": 400},
    }
    rows = {}
    for case, flag in _CASES.items():
        for name, changes in variants.items():
            runs = _lagrangean(paper, **changes)
            runs = runs[(runs["jobs"] == _LARGEST) & (runs["k1"] == 1) & (runs["k2"] == 20)]
            runs = runs[runs["weighted"] == flag]
            if len(runs):
                rows[f"{case}: {name}"] = runs[["gap", "stat_iterations", "seconds"]].mean()
    if rows:
        ours = pd.DataFrame(rows).T.rename(columns={"stat_iterations": "iterations"})
        formats = {"gap": "{:.1f}", "iterations": "{:,.0f}", "seconds": "{:.2f}"}
        paper.own_table("steps", "Step parameters at n = 140, K1 = 1, K2 = 20", ours, "parameters", formats)


def _exact_methods(paper: Paper, lagrangean: pd.DataFrame) -> None:
    exact = {name: paper.runs(name) for name in _EXACT}
    for case, flag in _CASES.items():
        open_gaps = lagrangean[lagrangean["weighted"] == flag]
        ours = {"Lagrangean gap": pivot(open_gaps, "relative_gap", "jobs")}
        for name, runs in exact.items():
            if len(runs := runs[runs["weighted"] == flag]):
                solved, count = (pivot(runs, "solved", "jobs", how=how) for how in ("sum", "count"))
                ours[f"{name} proven"] = solved.map("{:.0f}".format) + "/" + count.map("{:.0f}".format)
                ours[f"{name} mean s"] = pivot(runs, "seconds", "jobs")
                ours[f"{name} max s"] = pivot(runs, "seconds", "jobs", how="max")
        if len(ours) > 1:
            formats = {name: "{:.2f}%" if name.endswith("gap") else "{:.3f}" for name in ours}
            note = "Times include the runs that reached their limit."
            paper.own_table(f"exact-{case}", f"Closing the gap: {case} jobs", ours, "n", formats, note)
