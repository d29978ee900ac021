"""Calling a function in a process of its own, so that no crash, overrun or hang can reach the caller."""

import gc
import math
import os
import resource
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe
from typing import Any, Literal, NoReturn

from stepcore.experiment.processes import containing, kill_tree, peak_megabytes
from stepcore.runtime.memory import MEGABYTE

_POLL_SECONDS = 0.05
_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024

Ending = Literal["returned", "raised", "crashed", "killed", "hung", "overran"]
Tell = Callable[[Any], None]


@dataclass(frozen=True)
class Outcome:
    """``value`` is what the function returned, or else the cause in words. Memory is in megabytes."""

    ending: Ending
    value: Any
    seconds: float
    cpu_seconds: float
    peak_memory: float


def isolated(function: Callable[[Tell], Any], hear: Tell, seconds: float, megabytes: float) -> Outcome:
    """Call ``function`` in a fork, which is killed past either limit. Nothing that it starts outlives it.

    Whatever the function passes to its argument reaches ``hear``, even if it never returns.
    """
    receiver, sender = Pipe(duplex=False)
    sys.stdout.flush()
    sys.stderr.flush()
    spent = _cpu_seconds()
    with receiver, containing() as processes:
        began = looked = time.monotonic()
        pid = os.fork()
        if pid == 0:
            receiver.close()
            _child(function, sender, seconds)
        sender.close()
        answer: tuple[Ending, Any] | None = None
        peak = 0.0
        while answer is None:
            if receiver.poll(_POLL_SECONDS):
                try:
                    answer = _received(receiver, hear)
                except (EOFError, OSError):
                    break
            if answer is None and time.monotonic() - looked >= _POLL_SECONDS:
                peak, looked = peak_megabytes(processes(), peak), time.monotonic()
                if peak > megabytes:
                    answer = "overran", f"killed at {peak:,.0f} MB"
                elif looked - began > seconds:
                    answer = "hung", f"killed after {looked - began:,.1f} s"
        kill_tree(pid)
        _, status, usage = os.wait4(pid, 0)
    ending, value = answer or _death(os.waitstatus_to_exitcode(status))
    peak = max(peak, usage.ru_maxrss * _MAXRSS_BYTES / MEGABYTE)
    return Outcome(ending, value, time.monotonic() - began, _cpu_seconds() - spent, peak)


def _cpu_seconds() -> float:
    """Of all the processes that have ended and been waited for, with their threads."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _received(receiver: Connection, hear: Tell) -> tuple[Ending, Any] | None:
    ending, value = receiver.recv()
    if ending is not None:
        return ending, value
    hear(value)
    return None


def _child(function: Callable[[Tell], Any], sender: Connection, seconds: float) -> NoReturn:
    turn = threading.Lock()

    def send(ending: Ending | None, value: Any) -> None:
        if not sender.closed:
            with turn:
                sender.send((ending, value))

    try:
        # A fork of the function's own would hold the pipe open, and so hide this process's death.
        os.register_at_fork(after_in_child=sender.close)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        # Should the caller be killed, this still ends a hang.
        signal.alarm(min(math.ceil(seconds) + 60, 2**31 - 1))
        # A collection would otherwise copy every page of the caller's objects, on the run's clock.
        gc.freeze()
        answer: tuple[Ending, Any]
        try:
            answer = "returned", function(lambda news: send(None, news))
        except BaseException as error:
            traceback.print_exc()
            answer = "raised", f"{type(error).__name__}: {error}"
        sys.stdout.flush()
        sys.stderr.flush()
        send(*answer)
    finally:
        os._exit(0)


def _death(code: int) -> tuple[Ending, str]:
    if code >= 0:
        return "crashed", f"ended with exit code {code} and no answer"
    if -code in (signal.SIGKILL, signal.SIGTERM):
        return "killed", f"killed from outside by {signal.Signals(-code).name}, perhaps for want of memory"
    return "crashed", f"crashed: {signal.strsignal(-code)} (signal {-code})"
