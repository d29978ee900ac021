"""What a workbook holds beside its values, in each of the three formats."""

import io
import zipfile
from datetime import date, datetime, time, timedelta
from functools import partial

import pytest

START = {"start": "2027-03-01T06:00"}
HEADER = ["Order", "Hours", "Due (h)", "Weight"]


@pytest.fixture(params=["xlsx", "xls", "ods"])
def book(request, workbook):
    return partial(workbook, kind=request.param)


def test_values_keep_their_types(reading, book):
    rows = [
        ["Order", "Duration", "Due", "Weight"],
        ["Öse & Co", time(1, 30), datetime(2027, 3, 1, 8, 30), 2.5],
    ]
    read = reading(
        book([["Read me"]], [*rows, [7, timedelta(hours=26), datetime(2027, 3, 2), 1]], at=(3, 2)),
        ignore="S1",
        **START,
    )
    columns = read.instance.columns()
    assert (columns["names"], columns["processing_time"]) == (["Öse & Co", "7"], [3, 52])
    assert (columns["due_date"], columns["weight"], read.warnings) == ([5, 36], [5, 2], [])


def test_only_a_date_that_shows_no_time_takes_the_due_time(jobs, book):
    rows = [["p (h)", "d"], [1, date(2027, 3, 2)], [1, datetime(2027, 3, 2)], [1, datetime(2027, 3, 2, 9)]]
    assert jobs(book(rows), due_time="17:00", **START)["due_date"] == [35, 18, 27]


def test_number_format_gives_the_unit(jobs, book):
    rows = [["Duration", "Due (h)", "Penalty"], [240, 4, 48], [2, 5, 24]]
    formats = {"A2": '0 "min"', "A3": '0 "h"', "C2": '0 "€/day"', "C3": '0 "€/day"'}
    read = jobs(book(rows, formats=formats))
    assert (read["objective"], read["processing_time"], read["weight"]) == ("tardiness", [4, 2], [2, 1])


def test_weight_shown_in_kilograms_is_no_price(jobs, book):
    assert jobs(book([HEADER, ["A", 1, 2, 30]], formats={"D2": '0 "kg"'}))["weight"] == [1]


def test_duration_past_a_day_in_a_format_that_hides_the_days(jobs, book):
    rows = [["Duration", "Due (h)"], [timedelta(hours=26), 1], [time(2), 1]]
    assert jobs(book(rows, formats={"A2": "h:mm"}))["processing_time"] == [26, 2]


def test_minutes_and_seconds_however_the_spreadsheet_took_them(jobs, book):
    header = ["Duration (mm:ss)", "Due (s)"]
    typed = book([header, [time(10, 30), 1], [timedelta(hours=65), 1]])
    formatted = book([header, [time(0, 10), 1], [time(1, 5), 1]], formats={"A2": "mm:ss", "A3": "mm:ss"})
    assert (jobs(typed)["processing_time"], jobs(formatted)["processing_time"]) == ([630, 3900], [600, 3900])


def test_merged_cell_gives_each_row_its_value(reading, book):
    rows = [HEADER, ["Week 9"], ["A", 4, 4, 10], ["B", 3], ["C", 2, 5, 2], [], ["D", 1, 6, 1]]
    read = reading(book(rows, merged=["A2:D2", "C3:C4", "D3:D4", "A5:A6", "B5:B6"]))
    assert (read.instance.names, read.warnings) == (("A", "B", "C", "D"), [])
    assert (read.instance.due_date.tolist(), read.instance.weight.tolist()) == ([4, 4, 5, 6], [10, 10, 2, 1])


def test_merged_cell_in_a_table_on_its_side(jobs, book):
    rows = [["Job", "A", "B"], ["Hours", 1, 2], ["Due", 3, None]]
    assert jobs(book(rows, merged=["B3:C3"]))["due_date"] == [3, 3]


def test_merged_length_may_be_shared(reading, book):
    (warning,) = reading(book([HEADER, ["A", 4, 4, 1], ["B", None, 5, 1]], merged=["B2:B3"])).warnings
    assert warning.startswith("row 3, column 'Hours'")


def test_header_of_two_merged_rows(jobs, book):
    rows = [["Order", "Time (min)", None, "Weight"], [None, "Processing", "Due"], ["A", 4, 5, 6]]
    read = jobs(book(rows, merged=["A1:A2", "B1:C1", "D1:D2"]), time_unit="s")
    assert [read[name] for name in ("names", "processing_time", "due_date")] == [["A"], [240], [300]]


