"""Work in a forked process, which is killed at the limits of a run.

While CP-SAT presolves or loads a large model, it heeds no limit for minutes. A thread could not be stopped.
"""

import gc
import math
import os
import signal
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from typing import Any, NoReturn

import psutil

from stepcore.errors import SolverError
from stepcore.runtime.run import Run, Stop

_POLL_SECONDS = 0.005
# How long the work has for its last words, once it is asked to stop.
_GRACE_SECONDS = 0.05


class Line:
    """The work's link to its caller. It may set ``on_stop``, to be asked to stop before it is killed."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._turn = connection, threading.Lock()
        self.on_stop: Callable[[], None] = lambda: None

    def tell(self, news: Any) -> None:
        with self._turn:
            self._connection.send(news)

    def await_stop(self) -> NoReturn:
        """The caller's death also ends the wait, so the work never outlives it by long."""
        try:
            self._connection.poll(None)
            self.on_stop()
            time.sleep(1)
        finally:
            os._exit(0)


def run_forked(run: Run, work: Callable[[Line], None], hear: Callable[[Any], None]) -> None:
    """Pass on what ``work`` tells until it returns or the run is cut short, and raise what it raises."""
    ours, theirs = Pipe()
    with ours:
        with theirs:
            if (pid := os.fork()) == 0:
                ours.close()
                _serve(work, Line(theirs))
        child = psutil.Process(pid)
        try:
            _listen(run, child, ours, hear)
        except (EOFError, ConnectionError, psutil.NoSuchProcess):
            if not run.done:
                raise SolverError(f"the solver's process died, with exit code {child.wait()}") from None
        finally:
            if child.is_running():
                child.kill()
                child.wait()


def _listen(run: Run, child: psutil.Process, connection: Connection, hear: Callable[[Any], None]) -> None:
    shared, give_up_at = child.memory_info().rss, math.inf
    while run.clock.seconds() < give_up_at:
        if child.memory_info().rss - shared >= run.bytes_left:
            run.halt(Stop.MEMORY_LIMIT)
            return
        # At a proof the work ends by itself, and its last word may yet show that the proof was wrong.
        if give_up_at == math.inf and (run.clock.expired() if run.proven else run.done):
            give_up_at = run.clock.seconds() + _GRACE_SECONDS
            connection.send(None)
        if connection.poll(_POLL_SECONDS):
            match connection.recv():
                case None:
                    return
                case BaseException() as failure:
                    raise failure
                case news:
                    hear(news)


def _serve(work: Callable[[Line], None], line: Line) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches both processes, and is the caller's.
        gc.freeze()  # A collection would copy every page of the caller's objects.
        watcher = threading.Thread(target=line.await_stop)
        watcher.start()
        try:
            work(line)
            line.tell(None)
        except Exception as failure:
            line.tell(failure)
        watcher.join()
    finally:
        os._exit(1)
