"""A reproducibility report: a paper's tables beside ours, and a verdict on each of its claims.

A module ``papers/NAME.py`` has ``report(paper)``, which fills in a `Paper`. ``papers/NAME.yaml`` holds what
was published. docs/papers/adding.md has an example of each.
"""

import copy
import math
import pkgutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stepcore import grids
from stepcore.report import papers
from stepcore.report.beside import alone, beside, keyed
from stepcore.report.claims import ALL, Claim, Experiment, Threshold, Verdict
from stepcore.report.counted import solved_counts, summary
from stepcore.report.data import label, pivot, run_by_all, solved_by_all, with_details
from stepcore.report.figures import Plot, styled
from stepcore.report.populations import Estimate, Population
from stepcore.report.tables import Table

__all__ = [
    "ABOUT",
    "STATED",
    "Claim",
    "Paper",
    "Population",
    "Verdict",
    "pivot",
    "reported_paper",
    "reported_papers",
    "run_by_all",
    "solved_by_all",
    "solved_counts",
    "summary",
]

# Instances are drawn again, so ours may differ by this factor from a figure that a paper states,
STATED = 1.25
# and by this one from a figure that it gives as "about".
ABOUT = 4 / 3


class Paper:
    """What a paper's module reads its runs from, and adds its tables, claims and plots to."""

    def __init__(self, name: str, published: Mapping[str, Any], results: pd.DataFrame, folder: Path) -> None:
        self.name, self.folder = name, folder
        self.title, self.citation = published["title"], published["citation"]
        self.suites: list[str] = published["suites"]
        self.hardware: str = published.get("hardware", "")
        self.differences: list[str] = list(published.get("differences", []))
        self.causes: Mapping[str, str] = published.get("causes", {})
        self.claims: list[Claim] = []
        self.plots: list[Plot] = []
        self.experiment = Experiment(self.suites, published.get("replicates", 1))
        self._grid: Mapping[str, Any] = published.get("grid", {})
        self._limits = [published.get(name, math.inf) for name in ("time_limit", "memory_limit")]
        self._published: Mapping[str, Any] = published.get("tables", {})
        # Every published table is shown, filled in or not.
        self._tables = {name: self._beside(name, pd.DataFrame(), "") for name in self._published}
        runs = with_details(results[results["suite"].isin(self.suites)])
        promised = [f"stat_{stat}" for stat in published.get("stats", [])]
        self._runs = runs.assign(**{column: float("nan") for column in promised if column not in runs})

    @property
    def tables(self) -> list[Table]:
        return list(self._tables.values())

    def only(self, suite: str) -> "Paper":
        """The same paper with the runs of one suite. What is added to it is added to this one."""
        part = copy.copy(self)
        part._runs = self._runs[self._runs["suite"] == suite]
        return part

    def runs(self, method: str | None = None, *, refused: bool = False, **parameters: Any) -> pd.DataFrame:
        """The runs of the paper's suites, of one method if named, with these values of its parameters.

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

    def variant(self, method: str, **changes: Any) -> pd.DataFrame:
        """One run an instance: those that started cold, with the method's defaults but for these changes.

        Runs that failed or were refused are among them. Of several suites' runs, it takes the longest limit.
        """
        notes = ", ".join(f"{name}={grids.text(value)}" for name, value in sorted(changes.items()))
        runs = self._runs[self._runs["variant"] == (f"{method}({notes})" if notes else method)]
        by_limit = runs.sort_values("time_limit", ascending=False, kind="stable")
        return by_limit.drop_duplicates("instance_id").sort_index()

    def population(self, *alternatives: Mapping[str, Any], **where: Any) -> Population:
        """The cells of the data file's ``grid`` that meet ``where``, and one of the alternatives if any."""
        if not self._grid:
            raise ValueError(f"{self.name}.yaml: a population needs the paper's grid")
        return Population(self._grid, [{**each, **where} for each in alternatives or [{}]], *self._limits)

    def published(self, name: str) -> pd.DataFrame:
        """A published table's numbers, with its rows' and columns' keys as text."""
        return self._printed(name).apply(pd.to_numeric, errors="coerce")

    def table(self, name: str, ours: pd.DataFrame | Mapping[Any, Any], note: str = "") -> None:
        """Set our figures beside the published table. What is missing or NaN is shown as not run.

        ``ours`` is a DataFrame, or a Series for each column. Rows and columns are matched by their keys,
        and those that the paper lacks are added.
        """
        self._tables[name] = self._beside(name, keyed(ours), note)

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
        self._tables[name] = alone(name, title, keyed(ours).rename_axis(rows), formats, note)

    def judge(
        self,
        text: str,
        figure: str,
        estimate: Estimate,
        *,
        above: float = -math.inf,
        below: float = math.inf,
        near: float | None = None,
        factor: float = STATED,
        always: bool = False,
        tie: float | None = None,
        form: str = "{:.2f}",
        size: str = "reduced",
        table: str = "",
        cause: str = "",
        shorter: Estimate | None = None,
    ) -> None:
        """Judge the claim that an estimate lies above one threshold, below another, or both.

        Or else that it is within a ``factor`` of ``near``, or that it is the share of something that
        ``always`` holds. ``figure`` says what was estimated, and ``size`` is the smallest whose runs can
        decide it. docs/papers/adding.md describes the rest.
        """
        if near is not None:
            above, below = near / factor, near * factor
        elif always:
            above = ALL
        if not above < below or (above, below) == (-math.inf, math.inf):
            raise ValueError(f"the claim {text!r} needs above, below, or both in that order")
        threshold = Threshold(above, below, form, tie, always)
        claim = self.experiment.judge(text, figure, estimate, threshold, size)
        if shorter is not None and not claim.decided:
            other = self.experiment.judge(text, figure, shorter, threshold, "reduced")
            if other.verdict is not Verdict.NOT_RUN and other.limit < claim.limit:
                claim = replace(claim, shorter=other)
        failed = Verdict.NOT_REPRODUCED in (claim.verdict, claim.shorter and claim.shorter.verdict)
        self.claims.append(replace(claim, table=table, cause=cause if failed else ""))

    def claim(self, text: str, holds: Callable[..., Any], evidence: str, /, **figures: Any) -> None:
        """Judge a claim by ``holds(**figures)`` alone, with no population or interval.

        It is not run if a figure is None, NaN or empty. ``evidence`` is a format string over the figures.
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
        return beside(name, self._published[name], self._printed(name), ours, note)


def reported_paper(name: str, results: pd.DataFrame, folder: Path) -> Paper:
    """The paper whose page is in ``folder``. If its suites have no runs, it has only its published tables."""
    module = name.replace("-", "_")
    data = Path(papers.__path__[0], f"{module}.yaml")
    paper = Paper(name, yaml.safe_load(data.read_text(encoding="utf-8")), results, folder)
    if len(paper.runs(refused=True)):
        import_module(f"{papers.__name__}.{module}").report(paper)
    return paper


def reported_papers(results: pd.DataFrame, folder: Path) -> Iterator[Paper]:
    """Every paper, each with a folder of its name below this one."""
    for module in pkgutil.iter_modules(papers.__path__):
        if Path(papers.__path__[0], f"{module.name}.yaml").exists():
            name = module.name.replace("_", "-")
            yield reported_paper(name, results, folder / name)


def _absent(figure: Any) -> bool:
    if isinstance(figure, pd.Series | pd.DataFrame):
        return bool(figure.isna().to_numpy().all())
    if isinstance(figure, list | tuple | dict | set):
        return not figure
    return bool(pd.isna(figure))
