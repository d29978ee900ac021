"""The one entry point to every method."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stepcore.errors import InputError, UnsupportedProblemError
from stepcore.io import read
from stepcore.io.formats.sources import Source
from stepcore.methods import auto, registry
from stepcore.methods.method import Kind, Method
from stepcore.problem import Instance, Schedule, evaluate
from stepcore.problem.conflict import conflicting_jobs
from stepcore.problem.grid import Reduction
from stepcore.result import Progress, Result, in_input_units
from stepcore.runtime.run import Progress as RunProgress
from stepcore.runtime.run import Run, Stop

_MOST_THREADS = 1024
# For each job: what it takes to check and write the answer, which the time limit must leave room for.
_REPORTING_SECONDS = 4e-6


def solve(
    instance: Instance | Source,
    method: str | Method = "auto",
    time_limit: float | None = None,
    *,
    memory_limit: float | None = None,
    seed: int = 0,
    threads: int | str = 1,
    gap: float = 0.0,
    parameters: Mapping[str, Any] | None = None,
    start: Schedule | None = None,
    multipliers: ArrayLike | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_schedule: Callable[[Schedule], None] | None = None,
) -> Result:
    """Solve an instance. At a limit or Ctrl-C, return the best schedule and bound so far.

    Parameters
    ----------
    instance
        Or a table that `read` takes with no option, such as a DataFrame or a path.
    method
        A name from ``stepcore methods``, or ``auto`` for the fastest exact method that fits.
    time_limit
        Seconds of wall time.
    memory_limit
        Megabytes that the whole process may hold. By default, half of the machine's memory.
    seed
        Fixes every random choice.
    threads
        The cores to use, or ``"all"``. Only with one does a seed always give the same schedule.
    gap
        Stop once the proven gap is at most this many per cent.
    parameters
        The method's own parameters.
    start, multipliers
        A feasible schedule to start from, such as an earlier result's ``solution``, and Lagrangean
        multipliers. Both are in the instance's whole numbers.
    on_progress
        Called at each better schedule or bound, with costs in the input's units.
    on_schedule
        Called before that with each better schedule, in the instance's whole numbers.
    """
    for name, limit in (("time", time_limit), ("memory", memory_limit)):
        if limit is not None and not limit > 0:
            raise InputError(f"the {name} limit must be above 0, not {limit}")
    if not 0 <= seed < 2**63:
        raise InputError(f"the seed must be from 0 to 2**63 - 1, not {seed}")
    if not 0 <= gap <= 100:
        raise InputError(f"the gap must be from 0 to 100 per cent, not {gap}")
    cores = _cores(threads)
    instance = instance if isinstance(instance, Instance) else read(instance)
    if start is not None:
        evaluate(instance, start)  # A fault here is the caller's, not the method's.
    began = time.perf_counter()
    reduction = Reduction.of(instance, start)
    instance = reduction.reduced
    spent = time.perf_counter() - began
    chosen = _fitting_method(instance, method)
    function, arguments = chosen.load(), chosen.parameters(parameters or {})

    reported = None

    def report(progress: RunProgress) -> None:
        nonlocal reported
        if on_schedule is not None and run.schedule is not None and run.schedule is not reported:
            on_schedule(reduction.restore(reported := run.schedule))
        if on_progress is not None:
            on_progress(in_input_units(progress, reduction, spent))

    seconds = (
        None if time_limit is None else max(time_limit - spent - _REPORTING_SECONDS * instance.jobs, 0.0)
    )
    run = Run(
        instance,
        time_limit=seconds,
        memory_limit=memory_limit,
        seed=seed,
        threads=cores,
        gap=gap,
        on_progress=report,
        stated=reduction.stated,
    )
    if start is not None:
        run.offer(reduction.reduce(start))
    if multipliers is not None:
        run.multipliers = np.array(multipliers, dtype=np.float64) / reduction.cost_factor
        if run.multipliers.shape != (instance.jobs,) or not np.isfinite(run.multipliers).all():
            raise InputError("multipliers must hold one finite number for each job")
    if chosen.kind is not Kind.HEURISTIC or instance.jobs == 0:
        run.raise_bound(instance.least_cost)
    if instance.jobs == 0:
        run.offer_sequence([])
    else:
        with _halting_on_interrupt(run):
            try:
                function(run, **arguments)
            except MemoryError:
                run.halt(Stop.MEMORY_LIMIT)
    if run.infeasible and not run.conflict:
        run.conflict = conflicting_jobs(instance)
    return Result.of(run, chosen.name, reduction, spent, chosen.proof)


def _cores(threads: int | str) -> int:
    if threads == "all":
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not str(threads).isdecimal() or not 1 <= int(threads) <= _MOST_THREADS:
        raise InputError(
            f"threads must be 'all' or a whole number from 1 to {_MOST_THREADS:,}, not {threads!r}"
        )
    return int(threads)


def _fitting_method(instance: Instance, method: str | Method) -> Method:
    if method == "auto":
        method = auto.choose(instance)
    chosen = method if isinstance(method, Method) else registry.find(method)
    if objection := chosen.scope.objection(instance):
        raise UnsupportedProblemError(f"{chosen.name} does not take {objection}; it takes {chosen.scope}")
    return chosen


@contextmanager
def _halting_on_interrupt(run: Run) -> Iterator[None]:
    """Turn the first Ctrl-C into an orderly stop, unless the caller handles the signal in its own way."""
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        yield
        return

    def halt(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        run.halt(Stop.INTERRUPTED)

    signal.signal(signal.SIGINT, halt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
