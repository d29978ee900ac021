"""What the main Snakemake process does to the experiment's folder, around the jobs."""

import errno
import fcntl
import json
import os
import uuid
from pathlib import Path

from stepcore.db import layout
from stepcore.errors import StepcoreError
from stepcore.experiment.plan import Plan
from stepcore.experiment.state import LOADED, loaded_state


def prepare(plan: Plan, dry_run: bool) -> None:
    """Arrange that Snakemake finds the right files missing."""
    if not dry_run:
        _lock()
        layout.write_text(layout.PLAN, json.dumps(plan.record()))
        if plan.retry_errors:
            _set_aside_errors(plan)
    if LOADED.exists() and LOADED.read_text() != loaded_state(plan.record()):
        LOADED.unlink()


def _lock() -> None:
    """Unlike Snakemake's own lock, this one ends with the process, so a killed run needs no unlocking."""
    layout.RESULTS.mkdir(exist_ok=True)
    try:
        fcntl.lockf(
            os.open(layout.RESULTS / "lock", os.O_CREAT | os.O_RDWR, 0o666), fcntl.LOCK_EX | fcntl.LOCK_NB
        )
    except OSError as error:
        # Any other error means that the file system has no locks.
        if error.errno in (errno.EACCES, errno.EAGAIN):
            raise StepcoreError("the experiment is already running in this folder") from None


def _set_aside_errors(plan: Plan) -> None:
    """Rename the shards with errors, and those that inherit from them. Their good runs are used again."""
    from stepcore.db import parquet

    renamed: set[str] = set()
    for name, shard in plan.shards.items():
        path = Path(name)
        if path.exists() and (
            renamed.intersection(shard.inherited)
            or any(row["status"] == "error" for row in parquet.read(path, ["status"]))
        ):
            path.rename(path.with_suffix(f".{uuid.uuid4().hex[:8]}.parquet"))
            renamed.add(name)
