"""Checking an archive: its files, every schedule in it, and that it gives the same tables here."""

import json
import sqlite3
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib.metadata import version
from itertools import groupby
from pathlib import Path
from typing import Any

from stepcore.db import layout
from stepcore.db.copying import UnsoundDatabaseError, copy_rows
from stepcore.db.proofs import exact_solvers
from stepcore.db.reading import REVISIONS, reading
from stepcore.db.stored import schedule_columns, stored_instance, stored_schedule
from stepcore.errors import StepcoreError
from stepcore.experiment import same_tables
from stepcore.experiment.unpacking import INPUTS, OWN_PAPERS, TABLES, VERSIONS, unpack
from stepcore.methods.registry import METHODS
from stepcore.problem import Instance, job_times
from stepcore.result import Status
from stepcore.runtime.run import Proof

_RUNS = """
    SELECT problem_id, suite, instance, instance_hash, jobs, machines, objective_name, variant, solver,
           status, objective, lower_bound, proof, min(seconds, inherited_seconds) AS least_seconds, d.*
    FROM history LEFT JOIN run_details AS d USING (run_id) ORDER BY problem_id
"""
_MALFORMED = (StepcoreError, ValueError, TypeError, LookupError, OverflowError, RecursionError, MemoryError)
_STATUSES = {*Status, "error"}
_EXACT = exact_solvers({}) | {name for name, method in METHODS.items() if method.proof is Proof.EXACT}


@dataclass
class Audit:
    """``proofs`` counts those of the report by what they rest on. The last two are not checked."""

    schedules: int = 0
    tables: int = 0
    faults: list[str] = field(default_factory=list)
    proofs: Counter[str] = field(default_factory=Counter)
    rendered: bool = False
    own_paper_tables: int = 0
    outdated_tables: list[str] = field(default_factory=list)


def audit(source: Path, folder: Path, max_size: float | None = None) -> Audit:
    """Unpack into ``folder``, and render the report there. Each stage needs the one before to pass."""
    found = Audit(faults=unpack(source, folder, max_size))
    if found.faults:
        return found
    with tempfile.TemporaryDirectory() as scratch:
        database = Path(scratch, layout.DATABASE.name)
        try:
            revision, misleading = copy_rows(folder / layout.DATABASE, database)
        except UnsoundDatabaseError as error:
            return Audit(faults=[f"{layout.DATABASE} is not a sound store: {error}"])
        with reading(database) as connection:
            check_runs(connection, found)
            if runs_are_sound := not found.faults:
                _check_bounds(connection, found)
        found.faults += [f"{layout.DATABASE} misleads: {each}" for each in misleading]
        if runs_are_sound and not misleading:
            _check_tables(database, folder, found, is_earlier=revision != REVISIONS[-1])
    return found


def check_runs(connection: sqlite3.Connection, found: Audit) -> None:
    cursor = connection.cursor()
    cursor.row_factory = sqlite3.Row
    for problem, group in groupby(cursor.execute(_RUNS), lambda run: run["problem_id"]):
        runs = list(map(dict, group))
        query = "SELECT data, instance_hash FROM problems WHERE id = ?"
        data, filed_under = connection.execute(query, [problem]).fetchone()
        try:
            instance, content = stored_instance({"data": data}), layout.digest(json.loads(data), 24)
        except _MALFORMED as error:
            found.faults.append(f"{runs[0]['suite']}/{runs[0]['instance']} is no instance: {error}")
            continue
        facts = (content, content, instance.jobs, instance.machines, instance.objective)
        for run in runs:
            found.schedules += run["job_starts"] is not None
            stated = (filed_under, run["instance_hash"], run["jobs"], run["machines"], run["objective_name"])
            faults = (
                _faults(instance, run) if stated == facts else ["was run on other data than those stored"]
            )
            found.faults += [
                f"{run['suite']}/{run['instance']}: {run['variant']} {fault}" for fault in faults
            ]


def _faults(instance: Instance, run: dict[str, Any]) -> list[str]:
    faults = [*_faults_of_schedule(instance, run), *_faults_of_labels(run)]
    if not faults and not _progress_fits(run):
        faults.append("has a progress that does not lead to its answer")
    return faults


