"""Each run of a plan, and whether it is stored. How earlier jobs were packed plays no part."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from stepcore.db import parquet
from stepcore.db.parquet import Row
from stepcore.experiment.batches import Batch
from stepcore.experiment.entries import Entry
from stepcore.experiment.estimates import Estimate, Estimator
from stepcore.experiment.plan import Plan, Shard
from stepcore.experiment.runs import Setup
from stepcore.experiment.stored import StoredRuns

_COLUMNS = ("suite", "instance", "instance_hash", "instance_parameters", "error")


@dataclass(frozen=True, eq=False, slots=True)
class PlannedRun:
    """The run of a shard on the instance at ``position`` in its batch, which starts from ``earlier``."""

    shard: Shard
    position: int
    earlier: tuple["PlannedRun", ...]
    stored: Row | None

    @property
    def depth(self) -> int:
        """How many generations of runs it inherits from."""
        return max((run.depth + 1 for run in self.earlier), default=0)


class Survey:
    """``left`` has the runs that are not stored, each with what it is expected to take.

    The suites in ``finished`` are not looked at. The uids that it gives for them are ``passed_over``.
    """

    def __init__(self, plan: Plan, finished: Mapping[str, list[str]] | None = None) -> None:
        finished = finished or {}
        self.plan, self.passed_over = plan, [uid for uids in finished.values() for uid in uids]
        self._stored, self._instances = cache(StoredRuns), _KnownInstances()
        self._setup = cache(lambda entry: Setup(**entry.setup()))
        self._found: dict[tuple[str, Entry], dict[int, PlannedRun]] = {}
        for key, shard in plan.shards.items():
            if shard.batch.suite not in finished:
                self._found[key] = self._runs_of(shard)
        self.runs = [run for runs in self._found.values() for run in runs.values()]
        estimator = Estimator(self._stored)
        self.left: dict[PlannedRun, Estimate] = {
            run: estimator.estimate(run.shard, run.position) for run in self.runs if run.stored is None
        }

    def _runs_of(self, shard: Shard) -> dict[int, PlannedRun]:
        entry, instances = shard.entry, self._instances.of(shard.batch)
        sources = [self._found.get((shard.instances, source), {}) for source in entry.sources]
        stored, setup = self._stored(shard.batch.suite, entry.solver.name), self._setup(entry)
        runs = {}
        for position in shard.positions:
            instance = instances[position]
            if instance and instance["error"] is not None:
                continue
            earlier = tuple(source[position] for source in sources if position in source)
            starts = [run.stored for run in earlier if run.stored is not None]
            answer = None
            if instance and len(starts) == len(earlier):
                task = setup.task(instance, starts)
                answer = stored.answer(setup, task, with_errors=not self.plan.retry_errors)
            runs[position] = PlannedRun(shard, position, earlier, answer)
        return runs


class _KnownInstances:
    """Before a batch has its file, some of its instances may be in another, as when a suite has grown."""

    def __init__(self) -> None:
        self._rows: dict[str, Sequence[Row | None]] = {}
        self._files, self._by_identity = cache(_files_by_maker), cache(self._of_maker)

    def of(self, batch: Batch) -> Sequence[Row | None]:
        if batch.path not in self._rows:
            if (path := Path(batch.path)).exists():
                self._rows[batch.path] = parquet.read(path, _COLUMNS)
            else:
                known = self._by_identity(path.parent, path.suffixes[-2])
                self._rows[batch.path] = [known.get(identity) for identity in batch.identities]
        return self._rows[batch.path]

    def _of_maker(self, folder: Path, maker: str) -> dict[tuple[str, str], Row]:
        rows = (row for path in self._files(folder)[maker] for row in parquet.read(path, _COLUMNS))
        return {(row["instance"], row["instance_parameters"]): row for row in rows if row["error"] is None}


def _files_by_maker(folder: Path) -> dict[str, list[Path]]:
    files = defaultdict(list)
    for path in folder.glob("*.*.parquet"):
        files[path.suffixes[-2]].append(path)
    return files
