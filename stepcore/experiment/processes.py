"""The processes that a run starts: finding them all, counting their memory once, and ending them."""

import ctypes
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from stepcore.runtime.memory import MEGABYTE

_LISTED = Path(f"/proc/self/task/{os.getpid()}/children").exists()
_PR_SET_CHILD_SUBREAPER = 36


@contextmanager
def containing() -> Iterator[Callable[[], list[psutil.Process]]]:
    """Gives a function that lists the processes started within the block, and ends them all afterwards.

    On Linux that includes those that have left their parent or their session.
    """
    earlier = set(_children(os.getpid()))

    def started() -> list[int]:
        return [pid for pid in _children(os.getpid()) if pid not in earlier]

    _adopt_orphans(True)
    try:
        yield lambda: _trees(started())
    finally:
        # Whatever a process starts as it is being killed turns up in the next round.
        while killed := [pid for pid in started() if kill_tree(pid)]:
            for pid in killed:
                with suppress(ChildProcessError):
                    os.waitpid(pid, 0)
        _adopt_orphans(False)


def kill_tree(pid: int) -> bool:
    """Whether the process itself could be killed."""
    killed = set()
    for process in _trees([pid]):
        with suppress(psutil.Error):
            process.kill()
            killed.add(process.pid)
    return pid in killed


def peak_megabytes(processes: list[psutil.Process], so_far: float) -> float:
    """What the processes hold together, or ``so_far`` if that is more. A page that they share counts once."""
    resident = _megabytes(processes, lambda process: process.memory_info().rss)
    # Working out shares takes milliseconds a gigabyte, so it is done only where it could matter.
    if len(resident) > 1 and sum(resident) > so_far:
        return max(so_far, *resident, sum(_megabytes(processes, _share)))
    return max([so_far, *resident])


def _share(process: psutil.Process) -> int:
    memory = process.memory_full_info()
    return getattr(memory, "pss", memory.uss)


def _megabytes(processes: list[psutil.Process], measure: Callable[[psutil.Process], int]) -> list[float]:
    found = []
    for process in processes:
        with suppress(psutil.Error):
            found.append(measure(process) / MEGABYTE)
    return found


def _trees(roots: Iterable[int]) -> list[psutil.Process]:
    found, waiting = [], list(roots)
    while waiting:
        with suppress(psutil.Error):
            found.append(psutil.Process(waiting.pop()))
            waiting += _children(found[-1].pid)
    return found


def _children(pid: int) -> list[int]:
    """Linux can list them at once, where psutil would read the whole table of processes."""
    if not _LISTED:
        return [child.pid for child in psutil.Process(pid).children()]
    found: list[int] = []
    with suppress(OSError):
        for thread in Path(f"/proc/{pid}/task").iterdir():
            with suppress(OSError):
                found += map(int, (thread / "children").read_text().split())
    return found


def _adopt_orphans(adopt: bool) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, ctypes.c_ulong(adopt))
