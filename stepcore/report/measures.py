"""The figures that are given by class, each as its table for the whole suite counts it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stepcore.report import quality, summaries
from stepcore.report.anytime import INTEGRALS, TARGET_NOTE, TARGETS, Anytime
from stepcore.report.classes import Measure
from stepcore.report.data import answered, charged_seconds
from stepcore.report.significance import Standings
from stepcore.report.tables import PERCENT


def of_first_seeds(runs: pd.DataFrame) -> Iterator[Measure]:
    exact = runs[runs["kind"] == "exact"]
    note = "Instances proven within the time limit, of those that were run."
    yield Measure.of("solved", "Solved", note, exact, exact["solved"], {"solved": "count"})

    note = "A run with no answer counts as its whole limit. The geometric mean is shifted, as under Times."
    parts = {"geometric": "geometric", "mean": "mean", "worst": "max"}
    yield Measure.of("times", "Seconds", note, runs, charged_seconds(runs, answered(runs)), parts)

    for subject in ("schedule", "bound"):
        note = f"As a share of the larger term. A run with an error or no {subject} counts as 100%."
        gaps, parts = summaries.run_gaps(runs, subject)[0], {"mean": "mean", "worst": "max"}
        yield Measure.of(f"{subject}-gaps", f"Gaps of the {subject}s", note, runs, gaps, parts, PERCENT)


def of_quality(runs: pd.DataFrame) -> Iterator[Measure]:
    """``runs`` are from `quality.with_deviations`."""
    seeded = not runs["reported"].all()
    parts = dict.fromkeys(quality.OVER_SEEDS if seeded else ["mean"], "mean")
    note = "The mean percent above the best known cost, on the instances where that is not 0."
    note += " The parts are of each instance's best, mean and worst seed." * seeded
    note += f" {quality.FAILURE_NOTE}" * bool(runs["failed"].any())
    yield Measure("deviation", "Relative deviation", note, quality.over_seeds(runs), parts, PERCENT)

    note = "The runs, of all seeds, that found the best known cost."
    yield Measure.of("best-found", "Best found", note, runs, runs["distance"] == 0, {"runs": "count"})


def of_anytime(anytime: Anytime) -> Iterator[Measure]:
    means = anytime.by_instance()
    for name in INTEGRALS:
        note = anytime.integral_note()
        yield Measure.of(name.replace(" ", "-"), name.capitalize(), note, means, means[name], {name: "mean"})
    reached = means.dropna(subset=list(TARGETS))
    yield Measure(
        "time-to-target", "Seconds to a target", TARGET_NOTE, reached, dict.fromkeys(TARGETS, "geometric")
    )


def of_wins(standings: Standings) -> Measure:
    leader, *rivals = standings.order
    signs = pd.concat({rival: standings.leads(leader, rival) for rival in rivals}, names=["variant"]).map(
        np.sign
    )
    outcomes = pd.DataFrame({"wins": signs > 0, "ties": signs == 0, "losses": signs < 0})
    note = f"Those of {leader} against each other method, by {standings.measure}, with the seeds averaged."
    parts = dict.fromkeys(outcomes.columns, "sum")
    return Measure("wins", "Wins, ties and losses", note, outcomes.reset_index(), parts)
