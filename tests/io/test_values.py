"""Numbers, units and dates."""

from datetime import datetime, time, timedelta
from fractions import Fraction

import pandas as pd
import pytest

START = {"start": "2027-03-01T06:00", "time_unit": "hours"}


@pytest.fixture
def times(reading):
    def exact(content, name="due_date", **options):
        instance = reading(content, **options).instance
        return [Fraction(ticks, instance.units.time_scale) for ticks in getattr(instance, name).tolist()]

    return exact


def dues(*cells, delimiter=","):
    return f"p{delimiter}d\n" + "".join(f'1{delimiter}"{cell}"\n' for cell in cells)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("2.5", "5/2"),
        ("2,5", "5/2"),
        (".5", "1/2"),
        ("1.250", "5/4"),
        ("0,125", "1/8"),
        ("1,250.5", "2501/2"),
        ("1.250,5", "2501/2"),
        ("1\xa0250,5", "2501/2"),
        ("1'250", "1250"),
        ("1,250,000", "1250000"),
        ("1.25E+3", "1250"),
        ("−3", "-3"),
        ("２．５", "5/2"),
        ("2.8000000000000003", "14/5"),
        ("0.09999999999999964", "1/10"),
        ("123456789.10000001", "1234567891/10"),
        ("0.333333333333333", "1/3"),
        ("1.000000000001", "1000000000001/1000000000000"),
    ],
)
def test_numbers_are_exact(times, cell, value):
    assert times(dues(cell)) == [Fraction(value)]


@pytest.mark.parametrize(
    "cell", ["soon", "1,2,3", "1.2.3.4", "1 2", "2²", "1/2", "5-7", "TRUE", "#REF!", "1e999"]
)
def test_other_text_is_no_number(refusal, cell):
    assert refusal(dues(cell)).startswith("row 2, column 'd' (due_date)")


def test_thousands_or_decimals_need_evidence_or_an_option(times, refusal):
    assert "'1,250' is ambiguous: give --decimal-mark . for 1250, or --decimal-mark , for 1.25" in refusal(
        dues("1,250")
    )
    assert "ambiguous" in refusal(dues("1.250", delimiter=";"))
    assert "ambiguous" in refusal(dues("1,250", "2.5", "2,5"))
    assert times(dues("1,250", "2.5"))[0] == times(dues("1,250"), decimal_mark=".")[0] == 1250
    assert times(dues("1,250", "2,5"))[0] == times(dues("1,250"), decimal_mark=",")[0] == Fraction(5, 4)
    assert times(dues("1.250", "2,5", delimiter=";"))[0] == 1250


def test_cost_scale_depends_on_the_objective(jobs):
    content = "p,d,w\n0.5,0.25,1.1\n"
    assert jobs(content)["units"] == {"time_scale": 4, "cost_scale": 40}
    assert jobs(content, objective="late-jobs")["units"] == {"time_scale": 4, "cost_scale": 10}


def test_decimals_past_exact_reach_are_rounded_only_on_request(times, refusal):
    content = dues("0.5118216247002567", "95.04636963259353")
    assert "--round-to" in refusal(content)
    assert times(content, round_to=2) == [Fraction(51, 100), Fraction(9505, 100)]


def test_long_horizon_is_refused(refusal):
    assert "limit" in refusal(f"p\n{2**53 + 1}\n")
    assert "limit" in refusal(f"p\n{2**53}\n1\n")


@pytest.mark.parametrize(
    "content",
    [
        "p (min),d (h)\n20,2\n90,3\n",
        "p,d\nmin,h\n20,2\n90,3\n",
        "p,d\n20 min,2h\n1.5 h,3 hours\n",
        "p,d (h)\n0:20,2\n1h30,3\n",
        pd.DataFrame({"p": pd.to_timedelta([20, 90], unit="m"), "d (h)": [2, 3]}),
    ],
)
def test_units_are_converted(times, content):
    assert times(content, "processing_time") == [Fraction(1, 3), Fraction(3, 2)]
    assert times(content) == [2, 3]
    assert times(content, time_unit="min") == [120, 180]


def test_workbook_durations(times, workbook):
    book = workbook([["p", "d"], [time(1, 30), 2], [timedelta(hours=26), 3]])
    assert times(book, "processing_time", time_unit="hours") == [Fraction(3, 2), 26]


