"""The page that compares two code versions of a method, run by run, with regressions first."""

import sqlite3
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stepcore.db.layout import write_text
from stepcore.errors import InputError
from stepcore.report.data import SHIFT_SECONDS, answered, charged_seconds, judged
from stepcore.report.links import PAGE, VERSIONS, folder_name, instance_cell
from stepcore.report.looks import Looks, stored_looks
from stepcore.report.tables import COST, Cell, Table
from stepcore.report.templating import filled

if TYPE_CHECKING:
    from stepcore.report.figures import Plot

# Two timings of the same code can differ by a good part of this.
_SLOWER = 1.5
_FEWEST_PLOTTED = 10

# Each regression with the improvement that is its opposite, the gravest first.
_CHANGES = {
    "refuted": "no longer refuted",
    "error": "no longer an error",
    "lost proof": "new proof",
    "worse schedule": "better schedule",
    "weaker bound": "stronger bound",
    "slower": "faster",
}
_KEY = ["suite", "instance", "instance_id", "variant", "seed"]
_COLUMNS = """suite, instance, instance_id, variant, seed, kind, code_version, status, stop, solved,
              objective, lower_bound, best, seconds, inherited_seconds, total_seconds, time_limit,
              gap_limit, peak_memory, memory_limit, cpu, started_at, best_of_seed, uid"""


def against_previous(connection: sqlite3.Connection, suite: str, title: str, folder: Path) -> int | None:
    """Compare each variant's current version with the one that ran last before it.

    Returns the number of regressions, or None if the suite has nothing to compare and so no such page.
    """
    current = """suite = :suite AND instance_id IN (SELECT instance_id FROM seed_results WHERE suite = :suite)
                 AND variant IN (SELECT variant FROM history WHERE suite = :suite
                                 GROUP BY variant HAVING count(DISTINCT code_version) > 1)"""
    runs = _history(connection, current, {"suite": suite})
    ranked = runs.sort_values(["best_of_seed", "started_at"], ascending=False)
    versions = ranked.drop_duplicates(["variant", "code_version"])
    place = versions.groupby("variant").cumcount()
    new, old = (runs.merge(versions.loc[place == at, ["variant", "code_version"]]) for at in (0, 1))
    if runs.empty or (pairs := _pairs(old, new)).empty:
        return None
    write_text(
        folder / VERSIONS, _page(connection, pairs, runs, f"{title}: code versions", folder, back=PAGE)
    )
    return int(pairs["regression"].notna().sum())


def compare(connection: sqlite3.Connection, old: str, new: str, report: Path) -> Path:
    """Write the page for any two versions, in every suite. Each may be given by its first characters."""
    stored = [version for (version,) in connection.execute("SELECT DISTINCT code_version FROM history")]
    old, new = _version(old, stored), _version(new, stored)
    if old == new:
        raise InputError(f"both versions are {old}; name two that differ")
    runs = _history(connection, "code_version IN (:old, :new)", {"old": old, "new": new})
    pairs = _pairs(runs[runs["code_version"] == old], runs[runs["code_version"] == new])
    if pairs.empty:
        raise InputError(f"no method has run under both {old} and {new}, with the same instance and seed")
    folder = report / "versions" / folder_name(f"{old}-{new}")
    write_text(
        folder / PAGE,
        _page(connection, pairs, runs, f"Code version {new} against {old}", folder, f"../../{PAGE}"),
    )
    return folder / PAGE


def _version(given: str, stored: list[str]) -> str:
    matches = [given] if given in stored else [version for version in stored if version.startswith(given)]
    if len(matches) != 1:
        raise InputError(
            f"{len(matches) or 'no'} stored code versions start with {given!r}; "
            '`stepcore sql "select distinct method, code_version from history"` lists them'
        )
    return matches[0]


def _history(connection: sqlite3.Connection, where: str, parameters: Mapping[str, str]) -> pd.DataFrame:
    query = f"SELECT {_COLUMNS} FROM history WHERE {where} ORDER BY started_at, uid"
    runs = judged(pd.read_sql_query(query, connection, params=dict(parameters)))
    refuted = (runs["lower_bound"] > runs["best"]) | ((runs["status"] == "infeasible") & runs["best"].notna())
    return runs.assign(refuted=refuted, done=answered(runs), charged=charged_seconds(runs, answered(runs)))


