"""The plots of a suite's page."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stepcore.report.data import FASTEST, charged_seconds, on_every_seed, run_by_all
from stepcore.report.looks import Looks

_CURVE_POINTS = 400
_VECTOR_POINTS = 1000
_ACROSS = 3
# So many letters fit over a panel.
_PANEL_LETTERS = 38


def solved_against_time(runs: pd.DataFrame, looks: Looks) -> Figure:
    """A line for each variant's first seed, in a band from its worst seed to its best."""
    figure, axes = _single("seconds", "instances solved")
    runs = runs.assign(at=runs["total_seconds"].clip(lower=FASTEST).where(runs["solved"]))
    end = runs["at"].max() * 1.5
    for variant, group in runs.groupby("variant", sort=False):
        if group["at"].isna().all():
            continue
        _staircase(axes, group.loc[group["reported"], "at"].dropna().to_numpy(), 1, end, str(variant), looks)
        if group["seed"].nunique() > 1:
            _band(axes, on_every_seed(group), end, looks[str(variant)].colour)
    axes.set_ylim(0, runs["instance_id"].nunique() * 1.04)
    axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    return _with_legend(figure, axes)


def performance_profile(runs: pd.DataFrame, looks: Looks) -> Figure:
    """Dolan and Moré's profile. Each variant's share is of the instances that it was run on."""
    figure, axes = _single("times the fastest method's seconds", "% of instances solved")
    seconds = runs["total_seconds"].clip(lower=FASTEST).where(runs["solved"])
    ratios = seconds / seconds.groupby(runs["instance_id"]).transform("min")
    for variant, group in ratios.groupby(runs["variant"], sort=False):
        if group.notna().any():
            _staircase(
                axes, group.dropna().to_numpy(), 100 / len(group), ratios.max() * 1.5, str(variant), looks
            )
    axes.set_ylim(0, 104)
    return _with_legend(figure, axes)


def scatter(runs: pd.DataFrame, leader: str, rivals: Sequence[str], looks: Looks) -> Figure:
    """Each rival's seconds against the leader's, with whiskers from the fastest seed to the slowest."""
    runs = runs.assign(at=charged_seconds(runs).clip(lower=FASTEST))
    seeds = runs.groupby(["instance_id", "variant"])["at"]
    runs = runs.assign(least=seeds.transform("min"), most=seeds.transform("max"))[runs["reported"]]
    return _against_leader(runs, leader, rivals, looks, "seconds")


def deviation_profile(runs: pd.DataFrame, looks: Looks) -> Figure:
    """A run that failed, or missed a best cost of 0, is within no deviation."""
    figure, axes = _single("% above the best known cost", "% of runs")
    deviations = runs["deviation"].mask(runs["distance"] == 0, 0).mask(runs["failed"])
    end = max(deviations.fillna(0).max() * 1.5, 0.1)
    axes.set_xscale("symlog", linthresh=_linear_part(deviations))
    for variant, group in deviations.groupby(runs["variant"], sort=False):
        _staircase(axes, group.dropna().to_numpy(), 100 / len(group), end, str(variant), looks)
    axes.set(xlim=(-_linear_part(deviations) / 10, end), ylim=(0, 104))
    return _with_legend(figure, axes)


def deviation_scatter(spread: pd.DataFrame, leader: str, rivals: Sequence[str], looks: Looks) -> Figure:
    """Each rival's deviations against the leader's. ``spread`` is from `quality.over_seeds`."""
    points = spread.rename(columns={"best": "least", "mean": "at", "worst": "most"}).assign(solved=True)
    return _against_leader(
        points, leader, rivals, looks, "% above the best known", _linear_part(points["at"])
    )


