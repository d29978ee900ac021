from datetime import datetime
from xml.etree import ElementTree

import pytest

from stepcore import InputError, Instance, Units, gantt
from stepcore.problem import left_shifted

NAMES = ["<script>alert(1)</script>", r"$\frac$ & 50%", "bell\x07"]
BARS = [gantt.Bar(name, job % 2, 2 * job, 2 * job + 2, 10.5 * job, [3]) for job, name in enumerate(NAMES)]


def texts(svg):
    return [node.text for node in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_svg_shows_names_as_text_with_costs_and_machines():
    shown = texts(gantt.svg(BARS, "a < b"))
    assert {NAMES[0], NAMES[1], "bell ", "a < b", "10.5", "21", "machine 1", "late", "due date"} <= set(shown)


def test_page_escapes_names_and_needs_no_other_file(tmp_path):
    gantt.save(BARS, path := tmp_path / "chart.html", "</title>")
    page = path.read_text()
    assert "<script" not in page and "src=" not in page and page.count("</title>") == 1
    assert page.count("&lt;script&gt;") == 2


@pytest.mark.parametrize(("suffix", "signature"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_save_writes_the_format_of_the_suffix(tmp_path, suffix, signature):
    gantt.save(BARS, path := tmp_path / f"chart.{suffix}")
    assert path.read_bytes().startswith(signature)


def test_unknown_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.png"):
        gantt.save(BARS, tmp_path / "chart.doc")


def test_every_one_of_many_jobs_has_a_row_in_a_panel_of_its_own_span():
    many = [gantt.Bar(f"J{job}", 0, job, job + 1, job, [60]) for job in range(120)]
    _, *panels = gantt.figure(many).axes
    assert [panel.get_xlim()[1] - panel.get_xlim()[0] for panel in panels] == pytest.approx([42] * 3)
    assert {bar.job for bar in many} <= {text.get_text() for panel in panels for text in panel.texts}
    assert [text for text in texts(gantt.svg(many, detail=2)) if text.startswith("J")] == ["J118", "J119"]


def test_bars_carry_dates_and_windows():
    units = Units(time_unit="hours", start=datetime(2027, 3, 1))
    instance = Instance(
        [2, 1], due_date=[9, 2], due_from=[4, 2], earliness_weight=[1, 1], deadline=[10**9, 4], units=units
    )
    first, second = bars = gantt.bars(instance, left_shifted(instance, [0, 1]))
    assert (first.state, first.cost, first.deadline) == ("early", 2, None)
    assert (second.state, second.deadline) == ("late", datetime(2027, 3, 1, 4))
    assert {"01 Mar 09:00", "deadline", "due from"} <= set(texts(gantt.svg(bars)))


def test_empty_schedule_says_so():
    assert "No job is scheduled." in texts(gantt.svg([]))
