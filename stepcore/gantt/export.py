"""The chart as a figure, as SVG text, or as a file."""

import io
import os
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from html import escape
from typing import TYPE_CHECKING

from stepcore.files import check_target, printable, write_whole
from stepcore.gantt.rows import Bar
from stepcore.problem.units import as_rounded

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg", ".html", ".pdf")
DETAIL = 600

# Tried for the letters that matplotlib's own font lacks.
_WIDER_FONTS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Microsoft YaHei",
    "Arial Unicode MS",
    "WenQuanYi Zen Hei",
)

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
body {{ font: 15px system-ui, sans-serif; color: #222; max-width: 70rem; margin: 1rem auto; }}
div {{ overflow-x: auto; }}
svg {{ width: 100%; min-width: 45rem; height: auto; }}
table {{ border-collapse: collapse; margin: 1rem auto; font-variant-numeric: tabular-nums; }}
th, td {{ padding: 0.2rem 0.8rem; text-align: right; border-bottom: 1px solid #ddd; }}
th:first-child, td:first-child {{ text-align: left; }}
</style>
<div>{chart}</div>
<div><table>
<tr><th>job<th>machine<th>start<th>end<th>due<th>cost<th>finishes
{rows}
</table></div>
</html>
"""


def figure(
    bars: Sequence[Bar], title: str = "", *, time_unit: str | None = None, detail: int = DETAIL
) -> "Figure":
    """An overview of every machine, and a row with due dates and cost for the ``detail`` costliest jobs."""
    from stepcore.gantt.drawing import draw

    with _style(bars):
        return draw(bars, title, time_unit, detail, one_column=False)


def svg(bars: Sequence[Bar], title: str = "", *, time_unit: str | None = None, detail: int = DETAIL) -> str:
    """The chart in one column, as an ``<svg>`` element to put in a page."""
    from stepcore.gantt.drawing import draw

    with _style(bars):
        text = _rendered(draw(bars, title, time_unit, detail, one_column=True), "svg").decode()
    # Inside a page, this rule of matplotlib's would apply to everything else too.
    return re.sub(r"<style.*?</style>", "", text[text.index("<svg") :], count=1, flags=re.DOTALL)


def save(
    bars: Sequence[Bar], path: str | os.PathLike[str], title: str = "", *, time_unit: str | None = None
) -> None:
    """Write the chart in the format of the file's suffix. A web page also lists every job."""
    target = check_target(path, SUFFIXES)
    kind = target.suffix.lower()[1:]
    if kind == "html":
        chart, rows = svg(bars, title, time_unit=time_unit), "\n".join(map(_table_row, bars))
        data = _PAGE.format(title=escape(printable(title or "Schedule")), chart=chart, rows=rows).encode()
    else:
        with _style(bars):
            data = _rendered(figure(bars, title, time_unit=time_unit), kind)
    write_whole(target, data)


def _table_row(bar: Bar) -> str:
    start, end, dues = as_rounded(bar.start), as_rounded(bar.end), ", ".join(map(as_rounded, bar.due_dates))
    cells = (printable(str(bar.job)), str(bar.machine), start, end, dues, as_rounded(bar.cost), bar.state)
    return "<tr>" + "".join(f"<td>{escape(cell)}" for cell in cells)


def _rendered(chart: "Figure", kind: str) -> bytes:
    # With no date and no address in it, the same schedule gives the same file.
    metadata = {"svg": dict.fromkeys(("Date", "Creator", "Format", "Type")), "pdf": {"CreationDate": None}}
    dots = 150 if chart.get_figwidth() < 16 else 110
    chart.savefig(data := io.BytesIO(), format=kind, dpi=dots, metadata=metadata.get(kind))
    return data.getvalue()


@contextmanager
def _style(bars: Sequence[Bar]) -> Iterator[None]:
    from matplotlib import font_manager, rc_context

    needs_more = any(max(str(bar.job), default="") >= "\u0600" for bar in bars)
    installed = font_manager.get_font_names() if needs_more else []
    settings = {
        "font.family": ["DejaVu Sans", *(font for font in _WIDER_FONTS if font in installed), "sans-serif"],
        "font.size": 9,
        "svg.fonttype": "none",
        "svg.hashsalt": "stepcore",
        # A job's name is text, whatever dollar signs and backslashes it holds.
        "text.parse_math": False,
        "text.usetex": False,
        "timezone": "UTC",
    }
    with rc_context(settings), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
