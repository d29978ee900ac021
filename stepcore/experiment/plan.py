"""What an experiment is to run, whatever is stored and however it will be packed into jobs."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any

from stepcore.db.layout import RESULTS, digest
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
from stepcore.report.own_files import own_version


@dataclass(frozen=True)
class Shard:
    """An entry's runs on one batch: on the instances at ``positions``."""

    entry: Entry
    batch: Batch
    positions: list[int]

    @property
    def instances(self) -> str:
        return self.batch.path

    @property
    def runs(self) -> int:
        return len(self.positions)


class Plan:
    """``batches`` are by path, and ``shards`` by that and entry, each after those that it inherits from.

    ``notes`` are for the user, about parts of the configuration that have no effect.
    """

    def __init__(self, config: Mapping[str, Any]) -> None:
        suites = chosen_suites(config)
        self.config = json.loads(json.dumps(config, default=str))
        self.retry_errors = self.config.pop("retry_errors", False) in (True, "true")
        self.batches: dict[str, Batch] = {}
        self.shards: dict[tuple[str, Entry], Shard] = {}
        self.notes: list[str] = []
        self.titles = {name: suite["title"] for name, suite in suites.items() if "title" in suite}
        solvers = catalogue(config.get("methods") or {})
        for name, suite in suites.items():
            cut = batches(name, suite)
            # A generator that cannot be loaded has no parameters to check the entries against.
            is_broken = any("fault" in batch.spec for batch in cut)
            listed = [] if is_broken else entries(name, suite, solvers, self.notes)
            for pattern in unused_patterns(name, suite) if "files" in suite else []:
                self.notes.append(f"suites.{name}.read: {pattern!r} matches no job table")
            _published(name, suite)
            for batch in cut:
                self._add(batch, listed)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that decides which runs there are, what the loader is told, and the user's report."""
        return digest([json.dumps(self.record()), self.suite_fingerprints, own_version(self.config)])

    @cached_property
    def suite_fingerprints(self) -> dict[str, str]:
        """For each suite, a hash of all that decides which runs it has."""
        parts: dict[str, list[Any]] = {}
        for path, batch in self.batches.items():
            parts.setdefault(batch.suite, []).append(path)
        for suite, entry in dict.fromkeys((shard.batch.suite, shard.entry) for shard in self.shards.values()):
            parts[suite].append([entry.setup(), entry.where])
        return {suite: digest(each) for suite, each in parts.items()}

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

    def record(self, outputs: Iterable[str] = (), uids: Iterable[str] = ()) -> dict[str, Any]:
        """For the loader. The planned runs are those in the files ``outputs``, and those with ``uids``."""
        files = [PurePath(path).relative_to(RESULTS).as_posix() for path in (*self.batches, *outputs)]
        described = {"config": self.config, "titles": self.titles, "suites": self._details}
        return described | {"files": files, "runs": list(uids)}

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

    def _add(self, batch: Batch, listed: list[Entry]) -> None:
        self.batches[batch.path] = batch
        for entry in listed:
            if positions := batch.positions(entry.where):
                self.shards[batch.path, entry] = Shard(entry, batch, positions)


def _published(name: str, suite: Settings) -> list[Settings] | None:
    with blaming(f"suites.{name}.published"):
        return read_published(Path(suite["published"])) if "published" in suite else None
