"""How much memory the process holds, and how much it may take by default."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

MEGABYTE = 2**20
_MEMBERSHIP, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def resident_bytes() -> int:
    return _process(os.getpid()).memory_info().rss


@cache
def _process(pid: int) -> psutil.Process:
    """Making one takes longer than asking it, and a forked child needs its own."""
    return psutil.Process(pid)


@cache
def default_limit_bytes() -> int:
    """Half of what the machine has, or the container or cluster job that the process is in."""
    return min([psutil.virtual_memory().total, *_cgroup_limits()]) // 2


def _cgroup_limits() -> Iterator[int]:
    """Those of the process's own control group and of each above it, in version 1 or 2."""
    try:
        lines = _MEMBERSHIP.read_text().splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in lines):
        if controllers and "memory" not in controllers.split(","):
            continue
        root, name = (
            (_CGROUPS / "memory", "memory.limit_in_bytes") if controllers else (_CGROUPS, "memory.max")
        )
        for folder in (Path(group), *Path(group).parents):
            with suppress(OSError, ValueError):
                yield int((root / folder.relative_to("/") / name).read_text())
