"""The instances and limits that a claim speaks of, and estimates over them from the stored runs."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stepcore.grids import as_list, cells, matches
from stepcore.report.intervals import Figure, Interval
from stepcore.report.tables import label

# Timers and the first page faults blur anything shorter.
_SHORTEST_SECONDS = 0.001
_ACCIDENTS = ("crashed", "killed", "interrupted")
_TOO_LARGE = ("memory-limit", "refused")


@dataclass(frozen=True)
class Sample:
    """One method's runs in a population: the cell of each, and those without a figure, all by instance."""

    population: "Population"
    cells: pd.Series
    unknown: frozenset[Any]
    crashed: frozenset[Any]
    suites: frozenset[str]


@dataclass(frozen=True)
class Estimate:
    interval: Interval
    samples: tuple[Sample, ...]


@dataclass(frozen=True)
class Mean(Estimate):
    """``a - b`` and ``a / b`` estimate the difference and the ratio. Geometric means have only a ratio.

    No instance has a value below ``lowest`` or above ``highest``.
    """

    least: Figure
    most: Figure
    geometric: bool
    lowest: float
    highest: float

    def __sub__(self, other: "Mean") -> Estimate:
        if self.geometric or other.geometric:
            raise TypeError("compare geometric means by their ratio")
        interval = Interval.between(self.least - other.most, self.most - other.least)
        possible = interval.clipped(self.lowest - other.highest, self.highest - other.lowest)
        return Estimate(possible, self.samples + other.samples)

    def __truediv__(self, other: "Mean") -> Estimate:
        (least, most), (other_least, other_most) = (
            (each.least, each.most) if each.geometric else (each.least.log(), each.most.log())
            for each in (self, other)
        )
        interval = Interval.between(least - other_most, most - other_least)
        lowest = self.lowest / other.highest if min(self.lowest, other.lowest) > 0 else 0
        highest = self.highest / other.lowest if other.lowest > 0 else math.inf
        return Estimate(interval.map(_exp).clipped(lowest, highest), self.samples + other.samples)


