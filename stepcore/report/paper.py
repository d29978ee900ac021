"""A reproducibility report: a paper's tables beside ours, and a verdict on each of its claims.

A module ``papers/NAME.py`` has ``report(paper)``, which fills in a `Paper`. ``papers/NAME.yaml`` holds what
was published. docs/experiments.md has an example of each.
"""

import pkgutil
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stepcore.report import papers
from stepcore.report.data import label, pivot, run_by_all, solved_by_all, with_details
from stepcore.report.figures import Plot, styled
from stepcore.report.tables import Cell, Table, format_of

__all__ = ["Claim", "Paper", "Verdict", "pivot", "reported_papers", "run_by_all", "solved_by_all"]


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    NOT_REPRODUCED = "not reproduced"
    NOT_RUN = "not run"


@dataclass(frozen=True)
class Claim:
    text: str
    verdict: Verdict
    evidence: str


class Paper:
    """What a paper's module reads its runs from, and adds its tables, claims and plots to."""

    def __init__(self, name: str, published: Mapping[str, Any], results: pd.DataFrame, folder: Path) -> None:
        self.name, self.folder = name, folder
        self.title, self.citation = published["title"], published["citation"]
        self.suites: list[str] = published["suites"]
        self.hardware: str = published.get("hardware", "")
        self.differences: list[str] = list(published.get("differences", []))
        self.claims: list[Claim] = []
        self.plots: list[Plot] = []
        self._published: Mapping[str, Any] = published.get("tables", {})
        # Every published table is shown, filled in or not.
        self._tables = {name: self._beside(name, pd.DataFrame(), "") for name in self._published}
        runs = with_details(results[results["suite"].isin(self.suites)])
        promised = [f"stat_{stat}" for stat in published.get("stats", [])]
        self._runs = runs.assign(**{column: float("nan") for column in promised if column not in runs})

    @property
    def tables(self) -> list[Table]:
        return list(self._tables.values())

    def runs(self, method: str | None = None, *, refused: bool = False, **parameters: Any) -> pd.DataFrame:
        """The latest runs of the paper's suites, of one method if named, with these values of its parameters.

        The columns are those of the view ``results``; ``best``, ``best_bound`` and ``optimum``; the
        generator's parameters; and ``param_NAME`` and ``stat_NAME``. Runs that a method refused, such as a
        model too large for memory, count as not run, unless ``refused`` is set.
        """
        runs = self._runs if refused else self._runs[self._runs["stop"] != "refused"]
        if method is not None:
            runs = runs[runs["method"] == method]
        for name, value in parameters.items():
            if len(runs) and f"param_{name}" not in runs:
                raise KeyError(f"no run has the parameter {name!r}")
            runs = runs[runs[f"param_{name}"] == value] if len(runs) else runs
        return runs.copy()

    def published(self, name: str) -> pd.DataFrame:
        """A published table's numbers, with its rows' and columns' keys as text."""
        return self._printed(name).apply(pd.to_numeric, errors="coerce")

    def table(self, name: str, ours: pd.DataFrame | Mapping[Any, Any], note: str = "") -> None:
        """Set our figures beside the published table. What is missing or NaN is shown as not run.

        ``ours`` is a DataFrame, or a Series for each column. Rows and columns are matched by their keys,
        and those that the paper lacks are added.
        """
        self._tables[name] = self._beside(name, _keyed(ours), note)

    def own_table(
        self,
        name: str,
        title: str,
        ours: pd.DataFrame | Mapping[Any, Any],
        rows: str = "",
        formats: str | Mapping[str, str] | None = None,
        note: str = "",
    ) -> None:
        """Add a table that the paper does not have. ``rows`` is the heading of its keys."""
        self._tables[name] = Table.of(name, title, _keyed(ours).rename_axis(rows), formats, note)

    def claim(self, text: str, holds: Callable[..., Any], evidence: str, /, **figures: Any) -> None:
        """Judge a claim by ``holds(**figures)``. It is not run if a figure is None, NaN or empty.

        ``evidence`` is a format string over the figures, shown with the verdict.
        """
        if any(_absent(figure) for figure in figures.values()):
            self.claims.append(Claim(text, Verdict.NOT_RUN, "The stored runs do not cover this."))
        else:
            verdict = Verdict.REPRODUCED if holds(**figures) else Verdict.NOT_REPRODUCED
            self.claims.append(Claim(text, verdict, evidence.format(**figures)))

    def differs(self, text: str) -> None:
        """Add to the data file's list of differences one that depends on the runs."""
        self.differences.append(text)

    @contextmanager
    def plot(self, name: str, title: str, note: str = "") -> Iterator[Axes]:
        """Axes to draw on. The plot gets a legend if anything has a label, and is left out if it is empty."""
        with styled():
            figure = Figure(figsize=(5.4, 3.4))
            axes = figure.add_subplot()
            yield axes
            if axes.get_legend_handles_labels()[1] and axes.get_legend() is None:
                axes.legend()
        if axes.has_data():
            self.plots.append(Plot.saved(figure, self.folder, name, title, note))

    def count(self, verdict: str) -> int:
        return sum(claim.verdict == verdict for claim in self.claims)

    def _printed(self, name: str) -> pd.DataFrame:
        table = self._published[name]
        for key, row in table["values"].items():
            if len(row) != len(table["columns"]):
                raise ValueError(
                    f"{self.name}.yaml: row {key} of {name} needs {len(table['columns'])} values"
                )
        keys, columns = map(label, table["values"]), map(label, table["columns"])
        return pd.DataFrame(list(table["values"].values()), list(keys), list(columns), dtype=object)

    def _beside(self, name: str, ours: pd.DataFrame, note: str) -> Table:
        table, printed = self._published[name], self._printed(name)
        keys, columns = _merged(printed.index, ours.index), _merged(printed.columns, ours.columns)
        printed, ours = (frame.reindex(index=keys, columns=columns) for frame in (printed, ours))
        rows = []
        for key in keys:
            rows.append([Cell.of(key)])
            for column in columns:
                form, theirs = format_of(table.get("format"), column), printed.loc[key, column]
                blank = pd.isna(theirs)
                rows[-1].append(
                    Cell(None, "", "paper") if blank else Cell.of(theirs, form or "{:,}", "paper")
                )
                value = ours.loc[key, column]
                rows[-1].append(Cell.of(value, _fine_enough(form, value), "ours"))
        note = f"{table.get('note', '')} {note}".strip()
        return Table(name, table["title"], str(table.get("rows", "")), columns, rows, ("paper", "ours"), note)


def reported_papers(results: pd.DataFrame, folder: Path) -> Iterator[Paper]:
    """Every paper. One whose suites have no runs has only its published tables."""
    for module in pkgutil.iter_modules(papers.__path__):
        data = Path(papers.__path__[0], f"{module.name}.yaml")
        if data.exists():
            name = module.name.replace("_", "-")
            paper = Paper(name, yaml.safe_load(data.read_text(encoding="utf-8")), results, folder / name)
            if len(paper.runs(refused=True)):
                import_module(f"{papers.__name__}.{module.name}").report(paper)
            yield paper


def _keyed(ours: pd.DataFrame | Mapping[Any, Any]) -> pd.DataFrame:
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


def _absent(figure: Any) -> bool:
    if isinstance(figure, pd.Series | pd.DataFrame):
        return bool(figure.isna().to_numpy().all())
    if isinstance(figure, list | tuple | dict | set):
        return not figure
    return bool(pd.isna(figure))