def quality_against_time(curves: pd.DataFrame, looks: Looks) -> Figure:
    figure, axes = _single("seconds", "mean gap of the schedules, %")
    linear = _linear_part(curves.iloc[-1])
    axes.set_yscale("symlog", linthresh=linear)
    # The plot begins just before the first schedule.
    curves = curves.iloc[max(int((curves < 100).any(axis="columns").to_numpy().argmax()) - 10, 0) :]
    for variant, gaps in curves.items():
        axes.step(curves.index, gaps, where="post", label=variant, **looks[str(variant)].line)
    lowest = curves.iloc[-1].min()
    axes.set_ylim(lowest / 3 if lowest > 3 * linear else -linear / 10, 130)
    return _with_legend(figure, axes)


def time_to_target(runs: pd.DataFrame, target: str, looks: Looks) -> Figure:
    """The distribution of the seconds in the column ``target``, where a run that missed it has none."""
    figure, axes = _single("seconds", f"% of runs within {target}")
    seconds = runs[target].clip(lower=FASTEST)
    end = max(seconds.max(), runs["total_seconds"].max())
    for variant, group in seconds.groupby(runs["variant"], sort=False):
        _staircase(axes, group.dropna().to_numpy(), 100 / len(group), end, str(variant), looks)
    axes.set_ylim(0, 104)
    return _with_legend(figure, axes)


def old_against_new(pairs: pd.DataFrame, looks: Looks) -> Figure:
    """The seconds of two code versions, with a panel for each variant."""
    groups = list(pairs.groupby("variant", sort=False))[: 2 * _ACROSS]
    figure, panels = _panels(len(groups))
    for axes, (variant, group) in zip(panels, groups, strict=True):
        x, y = (group[column].clip(lower=FASTEST) for column in ("old_charged", "new_charged"))
        _against(axes, x, y, group["old_done"] & group["new_done"], looks[str(variant)].colour)
        axes.set(title=_wrapped(str(variant)), xlabel="old, seconds", ylabel="new, seconds")
    return figure


def seeds(figures: pd.DataFrame, looks: Looks) -> Figure:
    """A dot for each variant and seed, with a panel for each column of ``figures``."""
    variants = list(figures.index.unique("variant"))
    figure = Figure(figsize=(10, 0.8 + 0.3 * len(variants)))
    for axes, column in zip(figure.subplots(1, len(figures.columns), sharey=True), figures, strict=True):
        for row, variant in enumerate(variants):
            values = figures[column].xs(variant, level="variant").sort_values()
            colour = looks[variant].colour
            axes.plot(values, [row] * len(values), "o-", color=colour, alpha=0.6, markeredgewidth=0)
        axes.set_yticks(range(len(variants)), variants)
        axes.set(xlabel=column, ylim=(len(variants) - 0.5, -0.5))
        axes.ticklabel_format(axis="x", useOffset=False)
    return figure


def bounds_against_time(progress: pd.DataFrame, best: float, looks: Looks) -> Figure:
    """Schedules from above and bounds from below, on one instance."""
    figure, axes = _single("seconds", "cost")
    for variant, group in progress.groupby("variant", sort=False):
        seconds = group["seconds"].clip(lower=FASTEST)
        look = looks[str(variant)].line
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
        axes.set_xlim(left=max(progress.loc[near, "seconds"].min(), FASTEST) / 2)
    axes.ticklabel_format(axis="y", useOffset=False)
    if progress["variant"].nunique() == 1:
        return _with_legend(figure, axes)
    figure.set_size_inches(10, max(3.4, 0.19 * progress["variant"].nunique()))
    figure.legend(loc="outside right upper")
    return figure