@dataclass(frozen=True)
class Population:
    """The cells of a paper's ``grid`` that meet any of ``where``, and the limits of its runs.

    Each estimate takes one run an instance, and leaves out the runs of other cells. A value is a column's
    name or a Series like one. Where it is NaN it is unknown, but for lying between ``least`` and ``most``.
    """

    grid: Mapping[str, Any]
    where: Sequence[Mapping[str, Any]]
    time_limit: float = math.inf
    memory_limit: float = math.inf

    @cached_property
    def cells(self) -> set[str]:
        found = {self._key(cell) for cell in cells(self.grid) if matches(cell, list(self.where))}
        if not found:
            raise ValueError(f"no cell of the paper's grid has {list(self.where)}")
        return found

    def __str__(self) -> str:
        def described(where: Mapping[str, Any]) -> str:
            chosen = [cell for cell in cells(self.grid) if matches(cell, where)]
            varied = (name for name in self.grid if len(as_list(self.grid[name])) > 1)
            return ", ".join(f"{name} {_listed([cell[name] for cell in chosen])}" for name in varied)

        return "; or ".join(map(described, self.where))

    def within(self, seconds: float) -> "Population":
        return replace(self, time_limit=seconds)

    def as_run(self, *selections: pd.DataFrame) -> "Population":
        """With the longest time limit that all these runs had. One that finished had time enough."""
        runs = pd.concat([each[["time_limit", "stop"]] for each in selections])
        limits = runs.loc[runs["stop"] != "finished", "time_limit"]
        limit = limits.min() if len(limits) else runs["time_limit"].max()
        return self.within(min(self.time_limit, limit))

    def mean(
        self,
        runs: pd.DataFrame,
        value: str | pd.Series,
        least: float | pd.Series = -math.inf,
        most: float | pd.Series = math.inf,
        geometric: bool = False,
    ) -> Mean:
        # A Series limits only the unknown values, and says nothing of instances that were not drawn.
        lowest = -math.inf if isinstance(least, pd.Series) else least
        highest = math.inf if isinstance(most, pd.Series) else most
        return _mean(*self._sample(runs, value, least, most), geometric, lowest, highest)

    def share(self, runs: pd.DataFrame, holds: pd.Series, among: pd.Series | None = None) -> Estimate:
        """The share of instances, or of those ``among``, for which something holds: true, false or NaN."""
        sample, least, most = self._sample(runs, holds, 0, 1)
        counted = None if among is None else self._sample(runs, among, 1, 1)[1]
        return Estimate(Interval.of_share(least, most, sample.cells, counted), (sample,))

    def work(self, runs: pd.DataFrame, column: str, geometric: bool = False) -> Mean:
        """The mean of something that grows as a run goes on. One that was cut short gives a least value."""
        floor, most = (_SHORTEST_SECONDS, self.time_limit) if column == "seconds" else (0, math.inf)
        spent = runs[column].clip(floor, most)
        # A solver may stop a little before its limit, and has then had all the time that there is.
        timed_out = (runs["stop"] == "time-limit") & (runs["time_limit"] >= self.time_limit)
        if column == "seconds":
            spent = spent.mask(timed_out, most)
        ended = (runs["stop"] == "finished") | (spent == most)
        ends = self._sample(runs, spent.where(ended), spent.fillna(floor), most)
        return _mean(*ends, geometric, floor, most)

    def solved(self, runs: pd.DataFrame) -> pd.Series:
        """1 for a proof within the limits and 0 for none. It is NaN after a crash or at a tighter limit."""
        proved = runs["solved"] & (runs["seconds"] <= runs["time_limit"])
        # A method may plan by its time limit, so even running out of memory says little at a shorter one.
        had_time = (runs["time_limit"] >= self.time_limit) & ~runs["stop"].isin(_ACCIDENTS)
        had_room = (runs["memory_limit"] >= self.memory_limit) | ~runs["stop"].isin(_TOO_LARGE)
        in_time = proved & (runs["seconds"] <= self.time_limit)
        return in_time.astype(float).where(proved | (had_time & had_room))

    def _key(self, cell: Mapping[str, Any]) -> str:
        """Runs from before a family gained a parameter have the first of its values in the grid."""
        return label(tuple(cell.get(name, as_list(values)[0]) for name, values in self.grid.items()))

    def _sample(
        self, runs: pd.DataFrame, value: str | pd.Series, least: float | pd.Series, most: float | pd.Series
    ) -> tuple[Sample, pd.Series, pd.Series]:
        keys = {text: self._key(json.loads(text)) for text in set(runs["instance_parameters"])}
        values = (runs[value] if isinstance(value, str) else value).astype(float)
        cell, instance = runs["instance_parameters"].map(keys), runs["instance_id"]
        inside = cell.isin(self.cells).to_numpy()
        index = pd.Index(instance[inside])
        if not index.is_unique:
            raise ValueError("an estimate takes one run an instance; select them with paper.variant")
        unknown = instance[values.isna() & inside]
        crashed = instance[values.isna() & inside & (runs["status"] == "error")]
        cell, lower, upper = (
            pd.Series(each.to_numpy()[inside], index)
            for each in (cell, values.fillna(least), values.fillna(most))
        )
        return (
            Sample(self, cell, frozenset(unknown), frozenset(crashed), frozenset(runs["suite"][inside])),
            lower.astype(float),
            upper.astype(float),
        )


def _mean(
    sample: Sample, least: pd.Series, most: pd.Series, geometric: bool, lowest: float, highest: float
) -> Mean:
    lowest, highest = min([lowest, *least]), max([highest, *most])
    with np.errstate(divide="ignore"):
        lower, upper = (
            Figure.mean(end.map(np.log) if geometric else end, sample.cells) for end in (least, most)
        )
    interval = Interval.between(lower, upper)
    interval = interval.map(_exp) if geometric else interval
    return Mean(interval.clipped(lowest, highest), (sample,), lower, upper, geometric, lowest, highest)


def _exp(power: float) -> float:
    return math.inf if power > 700 else math.exp(power)


def _listed(values: list[Any]) -> str:
    distinct = list(map(label, dict.fromkeys(values)))
    if len(distinct) > 2 and not isinstance(values[0], str):
        return f"{distinct[0]} to {distinct[-1]}"
    return " or ".join(distinct)
