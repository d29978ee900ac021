"""Looking after the experiment's folder: its lock, its database, and whether that is up to date."""

import errno
import fcntl
import json
import os
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stepcore.db import layout
from stepcore.db.journal import close_journals, journal_files
from stepcore.db.reading import REVISIONS, VIEWS, missing_locks, reading
from stepcore.errors import InputError, StepcoreError
from stepcore.experiment.jobs import Jobs, handed_on

# The database is no rule's output, since Snakemake deletes those. This file stands in for it.
LOADED = layout.RESULTS / "loaded"
CHECKED = layout.RESULTS / "checked"
# The uids of each suite's planned runs at the last load, which spare the next plan from looking for them.
_FINISHED = layout.RESULTS / "finished.json"


def loaded_state(fingerprint: str) -> str:
    """The content of `LOADED`. It changes with the plan and the results, and if the database is lost."""
    marks = [path.exists() and layout.file_mark(path) for path in (layout.DATABASE, layout.PLAN)]
    files = [layout.parquet_files(layout.RESULTS), journal_files(layout.RESULTS)]
    return layout.digest([fingerprint, marks, files, REVISIONS, VIEWS])


def is_loaded(fingerprint: str) -> bool:
    """Whether this plan was run to its end, and nothing has changed since."""
    return LOADED.exists() and LOADED.read_text() == loaded_state(fingerprint)


def finished_suites(fingerprints: Mapping[str, str]) -> dict[str, list[str]]:
    """The uids of those suites that were run to their end, and whose plan and files are the same since."""
    noted = json.loads(_FINISHED.read_bytes()) if _FINISHED.exists() else {}
    return {suite: noted[state] for suite, state in _suite_states(fingerprints).items() if state in noted}


def _note_finished(fingerprints: Mapping[str, str]) -> None:
    query = "SELECT uid FROM instances JOIN runs ON instance_id = instances.id WHERE suite = ? AND planned"
    with reading(layout.DATABASE) as connection:
        noted = {
            state: [uid for (uid,) in connection.execute(query, [suite])]
            for suite, state in _suite_states(fingerprints).items()
        }
    layout.write_text(_FINISHED, json.dumps(noted))


def _suite_states(fingerprints: Mapping[str, str]) -> dict[str, str]:
    files = layout.parquet_files(layout.RESULTS) | journal_files(layout.RESULTS)
    states = {}
    for suite, fingerprint in fingerprints.items():
        own = {name: mark for name, mark in files.items() if f"/{suite}/" in name or layout.is_merged(name)}
        states[suite] = layout.digest([fingerprint, own])
    return states


def adopt(record: Mapping[str, Any]) -> None:
    """Make this plan the one that loads follow, and put the database where it says."""
    if database := record["config"].get("database"):
        _link_database(Path(database).expanduser().resolve())
    layout.DATABASE.parent.mkdir(exist_ok=True)
    if cause := missing_locks(layout.DATABASE):
        print(f"stepcore: the load will fail, since {cause}", file=sys.stderr)
    layout.write_text(layout.PLAN, json.dumps(record))


def load_finished(jobs: Jobs) -> int:
    """The load step, once all jobs are done. Returns the number of new runs."""
    from stepcore.db.loader import load

    # A user's own `onstart` takes the place of ours. A plan that is loaded already has no record.
    if jobs.record:
        adopt(jobs.record)
    close_journals(layout.RESULTS)
    for note in layout.RESULTS.rglob(handed_on(Path("*")).name):
        note.unlink()
    added = load()
    _note_finished(jobs.suite_fingerprints)
    layout.write_text(LOADED, loaded_state(jobs.fingerprint))
    return added


def lock() -> None:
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
