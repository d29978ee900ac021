"""How much memory the process holds, and how much it may take by default."""

from functools import cache
from pathlib import Path

import psutil

MEGABYTE = 2**20
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def resident_bytes() -> int:
    return psutil.Process().memory_info().rss


@cache
def default_limit_bytes() -> int:
    """Half of what the machine, or the container, has."""
    available = psutil.virtual_memory().total
    for path in _CONTAINER_LIMITS:
        try:
            available = min(available, int(Path(path).read_text()))
        except (OSError, ValueError):
            continue
    return available // 2
