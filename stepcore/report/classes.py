"""Every figure by class of instances: for each of their parameters, and for whole cells of the grid."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from stepcore.report.data import SHIFT_SECONDS
from stepcore.report.links import folder_name
from stepcore.report.tables import NOT_RUN, Cell, Table, label

# A table with more rows than this sums up nothing.
_MOST_CLASSES = 1000
_WHOLE = "class"


@dataclass(frozen=True)
class Measure:
    """``values`` has a ``variant``, an ``instance_id`` and a column for each part of the figure.

    ``parts`` says how each is summed up: by a method of pandas' groups, by "geometric" for the shifted
    geometric mean, or by "count" for a figure such as 7 / 10.
    """

    name: str
    title: str
    note: str
    values: pd.DataFrame
    parts: Mapping[str, str]
    form: str | None = None

    @classmethod
    def of(
        cls,
        name: str,
        title: str,
        note: str,
        runs: pd.DataFrame,
        values: pd.Series,
        parts: Mapping[str, str],
        form: str | None = None,
    ) -> "Measure":
        """Of one value a run, which each part sums up in its own way."""
        frame = runs[["variant", "instance_id"]].assign(**dict.fromkeys(parts, values))
        return cls(name, title, note, frame.dropna(), parts, form)


def by_class(runs: pd.DataFrame, measures: Sequence[Measure]) -> dict[str, dict[str, Table]]:
    """The tables by their measure's title, and then by their parameters."""
    groupings = list(_groupings(runs))
    return {
        measure.title: {", ".join(each.parameters): _table(measure, each) for each in groupings}
        for measure in measures
        if groupings and len(measure.values)
    }


@dataclass(frozen=True)
class _Grouping:
    """``classes`` are values of the ``parameters``, in order. ``places`` has each instance's among them."""

    name: str
    parameters: list[str]
    classes: list[tuple[Any, ...]]
    places: pd.Series


def _groupings(runs: pd.DataFrame) -> Iterator[_Grouping]:
    texts = runs.groupby("instance_id")["instance_parameters"].first()
    cells = {text: {name: _plain(value) for name, value in json.loads(text).items()} for text in set(texts)}
    # The reading option `instance` picks one of a file's instances, and is no class.
    names = dict.fromkeys(name for text in sorted(cells) for name in cells[text] if name != "instance")
    varied = [name for name in names if len({cell.get(name) for cell in cells.values()}) > 1]
    varied.sort(key=lambda name: (name != "jobs", name != "machines"))
    single = {folder_name(name) + "_" * (name == _WHOLE): [name] for name in varied}
    for name, parameters in ({_WHOLE: varied} | single if varied else {}).items():
        keys = {text: tuple(map(cell.get, parameters)) for text, cell in cells.items()}
        if len(classes := sorted(set(keys.values()), key=_in_order)) <= _MOST_CLASSES:
            place = {key: at for at, key in enumerate(classes)}
            yield _Grouping(name, parameters, classes, texts.map({text: place[keys[text]] for text in keys}))


def _plain(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, bool | list | dict) else value


def _in_order(key: tuple[Any, ...]) -> list[tuple[Any, ...]]:
    """Numbers, then text, then the instances that lack the parameter."""
    return [(value is None, isinstance(value, str), value) for value in key]


def _table(measure: Measure, grouping: _Grouping) -> Table:
    variants = list(measure.values["variant"].unique())
    places = measure.values["instance_id"].map(grouping.places)
    rows = [
        [*map(_key_cell, grouping.classes[place]), *cells]
        for place, cells in _rows(measure, places, variants)
    ]
    blanks = [Cell(None, "")] * (len(grouping.parameters) - 1)
    rows += [[Cell.of("All"), *blanks, *cells] for _, cells in _rows(measure, places * 0, variants)]
    note = measure.note
    if any(cell.out_of and cell.text.endswith(")") for cell in rows[-1]):
        note += " Where a method ran only some of the instances, their number is in brackets."
    first, *others = grouping.parameters
    return Table(
        f"{measure.name}-by-{grouping.name}",
        f"{measure.title}, by {' × '.join(grouping.parameters)}",
        first,
        [*others, "instances", *variants],
        rows,
        list(measure.parts) if len(measure.parts) > 1 else (),
        note,
        keys=len(grouping.parameters) + 1,
    )


def _key_cell(value: Any) -> Cell:
    return Cell(value, NOT_RUN if value is None else label(value), "text" * isinstance(value, str))


def _rows(measure: Measure, places: pd.Series, variants: Sequence[str]) -> Iterator[tuple[Any, list[Cell]]]:
    """For each class, the number of its instances and then every variant's figures."""
    values, keys = measure.values, [places, measure.values["variant"]]
    groups = values["instance_id"].groupby(keys)
    sizes, ran = groups.size().to_dict(), groups.nunique().to_dict()
    figures = {part: _summed(values[part], keys, how).to_dict() for part, how in measure.parts.items()}
    for place, instances in values["instance_id"].groupby(places).nunique().items():
        cells = [Cell.of(instances)]
        for key in ((place, variant) for variant in variants):
            for at, (part, how) in enumerate(measure.parts.items()):
                cell = Cell.of(figures[part].get(key), measure.form)
                if key in ran and how == "count":
                    cell = Cell.count(cell.value, sizes[key])
                elif key in ran and at == 0 and ran[key] < instances:
                    cell = Cell(cell.value, f"{cell.text} ({ran[key]:,})", out_of=ran[key])
                is_first = at == 0 and len(measure.parts) > 1
                cells.append(replace(cell, style=f"{cell.style} first".strip()) if is_first else cell)
        yield place, cells


def _summed(values: pd.Series, keys: list[pd.Series], how: str) -> pd.Series:
    if how == "geometric":
        logarithms = pd.Series(np.log(values + SHIFT_SECONDS))
        return pd.Series(np.exp(logarithms.groupby(keys).mean()) - SHIFT_SECONDS)
    return values.groupby(keys).agg("sum" if how == "count" else how)
