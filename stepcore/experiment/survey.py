"""Each run of a plan, and whether it is stored. How earlier jobs were packed plays no part."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from stepcore.db import parquet
from stepcore.db.parquet import Row
from stepcore.experiment.entries import Entry
from stepcore.experiment.estimates import Estimate, Estimator
from stepcore.experiment.plan import Plan, Shard
from stepcore.experiment.runs import Setup
from stepcore.experiment.stored import StoredRuns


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
    """``left`` has the runs that are not stored, each with what it is expected to take."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._stored, self._instances = cache(StoredRuns), cache(_instances)
        self._setup = cache(lambda entry: Setup(**entry.setup()))
        self._found: dict[tuple[str, Entry], dict[int, PlannedRun]] = {}
        for key, shard in plan.shards.items():
            self._found[key] = self._runs_of(shard)
        self.runs = [run for runs in self._found.values() for run in runs.values()]
        estimator = Estimator(self._stored)
        self.left: dict[PlannedRun, Estimate] = {
            run: estimator.estimate(run.shard, run.position) for run in self.runs if run.stored is None
        }

    def _runs_of(self, shard: Shard) -> dict[int, PlannedRun]:
        entry, instances = shard.entry, self._instances(shard.instances)
        sources = [self._found.get((shard.instances, source), {}) for source in entry.sources]
        stored, setup = self._stored(shard.batch.suite, entry.solver.name), self._setup(entry)
        runs = {}
        for position in shard.positions:
            if instances and instances[position]["error"] is not None:
                continue
            earlier = tuple(source[position] for source in sources if position in source)
            starts = [run.stored for run in earlier if run.stored is not None]
            answer = None
            if instances and len(starts) == len(earlier):
                task = setup.task(instances[position], starts)
                answer = stored.answer(setup, task, with_errors=not self.plan.retry_errors)
            runs[position] = PlannedRun(shard, position, earlier, answer)
        return runs


def _instances(path: str) -> list[Row]:
    """None are known before their file is generated."""
    if not Path(path).exists():
        return []
    return parquet.read(Path(path), ["suite", "instance", "instance_hash", "error"])