def test_price_for_a_unit_of_time_follows_the_conversion(jobs):
    read = jobs("p (min),d (min),w (€/h)\n30,10,€120\n")
    assert (read["weight"], read["units"]) == ([2], {"time_unit": "minutes"})


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("p (h),d (shifts)\n1,2\n", "cannot be converted"),
        ("p (h),d_months\n1,2\n", "cannot be converted"),
        ("p (min),r,d (h)\n1,0,2\n", "column 'r' (release_date) does not say its unit"),
        ("p,d\n1:30,2\n", "does not say its unit"),
        ("p (min)\n1:30\n", "minutes:seconds"),
        ("p,d,w (€),alpha ($)\n1,2,3,4\n", "one unit"),
        ("p (h),d\n1,14:00\n", "--start"),
    ],
)
def test_units_are_never_mixed(refusal, content, words):
    assert words in refusal(content)


@pytest.mark.parametrize(
    "cell",
    [
        "2027-03-14 18:30",
        "2027-03-14T18:30:00",
        "2027/03/14 18:30",
        "14.03.2027 18:30",
        "14.03.27 18:30",
        "14/03/2027 18:30",
        "3/14/2027 6:30 PM",
        "Sun, 14 Mar 2027 18:30",
        "March 14, 2027 6:30pm",
        "14-Mar-27 18:30",
        "2027-03-14 18.30",
    ],
)
def test_date_spellings(times, cell):
    assert times(dues(cell), **START) == [Fraction(649, 2)]


def test_typed_dates(times, workbook):
    due = datetime(2027, 3, 1, 8, 20)
    frame = pd.DataFrame({"p": [1], "d": [due]})
    for content in (frame, frame.to_parquet(), workbook([["p", "d"], [1, due]])):
        assert times(content, **START) == [Fraction(7, 3)]


def test_order_of_day_and_month_needs_evidence_or_an_option(times, refusal):
    message = refusal(dues("03/04/2027"), **START)
    assert message.startswith("row 2, column 'd'") and "--date-order" in message
    assert "both orders" in refusal(dues("13/04/2027", "04/13/2027"), **START)
    april, march = 33 * 24 - 6, 3 * 24 - 6
    assert times(dues("03/04/2027", "13/04/2027"), **START)[0] == april
    assert times(dues("03/04/2027", "04/13/2027"), **START)[0] == march
    assert times(dues("03/04/27"), date_order="dmy", **START) == [april]


def test_offsets_count_elapsed_time_across_a_change_of_clocks(times):
    start = pd.Timestamp("2027-03-27 12:00", tz="Europe/Berlin")
    frame = pd.DataFrame({"p": [1], "d": [pd.Timestamp("2027-03-28 12:00", tz="Europe/Berlin")]})
    assert times(frame, start=start, time_unit="h") == [23]


@pytest.mark.parametrize("zone", ["UTC+02:00", "GMT+2", "(UTC+02:00)", "GMT+0200 (Eastern European Time)"])
def test_offset_after_utc_keeps_its_sign(times, zone):
    assert times(dues(f"2027-03-01 14:00 {zone}"), start="2027-03-01T06:00Z", time_unit="h") == [6]


def test_letters_in_brackets_may_be_symbols(jobs):
    read = jobs("Length (p),Set-up (s),Due date (d)\n4,2,9\n")
    assert (read["setup_time"], read["due_date"], read.get("units")) == ([2], [9], None)
    assert jobs("Length (h),Due date (d)\n24,9\n")["processing_time"] == [1]


def test_time_of_day_is_on_the_start_date(times):
    assert times(dues("14:00", "6:30 PM"), **START) == [8, Fraction(25, 2)]


def test_release_before_the_start_is_at_the_start(times):
    assert times("p,r\n1,2027-02-01\n1,2027-03-01 07:00\n", "release_date", **START) == [0, 1]


def test_date_without_a_time_is_reported(reading):
    assert "00:00" in reading(dues("2027-03-02"), **START).warnings[0]


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (dues("2027-03-02"), {}, "--start"),
        (dues("2027-03-02"), {"start": "2027-03-01"}, "--time-unit"),
        (dues(1), {"start": "Monday"}, "--start: 'Monday' is not a date"),
        (dues("2027-02-30"), START, "valid date"),
        (dues("March 2027"), START, "valid date"),
        (dues("2027-03-02", 5), START, "row 3"),
        (dues("2027-03-02T06:00Z"), START, "time zone"),
        (dues("2027-03-02 06:00 CST"), START, "time zone"),
        (dues("05:00"), START, "earlier in the day"),
        ("p\n2027-03-02\n", START, "not a length"),
    ],
)
def test_unclear_dates_are_refused(refusal, content, options, words):
    assert words in refusal(content, **options)
