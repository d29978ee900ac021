"""The jobs of an experiment. Every cluster job plans again, so this reads little and is deterministic.

A file's name holds a hash of all that decides its content: instances, code version, parameters and limits.
So a job runs exactly when its file is missing, and a change never overwrites an earlier result.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from stepcore.db.layout import RESULTS, digest, to_json
from stepcore.experiment import limits
from stepcore.experiment.batches import Batch, batches
from stepcore.experiment.catalogue import catalogue
from stepcore.experiment.config import chosen_suites
from stepcore.experiment.entries import Entry, entries
from stepcore.experiment.grids import matches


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
        return limits.job_minutes(self.runs, self.entry.settings["time_limit"], attempt)

    def megabytes(self, attempt: int) -> int:
        settings = self.entry.settings
        return limits.job_megabytes(settings["memory_limit"], settings.get("memory_request"), attempt)


class Plan:
    """``batches`` and ``shards`` are by path, and each shard comes after those that it inherits from."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        suites = chosen_suites(config)
        self.config = json.loads(json.dumps(config, default=str))
        self.retry_errors = self.config.pop("retry_errors", False) in (True, "true")
        self.batches: dict[str, Batch] = {}
        self.shards: dict[str, Shard] = {}
        self.titles = {name: suite["title"] for name, suite in suites.items() if "title" in suite}
        solvers = catalogue(config.get("methods") or {})
        for name, suite in suites.items():
            cut = batches(name, suite)
            listed = entries(name, suite, solvers)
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
        return {"config": self.config, "titles": self.titles, "files": files}

    def _add(self, suite: str, batch: Batch, listed: list[Entry]) -> None:
        instances = batch.path
        self.batches[instances] = batch
        paths: dict[Entry, str] = {}
        for entry in listed:
            if runs := batch.replicates * sum(matches(cell, entry.where) for cell in batch.cells):
                inherited = [paths[source] for source in entry.sources if source in paths]
                spec = to_json({"setup": entry.setup(), "own": entry.solver.own, "where": entry.where})
                name = f"{batch.label}.{digest([spec, instances, inherited], 10)}.parquet"
                path = paths[entry] = f"{RESULTS}/runs/{suite}/{entry.solver.name}/{name}"
                self.shards[path] = Shard(path, entry, instances, inherited, runs, spec)
