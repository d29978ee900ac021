"""Which method leads a suite, and whether the differences between its methods are real.

Seeds are averaged first, so that the pairs of a test are instances and more seeds add no false certainty.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from stepcore.report import rank_tests
from stepcore.report.data import SHIFT_SECONDS, answered, longest_limit
from stepcore.report.quality import with_deviations
from stepcore.report.rank_tests import FEWEST_PAIRS, LEVEL
from stepcore.report.tables import Cell, Table, number

# Beyond this many methods, as in a tuning, only the leader's pairs are tested.
_ALL_PAIRS = 20
# In place of a best cost of 0. A difference there then outranks all others, as its deviation would.
_NEARLY_ZERO = 1e-100


@dataclass(frozen=True)
class Standings:
    """The methods' ``scores`` on one measure: a row an instance, lower is better, and missing if not run.

    A mean is over the ``counted`` instances, and ``printed`` makes text of it.
    """

    measure: str
    description: str
    scores: pd.DataFrame
    counted: pd.Series
    printed: Callable[[float], str]

    @cached_property
    def margins(self) -> pd.DataFrame:
        """1 where a row's method has a better mean than a column's on the instances that both ran, or -1."""
        scores = self.scores[self.counted]
        totals = scores.fillna(0).to_numpy().T @ scores.notna().to_numpy(float)
        return pd.DataFrame(np.sign(rank_tests.leads(totals, totals.T)), scores.columns, scores.columns)

    @cached_property
    def order(self) -> list[str]:
        """From the leader down, by how many others a method is behind and ahead of, and then by ranks."""
        behind, ahead = ((self.margins == sign).sum(axis="columns") for sign in (-1, 1))
        ranks = self.scores.rank(axis="columns")
        net_losses = ranks.sub(ranks.mean(axis="columns"), axis="index").sum()
        return list(self.scores.columns[np.lexsort([net_losses, -ahead, behind])])

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """Each pair's test. The leader is chosen by these very runs, so the correction is for all pairs."""
        tested = self.order if len(self.order) <= _ALL_PAIRS else self.order[:1]
        rows = []
        for first, second in itertools.combinations(self.order, 2):
            if len(leads := self.leads(first, second)):
                test = rank_tests.signed_ranks(leads.to_numpy(), first in tested)
                rows.append((first, second, len(leads), *test))
        pairs = pd.DataFrame(
            rows, columns=["method", "against", "instances", *rank_tests.SignedRanks._fields]
        )
        return pairs.assign(holm=rank_tests.holm(list(pairs["p"])))

    def leads(self, first: str, second: str) -> pd.Series:
        """By how much the first is better, on each instance that both ran."""
        one, other = self.scores[first].to_numpy(), self.scores[second].to_numpy()
        both = ~np.isnan(one + other)
        return pd.Series(rank_tests.leads(one[both], other[both]), self.scores.index[both])

    def headline(self) -> str:
        """The leader against the next method, or against the first that it does not beat significantly."""
        leader = self.order[0]
        own = self.pairs[self.pairs["method"] == leader]
        doubtful = own[~((own["holm"] < LEVEL) & (own["effect"] > 0))]
        if ahead := [each for each in self.order if self.margins[leader][each] > 0]:
            return (
                f"No method leads all others on {self.description}. {leader} comes closest, but on the "
                f"instances that they share it has {self._means(leader, ahead[0])}."
            )
        pair = (doubtful if len(doubtful) else own).iloc[0]
        rival, count = pair["against"], pair["instances"]
        instances = "1 instance" if count == 1 else f"{count:,} instances"
        if pair["ties"] == count:
            return f"{leader} and {rival} tie for the lead on {self.description}, on {instances}."
        lead = f"{leader} leads on {self.description}"
        if self.margins.loc[leader, rival] > 0:
            lead += f": {self._means(leader, rival)}"
        else:
            lead += f", ahead of {rival} by ranks alone"
        if math.isnan(pair["p"]):
            return f"{lead}. A test needs {FEWEST_PAIRS} instances, and the two share {count}."
        if doubtful.empty:
            whom = "over every method that it met " if len(self.order) > 2 else ""
            return f"{lead}. The lead {whom}is significant ({_p_clause(own['holm'].max())})."
        if pair["holm"] < LEVEL:
            return f"{lead}. But by ranks, {rival} is significantly better ({_p_clause(pair['holm'])})."
        return f"{lead}. That lead is not significant ({_p_clause(pair['holm'])}, on {instances})."

    def _means(self, first: str, second: str) -> str:
        means = self.scores.loc[self.counted, [first, second]].dropna().mean()
        return f"{self.printed(means[first])}, against {self.printed(means[second])} for {second}"