@pytest.mark.parametrize(("mark", "word"), [("hidden", "hidden"), ("struck", "struck through")])
def test_rows_set_aside_are_reported_until_left_out(reading, book, mark, word):
    content = book([[*HEADER, "Site"], ["A", 4, 4, 1, "North"], ["B", 3, 5, 1, "South"]], **{mark: [2]})
    (warning,) = reading(content).warnings
    assert word in warning and "row 2" in warning and warning.endswith("--where 'Site!=North'")
    read = reading(content, where="Site!=North")
    assert (read.instance.names, read.warnings) == (("B",), [])


def edited(content, *changes, renamed=str):
    """A workbook with some of its XML replaced, as other programs write it."""
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(data := io.BytesIO(), "w") as new:
        parts = {name: old.read(name).decode() for name in old.namelist()}
        for before, after in changes:
            assert any(before in text for text in parts.values()), before
            parts = {name: text.replace(before, after) for name, text in parts.items()}
        for name, text in parts.items():
            new.writestr(renamed(name), text)
    return data.getvalue()


def test_strict_workbook_and_part_names_in_any_case(jobs, workbook):
    plain = workbook([["job", "p (h)", "d"], ["A", 4, datetime(2027, 3, 1, 12)]])
    old, new = "http://schemas.openxmlformats.org/", "http://purl.oclc.org/ooxml/"
    strict = edited(
        plain,
        (f"{old}spreadsheetml/2006/main", f"{new}spreadsheetml/main"),
        (f"{old}officeDocument/2006/relationships", f"{new}officeDocument/relationships"),
        ('t="n"><v>46447.5<', 't="d"><v>2027-03-01T12:00:00<'),
    )
    for content in (plain, strict, edited(plain, renamed=str.title)):
        assert jobs(content, **START)["due_date"] == [6]


def test_escaped_characters(jobs, workbook):
    rows = [["job", "p"], ["A_x000D_\n", 1], ["_x005F_x0041_", 1]]
    assert jobs(workbook(rows))["names"] == ["A", "_x0041_"]


def test_formulas_that_were_never_calculated(jobs, refusal, workbook):
    content = workbook([["p", "d"], [3, "=A2*2"]])
    empty = (
        "<v />"
        if b"<v />" in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
        else "<v></v>"
    )
    assert "'=A2*2' has no saved value" in refusal(edited(content, (empty, "<v>0</v>")))
    assert jobs(edited(content, (empty, "<v>0</v>"), (' fullCalcOnLoad="1"', "")))["due_date"] == [0]
    assert "has no saved value" in refusal(workbook([["job", "p"], ['="A"&1', 3]]))


def test_empty_styled_cells_are_not_made(jobs, workbook, monkeypatch):
    monkeypatch.setattr("stepcore.io.cells.MAX_CELLS", 20)
    far = '<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    assert jobs(edited(workbook([["p"], [3]]), ("</sheetData>", far)))["processing_time"] == [3]


@pytest.mark.parametrize("code", ["[m]", "[mm]:ss", "[s]", "[h]:mm"])
@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_elapsed_time_is_no_time_of_day(jobs, workbook, kind, code):
    content = workbook([["p", "d"], [1 / 16, 1 / 8]], kind=kind, formats={"A2": code, "B2": code})
    read = jobs(content, time_unit="minutes", **START)
    assert (read["processing_time"], read["due_date"]) == ([90], [180])


def test_ods_styles_tell_elapsed_times_and_days(jobs, workbook):
    styles = (
        '<n:time-style xmlns:n="urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0" s:name="N1" '
        'n:truncate-on-overflow="false"><n:hours/><n:minutes/></n:time-style>'
        '<s:style s:name="span" s:data-style-name="N1"/></o:automatic-styles>'
    )
    content = workbook([["p (h)", "d"], [1, time(8)]], kind="ods")
    elapsed = edited(
        content, ("</o:automatic-styles>", styles), ("o:time-value", 't:style-name="span" o:time-value')
    )
    assert [jobs(each, **START)["due_date"] for each in (content, elapsed)] == [[2], [8]]
    content = workbook([["p (h)", "d"], [1, date(2027, 3, 2)], [1, datetime(2027, 3, 2, 9)]], kind="ods")
    at_midnight = edited(content, ('"2027-03-02"', '"2027-03-02T00:00:00"'))
    assert jobs(at_midnight, due_time="17:00", **START)["due_date"] == [35, 27]
