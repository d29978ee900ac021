"""The best that is known of each instance of a suite, alone and beside the published values."""

import re
import sqlite3
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from stepcore.report.data import percent_above
from stepcore.report.links import instance_cell
from stepcore.report.tables import COST, PERCENT, Cell, Table

_OUTCOMES = ("conflict", "better", "worse", "no schedule", "equal", "no value", "not run")


def best_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """The run that speaks for each instance, with the ``status``, ``gap`` and ``proof`` of all its runs."""
    order = ["objective", "open", "failed", "other_seed", "total_seconds", "uid"]
    ranked = runs.assign(
        open=~(runs["solved"] | runs["overran"]),
        failed=runs["status"] == "error",
        other_seed=~runs["reported"],
    )
    best = ranked.sort_values(order).drop_duplicates("instance_id")
    best = best.sort_values("instance", key=_naturally, ignore_index=True)
    cost, bound = best["objective"], best["best_bound"]
    refuted = (bound > best["best"]) | ((best["status"] == "infeasible") & best["best"].notna())
    status = np.select(
        [refuted, cost == bound, cost.notna()], ["contradicted", "optimal", "feasible"], best["status"]
    )
    # Of the runs that reach the best bound. By the alphabet, the strongest proof comes first.
    reaching = runs[(runs["lower_bound"] == runs["best_bound"]) | (runs["status"] == "infeasible")]
    proofs = reaching.sort_values("proof").drop_duplicates("instance_id").set_index("instance_id")["proof"]
    return best.assign(status=status, gap=percent_above(cost, bound), proof=best["instance_id"].map(proofs))


def answers(best: pd.DataFrame, warnings: Mapping[str, list[str]], rejected: Mapping[str, int]) -> Table:
    def warning_cell(name: str) -> Cell:
        count = len(warnings.get(name, ()))
        return Cell(count, f"⚠ {count}", "warned", "#warnings") if count else Cell(0, "")

    columns = {
        "instance": _links(best),
        "jobs": best["jobs"],
        "machines": best["machines"] if (best["machines"] > 1).any() else None,
        "objective": best["objective_name"],
        "status": best["status"],
        "cost": best["objective"],
        "warnings": list(map(warning_cell, best["instance"])) if warnings else None,
        "bound": best["best_bound"],
        "gap": best["gap"],
        "rejected": [rejected.get(name, 0) for name in best["instance"]] if rejected else None,
        "method": best["variant"],
        "seconds": best["seconds"],
        "solver": best["solver"] if (best["solver"] != best["variant"]).any() else None,
        "proof": best["proof"] if best["proof"].count() else None,
    }
    note = "An instance links to its runs, their progress and its Gantt chart."
    if (best["proof"] == "trusted").any():
        note += " A trusted bound rests on the word of another solver, or of a method of your own."
    return _table("answers", "Answers", columns, {"cost": COST, "bound": COST, "gap": PERCENT}, note)


def published(connection: sqlite3.Connection, suite: str, best: pd.DataFrame) -> tuple[Table, int]:
    """The suite's published values beside ours, and the number of those that conflict with ours."""
    query = "SELECT instance, value, bound, seconds AS their_seconds, source FROM published WHERE suite = ?"
    theirs = pd.read_sql_query(query, connection, params=(suite,))
    theirs = theirs.astype(dict.fromkeys(("value", "bound", "their_seconds"), float))
    rows = theirs.merge(best.assign(link=_links(best)), on="instance", how="left")
    rows = rows.assign(outcome=_outcomes(rows), excess=percent_above(rows["objective"], rows["value"]))
    rows = rows.sort_values("outcome", key=lambda outcomes: outcomes.map(_OUTCOMES.index), kind="stable")
    columns = {
        "instance": rows["link"].where(rows["link"].notna(), rows["instance"]),
        "ours is": [Cell.of(name, style="bad" * (name == "conflict")) for name in rows["outcome"]],
        "published value": rows["value"],
        "our cost": rows["objective"],
        "excess": rows["excess"],
        "published bound": rows["bound"] if rows["bound"].count() else None,
        "our bound": rows["best_bound"],
        "published seconds, on other computers": rows["their_seconds"]
        if rows["their_seconds"].count()
        else None,
        "our seconds": rows["total_seconds"],
        "by": rows["variant"],
        "source": rows["source"] if rows["source"].count() else None,
    }
    formats = dict.fromkeys(("published value", "our cost", "published bound", "our bound"), COST)
    table = _table("published", "Published values", columns, formats | {"excess": PERCENT}, _tally(rows))
    return table, int((rows["outcome"] == "conflict").sum())


def _outcomes(rows: pd.DataFrame) -> pd.Series:
    cost, value = rows["objective"], rows["value"]
    denied = (rows["status"] == "infeasible") & value.notna()
    tests = {
        "not run": rows["link"].isna(),
        "conflict": (cost < rows["bound"]) | (value < rows["best_bound"]) | denied,
        "no value": value.isna(),
        "no schedule": cost.isna(),
        "better": cost < value,
        "worse": cost > value,
    }
    return pd.Series(np.select(list(tests.values()), list(tests), "equal"), rows.index, dtype=object)


def _tally(rows: pd.DataFrame) -> str:
    counts = rows["outcome"].value_counts()
    note = (
        f"Of {len(rows):,}: {', '.join(f'{counts[name]:,} {name}' for name in _OUTCOMES if name in counts)}."
    )
    if compared := rows["excess"].count():
        note += f" The mean excess is {rows['excess'].mean():.3f}%, over the {compared:,} with both costs."
    if "conflict" in counts:
        note += " In a conflict, one side's cost is below the other's bound: check how the instance was read."
    if rows["their_seconds"].count():
        note += " Published times are from other computers, so they compare only roughly with ours."
    return note


def _table(name: str, title: str, columns: Mapping[str, Any], formats: Mapping[str, str], note: str) -> Table:
    """Of the columns that are not None."""
    shown = {heading: column for heading, column in columns.items() if column is not None}
    return Table.of_rows(name, title, list(shown), zip(*shown.values(), strict=True), formats, note)


def _naturally(names: pd.Series) -> pd.Series:
    """A key by which ``jobs20`` comes before ``jobs100``."""
    return names.map(lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(20), name) + name)


def _links(best: pd.DataFrame) -> pd.Series:
    cells = [instance_cell("../../", *key) for key in zip(best["suite"], best["instance"], strict=True)]
    return pd.Series(cells, best.index, dtype=object)