def standings(runs: pd.DataFrame) -> list[Standings]:
    """For each measure on which methods meet and differ, with the suite's main measure first."""
    kinds = runs.drop_duplicates("variant")["kind"].value_counts()
    exact, bounds = (runs[runs["kind"] == kind] for kind in ("exact", "bound"))
    by_time = [_of_seconds(exact)] if answered(exact).any() else []
    by_cost = _of_deviations(runs[runs["kind"] != "bound"], "objective", "cost", "from the best known cost")
    by_bound = _of_deviations(bounds, "lower_bound", "bound", "of the bound from the best known cost")
    if kinds.get("heuristic", 0) > kinds.get("exact", 0):
        found = [by_cost, *by_time, by_bound]
    else:
        found = [*by_time, by_cost, by_bound]
    found = [each for each in found if len(each.scores.columns)]
    return found[:1] + [each for each in found[1:] if (each.pairs["ties"] < each.pairs["instances"]).any()]


def wilcoxon(measures: Sequence[Standings]) -> Table:
    rows = [
        [*pair[:2], each.measure, *pair[2:], _p_cell(p), _p_cell(adjusted, marked=True)]
        for each in measures
        for *pair, p, adjusted in each.pairs.itertuples(index=False, name=None)
    ]
    headings = [
        "method",
        "against",
        "measure",
        "instances",
        "wins",
        "ties",
        "losses",
        "effect",
        "p",
        "Holm's p",
    ]
    note = (
        "On the instances that both ran, with the seeds averaged. The effect is the rank-biserial "
        "correlation, from -1 if the first method always loses to 1 if it always wins. Holm's p allows for "
        f"all pairs of a measure, and is bold below {LEVEL}. A test needs {FEWEST_PAIRS} instances."
    )
    title = "Wins, ties and losses, with Wilcoxon's signed-rank test"
    return replace(Table.of_rows("wilcoxon", title, headings, rows, {"effect": "{:.2f}"}, note), keys=3)


def friedman(measures: Sequence[Standings]) -> list[Table]:
    """The test and the mean ranks, for the measures on which three or more methods ran enough instances."""
    tests, ranks = [], []
    for each in measures:
        scores = each.scores.dropna()
        if len(scores) >= FEWEST_PAIRS and len(scores.columns) > 2:
            test = rank_tests.friedman(scores.to_numpy())
            tests.append(
                [each.measure, *scores.shape, test.statistic, _p_cell(test.p, True), test.concordance]
            )
            ranked = sorted(zip(test.mean_ranks, scores.columns, strict=True))
            ranks += [[variant, each.measure, len(scores), rank] for rank, variant in ranked]
    headings = ["measure", "instances", "methods", "chi-squared", "p", "Kendall's W"]
    note = (
        "Whether the methods differ at all, on the instances that all ran. "
        "Kendall's W is 1 if every instance ranks them alike, and 0 if the ranks even out."
    )
    formats = dict.fromkeys(("chi-squared", "Kendall's W", "mean rank"), "{:.2f}")
    tables = [
        Table.of_rows("friedman", "Friedman's test", headings, tests, formats, note),
        Table.of_rows("ranks", "Mean ranks", ["method", "measure", "instances", "mean rank"], ranks, formats),
    ]
    return tables if tests else []


def _of_seconds(runs: pd.DataFrame) -> Standings:
    """All runs without an answer count alike, or else a method would gain by a short time limit."""
    seconds = runs["total_seconds"].where(answered(runs), longest_limit(runs))
    scores = _by_instance(runs, pd.Series(np.log(seconds + SHIFT_SECONDS)))

    def printed(mean: float) -> str:
        return f"{number(math.exp(mean) - SHIFT_SECONDS)} s"

    description = "the time to a proof, as a shifted geometric mean"
    return Standings("seconds", description, scores, pd.Series(True, scores.index), printed)


def _of_deviations(runs: pd.DataFrame, value: str, measure: str, of_what: str) -> Standings:
    runs = with_deviations(runs, value)
    scores = _by_instance(runs, 100 * runs["distance"] / runs["best"].abs().clip(lower=_NEARLY_ZERO))
    counted = runs.groupby("instance_id")["best"].first() != 0
    return Standings(measure, f"the mean relative deviation {of_what}", scores, counted, _percent)


def _by_instance(runs: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    """A variant that shares no instance with another has no standing."""
    scores = values.groupby([runs["instance_id"], runs["variant"]]).mean().unstack("variant")
    return scores.loc[:, scores[scores.count(axis="columns") > 1].notna().any()]


def _percent(value: float) -> str:
    return f"{number(value)}%"


def _p_cell(p: float, marked: bool = False) -> Cell:
    if math.isnan(p):
        return Cell.of(None)
    return Cell(p, "< 0.001" if p < 0.001 else f"{p:.3f}", "significant" * (marked and p < LEVEL))


def _p_clause(p: float) -> str:
    text = _p_cell(p).text
    return f"Wilcoxon with Holm's correction, p {text if text.startswith('<') else f'= {text}'}"
