"""What a workbook holds beside its values, in each of the three formats."""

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
        book([["Read me"]], [*rows, [7, timedelta(hours=26), datetime(2027, 3, 2), 1]], at=(3, 2)), **START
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
