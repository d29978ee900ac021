"""The best that is known of each instance of a suite, alone and beside the published values."""

import re
import sqlite3
from collections.abc import Mapping

import numpy as np
import pandas as pd

from stepcore.report.data import percent_above
from stepcore.report.links import instance_cell
from stepcore.report.tables import COST, PERCENT, Cell, Table

_OUTCOMES = ("conflict", "better", "worse", "no schedule", "equal", "no value", "not run")


def best_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """The run that speaks for each instance, with the ``status`` and ``gap`` that all its runs give."""
    order = ["objective", "open", "failed", "total_seconds", "uid"]
    ranked = runs.assign(open=~(runs["solved"] | runs["overran"]), failed=runs["status"] == "error")
    best = ranked.sort_values(order).drop_duplicates("instance_id")
    best = best.sort_values("instance", key=_naturally, ignore_index=True)
    cost, bound = best["objective"], best["best_bound"]
    refuted = (bound > best["best"]) | ((best["status"] == "infeasible") & best["best"].notna())
    status = np.select(
        [refuted, cost == bound, cost.notna()], ["contradicted", "optimal", "feasible"], best["status"]
    )
    return best.assign(status=status, gap=percent_above(cost, bound))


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
        "method": best["solver"],
        "seconds": best["seconds"],
    }
    shown = {name: column for name, column in columns.items() if column is not None}
    note = "An instance links to its runs, their progress and its Gantt chart."
    formats = {"cost": COST, "bound": COST, "gap": PERCENT}
    return Table.of_rows("answers", "Answers", list(shown), zip(*shown.values(), strict=True), formats, note)


def published(connection: sqlite3.Connection, suite: str, best: pd.DataFrame) -> tuple[Table, int]:
    """The suite's published values beside ours, and the number of those that conflict with ours."""
    query = "SELECT instance, value, bound, seconds AS their_seconds, source FROM published WHERE suite = ?"
    theirs = pd.read_sql_query(query, connection, params=(suite,))
    theirs = theirs.astype(dict.fromkeys(("value", "bound", "their_seconds"), float))
    rows = theirs.merge(best.assign(link=_links(best)), on="instance", how="left")
    cost, value = rows["objective"], rows["value"]
    tests = {
        "not run": rows["link"].isna(),
        # One side's schedule is below the other side's bound.
        "conflict": (cost < rows["bound"])
        | (rows["best_bound"] > value)
        | ((rows["status"] == "infeasible") & value.notna()),
        "no value": value.isna(),
        "no schedule": cost.isna(),
        "better": cost < value,
        "worse": cost > value,
    }
    outcome = pd.Series(np.select(list(tests.values()), list(tests), "equal"), rows.index, dtype=object)
    columns = {
        "instance": rows["link"].where(rows["link"].notna(), rows["instance"]),
        "ours is": outcome.map(lambda name: Cell.of(name, style="bad" if name == "conflict" else "")),
        "published value": value,
        "our cost": cost,
        "excess": percent_above(cost, value),
        "published bound": rows["bound"],
        "our bound": rows["best_bound"],
        "published seconds, on other computers": rows["their_seconds"],
        "our seconds": rows["total_seconds"],
        "source": rows["source"],
    }
    optional = ("published bound", "published seconds, on other computers", "source")
    frame = pd.DataFrame(
        {name: each for name, each in columns.items() if name not in optional or each.count()}
    )
    frame = frame.loc[
        rows.assign(order=outcome.map(_OUTCOMES.index)).sort_values(["order", "instance"]).index
    ]

    counts = outcome.value_counts()
    note = (
        f"Of {len(rows):,}: {', '.join(f'{counts[name]:,} {name}' for name in _OUTCOMES if name in counts)}."
    )
    if "conflict" in counts:
        note += " In a conflict, one side's cost is below the other's bound: check how the instance was read."
    if rows["their_seconds"].count():
        note += " Published times are from other computers, so they compare only roughly with ours."
    formats = dict.fromkeys(("published value", "our cost", "published bound", "our bound"), COST)
    table = Table.of_rows(
        "published",
        "Published values",
        list(frame),
        frame.itertuples(index=False),
        formats | {"excess": PERCENT},
        note,
    )
    return table, int(counts.get("conflict", 0))


def _naturally(names: pd.Series) -> pd.Series:
    """A key by which ``jobs20`` comes before ``jobs100``."""
    return names.map(lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(20), name) + name)


def _links(best: pd.DataFrame) -> pd.Series:
    cells = [instance_cell("../../", *key) for key in zip(best["suite"], best["instance"], strict=True)]
    return pd.Series(cells, best.index, dtype=object)
