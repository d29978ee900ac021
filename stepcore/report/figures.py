"""A plot of the report: its look, and its SVG and PDF forms."""

import base64
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from stepcore.report.looks import COLOURS

_SKIPPED = ContextVar("skipped", default=False)
_STYLE: dict[Any, Any] = {
    "axes.edgecolor": "#9aa3ad",
    "axes.grid": True,
    "axes.prop_cycle": f"cycler(linestyle=['-', '--', ':']) * cycler(color={list(COLOURS)})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 9,
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "grid.color": "#e8ebee",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "savefig.dpi": 150,
    "svg.fonttype": "none",
    "svg.hashsalt": "stepcore",
    # A dollar sign in a user's name is not the start of a formula.
    "text.parse_math": False,
    "xtick.color": "#57606a",
    "ytick.color": "#57606a",
}


@dataclass(frozen=True)
class Plot:
    """``source`` is the SVG as a data address, so that a page stands alone."""

    name: str
    title: str
    note: str
    source: str
    wide: bool

    @classmethod
    def saved(cls, figure: Figure, folder: Path, name: str, title: str, note: str = "") -> "Plot":
        if _SKIPPED.get():
            return cls(name, title, note, "", False)
        folder.mkdir(parents=True, exist_ok=True)
        with styled():
            _plain_log_ticks(figure)
            figure.savefig(folder / f"{name}.svg", metadata={"Date": None})
            figure.set_layout_engine("none")
            figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})
        data = base64.b64encode((folder / f"{name}.svg").read_bytes()).decode()
        return cls(name, title, note, f"data:image/svg+xml;base64,{data}", figure.get_figwidth() > 6)


@contextmanager
def without_plots() -> Iterator[None]:
    """For a report of which only the tables are wanted."""
    token = _SKIPPED.set(True)
    try:
        yield
    finally:
        _SKIPPED.reset(token)


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # The browser draws the text of an SVG with its own fonts, which have more letters.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def _plain_log_ticks(figure: Figure) -> None:
    """Label logarithmic axes 0.01, 0.1, 1, where the default is a formula."""

    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() == "log":
                low, high = sorted(axis.get_view_interval())
                steps = (
                    (1,) if high > 80 * low else (1, 2, 5) if high > 4 * low else (1, 1.2, 1.5, 2, 3, 5, 7)
                )
                axis.set_major_locator(LogLocator(subs=steps))
            if axis.get_scale() in ("log", "symlog"):
                axis.set_major_formatter(lambda value, _: f"{value:,.10g}")
                axis.set_minor_locator(NullLocator())