def _single(across: str, up: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(5.4, 3.2))
    return figure, figure.add_subplot(xscale="log", xlabel=across, ylabel=up)


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    down, across = -(-count // _ACROSS), min(count, _ACROSS)
    figure = Figure(figsize=(3.4 * across, 3.2 * down))
    return figure, [figure.add_subplot(down, across, position + 1) for position in range(count)]


def _wrapped(name: str, panels: int = 1) -> str:
    """Matplotlib's own wrapping stops only at the figure's edge, and so runs into the next panel."""
    return textwrap.fill(name, _PANEL_LETTERS * min(panels, _ACROSS))


def _linear_part(percents: pd.Series) -> float:
    """An axis of deviations must show 0, so it is linear up to this power of ten, and logarithmic above."""
    smallest = percents[percents > 0].quantile(0.1)
    return 10.0 ** np.clip(np.floor(np.log10(smallest)), -2, 0) if smallest > 0 else 0.01


def _against_leader(
    points: pd.DataFrame, leader: str, rivals: Sequence[str], looks: Looks, unit: str, linear: float = 0
) -> Figure:
    """A panel for each rival. A point is ``at`` a value, with a whisker from ``least`` to ``most``."""
    figure, panels = _panels(len(rivals))
    for axes, rival in zip(panels, rivals, strict=True):
        x, y = run_by_all(points[points["variant"] == leader], points[points["variant"] == rival])
        look: dict[str, Any] = {"color": looks[rival].colour, "rasterized": len(x) > _VECTOR_POINTS}
        if (x["least"] < x["most"]).any() or (y["least"] < y["most"]).any():
            axes.hlines(y["at"], x["least"], x["most"], linewidth=0.6, alpha=0.5, **look)
            axes.vlines(x["at"], y["least"], y["most"], linewidth=0.6, alpha=0.5, **look)
        _against(axes, x["at"], y["at"], x["solved"] & y["solved"], looks[rival].colour, linear)
        axes.set(title=_wrapped(rival), ylabel=unit)
    figure.supxlabel(_wrapped(f"{leader}, {unit}", len(panels)), fontsize="medium")
    return figure


def _against(axes: Axes, x: pd.Series, y: pd.Series, done: pd.Series, colour: str, linear: float = 0) -> None:
    """The axes are logarithmic, above their ``linear`` part if they have one."""
    look: dict[str, Any] = {"color": colour, "markersize": 4, "rasterized": len(x) > _VECTOR_POINTS}
    axes.plot(x[done], y[done], marker="o", linestyle="", alpha=0.6, markeredgewidth=0, **look)
    axes.plot(x[~done], y[~done], marker="x", linestyle="", **look)
    span = (-linear / 5 if linear else min(x.min(), y.min()) / 2, max(x.max(), y.max(), linear) * 2)
    axes.plot(span, span, color="#9aa3ad", linestyle="-", linewidth=0.8)
    if linear:
        axes.set_xscale("symlog", linthresh=linear)
        axes.set_yscale("symlog", linthresh=linear)
    else:
        axes.set(xscale="log", yscale="log")
    axes.set(xlim=span, ylim=span)


def _with_legend(figure: Figure, axes: Axes) -> Figure:
    names = axes.get_legend_handles_labels()[1]
    columns = max(1, min(3, 84 // (max(map(len, names), default=1) + 6)))
    figure.set_figheight(figure.get_figheight() + 0.18 * -(-len(names) // columns))
    figure.legend(loc="outside lower center", ncols=columns)
    return figure


def _staircase(axes: Axes, values: np.ndarray, rise: float, end: float, variant: str, looks: Looks) -> None:
    if not len(values):
        axes.plot([], [], label=variant, **looks[variant].line)
        return
    kept = np.unique(np.linspace(0, len(values) - 1, _CURVE_POINTS).astype(int))
    x, y = np.sort(values)[kept], (kept + 1) * rise
    axes.step([x[0], *x, end], [0, *y, y[-1]], where="post", label=variant, **looks[variant].line)


def _band(axes: Axes, runs: pd.DataFrame, end: float, colour: str) -> None:
    if len(times := np.sort(runs["at"].dropna())):
        x = np.append(times[np.unique(np.linspace(0, len(times) - 1, _CURVE_POINTS).astype(int))], end)
        counts = [np.searchsorted(np.sort(seed["at"]), x, side="right") for _, seed in runs.groupby("seed")]
        low, high = np.min(counts, axis=0), np.max(counts, axis=0)
        axes.fill_between(x, low, high, step="post", color=colour, alpha=0.2, linewidth=0, gid="seeds")
