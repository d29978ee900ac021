"""What a run is expected to take: what like runs took, or else what its suite says, or else its limits."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import cache
from statistics import fmean
from typing import NamedTuple

from stepcore.db import parquet
from stepcore.db.layout import MERGED, RESULTS
from stepcore.db.parquet import Row
from stepcore.experiment.entries import Entry
from stepcore.experiment.plan import Shard
from stepcore.experiment.stored import StoredRuns
from stepcore.grids import matches
from stepcore.runtime.run import Stop

# Forking, checking the schedule and writing the row.
_OVERHEAD_SECONDS = 0.02


class Estimate(NamedTuple):
    """The mean seconds and the peak megabytes. Unless they are ``known``, the seconds are the limit."""

    seconds: float
    megabytes: float
    known: bool


class _Seen(NamedTuple):
    """A figure is ``None`` if a lower limit than today's cut a run short, which tells too little."""

    seconds: float | None = None
    megabytes: float | None = None


class Estimator:
    """Runs are alike if their variant and their cell or job table are, under any seed and code version."""

    def __init__(self, stored: Callable[[str, str], StoredRuns]) -> None:
        self._stored = stored
        self._classes = cache(_classes)
        self._like, self._seen = cache(self._like_runs), cache(self._seen_of)

    def estimate(self, shard: Shard, position: int) -> Estimate:
        batch, entry = shard.batch, shard.entry
        cell = batch.parameters[position]
        name, parameters = batch.identities[position]
        keys = (parameters, cell.get("jobs")) if "family" in batch.spec else (name, None)
        close, loose = (self._seen(batch.suite, entry.solver.name, _Limited.of(entry), key) for key in keys)
        rules = [rule for rule in entry.estimates if matches(cell, rule.get("where", {}))]

        def first(figure: str) -> float | None:
            figures = getattr(close, figure), *(rule.get(figure) for rule in rules), getattr(loose, figure)
            return next((each for each in figures if each is not None), None)

        seconds, megabytes = first("seconds"), first("megabytes")
        time_limit, memory_limit = entry.settings["time_limit"], entry.settings["memory_limit"]
        return Estimate(
            (time_limit if seconds is None else min(seconds, time_limit)) + _OVERHEAD_SECONDS,
            memory_limit if megabytes is None else min(megabytes, memory_limit),
            seconds is not None,
        )

    def _like_runs(self, suite: str, method: str) -> dict[tuple[str, Hashable], list[Row]]:
        groups = defaultdict(list)
        for run in self._stored(suite, method):
            if run["stop"] not in ("crashed", "killed", Stop.INTERRUPTED):
                for key in self._classes(suite).get(run["instance"], ()):
                    groups[run["variant"], key].append(run)
        return groups

    def _seen_of(self, suite: str, method: str, entry: "_Limited", key: Hashable) -> _Seen:
        return _summary(self._like(suite, method).get((entry.variant, key), []), entry)


class _Limited(NamedTuple):
    variant: str
    time_limit: float
    memory_limit: float

    @classmethod
    def of(cls, entry: Entry) -> "_Limited":
        return cls(entry.variant, entry.settings["time_limit"], entry.settings["memory_limit"])


def _summary(runs: Sequence[Row], entry: _Limited) -> _Seen:
    """Of each instance, only the runs with the widest limits count."""
    widest: dict[str, tuple[float, float]] = {}
    for run in runs:
        widest[run["instance"]] = max(widest.get(run["instance"], (0, 0)), _limits(run))
    runs = [run for run in runs if _limits(run) == widest[run["instance"]]]
    cut_short = any(
        (run["stop"] == Stop.TIME_LIMIT and run["time_limit"] < entry.time_limit)
        or (run["stop"] == Stop.MEMORY_LIMIT and run["memory_limit"] < entry.memory_limit)
        for run in runs
    )
    if cut_short or not runs:
        return _Seen()
    seconds = fmean(min(run["seconds"], entry.time_limit) for run in runs)
    return _Seen(seconds, max(run["peak_memory"] for run in runs))


def _limits(run: Row) -> tuple[float, float]:
    return run["time_limit"], run["memory_limit"]


def _classes(suite: str) -> dict[str, tuple[Hashable, Hashable]]:
    """For each stored instance, its cell and its number of jobs. A job table has its name and ``None``."""
    found: dict[str, tuple[Hashable, Hashable]] = {}
    for folder in (MERGED, suite):
        for path in sorted((RESULTS / "instances" / folder).glob("*.parquet")):
            with suppress(FileNotFoundError, parquet.DamagedFileError):
                for row in parquet.read(path, ["suite", "instance", "family", "instance_parameters", "jobs"]):
                    if row["suite"] == suite:
                        drawn = row["instance_parameters"], row["jobs"]
                        found[row["instance"]] = drawn if row["family"] else (row["instance"], None)
    return found
