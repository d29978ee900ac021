"""The solve step: a job's runs, but for those that are stored by now."""

import fcntl
import math
import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from stepcore.db import parquet
from stepcore.db.journal import journal_of
from stepcore.db.layout import file_mark, spare_name
from stepcore.db.parquet import Row
from stepcore.errors import StepcoreError
from stepcore.experiment.catalogue import Solver
from stepcore.experiment.environment import environment
from stepcore.experiment.jobs import handed_on
from stepcore.experiment.limits import hard_megabytes, hard_seconds
from stepcore.experiment.runs import Setup, perform
from stepcore.experiment.stored import StoredRuns, in_full

_SECONDS_TO_WRITE = 30


class RetryError(StepcoreError):
    """The job needs more than it was given. Its finished runs are in the journal."""


class _Task(NamedTuple):
    key: str
    setup: Setup
    batch: str
    position: int
    earlier: list[Row]


def work(
    spec: Mapping[str, Any],
    output: Path,
    minutes: float = math.inf,
    megabytes: float = math.inf,
    cores: float = math.inf,
) -> None:
    """``minutes``, ``megabytes`` and ``cores`` are what the whole job has left."""
    end = time.monotonic() + 60 * minutes - _SECONDS_TO_WRITE
    if _is_finished(output):
        return
    first = Setup(**spec["setups"][0])
    if cores < first.threads:
        raise StepcoreError(f"{first.variant} needs {first.threads} cores, not --cores {cores:g}")
    solver = Solver(first.method, spec["own"])
    solver.preload()
    _check_version(solver, first)
    # The jobs of one packing share no run, so each can pass over the others' journals.
    stored_of = cache(lambda method: StoredRuns(spec["suite"], method, except_of=spec["packing"]))
    tasks, stored = list(_tasks(spec, stored_of)), stored_of(first.method)
    sources = in_full(run for task in tasks for run in task.earlier)
    instances, marks = lru_cache(1)(parquet.read), _marks(solver)
    where = {"environment": environment(), "slurm_job_id": os.environ.get("SLURM_JOB_ID")}

    with journal_of(output) as journal, (output.parent / ".lock").open("ab") as locks:
        if _is_finished(output):
            return
        done, found = {run["task"] for run in journal.rows()}, []
        for task in (task for task in tasks if task.key not in done):
            setup, instance = task.setup, instances(Path(task.batch))[task.position]
            with _turn(locks, task.key):
                stored.read_journals()
                if answer := stored.answer(setup, task.key, with_errors=not spec["retry_errors"]):
                    found.append(answer)
                    print(f"{instance['instance']}, {_named(setup)}: already stored")
                    continue
                if time.monotonic() + hard_seconds(setup.time_limit) > end:
                    with handed_on(output).open("a") as note:
                        note.write("+")
                    raise RetryError(
                        f"a run of {setup.time_limit:g} s could pass the job's wall time, so its "
                        f"last {len(tasks) - len(done) - len(found):,} runs go to a retry or the next start"
                    )
                run = perform(setup, solver, instance, [sources[each["uid"]] for each in task.earlier])
                if run["stop"] == "killed" and megabytes < hard_megabytes(setup.memory_limit):
                    raise RetryError(f"{run['instance']} was killed, in a job of only {megabytes:,g} MB")
                if _marks(solver) != marks:  # A program is read afresh for each run.
                    _check_version(Solver(solver.name, solver.own), setup)
                journal.add(run | where)
            done.add(task.key)
            outcome = f"{run['status']} in {run['seconds']:.3f} s"
            print(f"{run['instance']}, {_named(setup)}: {outcome}", run.get("message", ""))
        # Where there are no locks, a second submission may have finished meanwhile.
        target = spare_name(output) if parquet.is_whole(output) else output
        parquet.write(target, parquet.RUNS, [*in_full(found).values(), *journal.rows()])


def _tasks(spec: Mapping[str, Any], stored_of: Callable[[str], StoredRuns]) -> Iterator[_Task]:
    setups = [Setup(**fields) for fields in spec["setups"]]
    names = lru_cache(1)(
        lambda path: parquet.read(Path(path), ["suite", "instance", "instance_hash", "error"])
    )

    def inherited(lineages: Sequence[Any], instance: Row) -> list[Row]:
        runs = []
        for number, theirs in lineages:
            setup = setups[number]
            run = stored_of(setup.method).answer(setup, setup.task(instance, inherited(theirs, instance)))
            if run is None:
                raise StepcoreError(
                    f"the run of {setup.variant} on {instance['instance']} is gone; run again"
                )
            runs.append(run)
        return runs

    for batch, position, (number, lineages) in spec["runs"]:
        path, setup = spec["batches"][batch], setups[number]
        if (instance := names(path)[position])["error"] is None:
            earlier = inherited(lineages, instance)
            yield _Task(setup.task(instance, earlier), setup, path, position, earlier)


@contextmanager
def _turn(locks: BinaryIO, task: str) -> Iterator[None]:
    """Lock a byte that stands for the task, if the file system has locks.

    A job that outlived a killed Snakemake may have the same task, since its runs have been packed again.
    """
    byte = int(task[:7], 16)
    with suppress(OSError):
        fcntl.lockf(locks, fcntl.LOCK_EX, 1, byte)
    try:
        yield
    finally:
        with suppress(OSError):
            fcntl.lockf(locks, fcntl.LOCK_UN, 1, byte)


def _named(setup: Setup) -> str:
    return f"{setup.variant}, seed {setup.seed}"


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
