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
from stepcore.gantt.rows import Bar, Shop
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
<tr><th>job<th>machine{setup}<th>start<th>end<th>due<th>cost<th>finishes
{rows}
</table></div>
</html>
"""


def figure(
    bars: Sequence[Bar],
    title: str = "",
    *,
    time_unit: str | None = None,
    detail: int = DETAIL,
    shop: Shop | None = None,
) -> "Figure":
    """An overview of every machine, and a row with due dates and cost for the ``detail`` costliest jobs."""
    from stepcore.gantt.drawing import draw

    with _style(bars, shop):
        return draw(bars, shop or Shop(), title, time_unit, detail, one_column=False)


def svg(
    bars: Sequence[Bar],
    title: str = "",
    *,
    time_unit: str | None = None,
    detail: int = DETAIL,
    shop: Shop | None = None,
) -> str:
    """The chart in one column, as an ``<svg>`` element to put in a page."""
    from stepcore.gantt.drawing import draw

    with _style(bars, shop):
        text = _rendered(
            draw(bars, shop or Shop(), title, time_unit, detail, one_column=True), "svg"
        ).decode()
    # Inside a page, this rule of matplotlib's would apply to everything else too.
    return re.sub(r"<style.*?</style>", "", text[text.index("<svg") :], count=1, flags=re.DOTALL)


def save(
    bars: Sequence[Bar],
    path: str | os.PathLike[str],
    title: str = "",
    *,
    time_unit: str | None = None,
    shop: Shop | None = None,
) -> None:
    """Write the chart in the format of the file's suffix. A web page also lists every job."""
    target = check_target(path, SUFFIXES)
    kind = target.suffix.lower()[1:]
    if kind == "html":
        chart, heading = (
            svg(bars, title, time_unit=time_unit, shop=shop),
            escape(printable(title or "Schedule")),
        )
        setups = any(bar.setup_start is not None for bar in bars)
        rows = "\n".join(
            "<tr>" + "".join(f"<td>{escape(printable(cell))}" for cell in row)
            for row in _table(bars, shop or Shop(), setups=setups)
        )
        data = _PAGE.format(title=heading, chart=chart, setup="<th>set-up from" * setups, rows=rows).encode()
    else:
        with _style(bars, shop):
            data = _rendered(figure(bars, title, time_unit=time_unit, shop=shop), kind)
    write_whole(target, data)


def _table(bars: Sequence[Bar], shop: Shop, *, setups: bool) -> Iterator[list[str]]:
    for bar in bars:
        machine = shop.machine_names[bar.machine] if shop.machine_names else str(bar.machine)
        setup = ["" if bar.setup_start is None else as_rounded(bar.setup_start)] * setups
        times = [as_rounded(bar.start), as_rounded(bar.end), ", ".join(map(as_rounded, bar.due_dates))]
        yield [str(bar.job), machine, *setup, *times, as_rounded(bar.cost), bar.state]
    for job, cost in shop.rejected:
        yield [job, *[""] * (4 + setups), as_rounded(cost), "rejected"]


def _rendered(chart: "Figure", kind: str) -> bytes:
    # With no date and no address in it, the same schedule gives the same file.
    metadata = {"svg": dict.fromkeys(("Date", "Creator", "Format", "Type")), "pdf": {"CreationDate": None}}
    dots = 150 if chart.get_figwidth() < 16 else 110
    chart.savefig(data := io.BytesIO(), format=kind, dpi=dots, metadata=metadata.get(kind))
    return data.getvalue()


@contextmanager
def _style(bars: Sequence[Bar], shop: Shop | None) -> Iterator[None]:
    from matplotlib import font_manager, rc_context

    shop = shop or Shop()
    names = [*(str(bar.job) for bar in bars), *shop.machine_names, *(job for job, _ in shop.rejected)]
    needs_more = any(max(name, default="") >= "\u0600" for name in names)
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
