"""The chart: an overview of the machines, then panels with a labelled row for each job.

Each panel spans only the time of its own jobs, so a bar is as wide among 500 jobs as among 50.
Lengths are in inches.
"""

import io
import math
import textwrap
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from stepcore.files import printable
from stepcore.gantt.rows import Bar, Shop
from stepcore.problem.units import Time, as_rounded

COLOURS = {"on time": "#4477aa", "late": "#d55e00", "early": "#e6b422"}
_INK, _FAINT, _STRIPE = "#222222", "#777777", "#f2f3f5"
_SETUP, _BREAK = "#9a8fbf", "#d9dce1"
_OPENS, _CLOSES = ([(side, 1), (0, 1), (0, -1), (side, -1)] for side in (0.6, -0.6))
_MARKS: dict[str, dict[str, Any]] = {
    "due date": {"marker": "D", "color": _INK, "markeredgecolor": "white", "markeredgewidth": 0.6},
    "due from": {"marker": "D", "color": "white", "markeredgecolor": _INK, "markeredgewidth": 0.8},
    "release": {"marker": _OPENS, "color": "#117733", "markersize": 9, "markerfacecolor": "none"},
    "deadline": {"marker": _CLOSES, "color": "#aa0000", "markersize": 9, "markerfacecolor": "none"},
    "due earlier": {"marker": "<", "color": _FAINT, "markeredgewidth": 0},
    "due later": {"marker": ">", "color": _FAINT, "markeredgewidth": 0},
}
_PANEL_ROWS = 50
_CHARACTER = 0.078
_LONGEST_NAME = 28
_TITLE, _ABOVE, _BELOW, _LINE = 0.5, 0.3, 0.5, 0.17
_MOST_REJECTED = 60


