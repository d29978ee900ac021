"""One call of HiGHS, kept within the time limit, the memory limit and Ctrl-C of a run."""

import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import highspy
import numpy as np

from stepcore.dual.fixed_point import FloatArray
from stepcore.runtime.run import Run, Stop

_Event = highspy.cb.HighsCallbackType
_POLL_SECONDS = 0.02
# How long a run waits at a limit for HiGHS to reach its next callback.
_GRACE_SECONDS = 0.5


def run_lp(highs: Any, run: Run) -> None:
    """Both LP solvers ask at each iteration whether to stop."""

    def callback(_event: Any, _message: str, _news: Any, reply: Any, _data: None) -> None:
        reply.user_interrupt = run.clock.expired()

    _prepare(highs, run, callback, _Event.kCallbackSimplexInterrupt, _Event.kCallbackIpmInterrupt)
    if (
        highs.run() == highspy.HighsStatus.kError
        and highs.getModelStatus() == highspy.HighsModelStatus.kNotset
    ):
        # The calling program has used HiGHS with more threads, and their number is fixed until a reset.
        highs.resetGlobalScheduler(True)
        highs.run()
    _record(highs, run)


def run_mip(
    highs: Any, run: Run, on_solution: Callable[[FloatArray], None], on_bound: Callable[[float], None]
) -> bool:
    """Pass on each better solution and bound. False if the run is at a limit and HiGHS has yet to notice.

    HiGHS makes no callback during presolve or the root LP, which may take minutes. So it runs in a thread,
    while this one stays free for Ctrl-C and the limits.
    """
    inbox: queue.SimpleQueue[FloatArray | float | BaseException | None] = queue.SimpleQueue()
    stop, best_bound = threading.Event(), -np.inf

    def callback(event: Any, _message: str, news: Any, reply: Any, _data: None) -> None:
        nonlocal best_bound
        if event == _Event.kCallbackMipImprovingSolution:
            inbox.put(np.array(news.mip_solution))
            return
        if news.mip_dual_bound > best_bound:
            best_bound = news.mip_dual_bound
            inbox.put(best_bound)
        reply.user_interrupt = stop.is_set()

    def work() -> None:
        try:
            highs.run()
            inbox.put(None)
        except BaseException as failure:
            inbox.put(failure)

    _prepare(highs, run, callback, _Event.kCallbackMipInterrupt, _Event.kCallbackMipImprovingSolution)
    worker, give_up_at = threading.Thread(target=work, daemon=True), np.inf
    worker.start()
    try:
        while run.clock.seconds() < give_up_at:
            if run.done:
                stop.set()
            if run.clock.expired():
                give_up_at = min(give_up_at, run.clock.seconds() + _GRACE_SECONDS)
            with suppress(queue.Empty):
                match inbox.get(timeout=_POLL_SECONDS):
                    case None:
                        worker.join()
                        _record(highs, run)
                        return True
                    case BaseException() as failure:
                        raise failure
                    case float(bound):
                        on_bound(bound)
                    case np.ndarray() as solution:
                        on_solution(solution)
    finally:
        stop.set()
    return False


def _prepare(highs: Any, run: Run, callback: Callable[..., None], *events: Any) -> None:
    highs.setCallback(callback, None)
    for event in events:
        highs.startCallback(event)
    # The clock of HiGHS runs on over all solves of one model.
    highs.setOptionValue("time_limit", highs.getRunTime() + run.seconds_left)


def _record(highs: Any, run: Run) -> None:
    info = highs.getInfo()
    counts = info.simplex_iteration_count, info.ipm_iteration_count, info.crossover_iteration_count
    run.stats["iterations"] = run.stats.get("iterations", 0) + sum(max(count, 0) for count in counts)
    if info.mip_node_count >= 0:
        run.stats["nodes"] = run.stats.get("nodes", 0) + info.mip_node_count
    if highs.getModelStatus() == highspy.HighsModelStatus.kMemoryLimit:
        run.halt(Stop.MEMORY_LIMIT)
