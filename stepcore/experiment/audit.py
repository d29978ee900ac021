"""Checking an archive: its files, every schedule in it, and that it gives the same tables here."""

import csv
import json
import math
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib.metadata import version
from itertools import chain, groupby, zip_longest
from pathlib import Path
from typing import Any

from stepcore.db import layout
from stepcore.db.reading import reading
from stepcore.db.store import renew
from stepcore.db.stored import schedule_columns, stored_instance, stored_schedule
from stepcore.errors import StepcoreError
from stepcore.experiment.archive import TABLES, VERSIONS, unpack
from stepcore.problem import Instance

_RUNS = """
    SELECT problem_id, suite, instance, instance_hash, jobs, variant, status, objective, lower_bound, d.*
    FROM history LEFT JOIN run_details AS d USING (run_id) ORDER BY problem_id
"""
_MALFORMED = (StepcoreError, ValueError, TypeError, OverflowError)


@dataclass
class Audit:
    schedules: int = 0
    tables: int = 0
    faults: list[str] = field(default_factory=list)


def audit(source: Path, folder: Path) -> Audit:
    """Unpack into ``folder``, and render the report there. Each stage needs the one before to pass."""
    found = Audit(faults=unpack(source, folder))
    if found.faults:
        return found
    with tempfile.TemporaryDirectory() as scratch:
        # The views and the best costs are worked out afresh, in a copy so that the checksum still holds.
        database = Path(shutil.copy(folder / layout.DATABASE, scratch))
        renew(database)
        with reading(database) as connection:
            check_runs(connection, found)
            if found.faults:
                return found
            query = "SELECT suite, instance, variant, message FROM failures WHERE cause = 'contradiction'"
            found.faults += ["{}/{}: {} {}".format(*row) for row in connection.execute(query)]
        _check_tables(database, folder, found)
    return found


def check_runs(connection: sqlite3.Connection, found: Audit) -> None:
    cursor = connection.cursor()
    cursor.row_factory = sqlite3.Row
    for problem, group in groupby(cursor.execute(_RUNS), lambda run: run["problem_id"]):
        runs = list(map(dict, group))
        try:
            (data,) = connection.execute("SELECT data FROM problems WHERE id = ?", [problem]).fetchone()
            instance, content = stored_instance({"data": data}), layout.digest(json.loads(data), 24)
        except _MALFORMED as error:
            found.faults.append(f"{runs[0]['suite']}/{runs[0]['instance']} is no instance: {error}")
            continue
        for run in runs:
            found.schedules += run["job_starts"] is not None
            other = (run["instance_hash"], run["jobs"]) != (content, instance.jobs)
            faults = ["was run on other data than those stored"] if other else _faults(instance, run)
            found.faults += [
                f"{run['suite']}/{run['instance']}: {run['variant']} {fault}" for fault in faults
            ]


def _faults(instance: Instance, run: dict[str, Any]) -> Iterator[str]:
    cost, bound = run["objective"], run["lower_bound"]
    if run["job_starts"] is None:
        if cost is not None or run["status"] in ("optimal", "feasible"):
            yield "has no schedule to show for its answer"
        return
    try:
        ours = schedule_columns(instance, stored_schedule(run))
    except _MALFORMED as error:
        yield f"has a schedule that breaks a rule: {error}"
        return
    if ours["objective"] != cost:
        yield f"says that its schedule costs {cost}, but it costs {ours['objective']}"
    elif wrong := [name for name in ours if ours[name] != run[name]]:
        yield f"has {' and '.join(wrong)} that do not follow from its schedule"
    elif run["status"] == "infeasible" or (run["status"] == "optimal" and bound != cost):
        yield f"is called {run['status']}, with a schedule of {cost} and a bound of {bound}"


def _check_tables(database: Path, folder: Path, found: Audit) -> None:
    from stepcore.report.pages import render

    theirs, ours = folder / TABLES, folder / layout.REPORTS
    # An archive could bring pages that claim to be up to date.
    shutil.rmtree(ours, ignore_errors=True)
    render(database, ours)
    names = sorted({path.relative_to(root) for root in (theirs, ours) for path in root.rglob("*.csv")})
    differing = [name for name in names if not _same_table(theirs / name, ours / name)]
    found.tables = len(names) - len(differing)
    made_by = json.loads((folder / VERSIONS).read_bytes()).get("archived_with", {}).get("stepcore")
    hint = "" if made_by == version("stepcore") else f"; it was made by stepcore {made_by}"
    found.faults += [f"{TABLES / name} is not what the runs give here{hint}" for name in differing]


def _same_table(one: Path, other: Path) -> bool:
    if not (one.is_file() and other.is_file()):
        return False
    texts = (path.read_text(encoding="utf-8", errors="replace") for path in (one, other))
    cells = (chain.from_iterable([*row, "\n"] for row in csv.reader(text.splitlines())) for text in texts)
    return all(_same_cell(*pair) for pair in zip_longest(*cells, fillvalue="\n\n"))


def _same_cell(one: str, other: str) -> bool:
    """Another processor may round the last digits of a mean differently. Whole numbers must be equal."""
    try:
        return one == other or ("." in one + other and math.isclose(float(one), float(other), rel_tol=1e-11))
    except ValueError:
        return False
