"""Packing the runs that are left into jobs, by their expected seconds and memory."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from stepcore.db.journal import journal_files
from stepcore.db.layout import RESULTS, digest, parquet_files, to_json
from stepcore.experiment import limits
from stepcore.experiment.batches import Batch
from stepcore.experiment.entries import Entry
from stepcore.experiment.estimates import Estimate
from stepcore.experiment.jobs import Generation, Job, Jobs
from stepcore.experiment.plan import Plan
from stepcore.experiment.stored import runs_folder
from stepcore.experiment.survey import PlannedRun, Survey

# A job holds its rows in memory as it writes them.
_MOST_RUNS = 2000
# Reading a job table counts as drawing twenty instances.
_MOST_INSTANCES, _INSTANCES_A_TABLE = 2000, 20
# Work is spread over the cores, but not in jobs so short that starting or queueing them would count.
_JOBS_A_CORE, _LEAST_SECONDS = 3, 60
_CLUSTER_CORES, _LEAST_CLUSTER_SECONDS = 200, 1800


class _Group(NamedTuple):
    """What the runs of a job have in common. With one ``depth``, no job can need its own runs."""

    depth: int
    suite: str
    method: str
    threads: int
    time_limit: float
    hours: float
    megabytes: int


def pack(survey: Survey, cores: int | None) -> Jobs:
    """``cores`` is ``None`` on a cluster."""
    plan, left = survey.plan, survey.left
    generations = {each.batches[-1][0]: each for each in _generations(plan)}
    made_by = {path: output for output, each in generations.items() for path, _, _ in each.batches}
    # No file of an earlier packing can have one of these names, since it would have changed the hash.
    stored = [parquet_files(RESULTS), journal_files(RESULTS)]
    packing = digest([plan.fingerprint, plan.retry_errors, cores, stored], 10)

    groups = defaultdict(list)
    for run, estimate in left.items():
        groups[_group(run, estimate)].append(run)
    share = _share(sum(estimate.seconds for estimate in left.values()), cores)
    solving: dict[str, Job] = {}
    done_by: dict[PlannedRun, str] = {}
    for group in sorted(groups):
        for runs in _dealt(groups[group], left, _count(group, groups[group], left, share)):
            path = f"{runs_folder(group.suite, group.method)}/{len(solving) + 1}.{packing}.parquet"
            needed = {made_by.get(run.shard.instances) for run in runs}
            needed |= {done_by.get(source) for run in runs for source in run.earlier}
            solving[path] = Job(
                path=path,
                inputs=sorted(filter(None, needed)),
                runs=len(runs),
                seconds=sum(left[run].seconds for run in runs),
                threads=group.threads,
                time_limit=group.time_limit,
                memory_limit=max(run.shard.entry.settings["memory_limit"] for run in runs),
                hours=group.hours,
                first_megabytes=group.megabytes,
                spec=to_json(_spec(runs) | {"packing": packing, "retry_errors": plan.retry_errors}),
            )
            done_by |= dict.fromkeys(runs, path)
    uids = survey.passed_over + [run.stored["uid"] for run in survey.runs if run.stored is not None]
    return Jobs(
        plan.rules,
        plan.fingerprint,
        plan.suite_fingerprints,
        generations,
        solving,
        plan.record(solving, uids),
    )


def _generations(plan: Plan) -> Iterator[Generation]:
    parts: dict[tuple[str, int], list[Batch]] = defaultdict(list)
    load: dict[str, int] = defaultdict(int)
    for path, batch in plan.batches.items():
        if not Path(path).exists():
            parts[batch.suite, load[batch.suite] // _MOST_INSTANCES].append(batch)
            load[batch.suite] += _weight(batch)
    for part in parts.values():
        minutes = 10 + sum(map(_weight, part)) // 100
        yield Generation([(batch.path, batch.spec, batch.version) for batch in part], minutes)


def _weight(batch: Batch) -> int:
    return batch.size * (1 if "family" in batch.spec else _INSTANCES_A_TABLE)


def _group(run: PlannedRun, estimate: Estimate) -> _Group:
    entry, settings = run.shard.entry, run.shard.entry.settings
    return _Group(
        run.depth,
        run.shard.batch.suite,
        entry.solver.name,
        settings["threads"],
        settings["time_limit"],
        entry.job_hours,
        limits.first_megabytes(estimate.megabytes, settings["memory_limit"], settings.get("memory_request")),
    )


def _share(seconds: float, cores: int | None) -> float:
    """The length of job that keeps every core busy until near the end."""
    if cores is None:
        return max(seconds / (_JOBS_A_CORE * _CLUSTER_CORES), _LEAST_CLUSTER_SECONDS)
    return math.inf if cores == 1 else max(seconds / (_JOBS_A_CORE * cores), _LEAST_SECONDS)


def _count(group: _Group, runs: list[PlannedRun], left: Mapping[PlannedRun, Estimate], share: float) -> int:
    """The number of jobs for a group. Runs that would fit even if all hung need no margin."""
    seconds = sum(left[run].seconds for run in runs)
    as_expected = seconds / limits.seconds_a_job(group.time_limit, group.hours)
    at_worst = len(runs) / limits.runs_a_job(group.time_limit, group.hours)
    needed = math.ceil(max(min(as_expected, at_worst), len(runs) / _MOST_RUNS))
    return min(max(needed, math.floor(seconds / share)), len(runs))


def _dealt(runs: list[PlannedRun], left: Mapping[PlannedRun, Estimate], jobs: int) -> list[list[PlannedRun]]:
    """Longest processing time first. Like runs go to different jobs, which evens out a wrong estimate."""
    loads, job_of = [(0.0, job) for job in range(jobs)], {}
    counts = [0] * jobs
    for run in sorted(runs, key=lambda run: -left[run].seconds):
        seconds, job = heapq.heappop(loads)
        job_of[run] = job
        counts[job] += 1
        if counts[job] < _MOST_RUNS:
            heapq.heappush(loads, (seconds + left[run].seconds, job))
    dealt: list[list[PlannedRun]] = [[] for _ in range(jobs)]
    for run in runs:
        dealt[job_of[run]].append(run)
    return dealt


def _spec(runs: list[PlannedRun]) -> dict[str, Any]:
    """Each run is a batch, a position in it, and a lineage: a setup with the lineages of its sources."""
    entries: dict[Entry, int] = {}
    batches: dict[str, int] = {}

    def lineage(run: PlannedRun) -> list[Any]:
        return [entries.setdefault(run.shard.entry, len(entries)), list(map(lineage, run.earlier))]

    listed = [
        [batches.setdefault(run.shard.instances, len(batches)), run.position, lineage(run)] for run in runs
    ]
    return {
        "suite": runs[0].shard.batch.suite,
        "own": runs[0].shard.entry.solver.own,
        "setups": [entry.setup() for entry in entries],
        "batches": list(batches),
        "runs": listed,
    }