def _faults_of_schedule(instance: Instance, run: dict[str, Any]) -> Iterator[str]:
    cost, bound = run["objective"], run["lower_bound"]
    if run["job_starts"] is None:
        if cost is not None or run["status"] in ("optimal", "feasible"):
            yield "has no schedule to show for its answer"
        return
    try:
        ours = schedule_columns(instance, schedule := stored_schedule(run))
    except _MALFORMED as error:
        yield f"has a schedule that breaks a rule: {error}"
        return
    # The view `schedules` shows these if they are there, even where they need not have been stored.
    for name, times in (("job_ends", "end"), ("job_setup_starts", "setup_start")):
        if run[name] is not None and name not in ours:
            ours[name] = layout.to_json(getattr(job_times(instance, schedule), times).tolist())
    if ours["objective"] != cost:
        yield f"says that its schedule costs {cost}, but it costs {ours['objective']}"
    elif wrong := [name for name in ours if ours[name] != run[name]]:
        yield f"has {' and '.join(wrong)} that do not follow from its schedule"
    elif run["status"] == "infeasible" or (run["status"] == "optimal" and bound != cost):
        yield f"is called {run['status']}, with a schedule of {cost} and a bound of {bound}"


def _faults_of_labels(run: dict[str, Any]) -> Iterator[str]:
    if run["status"] not in _STATUSES:
        yield f"has the unknown status {run['status']!r}"
    if run["least_seconds"] < 0:
        yield "took less than no time"
    possible: set[str | None] = {None}
    if run["lower_bound"] is not None or run["status"] == "infeasible":
        possible = {Proof.TRUSTED, Proof.EXACT} if run["solver"] in _EXACT else {Proof.TRUSTED}
    if run["proof"] not in possible:
        yield f"cannot have the proof {run['proof']!r}"


def _progress_fits(run: dict[str, Any]) -> bool:
    """Whether no point claims more than the run's answer, which is checked."""
    cost, bound, infeasible = run["objective"], run["lower_bound"], run["status"] == "infeasible"
    try:
        return all(
            seconds >= 0 and (high is None or high >= cost) and (low is None or infeasible or low <= bound)
            for seconds, high, low in json.loads(run["progress"] or "[]")
        )
    except _MALFORMED:
        return False


def _check_bounds(connection: sqlite3.Connection, found: Audit) -> None:
    query = "SELECT suite, instance, variant, message FROM failures WHERE cause = 'contradiction'"
    found.faults += ["{}/{}: {} {}".format(*row) for row in connection.execute(query)]
    found.proofs.update(
        proof for (proof,) in connection.execute("SELECT proof FROM seed_results WHERE solved")
    )


def _check_tables(database: Path, folder: Path, found: Audit, is_earlier: bool) -> None:
    from stepcore.report.pages import render

    theirs, ours = folder / TABLES, folder / layout.REPORTS
    try:
        render(database, ours, folder / INPUTS)
    except Exception as error:
        found.faults.append(f"no report can be rendered from its runs: {type(error).__name__}: {error}")
        return
    found.rendered = True
    found.own_paper_tables = len(list((folder / OWN_PAPERS).rglob("*.csv")))
    # An earlier release had fewer tables.
    roots = [theirs] if is_earlier else [theirs, ours]
    files = (path.relative_to(root) for root in roots for path in root.rglob("*") if path.is_file())
    names = sorted({name for name in files if name.suffix in (".csv", ".tex")})
    matches = same_tables.agrees if is_earlier else same_tables.is_same
    differing = [name for name in names if not matches(theirs / name, ours / name)]
    hint, outdated = _other_version(folder, is_earlier), set()
    for name in differing:
        # The papers' tables have been revised since, even where they have kept their headings.
        is_revised = name.parts[0] == "papers" or not same_tables.has_its_columns(theirs / name, ours / name)
        if is_earlier and is_revised:
            outdated.add(name.with_suffix(""))
        else:
            found.faults.append(f"{TABLES / name} is not what the runs give here{hint}")
    found.tables = len(
        {name.with_suffix("") for name in names} - {name.with_suffix("") for name in differing}
    )
    found.outdated_tables = [(TABLES / name).as_posix() for name in sorted(outdated)]


def _other_version(folder: Path, is_earlier: bool) -> str:
    software = json.loads((folder / VERSIONS).read_bytes()).get("archived_with")
    made_by = software.get("stepcore") if isinstance(software, dict) else None
    if made_by != version("stepcore"):
        return f"; it was made by stepcore {made_by}"
    return "; it was made by an earlier stepcore" if is_earlier else ""
