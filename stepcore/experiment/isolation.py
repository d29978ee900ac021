"""Calling a function in a process of its own, so that no crash, overrun or hang can reach the caller."""

import gc
import math
import os
import signal
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any, Literal, NoReturn

import psutil

from stepcore.runtime.memory import MEGABYTE

_POLL_SECONDS = 0.05
_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024
_LISTED = Path(f"/proc/self/task/{os.getpid()}/children").exists()

Ending = Literal["returned", "raised", "crashed", "killed", "hung", "overran"]


@dataclass(frozen=True)
class Outcome:
    """``value`` is what the function returned, or else the cause in words. Memory is in megabytes."""

    ending: Ending
    value: Any
    seconds: float
    peak_memory: float


def isolated(function: Callable[[], Any], seconds: float, megabytes: float) -> Outcome:
    """Call ``function`` in a fork, which is killed, with all that it started, past either limit."""
    receiver, sender = Pipe(duplex=False)
    sys.stdout.flush()
    sys.stderr.flush()
    began = time.monotonic()
    pid = os.fork()
    if pid == 0:
        _child(function, sender, seconds)
    sender.close()
    answer: tuple[Ending, Any] | None = None
    peak = 0.0
    try:
        while answer is None and not receiver.poll(_POLL_SECONDS):
            peak = max(peak, _tree_megabytes(pid))
            if peak > megabytes:
                answer = "overran", f"killed at {peak:,.0f} MB"
            elif time.monotonic() - began > seconds:
                answer = "hung", f"killed after {time.monotonic() - began:,.1f} s"
        if answer is None:
            with suppress(EOFError, OSError):
                answer = receiver.recv()
    finally:
        kill_tree(pid)
        _, status, usage = os.wait4(pid, 0)
        receiver.close()
    ending, value = answer or _death(os.waitstatus_to_exitcode(status))
    return Outcome(
        ending, value, time.monotonic() - began, max(peak, usage.ru_maxrss * _MAXRSS_BYTES / MEGABYTE)
    )


def kill_tree(pid: int) -> None:
    for process in _tree(pid):
        with suppress(psutil.Error):
            process.kill()


def _child(function: Callable[[], Any], sender: Connection, seconds: float) -> NoReturn:
    try:
        # Should the caller be killed, this still ends a hang.
        signal.alarm(min(math.ceil(seconds) + 60, 2**31 - 1))
        # A collection would otherwise copy every page of the caller's objects, on the run's clock.
        gc.freeze()
        try:
            answer = "returned", function()
        except BaseException as error:
            traceback.print_exc()
            answer = "raised", f"{type(error).__name__}: {error}"
        sys.stdout.flush()
        sys.stderr.flush()
        sender.send(answer)
    finally:
        os._exit(0)


def _death(code: int) -> tuple[Ending, str]:
    if code >= 0:
        return "crashed", f"ended with exit code {code} and no answer"
    if -code in (signal.SIGKILL, signal.SIGTERM):
        return "killed", f"killed from outside by {signal.Signals(-code).name}, perhaps for want of memory"
    return "crashed", f"crashed: {signal.strsignal(-code)} (signal {-code})"


def _tree(pid: int) -> list[psutil.Process]:
    try:
        process = psutil.Process(pid)
        return [process, *(process.children(recursive=True) if _may_have_children(pid) else [])]
    except psutil.Error:
        return []


def _may_have_children(pid: int) -> bool:
    """Linux can say so at once, where psutil would read the whole table of processes."""
    try:
        return any(path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children")) or not _LISTED
    except OSError:
        return True


def _tree_megabytes(pid: int) -> float:
    total = 0
    for process in _tree(pid):
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total / MEGABYTE
