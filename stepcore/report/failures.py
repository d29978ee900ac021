"""What must be read before any figure: failures, and warnings about how a table was read."""

import sqlite3
from dataclasses import dataclass
from typing import NamedTuple

from stepcore.report.links import instance_cell, suite_cell
from stepcore.report.tables import COST, Table

OWN_FAULTS = "own-files"


class Fault(NamedTuple):
    """Of a query or a paper of the user's."""

    where: str
    file: str
    cause: str


@dataclass(frozen=True)
class _Listing:
    """A table whose query starts with a suite and an instance."""

    name: str
    title: str
    note: str
    query: str
    has_page: bool = True

    def table(self, connection: sqlite3.Connection, only: str | None) -> Table:
        """For the index, or for ``only`` one suite's page, which leaves out the first column."""
        root, skipped, where = ("", 0, "") if only is None else ("../../", 1, "WHERE suite = :suite")
        cursor = connection.execute(f"SELECT * FROM ({self.query}) {where}", {"suite": only})
        rows = (
            [suite_cell(root, suite), instance_cell(root, suite, name) if self.has_page else name, *rest]
            for suite, name, *rest in sorted(cursor, key=lambda row: list(map(str, row)))
        )
        headings = [column[0] for column in cursor.description][skipped:]
        return Table.of_rows(
            self.name, self.title, headings, (row[skipped:] for row in rows), COST, self.note
        )


_FAILURES = (
    _Listing(
        "contradictions",
        "Contradictions",
        "A checked schedule refutes each claim.",
        """SELECT f.suite, f.instance, f.variant AS method, coalesce(r.lower_bound, r.status) AS claims,
                  (SELECT min(variant) FROM history WHERE problem_id = r.problem_id AND objective = r.best)
                      AS "refuted by",
                  r.best AS "with a schedule of", r.proof
           FROM failures AS f JOIN history AS r USING (run_id) WHERE cause = 'contradiction' """,
    ),
    _Listing(
        "unreadable",
        "Tables that could not be read, and generators that failed",
        "Mend each, and run the experiment again.",
        "SELECT suite, instance, message FROM failures WHERE cause = 'unreadable'",
        has_page=False,
    ),
    _Listing(
        "errors",
        "Runs that failed",
        "Their logs are under logs/runs/. `--config retry_errors=true` runs the errors again.",
        """SELECT suite, instance, variant AS method, cause, message, seed FROM failures
           WHERE cause NOT IN ('unreadable', 'contradiction')""",
    ),
)

_WARNINGS = _Listing(
    "warnings",
    "Warnings about job tables",
    "Each table was solved as it was read, which may not be as you meant it.",
    """SELECT suite, instance,
              (SELECT best FROM best_results WHERE suite = w.suite AND instance = w.instance) AS cost,
              message AS warning
       FROM reading_warnings AS w""",
)


def failures(connection: sqlite3.Connection, suite: str | None = None) -> list[Table]:
    """The tables that have rows, for a suite's page or else for the index."""
    return [table for listing in _FAILURES if (table := listing.table(connection, suite)).rows]


def own_faults(faults: list[Fault]) -> list[Table]:
    """For the index, if there are any."""
    note = "The rest of the report stands. Mend each, and run `stepcore report` or the experiment again."
    table = Table.of_rows(OWN_FAULTS, "Your tables and papers that failed", Fault._fields, faults, note=note)
    return [table] if faults else []


def warnings(connection: sqlite3.Connection, suite: str | None = None) -> Table:
    return _WARNINGS.table(connection, suite)
