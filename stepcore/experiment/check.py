"""The last step: fail if methods contradict each other, and otherwise say how the experiment went."""

from pathlib import Path

from stepcore.db.reading import reading
from stepcore.errors import StepcoreError

_SHOWN = 10


class ContradictionError(StepcoreError):
    """One method's checked schedule refutes another's bound."""


def check(database: Path) -> str:
    with reading(database) as connection:
        refuted = connection.execute(
            "SELECT suite, instance, variant, coalesce('a bound of ' || lower_bound, 'no schedule'),"
            " refuted_by, objective FROM contradictions WHERE planned"
        ).fetchall()
        runs, solved, errors = connection.execute(
            "SELECT count(*), total(solved), total(status = 'error') FROM results WHERE planned"
        ).fetchone()
    if refuted:
        lines = [
            f"  {suite}/{instance}: {variant} claims {claim}, but {other} has a schedule of {cost}"
            for suite, instance, variant, claim, other, cost in refuted[:_SHOWN]
        ]
        raise ContradictionError(
            "\n".join([f"methods contradict each other in {len(refuted)} runs:", *lines])
        )
    remedy = " (--config retry_errors=true runs them again)" if errors else ""
    return f"{runs:,} runs, {solved:,.0f} proven, {errors:,.0f} errors{remedy}, no contradictions."
