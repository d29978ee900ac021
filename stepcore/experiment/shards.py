"""The solve step: one method on a shard of instances, doing only the runs that are not stored yet."""

import json
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from stepcore.db import parquet
from stepcore.db.parquet import Row
from stepcore.errors import StepcoreError
from stepcore.experiment.catalogue import Solver
from stepcore.experiment.environment import environment
from stepcore.experiment.grids import matches
from stepcore.experiment.journal import journal_of
from stepcore.experiment.limits import hard_megabytes, hard_seconds
from stepcore.experiment.runs import Setup, perform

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
) -> None:
    """``minutes`` and ``megabytes`` are what the whole job was given."""
    end = time.monotonic() + 60 * minutes - _SECONDS_TO_WRITE
    setup, solver = Setup(**spec["setup"]), Solver(spec["setup"]["method"], spec["own"])
    if solver.code_version != setup.code_version:
        raise StepcoreError(
            f"the code of {setup.method} has changed since the experiment began; run it again"
        )
    chosen = [
        row
        for row in parquet.read(instances)
        if matches(json.loads(row["instance_parameters"]), spec["where"])
    ]
    sources = [{run["instance"]: run for run in parquet.read(path)} for path in inherited]
    earlier = [[runs[row["instance"]] for runs in sources if row["instance"] in runs] for row in chosen]
    tasks = list(map(setup.task, chosen, earlier))
    solver.preload()
    machine = environment()

    with journal_of(output) as journal:
        done = {run["task"]: run for run in [*_stored(output.parent, set(tasks), setup), *journal.rows]}
        for task, row, starts in zip(tasks, chosen, earlier, strict=True):
            if task in done:
                print(f"{row['instance']}: already stored")
                continue
            if time.monotonic() + hard_seconds(setup.time_limit) > end:
                raise RetryError(f"a run of {setup.time_limit:g} s would pass the job's {minutes:g} minutes")
            run = perform(setup, solver, row, starts) | {"environment": machine}
            if run["stop"] == "killed" and megabytes < hard_megabytes(setup.memory_limit):
                raise RetryError(f"{row['instance']} was killed, in a job of only {megabytes:,g} MB")
            journal.add(run)
            done[task] = run
            print(f"{row['instance']}: {run['status']} in {run['seconds']:.3f} s", run.get("message", ""))
        parquet.write(output, parquet.RUNS, [done[task] for task in tasks])


def _stored(folder: Path, tasks: set[str], setup: Setup) -> Iterator[Row]:
    """The runs, oldest first, that earlier shards of this suite and method hold for these tasks."""
    found = []
    for path in folder.glob("*.parquet"):
        try:
            if any(row["task"] in tasks for row in parquet.read(path, ["task"])):
                found += [run for run in parquet.read(path) if run["task"] in tasks]
        except FileNotFoundError:
            continue
        except parquet.DamagedFileError as error:
            print(error)
    return filter(setup.is_answered_by, sorted(found, key=lambda run: run["started_at"]))
