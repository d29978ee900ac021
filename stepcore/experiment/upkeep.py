"""What the main Snakemake process does to the experiment's folder once it is clear that jobs will run."""

import errno
import fcntl
import json
import os
import shutil
import sys
from functools import cache
from pathlib import Path

from stepcore.db import layout
from stepcore.db.reading import missing_locks
from stepcore.errors import InputError, StepcoreError
from stepcore.experiment.plan import Plan


@cache
def begin(plan: Plan) -> None:
    """Take the folder, record the plan, and arrange that Snakemake finds the right files missing."""
    _lock()
    if plan.config.get("database"):
        _link_database(Path(plan.config["database"]).expanduser().resolve())
    layout.DATABASE.parent.mkdir(exist_ok=True)
    if cause := missing_locks(layout.DATABASE):
        print(f"stepcore: the load will fail, since {cause}", file=sys.stderr)
    layout.write_text(layout.PLAN, json.dumps(plan.record()))
    if plan.retry_errors:
        _set_aside_errors(plan)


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


def _link_database(target: Path) -> None:
    """Move the database, and leave a link in its usual place, so that every tool still finds it."""
    link = layout.DATABASE
    target = target / link.name if target.is_dir() else target
    present = link.resolve()
    if target == present:
        return
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        if present.is_file() and present.stat().st_size:
            if target.exists():
                raise InputError(f"database: both {target} and {present} exist; move one of them away")
            for suffix in ("-journal", ""):
                if Path(f"{present}{suffix}").exists():
                    with layout.replacing(Path(f"{target}{suffix}")) as scratch:
                        shutil.copyfile(f"{present}{suffix}", scratch)
        link.parent.mkdir(exist_ok=True)
        link.unlink(missing_ok=True)
        Path(f"{link}-journal").unlink(missing_ok=True)
        if target != link.resolve():
            link.symlink_to(target)
    except OSError as error:
        raise InputError(f"database: cannot keep it as {target}: {error.strerror}") from None


def _set_aside_errors(plan: Plan) -> None:
    """Rename the shards with errors, and those that inherit from them. Their good runs are used again."""
    from stepcore.db import parquet
    from stepcore.experiment.journal import journal_path

    renamed: set[str] = set()
    for name, shard in plan.shards.items():
        path = Path(name)
        if path.exists() and (
            renamed.intersection(shard.inherited)
            or any(row["status"] == "error" for row in parquet.read(path, ["status"]))
        ):
            journal_path(path).unlink(missing_ok=True)
            path.rename(layout.spare_name(path))
            renamed.add(name)
