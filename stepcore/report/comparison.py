"""The sections that set a suite's methods against each other, each only if it has something to say."""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from stepcore.report import measures, plots, quality, significance, summaries
from stepcore.report.anytime import Anytime, progress
from stepcore.report.classes import Measure, by_class
from stepcore.report.data import answered, charged_seconds, shifted_geometric_mean
from stepcore.report.figures import Plot, styled
from stepcore.report.looks import Looks
from stepcore.report.tables import Table

_MOST_RIVALS = 6
# A profile of fewer instances says nothing that their own pages do not.
_FEWEST_PROFILED = 3


@dataclass
class Section:
    """``more_tables`` and ``more_plots`` are folded away. ``measures`` are its figures to give by class."""

    name: str
    title: str
    plots: list[Plot] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    more_plots: list[Plot] = field(default_factory=list)
    more_tables: list[Table] = field(default_factory=list)
    measures: list[Measure] = field(default_factory=list)


@dataclass(frozen=True)
class Comparison:
    """``lead`` is the line that opens the page, and ``classes`` is from `by_class`."""

    lead: str
    sections: list[Section]
    classes: dict[str, dict[str, Table]]


def compared(connection: sqlite3.Connection, runs: pd.DataFrame, looks: Looks, folder: Path) -> Comparison:
    """Write the files of the tables and plots. ``runs`` are of every seed."""
    writer, standings = _Writer(connection, runs, looks, folder), significance.standings(runs)
    with styled():
        methods, tests = writer.methods(), list(_significance(standings))
        costs, anytime = list(writer.quality(standings)), list(writer.anytime())
    if costs and (standings[0].measure == "cost" if standings else (runs["kind"] != "exact").all()):
        sections = [*costs, *tests, *anytime, methods]
    else:
        sections = [methods, *tests, *costs, *anytime]
    classes = by_class(runs, [measure for section in sections for measure in section.measures])
    tables = [table for section in sections for table in (*section.tables, *section.more_tables)]
    for table in (*tables, *(table for group in classes.values() for table in group.values())):
        table.save(folder)
    return Comparison(standings[0].headline() if standings else "", sections, classes)


def _significance(standings: list[significance.Standings]) -> Iterator[Section]:
    if standings:
        yield Section(
            "significance",
            "Significance",
            tables=[significance.wilcoxon(standings)],
            more_tables=significance.friedman(standings),
            measures=[measures.of_wins(standings[0])],
        )


