"""The plots that every suite gets. Each takes runs of the variants that can prove an answer."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stepcore.report.data import charged_seconds, run_by_all
from stepcore.report.figures import COLOURS

_FASTEST = 1e-4
_CURVE_POINTS = 400
_VECTOR_POINTS = 1000
_ACROSS = 3

Styles = Mapping[str, dict[str, Any]]


def styles(variants: Sequence[str]) -> Styles:
    """One look for each variant, the same in every plot of a suite."""
    lines = ("-", "--", "-.")
    return {
        variant: {"color": COLOURS[at % len(COLOURS)], "linestyle": lines[at // len(COLOURS) % len(lines)]}
        for at, variant in enumerate(variants)
    }


def solved_against_time(runs: pd.DataFrame, looks: Styles) -> Figure:
    figure, axes = _single("seconds", "instances solved")
    solved = runs[runs["solved"]].assign(at=lambda each: each["total_seconds"].clip(lower=_FASTEST))
    for variant, group in solved.groupby("variant", sort=False):
        _staircase(axes, group["at"].to_numpy(), 1, solved["at"].max() * 1.5, str(variant), looks)
    axes.set_ylim(0, runs["instance_id"].nunique() * 1.04)
    axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    return _with_legend(figure, axes)


def performance_profile(runs: pd.DataFrame, looks: Styles) -> Figure:
    """Dolan and Moré's profile. Each variant's share is of the instances that it was run on."""
    figure, axes = _single("times the fastest method's seconds", "% of instances solved")
    seconds = runs["total_seconds"].clip(lower=_FASTEST).where(runs["solved"])
    ratios = seconds / seconds.groupby(runs["instance_id"]).transform("min")
    for variant, group in ratios.groupby(runs["variant"], sort=False):
        if group.notna().any():
            _staircase(
                axes, group.dropna().to_numpy(), 100 / len(group), ratios.max() * 1.5, str(variant), looks
            )
    axes.set_ylim(0, 104)
    return _with_legend(figure, axes)


def scatter(runs: pd.DataFrame, leader: str, rivals: Sequence[str], looks: Styles) -> Figure:
    down = -(-len(rivals) // _ACROSS)
    across = min(len(rivals), _ACROSS)
    figure = Figure(figsize=(3.4 * across, 3.2 * down))
    for position, rival in enumerate(rivals, start=1):
        axes = figure.add_subplot(down, across, position)
        pair = run_by_all(runs[runs["variant"] == leader], runs[runs["variant"] == rival])
        x, y = (charged_seconds(each).clip(lower=_FASTEST) for each in pair)
        both = pair[0]["solved"] & pair[1]["solved"]
        common = {"color": looks[rival]["color"], "markersize": 4, "rasterized": len(x) > _VECTOR_POINTS}
        axes.plot(x[both], y[both], marker="o", linestyle="", alpha=0.6, markeredgewidth=0, **common)
        axes.plot(x[~both], y[~both], marker="x", linestyle="", **common)
        span = (min(x.min(), y.min()) / 2, max(x.max(), y.max()) * 2)
        axes.plot(span, span, color="#9aa3ad", linestyle="-", linewidth=0.8)
        axes.set(
            xscale="log", yscale="log", xlim=span, ylim=span, xlabel=f"{leader}, seconds", ylabel="seconds"
        )
        axes.set_title(rival, wrap=True)
    return figure


def bounds_against_time(progress: pd.DataFrame, best: float, looks: Styles) -> Figure:
    """Schedules from above and bounds from below, on one instance."""
    figure, axes = _single("seconds", "cost")
    for variant, group in progress.groupby("variant", sort=False):
        seconds = group["seconds"].clip(lower=_FASTEST)
        look = looks[str(variant)]
        axes.step(
            seconds, group["lower_bound"], where="post", label=variant, marker="^", markevery=[-1], **look
        )
        axes.step(
            seconds, group["objective"], where="post", marker="v", markevery=[-1], linewidth=0.9, **look
        )
    # The first bounds and schedules are far off, and would flatten all that matters.
    finals = progress.groupby("variant")[["lower_bound", "objective"]].last().to_numpy(float)
    distances = np.abs(np.append(finals[np.isfinite(finals)], best) - best)
    reach = max(float(np.quantile(distances, 0.8)) * 1.3, abs(best) * 0.02) or 1
    axes.axhline(best, color="#9aa3ad", linewidth=0.8, zorder=0)
    axes.set_ylim(best - reach, best + reach)
    near = (progress[["lower_bound", "objective"]] - best).abs().min(axis="columns") <= reach
    if near.any():
        axes.set_xlim(left=max(progress.loc[near, "seconds"].min(), _FASTEST) / 2)
    axes.ticklabel_format(axis="y", useOffset=False)
    if progress["variant"].nunique() == 1:
        return _with_legend(figure, axes)
    figure.set_size_inches(10, max(3.4, 0.19 * progress["variant"].nunique()))
    figure.legend(loc="outside right upper")
    return figure


def _single(across: str, up: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(5.4, 3.2))
    return figure, figure.add_subplot(xscale="log", xlabel=across, ylabel=up)


def _with_legend(figure: Figure, axes: Axes) -> Figure:
    names = axes.get_legend_handles_labels()[1]
    columns = max(1, min(3, 84 // (max(map(len, names), default=1) + 6)))
    figure.set_figheight(figure.get_figheight() + 0.18 * -(-len(names) // columns))
    figure.legend(loc="outside lower center", ncols=columns)
    return figure


def _staircase(axes: Axes, values: np.ndarray, rise: float, end: float, variant: str, looks: Styles) -> None:
    kept = np.unique(np.linspace(0, len(values) - 1, _CURVE_POINTS).astype(int))
    x, y = np.sort(values)[kept], (kept + 1) * rise
    axes.step([x[0], *x, end], [0, *y, y[-1]], where="post", label=variant, **looks[variant])
