"""The last step: fail for unreadable tables and contradictions, and otherwise say how the experiment went."""

from pathlib import Path

from stepcore.db.layout import REPORTS
from stepcore.db.reading import reading
from stepcore.errors import StepcoreError
from stepcore.files import printable
from stepcore.report.failures import OWN_FAULTS

_SHOWN = 10


def check(database: Path) -> str:
    with reading(database) as connection:
        failures = connection.execute(
            "SELECT cause, suite || '/' || instance || ': ' || variant || ' ', message FROM failures"
            " WHERE planned AND cause IN ('unreadable', 'contradiction')"
        ).fetchall()
        runs, solved, errors = connection.execute(
            "SELECT count(*), total(status IN ('optimal', 'infeasible')), total(status = 'error')"
            " FROM runs WHERE planned"
        ).fetchone()
        (warned,) = connection.execute(
            "SELECT count(*) FROM readings WHERE planned AND warnings != '[]'"
        ).fetchone()
    unreadable = [message for cause, _, message in failures if cause == "unreadable"]
    refuted = [f"  {run}{message}" for cause, run, message in failures if cause == "contradiction"]
    if failures:
        lines = list(dict.fromkeys(unreadable))[:_SHOWN]
        if unreadable:
            lines.append(
                f"Instances that cannot be read or drawn: {len(unreadable):,}. All else is in the report."
            )
        if refuted:
            lines += [f"methods contradict each other in {len(refuted)} runs:", *refuted[:_SHOWN]]
        raise StepcoreError("\n".join(map(printable, lines)))
    remedy = " (--config retry_errors=true runs them again)" if errors else ""
    warnings = f"\nJob tables with warnings, which the report lists: {warned:,}." if warned else ""
    if (REPORTS / f"failures/{OWN_FAULTS}.csv").exists():
        warnings += "\nA table or paper of yours has failed. The report's first page says why."
    return f"{runs:,} runs, {solved:,.0f} proven, {errors:,.0f} errors{remedy}, no contradictions.{warnings}"