def _pairs(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """A pair of runs for each instance, variant and seed: with equal limits if any, and the longest."""
    sides = {"old_": old, "new_": new}
    left, right = (runs.set_index(_KEY).add_prefix(side).reset_index() for side, runs in sides.items())
    pairs = left.merge(right, on=_KEY)
    pairs["alike"] = pairs["old_time_limit"] == pairs["new_time_limit"]
    pairs = pairs.sort_values(
        ["alike", "new_time_limit", "old_time_limit", "new_started_at", "old_started_at"]
    )
    pairs = pairs.drop_duplicates(_KEY, keep="last").sort_values(["suite", "variant", "instance", "seed"])
    before, after = (
        pairs[side + old.columns.difference(_KEY)].rename(columns=lambda name: name[4:]) for side in sides
    )
    regression = _worse(before, after)
    return pairs.assign(
        regression=regression,
        improvement=_worse(after, before).map(_CHANGES).where(regression.isna()),
        ratio=(after["charged"] + SHIFT_SECONDS) / (before["charged"] + SHIFT_SECONDS),
    )


def _worse(this: pd.DataFrame, other: pd.DataFrame) -> pd.Series:
    """How the ``other`` run is worse, if it is and neither its limits nor its computer explain that."""
    had_room = ((other["time_limit"] >= this["time_limit"]) | (other["time_limit"] >= this["seconds"])) & (
        (other["memory_limit"] >= this["memory_limit"]) | (other["memory_limit"] >= this["peak_memory"])
    )
    fair = had_room & ~this["refuted"] & (this["status"] != "error")
    timed = (this["stop"] == "finished") & (other["stop"] == "finished") & (this["cpu"] == other["cpu"])
    tests = [
        other["refuted"] & ~this["refuted"],
        (other["status"] == "error")
        & (this["status"] != "error")
        & (had_room | (other["stop"] == "crashed")),
        fair & this["solved"] & ~other["solved"],
        fair & (other["objective"].fillna(np.inf) > this["objective"]),
        fair & (other["lower_bound"].fillna(-np.inf) < this["lower_bound"]),
        fair & timed & (other["seconds"] + SHIFT_SECONDS > _SLOWER * (this["seconds"] + SHIFT_SECONDS)),
    ]
    changes = pd.Series(np.select(tests, list(_CHANGES), ""), this.index, dtype=object)
    return changes.where(changes != "")


def _page(
    connection: sqlite3.Connection,
    pairs: pd.DataFrame,
    runs: pd.DataFrame,
    title: str,
    folder: Path,
    back: str,
) -> str:
    tables = {
        "regressions": _changes(pairs, "regression", list(_CHANGES)),
        "improvements": _changes(pairs, "improvement", list(_CHANGES.values())),
        "totals": _totals(pairs),
        "stored": _stored(runs),
    }
    for table in tables.values():
        table.save(folder)
    plots = [_plot(pairs, stored_looks(connection), folder)] if len(pairs) >= _FEWEST_PLOTTED else []
    return filled(
        VERSIONS, title=title, back=back, compared=len(pairs), plots=plots, slower=_SLOWER, **tables
    )


def _plot(pairs: pd.DataFrame, looks: Looks, folder: Path) -> "Plot":
    # Matplotlib takes longer to import than a page with no plot takes to render.
    from stepcore.report.figures import Plot, styled
    from stepcore.report.plots import old_against_new

    note = "Above the line, the new version is slower. A cross is a run that gave no answer."
    with styled():
        return Plot.saved(old_against_new(pairs, looks), folder, "versions", "Run by run", note)


def _changes(pairs: pd.DataFrame, column: str, order: list[str]) -> Table:
    changed = pairs.dropna(subset=column)
    changed = changed.assign(rank=changed[column].map(order.index), size=-np.log(changed["ratio"]).abs())
    changed = changed.sort_values(["rank", "size"], kind="stable")
    names = {"status": "status", "objective": "cost", "lower_bound": "bound", "seconds": "seconds"}
    shown = {f"{side}_{name}": f"{side} {text}" for name, text in names.items() for side in ("old", "new")}
    shown = (
        {"variant": "method"} | {key: key for key in ("suite", "seed") if pairs[key].nunique() > 1} | shown
    )
    style = "bad" if column == "regression" else "good"
    rows = (
        [instance_cell("../../", suite, instance), Cell.of(change, style=style), *rest]
        for suite, instance, change, *rest in changed[["suite", "instance", column, *shown]].itertuples(
            index=False
        )
    )
    formats = {name: COST for name in shown.values() if name.endswith(("cost", "bound"))}
    headings = ["instance", "change", *shown.values()]
    return Table.of_rows(f"{column}s", f"{column.title()}s", headings, rows, formats)


def _totals(pairs: pd.DataFrame) -> Table:
    groups = pairs.assign(log=np.log(pairs["ratio"]), unlike=~pairs["alike"]).groupby("variant")
    frame = pd.DataFrame(
        {
            "old version": groups["old_code_version"].first(),
            "new version": groups["new_code_version"].first(),
            "runs": groups.size(),
            "under other time limits": groups["unlike"].sum(),
            "regressions": groups["regression"].count(),
            "improvements": groups["improvement"].count(),
            "old solved": groups["old_solved"].sum(),
            "new solved": groups["new_solved"].sum(),
            "new ÷ old seconds": np.exp(groups["log"].mean()),
        }
    )
    note = (
        f"The ratio is a geometric mean over all the runs, of seconds shifted by {SHIFT_SECONDS} s. "
        "A run with no answer counts as its whole limit."
    )
    frame = frame.sort_values("regressions", ascending=False, kind="stable").rename_axis("method")
    return Table.of("changes", "By method", frame, note=note)


def _stored(runs: pd.DataFrame) -> Table:
    groups = runs.assign(at=runs["started_at"].str[:16]).groupby(["variant", "code_version"])["at"]
    frame = groups.agg(["size", "min", "max"]).reset_index().sort_values(["variant", "max"])
    headings = ["method", "version", "runs", "first run, UTC", "last run, UTC"]
    return Table.of_rows("stored-versions", "Stored versions", headings, frame.itertuples(index=False))
