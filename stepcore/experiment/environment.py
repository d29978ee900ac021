"""The hardware and software that a run is stored with."""

import platform
import re
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import psutil

from stepcore.db.layout import to_json
from stepcore.runtime.memory import MEGABYTE


def environment() -> str:
    return to_json(
        {
            "host": platform.node(),
            "cpu": _processor(),
            "cores": psutil.cpu_count(),
            "memory": psutil.virtual_memory().total // MEGABYTE,
            "system": f"{platform.system()} {platform.release()} {platform.machine()}",
            "python": platform.python_version(),
        }
        | {name: _version(name) for name in ("stepcore", "numpy", "highspy")}
        | ({"ortools": found} if (found := _version("ortools")) else {})
    )


def _processor() -> str:
    try:
        match = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    except OSError:
        match = None
    return match[1] if match else platform.processor() or platform.machine()


def _version(name: str) -> str | None:
    try:
        return version(name)
    except PackageNotFoundError:
        return None