class Chart(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        self.savefig(image := io.BytesIO(), format="png")
        return image.getvalue()


def draw(
    bars: Sequence[Bar], shop: Shop, title: str, time_unit: str | None, detail: int, *, one_column: bool
) -> Figure:
    shown = sorted(bars, key=lambda bar: -bar.cost)[:detail]
    shown.sort(key=lambda bar: (bar.machine, _x(bar.start)))
    size = math.ceil(len(shown) / math.ceil(len(shown) / _PANEL_ROWS)) if shown else 1
    panels = [shown[first : first + size] for first in range(0, len(shown), size)]
    columns = 1 if one_column or not panels else math.ceil(len(panels) / math.isqrt(len(panels)))
    # A machine with a name is shown even if it stands idle.
    named = {machine: _short(name) for machine, name in enumerate(shop.machine_names)}
    machines = named or {machine: f"machine {machine}" for machine in sorted({bar.machine for bar in bars})}
    cells = [_cells(bar, named.get(bar.machine, str(bar.machine)) * (len(machines) > 1)) for bar in shown]

    names = [*(_short(bar.job) for bar in shown), *machines.values(), "machine 0"]
    left = 0.3 + _CHARACTER * max(map(_width, names))
    widths = {
        heading: 0.15 + _CHARACTER * max(len(heading), *(_width(row[heading]) for row in cells))
        for heading in ("machine", "due", "cost")
        if any(row[heading] for row in cells)
    }
    right = 0.25 + sum(widths.values())
    panel_width = left + right + (7.5 if columns == 1 else 5.0)
    row_height = 0.28 if size <= 20 else 0.18
    panel_height = _ABOVE + size * row_height + _BELOW
    lanes = min(0.36 * max(len(machines), 1), 3.6)
    top = _TITLE + _ABOVE + lanes + _BELOW
    width = columns * panel_width
    rejected = textwrap.wrap(_rejected(shop), int((width - left) / _CHARACTER / 1.1))
    height = top + math.ceil(len(panels) / columns) * panel_height + 0.1 + _LINE * len(rejected)
    figure = Chart(figsize=(width, height), facecolor="white")

    def axes(x: float, y: float, across: float, down: float) -> Axes:
        return figure.add_axes((x / width, 1 - (y + down) / height, across / width, down / height))

    figure.text(left / width, 1 - 0.3 / height, printable(title), fontsize=12, weight="bold")
    if rejected:
        figure.text(left / width, 0.1 / height, "\n".join(rejected), va="bottom", color=COLOURS["late"])
    if not bars:
        figure.text(left / width, 1 - top / 2 / height, "No job is scheduled.", color=_FAINT)
        return figure
    overview = axes(left, _TITLE + _ABOVE, width - left - right, lanes)
    _overview(overview, bars, shop, machines, time_unit)
    marks: set[str] = set()
    for number, panel in enumerate(panels):
        x, y = number % columns * panel_width + left, top + number // columns * panel_height + _ABOVE
        rows = axes(x, y, panel_width - left - right, len(panel) * row_height)
        marks |= _panel(rows, panel, shop, time_unit, whole=len(panels) == 1)
        _margins(rows, panel, cells[number * size :], widths, panel_width - left - right)
        if len(panels) > 1 or len(shown) < len(bars):
            among = f"of {len(bars):,}" if len(shown) == len(bars) else f"of the {len(shown):,} costliest"
            caption = f"jobs {number * size + 1} to {number * size + len(panel)} {among}"
            rows.set_title(caption, loc="left", fontsize=9, color=_FAINT, y=1, pad=4)
        else:
            overview.set_xlim(rows.get_xlim())
    fills = {state: colour for state, colour in COLOURS.items() if any(bar.state == state for bar in bars)}
    if any(bar.setup_start is not None for bar in bars):
        fills["set-up"] = _SETUP
    if any(shop.breaks.values()):
        fills["break"] = _BREAK
    _legend(overview, fills, marks)
    return figure


def _x(time: Time) -> float:
    return float(dates.date2num(time.replace(tzinfo=None))) if isinstance(time, datetime) else float(time)


def _begin(bar: Bar) -> float:
    return _x(bar.start if bar.setup_start is None else bar.setup_start)


def _rejected(shop: Shop) -> str:
    listed = [f"{_short(job)} ({as_rounded(cost)})" for job, cost in shop.rejected[:_MOST_REJECTED]]
    more = f" and {len(shop.rejected) - len(listed):,} more" * (len(shop.rejected) > len(listed))
    return f"Rejected (cost): {', '.join(listed)}{more}" if listed else ""


def _short(text: str) -> str:
    name = printable(str(text))
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"


def _width(text: str) -> float:
    """In characters of average width."""
    return sum(1.7 if letter >= "\u2e80" else 1.25 if letter.isupper() else 1 for letter in text)


def _cells(bar: Bar, machine: str) -> dict[str, str]:
    """The text beside a row. Of several due dates it gives the last one missed, or else the first."""
    dues = sorted(bar.due_dates, key=_x)
    due = next((due for due in reversed(dues) if _x(due) < _x(bar.end)), dues[0] if dues else None)
    shown = "" if due is None else f"{due:%d %b %H:%M}" if isinstance(due, datetime) else as_rounded(due)
    return {
        "machine": machine,
        "due": shown,
        "cost": as_rounded(bar.cost),
    }


def _corners(begin: float, end: float, top: float, bottom: float) -> list[tuple[float, float]]:
    return [(begin, top), (begin, bottom), (end, bottom), (end, top)]


def _boxes(axes: Axes, bars: Sequence[Bar], rows: Sequence[int], edge: float, *, apart: bool) -> None:
    """A white outline sets neighbours apart. One in the bar's colour keeps even the shortest visible."""
    placed = list(zip(bars, rows, strict=True))
    setups = [(_begin(bar), _x(bar.start), y, _SETUP) for bar, y in placed if bar.setup_start is not None]
    spans = [*setups, *((_x(bar.start), _x(bar.end), y, COLOURS[bar.state]) for bar, y in placed)]
    corners = [_corners(begin, end, y - 0.34, y + 0.34) for begin, end, y, _ in spans]
    colours = [colour for *_, colour in spans]
    outline = "white" if apart else colours
    axes.add_collection(PolyCollection(corners, facecolors=colours, edgecolors=outline, linewidths=edge))


def _breaks(axes: Axes, shop: Shop, machine_by_row: Sequence[int]) -> None:
    """Shade the breaks over the bars, so that a job that pauses shows faintly through."""
    shades = []
    for machine in dict.fromkeys(machine_by_row):
        rows = [row for row, each in enumerate(machine_by_row) if each == machine]
        spans = shop.breaks.get(machine, ())
        shades += [_corners(_x(begin), _x(end), rows[0] - 0.5, rows[-1] + 0.5) for begin, end in spans]
    if shades:
        shading = PolyCollection(shades, facecolors=_BREAK, linewidths=0, alpha=0.8, zorder=1.5)
        axes.add_collection(shading, autolim=False)


def _time_axis(axes: Axes, sample: Time, low: float, high: float, time_unit: str | None) -> None:
    margin = 0.025 * (high - low) or 1e-6
    low, high = low - margin, high + margin
    if isinstance(sample, datetime):
        low, high = max(low, _x(datetime.min + timedelta(1))), min(high, _x(datetime.max - timedelta(1)))
        locator = dates.AutoDateLocator(minticks=3, maxticks=9)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    else:
        axes.xaxis.set_major_locator(ticker.MaxNLocator(8 if high < 1e6 else 4, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(ticker.FuncFormatter(lambda value, _: as_rounded(value)))
        axes.set_xlabel(printable(time_unit or "time"), color=_FAINT, labelpad=2, loc="right")
    axes.set_xlim(low, high)
    axes.tick_params(axis="y", length=0)
    axes.tick_params(axis="x", colors=_FAINT, labelcolor=_INK)
    axes.spines[["left", "right", "top"]].set_visible(False)
    axes.spines["bottom"].set_color(_FAINT)


def _overview(
    axes: Axes, bars: Sequence[Bar], shop: Shop, machines: dict[int, str], time_unit: str | None
) -> None:
    lanes = {machine: lane for lane, machine in enumerate(machines)}
    _boxes(axes, bars, [lanes[bar.machine] for bar in bars], 0.4, apart=len(bars) <= 150 * len(machines))
    _breaks(axes, shop, list(machines))
    low, high = min(map(_begin, bars)), max(_x(bar.end) for bar in bars)
    _time_axis(axes, bars[0].start, low, high, time_unit)
    labelled = list(machines)[:: math.ceil(len(machines) / 20)]
    axes.set_yticks([lanes[machine] for machine in labelled], [machines[machine] for machine in labelled])
    axes.set_ylim(len(machines) - 0.5, -0.5)


def _panel(axes: Axes, bars: Sequence[Bar], shop: Shop, time_unit: str | None, *, whole: bool) -> set[str]:
    """Draw one row a job, and return the kinds of mark that were used."""
    low, high = min(map(_begin, bars)), max(_x(bar.end) for bar in bars)
    if whole:
        # Make room for due dates, unless they are so far off that the bars would shrink to nothing.
        reach = (high - low) / 2
        marks = (time for bar in bars for time in (*bar.due_dates, bar.due_from, bar.deadline))
        near = [_x(time) for time in marks if time is not None and low - reach <= _x(time) <= high + reach]
        low, high = min([low, *near]), max([high, *near])
    _time_axis(axes, bars[0].start, low, high, time_unit)
    low, high = axes.get_xlim()
    axes.set_ylim(len(bars) - 0.5, -0.5)
    axes.set_yticks([])
    axes.grid(axis="x", color="#dddddd", linewidth=0.6)
    axes.set_axisbelow(True)
    stripes = [_corners(low, high, y - 0.5, y + 0.5) for y in range(0, len(bars), 2)]
    axes.add_collection(PolyCollection(stripes, facecolors=_STRIPE, linewidths=0, zorder=0))
    _boxes(axes, bars, range(len(bars)), 0.6, apart=False)
    _breaks(axes, shop, [bar.machine for bar in bars])

    points: dict[str, set[tuple[float, int]]] = {kind: set() for kind in _MARKS}
    misses = []
    for row, bar in enumerate(bars):
        for x in map(_x, bar.due_dates):
            kind = "due earlier" if x < low else "due later" if x > high else "due date"
            points[kind].add((min(max(x, low), high), row))
        window = None if bar.due_from in bar.due_dates else bar.due_from
        for kind, time in (("due from", window), ("release", bar.release_date), ("deadline", bar.deadline)):
            if time is not None and low <= _x(time) <= high:
                points[kind].add((_x(time), row))
        if bar.state != "on time":
            target = min(map(_x, bar.due_dates)) if bar.state == "late" else _x(bar.due_from or 0)
            misses.append((row, min(max(target, low), high), _x(bar.end), COLOURS[bar.state]))
    if misses:
        rows, targets, ends, colours = zip(*misses, strict=True)
        axes.hlines(rows, targets, ends, colors=colours, linewidths=0.8)
    for kind, places in points.items():
        if places:
            axes.plot(*zip(*sorted(places), strict=True), clip_on=False, **_style(kind))
    return {kind for kind, places in points.items() if places}


def _style(kind: str) -> dict[str, Any]:
    return {"linestyle": "", "markersize": 5.5} | _MARKS[kind]


def _margins(
    axes: Axes, bars: Sequence[Bar], cells: list[dict[str, str]], widths: dict[str, float], across: float
) -> None:
    """Names to the left of the rows, and columns of text to their right."""
    style: dict[str, Any] = {"transform": axes.get_yaxis_transform(), "ha": "right", "va": "center"}
    for row, bar in enumerate(bars):
        axes.text(-0.1 / across, row, _short(bar.job), **style)
    x = 1.0
    for heading, width in widths.items():
        x += width / across
        axes.annotate(heading, (x, 1), (0, 4), "axes fraction", "offset points", ha="right", weight="bold")
        for row, bar in enumerate(bars):
            stands_out = heading == "cost" and bar.cost
            axes.text(x, row, cells[row][heading], color=_INK if stands_out else _FAINT, **style)


def _legend(axes: Axes, fills: dict[str, str], marks: set[str]) -> None:
    handles = [
        *(Patch(color=colour, label=state) for state, colour in fills.items()),
        *(Line2D([], [], label=kind, **_style(kind)) for kind in _MARKS if kind in marks),
    ]
    axes.legend(
        handles=handles,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=len(handles),
        frameon=False,
        borderaxespad=0,
        handlelength=1.0,
        handletextpad=0.4,
        columnspacing=1.1,
    )
