"""What the loader derives from the runs: which of them each view shows, the best figures, and stamps."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from sqlite3 import Connection
from typing import Any, NamedTuple, TypeVar

from stepcore.db.layout import digest, to_json

Item = TypeVar("Item")


class _Run(NamedTuple):
    id: int
    instance: str
    instance_id: int
    family: str | None
    variant: str
    seed: int
    code_version: str
    started_at: str
    status: str
    objective: float | None
    lower_bound: float | None
    seconds: float
    time_limit: float
    planned: bool
    merged: bool
    latest: bool
    reported: bool
    best_of_seed: bool


_RUNS = f"SELECT runs.{', '.join(_Run._fields)} FROM instances JOIN runs ON instance_id = instances.id"

# Every stored schedule was checked, so any run on the same content may give the best cost.
# A bound is taken on trust, so only the runs that the report shows give one.
_BEST = """
    SELECT min(objective), max(CASE WHEN best_of_seed THEN lower_bound END),
           i.id, i.suite, i.best, i.best_bound
    FROM instances AS i
    JOIN instances AS same USING (problem_id)
    JOIN runs ON instance_id = same.id
    WHERE i.problem_id IN (SELECT problem_id FROM instances WHERE suite IN (SELECT value FROM json_each(?)))
    GROUP BY i.id
"""

_SHOWN = (
    """SELECT uid || latest || reported || best_of_seed
       FROM instances JOIN runs ON instance_id = instances.id WHERE suite = :suite ORDER BY 1""",
    """SELECT instance, instance_hash, best, best_bound, replicate, instance_parameters
       FROM instances WHERE suite = :suite ORDER BY 1, 2""",
    "SELECT instance, variant, seed, message FROM failures WHERE suite = :suite ORDER BY 1, 2, 3, 4",
    "SELECT * FROM reading_warnings WHERE suite = :suite ORDER BY 2, 3, 4",
    "SELECT published FROM suite_details WHERE suite = :suite",
    "SELECT value FROM settings WHERE name = 'title:' || :suite",
)
_ANYTHING_SHOWN = """
    SELECT EXISTS (SELECT 1 FROM best_results WHERE suite = :suite)
        OR EXISTS (SELECT 1 FROM failures WHERE suite = :suite)
"""


def mark(connection: Connection, suites: Collection[str], first_new: float = math.inf) -> None:
    """Bring these suites up to date. Runs from the id ``first_new`` have just arrived."""
    for suite in suites:
        connection.execute("INSERT OR IGNORE INTO suite_details (suite) VALUES (?)", [suite])
        _mark_suite(connection, suite, first_new)
    changed = [row for row in connection.execute(_BEST, [to_json(list(suites))]) if row[:2] != row[4:]]
    connection.executemany(
        "UPDATE instances SET best = ?, best_bound = ? WHERE id = ?", [row[:3] for row in changed]
    )
    for suite in {*suites, *(row[3] for row in changed)}:
        connection.execute(
            "UPDATE suite_details SET stamp = ? WHERE suite = ?", [_stamp(connection, suite), suite]
        )


def _mark_suite(connection: Connection, suite: str, first_new: float) -> None:
    (tables,) = connection.execute("SELECT tables FROM suite_details WHERE suite = ?", [suite]).fetchone()
    listed = None if tables is None else set(json.loads(tables))
    unreadable = _mark_readings(connection, suite, listed)
    changes = []
    stored = map(_Run._make, connection.execute(f"{_RUNS} WHERE suite = ?", [suite]))
    for runs in _groups(stored, lambda run: run.instance):
        name, own_table = runs[0].instance, any(not run.merged and run.family is None for run in runs)
        withdrawn = name in unreadable or (own_table and listed is not None and name not in listed)
        latest = set(_latest(runs, first_new))
        seeds = [] if withdrawn else list(_best_of_seeds(runs, first_new))
        reported, best = {each[0] for each in seeds}, {number for each in seeds for number in each}
        for run in runs:
            marks = run.id in latest, run.id in reported, run.id in best
            if marks != (run.latest, run.reported, run.best_of_seed):
                changes.append((*marks, run.id))
    connection.executemany("UPDATE runs SET latest = ?, reported = ?, best_of_seed = ? WHERE id = ?", changes)


def _latest(runs: list[_Run], first_new: float) -> Iterator[int]:
    """The experiment as last run decides, so that undoing a change brings back the earlier runs.

    Elsewhere a result stands until a later run arrives.
    """

    def precedence(run: _Run) -> tuple[Any, ...]:
        return run.planned, run.planned and -run.seed, run.latest or run.id >= first_new, run.started_at

    return (max(variant, key=precedence).id for variant in _variants(runs, precedence))


def _best_of_seeds(runs: list[_Run], first_new: float) -> Iterator[list[int]]:
    """For each variant, the strongest run of each seed under the present code, from the first seed."""

    def precedence(run: _Run) -> tuple[Any, ...]:
        return run.planned, not run.merged, run.reported or run.id >= first_new, run.started_at

    for variant in _variants(runs, precedence):
        version = max(variant, key=precedence).code_version
        seeds = _groups((run for run in variant if run.code_version == version), lambda run: run.seed)
        seeds.sort(key=lambda same: max((run.planned, run.reported, -run.seed) for run in same), reverse=True)
        yield [max(same, key=lambda run: (_strength(run), precedence(run))).id for same in seeds]


def _variants(runs: list[_Run], precedence: Callable[[_Run], Any]) -> list[list[_Run]]:
    """The runs of each variant on one content, since a name means one content at a time."""
    content = max(runs, key=precedence).instance_id
    return _groups((run for run in runs if run.instance_id == content), lambda run: run.variant)


def _strength(run: _Run) -> tuple[Any, ...]:
    """Seconds break no tie, which would report the luckiest of several runs."""
    solved = run.status in ("optimal", "infeasible")
    cost = math.inf if run.objective is None else run.objective
    bound = -math.inf if run.lower_bound is None else run.lower_bound
    in_time = solved and run.seconds <= run.time_limit
    return in_time, solved, run.status != "error", bound - cost, -cost, bound, run.time_limit


def _mark_readings(connection: Connection, suite: str, listed: set[str] | None) -> set[str]:
    """Choose each table's present reading, and return the names of those that cannot be read."""
    # A generator's error stands only while the plan has it, since an instance that is drawn has no reading.
    query = """SELECT instance, id, error, merged FROM readings
               WHERE suite = ? AND (planned OR file NOT GLOB '*.py')
               ORDER BY planned, NOT merged, reported, id"""
    present = {name: rest for name, *rest in connection.execute(query, [suite])}
    kept = {name: row for name, row in present.items() if listed is None or name in listed or row[2]}
    connection.execute(
        "UPDATE readings SET reported = id IN (SELECT value FROM json_each(?)) WHERE suite = ?",
        [to_json([number for number, _, _ in kept.values()]), suite],
    )
    return {name for name, (_, error, _) in kept.items() if error is not None}


def _stamp(connection: Connection, suite: str) -> str | None:
    if connection.execute(_ANYTHING_SHOWN, {"suite": suite}).fetchone() == (0,):
        return None
    return digest([connection.execute(query, {"suite": suite}).fetchall() for query in _SHOWN])


def _groups(items: Iterable[Item], key: Callable[[Item], object]) -> list[list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())
