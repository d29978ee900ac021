"""The solve step: one method on a shard of instances, doing only the runs that are not stored yet."""

import json
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from stepcore.db import parquet
from stepcore.db.layout import MERGED, RESULTS, file_mark, merged_runs, spare_name
from stepcore.db.parquet import Row
from stepcore.errors import StepcoreError
from stepcore.experiment.catalogue import Solver
from stepcore.experiment.environment import environment
from stepcore.experiment.journal import in_other_journals, journal_of
from stepcore.experiment.limits import hard_megabytes, hard_seconds
from stepcore.experiment.runs import Setup, perform
from stepcore.grids import matches

_SECONDS_TO_WRITE = 30


class RetryError(StepcoreError):
    """The job needs more than it was given. Its finished runs are in the journal."""


def solve_shard(
    spec: Mapping[str, Any],
    instances: Path,
    inherited: Sequence[Path],
    output: Path,
    minutes: float = math.inf,
    megabytes: float = math.inf,
    cores: float = math.inf,
) -> None:
    """``minutes``, ``megabytes`` and ``cores`` are what the whole job was given."""
    end = time.monotonic() + 60 * minutes - _SECONDS_TO_WRITE
    if _is_finished(output):
        return
    setup, solver = Setup(**spec["setup"]), Solver(spec["setup"]["method"], spec["own"])
    solver.preload()
    _check_version(solver, setup)
    chosen = _chosen(instances, spec)
    sources = [{run["instance"]: run for run in parquet.read(path)} for path in inherited]
    earlier = [[runs[row["instance"]] for runs in sources if row["instance"] in runs] for row in chosen]
    tasks = list(map(setup.task, chosen, earlier))
    machine, marks = environment(), _marks(solver)

    with journal_of(output) as journal:
        if _is_finished(output):
            return
        stored = _stored(output, chosen[0]["suite"], set(tasks), setup) if chosen else []
        done = {run["task"]: run for run in [*stored, *journal.rows]}
        for task, row, starts in zip(tasks, chosen, earlier, strict=True):
            if task in done:
                print(f"{row['instance']}: already stored")
                continue
            if cores < setup.threads:
                raise StepcoreError(f"{setup.variant} needs {setup.threads} cores, not --cores {cores:g}")
            if time.monotonic() + hard_seconds(setup.time_limit) > end:
                raise RetryError(f"a run of {setup.time_limit:g} s would pass the job's {minutes:g} minutes")
            run = perform(setup, solver, row, starts) | {"environment": machine}
            if run["stop"] == "killed" and megabytes < hard_megabytes(setup.memory_limit):
                raise RetryError(f"{row['instance']} was killed, in a job of only {megabytes:,g} MB")
            if _marks(solver) != marks:  # A program is read afresh for each run.
                _check_version(Solver(solver.name, solver.own), setup)
            journal.add(run)
            done[task] = run
            print(f"{row['instance']}: {run['status']} in {run['seconds']:.3f} s", run.get("message", ""))
        # Where there are no locks, a second submission may have finished meanwhile.
        target = spare_name(output) if parquet.is_whole(output) else output
        parquet.write(target, parquet.RUNS, [done[task] for task in tasks])


def _is_finished(output: Path) -> bool:
    """The executor forces every job on its node, and a job may be submitted twice."""
    if finished := parquet.is_whole(output):
        print(f"{output} is already finished")
    return finished


def _check_version(solver: Solver, setup: Setup) -> None:
    if solver.code_version != setup.code_version:
        raise StepcoreError(
            f"the code of {setup.method} has changed since the experiment began; run it again"
        )


def _marks(solver: Solver) -> list[str | bool]:
    return [path.exists() and file_mark(path) for path in solver.own_files]


def _chosen(instances: Path, spec: Mapping[str, Any]) -> list[Row]:
    rows = [
        row
        for row in parquet.read(instances)
        if matches(json.loads(row["instance_parameters"]) | {"replicate": row["replicate"]}, spec["where"])
    ]
    return [row for row in rows[slice(*spec.get("part", [None]))] if row["error"] is None]


def _stored(output: Path, suite: str, tasks: set[str], setup: Setup) -> Iterator[Row]:
    """The runs, oldest first, that other shards of this suite and method, or colleagues', hold for these."""
    found = [run for run in in_other_journals(output) if run["task"] in tasks]
    # Schema 0001 filed merged runs in one folder.
    for folder in (output.parent, RESULTS / merged_runs(suite, setup.method), RESULTS / "runs" / MERGED):
        for path in folder.glob("*.parquet"):
            try:
                if any(row["task"] in tasks for row in parquet.read(path, ["task"])):
                    found += [run for run in parquet.read(path) if run["task"] in tasks]
            except FileNotFoundError:
                continue
            except parquet.DamagedFileError as error:
                print(error)
    return filter(setup.is_answered_by, sorted(found, key=lambda run: run["started_at"]))
