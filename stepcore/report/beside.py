"""A paper's tables: our figures beside the published ones, each with its count if it has one."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from stepcore.report.counted import Counted
from stepcore.report.tables import Cell, Table, format_of, label


def beside(
    name: str, table: Mapping[str, Any], printed: pd.DataFrame, ours: pd.DataFrame, note: str
) -> Table:
    """``table`` is the entry of the paper's data file, and ``printed`` its values."""
    keys, columns = _merged(printed.index, ours.index), _merged(printed.columns, ours.columns)
    printed, ours = (frame.reindex(index=keys, columns=columns) for frame in (printed, ours))
    parts, rows = _parts(ours), []
    forms = [format_of(table.get("format"), column) for column in columns]
    for key, their_row, our_row in zip(keys, printed.to_numpy(object), ours.to_numpy(object), strict=True):
        rows.append([Cell.of(key)])
        for form, theirs, figure in zip(forms, their_row, our_row, strict=True):
            blank = pd.isna(theirs)
            rows[-1].append(Cell(None, "", "paper") if blank else Cell.of(theirs, form or "{:,}", "paper"))
            rows[-1] += _cells(figure, form)[: len(parts)]
    note = f"{table.get('note', '')} {note}".strip()
    return Table(name, table["title"], str(table.get("rows", "")), columns, rows, ("paper", *parts), note)


def alone(
    name: str, title: str, ours: pd.DataFrame, formats: str | Mapping[str, str] | None, note: str
) -> Table:
    """A table that the paper does not have."""
    if len(parts := _parts(ours)) == 1:
        return Table.of(name, title, ours, formats, note)
    rows = [
        [Cell.of(key), *(cell for at in ours.columns for cell in _cells(row[at], format_of(formats, at)))]
        for key, row in ours.loc[_merged(ours.index[:0], ours.index)].iterrows()
    ]
    return Table(name, title, str(ours.index.name), list(ours.columns), rows, parts, note)


def _parts(ours: pd.DataFrame) -> tuple[str, ...]:
    counted = any(isinstance(value, Counted) for value in ours.to_numpy().flat)
    return ("ours", "count") if counted else ("ours",)


def _cells(figure: Any, form: str | None) -> list[Cell]:
    """Our figure and its count."""
    if not isinstance(figure, Counted):
        return [Cell.of(figure, _fine_enough(form, figure), "ours"), Cell(None, "", "count")]
    cell = Cell.of(figure.value, _fine_enough(form, figure.value), "ours")
    if figure.count < figure.tried:
        return [
            Cell(None, "unknown", "ours"),
            Cell.of(f"{figure.count:,} of {figure.tried:,}", style="count"),
        ]
    if figure.at_least:
        cell = Cell.of(f"> {cell.text}", style="ours")
    return [cell, Cell.of(figure.count, style="count")]


def keyed(ours: pd.DataFrame | Mapping[Any, Any]) -> pd.DataFrame:
    columns = {label(name): {label(key): value for key, value in ours[name].items()} for name in ours}
    keys = list(dict.fromkeys(key for column in columns.values() for key in column))
    return pd.DataFrame(columns, index=keys)


def _merged(published: pd.Index, ours: pd.Index) -> list[str]:
    """The paper's keys in its order, with ours among them: by size if they are numbers, else at the end."""

    def numbers(key: str) -> tuple[float, ...] | None:
        try:
            return tuple(map(float, key.split(", ")))
        except ValueError:
            return None

    keys = list(published)
    for key in ours.difference(published, sort=False):
        size = numbers(key)
        before = [at for at, other in enumerate(keys) if size and (numbers(other) or size) < size]
        numeric = size and any(map(numbers, keys))
        keys.insert(max(before, default=-1) + 1 if numeric else len(keys), key)
    return keys


def _fine_enough(form: str | None, value: Any) -> str | None:
    """The paper's format, with up to three decimals where it would show our figure as zero."""
    match = re.search(r"\.(\d)f", form or "")
    if form and match and isinstance(value, float) and not round(value, int(match[1])):
        for decimals in range(int(match[1]) + 1, 4):
            if round(value, decimals):
                return form.replace(match[0], f".{decimals}f")
    return form