@dataclass(frozen=True)
class _Writer:
    connection: sqlite3.Connection
    runs: pd.DataFrame
    looks: Looks
    folder: Path

    def methods(self) -> Section:
        """The first seed's runs make the figures, and the others their spread."""
        runs, exact = self.runs, self.runs[self.runs["kind"] == "exact"]
        provers = exact if len(exact) else runs
        first, first_provers = runs[runs["reported"]], provers[provers["reported"]]
        ranked = _ranked(first_provers)
        solved = [summaries.solved_counts(first_provers)]
        speed = [summaries.speed_ratios(first_provers, ranked[0])] if ranked else []
        always = [summaries.gaps(first), summaries.times(first)]
        profiles = list(self._profiles(provers, ranked))

        section = Section("methods", "Methods", measures=list(measures.of_first_seeds(first)))
        if len(exact):
            section.plots, section.tables = profiles, [*solved, *always, *speed]
        else:  # A heuristic proves an instance only by luck.
            section.tables, section.more_plots, section.more_tables = always, profiles, [*solved, *speed]
        section.more_plots += [*self._scatter(provers, ranked), *self._one_instance(first, first_provers)]
        if len(by_seed := summaries.by_seed(runs)):
            section.more_tables.append(summaries.seeds(by_seed))
            section.more_plots.append(self._seeds(by_seed))
        return section

    def quality(self, standings: list[significance.Standings]) -> Iterator[Section]:
        runs = quality.with_deviations(self.runs[self.runs["kind"] != "bound"])
        missed, has_rivals = runs["distance"].any(), runs["instance_id"].duplicated().any()
        # A heuristic needs something to be measured against. Exact methods must differ, too.
        if not ((missed or has_rivals) if (runs["kind"] == "heuristic").any() else (missed and has_rivals)):
            return
        section = Section("quality", "Quality", tables=[quality.deviations(runs)])
        section.measures = list(measures.of_quality(runs))
        if (runs["deviation"] > 0).any() and runs["instance_id"].nunique() >= _FEWEST_PROFILED:
            note = (
                "The share of a method's runs, of all seeds, that end within so much of the best known cost."
            )
            figure = plots.deviation_profile(runs, self.looks)
            section.plots.append(self._saved(figure, "deviation-profile", "Profile of the deviations", note))
            for costs in (each for each in standings if each.measure == "cost"):
                section.more_plots += self._deviation_scatter(runs, costs)
        yield section

    def anytime(self) -> Iterator[Section]:
        """Where every run ends in a proof, its time says enough."""
        runs = self.runs[self.runs["best"].notna()]
        stopped_short = (runs["kind"] == "heuristic") | ((runs["kind"] == "exact") & ~answered(runs))
        if not (stopped_short.any() and runs["instance_id"].duplicated().any()):
            return
        anytime = Anytime.of(self.connection, runs)
        section = Section("progress", "Anytime behaviour", measures=list(measures.of_anytime(anytime)))
        section.tables = [anytime.table()]
        if runs["instance_id"].nunique() >= _FEWEST_PROFILED:
            note = "The mean over the instances that a method ran. With no schedule yet, the gap is 100%."
            figure = plots.quality_against_time(anytime.curves, self.looks)
            section.plots.append(self._saved(figure, "quality-against-time", "Quality against time", note))
            if anytime.runs["1%"].count():
                note = "The share of a method's runs that have come within 1% of the best known cost."
                figure = plots.time_to_target(anytime.runs[anytime.runs["kind"] != "bound"], "1%", self.looks)
                section.plots.append(self._saved(figure, "time-to-target", "Time to a target", note))
        yield section

    def _profiles(self, runs: pd.DataFrame, ranked: list[str]) -> Iterator[Plot]:
        if runs["solved"].any():
            note = "A line is the first seed's, and its band spans all seeds." * (not runs["reported"].all())
            figure = plots.solved_against_time(runs, self.looks)
            yield self._saved(figure, "solved-against-time", "Solved against time", note)
        if ranked:
            note = "The share of its instances that a method solves within a factor of the fastest."
            figure = plots.performance_profile(runs[runs["reported"]], self.looks)
            yield self._saved(figure, "profile", "Performance profile", note)

    def _scatter(self, runs: pd.DataFrame, ranked: list[str]) -> Iterator[Plot]:
        if ranked and (rivals := _rivals(runs[runs["reported"]], ranked[0], ranked[1:])):
            note = f"Above the line, {ranked[0]} is faster. At a cross, one of the two has no proof."
            note += " Whiskers span the seeds." * (not runs["reported"].all())
            figure = plots.scatter(runs, ranked[0], rivals, self.looks)
            yield self._saved(figure, "scatter", "Instance by instance", note)

    def _deviation_scatter(self, runs: pd.DataFrame, costs: significance.Standings) -> Iterator[Plot]:
        (leader, *others), spread = costs.order, quality.over_seeds(runs)
        if rivals := _rivals(spread, leader, [each for each in others if costs.leads(leader, each).any()]):
            note = f"Above the line, {leader} is better. A dot is the mean of an instance's seeds."
            note += " Whiskers span them." * (not runs["reported"].all())
            figure = plots.deviation_scatter(spread, leader, rivals, self.looks)
            yield self._saved(figure, "deviation-scatter", "Deviations, instance by instance", note)

    def _one_instance(self, runs: pd.DataFrame, provers: pd.DataFrame) -> Iterator[Plot]:
        # The instance that most exact methods ran, and took longest on, has the most to show.
        hardest = provers.dropna(subset="best").groupby("instance")["seconds"].agg(["count", "sum"])
        if len(hardest):
            chosen = runs[runs["instance"] == hardest.sort_values(["count", "sum"]).index[-1]]
            points = progress(self.connection, chosen).join(chosen["variant"], on="run")
            if len(points := points.dropna(subset=["objective", "lower_bound"], how="all")):
                note = f"On {chosen['instance'].iloc[0]}: schedules from above (▼) and bounds from below (▲)."
                figure = plots.bounds_against_time(points, chosen["best"].iloc[0], self.looks)
                yield self._saved(figure, "bounds-against-time", "Bounds against time", note)

    def _seeds(self, by_seed: pd.DataFrame) -> Plot:
        names = {
            "solved": "solved",
            "gap": "mean gap of the schedules, %",
            "seconds": "shifted geometric mean, s",
        }
        figure = plots.seeds(by_seed[list(names)].rename(columns=names), self.looks)
        note = "A dot is one seed, over the instances that all seeds ran."
        return self._saved(figure, "seeds", "Seed by seed", note)

    def _saved(self, figure: Figure, name: str, title: str, note: str) -> Plot:
        return Plot.saved(figure, self.folder, name, title, note)


def _ranked(runs: pd.DataFrame) -> list[str]:
    """By proofs and then by time, or none unless two variants have a proof."""
    if runs.loc[runs["solved"], "variant"].nunique() < 2:
        return []
    groups = runs.assign(charged=charged_seconds(runs)).groupby("variant")
    standing = pd.DataFrame(
        {"open": -groups["solved"].sum(), "time": groups["charged"].agg(shifted_geometric_mean)}
    )
    return list(standing.sort_values(["open", "time"]).index)


def _rivals(runs: pd.DataFrame, leader: str, others: list[str]) -> list[str]:
    """The first of the others that share an instance with the leader."""
    shared = runs["instance_id"].isin(runs.loc[runs["variant"] == leader, "instance_id"])
    met = set(runs.loc[shared, "variant"].unique())
    return [each for each in others if each in met][:_MOST_RIVALS]
