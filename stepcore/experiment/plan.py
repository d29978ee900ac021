"""The jobs of an experiment. Every cluster job plans again, so this reads little and is deterministic.

A file's name holds a hash of all that decides its content: instances, code version, parameters and limits.
So a job runs exactly when its file is missing, and a change never overwrites an earlier result.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any

from stepcore.db.layout import RESULTS, digest, to_json
from stepcore.experiment import limits
from stepcore.experiment.batches import Batch, batches
from stepcore.experiment.catalogue import catalogue
from stepcore.experiment.config import (
    ConfigError,
    Settings,
    blaming,
    chosen_suites,
    stated_sizes,
    suite_at,
    suite_names,
)
from stepcore.experiment.entries import Entry, entries
from stepcore.experiment.published import read_published
from stepcore.experiment.tables import instance_names, unused_patterns


@dataclass(frozen=True)
class Shard:
    """One job: an entry's ``runs`` on a batch. ``spec`` is what the solve step takes."""

    path: str
    entry: Entry
    instances: str
    inherited: list[str]
    runs: int
    spec: str

    def minutes(self, attempt: int) -> int:
        return limits.job_minutes(self.runs, self.entry.settings["time_limit"], attempt, self.entry.job_hours)

    def megabytes(self, attempt: int) -> int:
        settings = self.entry.settings
        return limits.job_megabytes(settings["memory_limit"], settings.get("memory_request"), attempt)


class Plan:
    """``batches`` and ``shards`` are by path, and each shard comes after those that it inherits from.

    ``notes`` are for the user, about parts of the configuration that have no effect.
    """

    def __init__(self, config: Mapping[str, Any]) -> None:
        suites = chosen_suites(config)
        self.config = json.loads(json.dumps(config, default=str))
        self.retry_errors = self.config.pop("retry_errors", False) in (True, "true")
        self.batches: dict[str, Batch] = {}
        self.shards: dict[str, Shard] = {}
        self.notes: list[str] = []
        self.titles = {name: suite["title"] for name, suite in suites.items() if "title" in suite}
        solvers = catalogue(config.get("methods") or {})
        for name, suite in suites.items():
            cut = batches(name, suite)
            listed = entries(name, suite, solvers, self.notes)
            for pattern in unused_patterns(name, suite) if "files" in suite else []:
                self.notes.append(f"suites.{name}.read: {pattern!r} matches no job table")
            _published(name, suite)
            for batch in cut:
                self._add(name, batch, listed)

    @property
    def files(self) -> list[str]:
        return [*self.batches, *self.shards]

    @property
    def files_of(self) -> dict[str, list[str]]:
        """Each suite's files."""
        found: dict[str, list[str]] = {}
        for path in self.files:
            found.setdefault(path.split("/")[2], []).append(path)
        return found

    @property
    def rules(self) -> dict[str, str]:
        """The name of each method's rule, such as ``exact_refine``."""
        solvers = {shard.entry.solver.name: shard.entry.solver for shard in self.shards.values()}
        rules: dict[str, str] = {}
        for name, solver in sorted(solvers.items()):
            rules[name] = f"{solver.kind}_{name.replace('-', '_')}"
            while list(rules.values()).count(rules[name]) > 1:
                rules[name] += "_"
        return rules

    def record(self) -> dict[str, Any]:
        """What the loader needs to know of the plan."""
        files = [PurePath(path).relative_to(RESULTS).as_posix() for path in self.files]
        return {"config": self.config, "titles": self.titles, "files": files, "suites": self._details}

    @cached_property
    def _details(self) -> dict[str, Settings]:
        """Of every suite, whether or not it runs now. A table that is at none of its sizes was deleted."""
        details, size = {}, self.config.get("size", "quick")
        for name in suite_names(self.config):
            with suppress(ConfigError):
                sized = [
                    suite_at(self.config, name, each) for each in stated_sizes(self.config, name) or [size]
                ]
                tables = [instance_names(name, suite) for suite in sized if "files" in suite]
                details[name] = {
                    "tables": sorted(set().union(*tables)) if tables else None,
                    "published": _published(name, suite_at(self.config, name, size)),
                }
        return details

    def _add(self, suite: str, batch: Batch, listed: list[Entry]) -> None:
        instances = batch.path
        self.batches[instances] = batch
        paths: dict[Entry, list[str]] = {entry: [] for entry in listed}
        for entry in listed:
            runs = batch.count(entry.where)
            most = max(limits.runs_a_job(entry.settings["time_limit"], entry.job_hours), 1)
            inherited = [path for source in entry.sources for path in paths[source]]
            whole = {"setup": entry.setup(), "own": entry.solver.own, "where": entry.where}
            for first in range(0, runs, most):
                spec = to_json(whole if runs <= most else whole | {"part": [first, first + most]})
                name = f"{batch.label}.{digest([spec, instances, inherited], 10)}.parquet"
                path = f"{RESULTS}/runs/{suite}/{entry.solver.name}/{name}"
                self.shards[path] = Shard(path, entry, instances, inherited, min(most, runs - first), spec)
                paths[entry].append(path)


def _published(name: str, suite: Settings) -> list[Settings] | None:
    with blaming(f"suites.{name}.published"):
        return read_published(Path(suite["published"])) if "published" in suite else None
