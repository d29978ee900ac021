"""Time zones, overtime and dated shifts. In the tables, " / " separates the rows."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

import stepcore

BERLIN = {"start": "2027-03-27T22:00", "timezone": "Europe/Berlin"}
FRIDAY = {"start": "2027-03-05T12:00"}
NIGHTS = "Mon-Fri 06:00-14:00; Sat 22:00-02:30"


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Santiago", "Australia/Lord_Howe"])
def test_a_machine_works_just_when_the_wall_or_the_overtime_says(shop, zone):
    draws, half_hour = random.Random(zone), timedelta(minutes=30)
    start = datetime(2027, 3, draws.randint(1, 28), 11, tzinfo=UTC)
    begin = draws.randrange(2000)
    extra = range(begin, begin + draws.randint(1, 200))
    overtime = f"from,to / {start + extra.start * half_hour},{start + extra.stop * half_hour}"
    instance = shop("Minutes / 30", start=start, timezone=zone, calendar=NIGHTS, overtime=overtime).instance
    calendar, ticks = instance.shop.calendars[0], 30 * instance.units.time_scale
    for slot in range(48 * 365):
        wall = (start + slot * half_hour).astimezone(ZoneInfo(zone))
        day, hour = wall.weekday(), wall.hour + wall.minute / 60
        works = slot in extra or (6 <= hour < 14 if day < 5 else hour >= 22 if day == 5 else hour < 2.5)
        assert calendar.worked((slot + 1) * ticks) - calendar.worked(slot * ticks) == works * ticks, wall


def test_dates_count_elapsed_time_and_come_back_on_the_wall(shop):
    instance = shop("Hours,Due / 8,2027-03-28", due_time="end-of-day", **BERLIN).instance
    assert instance.due_date.tolist() == [25]
    assert stepcore.solve(instance).to_dict()["schedule"][0]["end"] == "2027-03-28T07:00:00+02:00"


def test_holiday_lasts_as_long_as_its_day(shop):
    assert shop("Hours / 1", breaks="Date / 2027-03-28", **BERLIN).instance.shop.machines[0].breaks == (
        (2, 25),
    )


def test_dates_bring_their_zone_along(reading):
    frame = pd.DataFrame({"Hours": [8], "Due": [pd.Timestamp("2027-03-29 14:00", tz="Europe/Berlin")]})
    for table in (frame, frame.to_parquet()):
        result = stepcore.solve(reading(table, start="2027-03-27T22:00", calendar="Mon 06:00-14:00").instance)
        assert (result.objective, f"{result.schedule[0].start:%H:%M%z}") == (0, "06:00+0200")
    start = datetime(2027, 3, 27, tzinfo=ZoneInfo("Europe/Berlin"))
    assert reading("Hours\n48", start=start).instance.units.timezone == "Europe/Berlin"
    summer = reading(frame, start="2027-06-01T06:00", calendar="Mon 06:00-14:00").instance
    assert (
        summer.columns()
        == reading(frame, start="2027-06-01T06:00+02:00", calendar="Mon 6-14").instance.columns()
    )
    assert summer.units.timezone is None


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_problem_and_plan_read_back(shop, tmp_path, suffix):
    instance = shop("Hours / 8 / 3", calendar=NIGHTS, **BERLIN).instance
    stepcore.io.write_instance(instance, path := tmp_path / f"shop.{suffix}")
    assert stepcore.read(path).columns() == instance.columns()
    stepcore.io.write_result(result := stepcore.solve(instance), path)
    assert stepcore.read_schedule(path, instance).start.tolist() == result.solution.start.tolist()


def test_job_that_may_not_pause_may_fit_only_the_overtime(shop):
    options = {"calendar": "Mon-Fri 08:00-16:00", "overtime": "From,To / 2027-03-08 16:00,2027-03-08 20:00"}
    one, two = (shop(f"Hours,Pause{' / 12,no' * count}", **options, **FRIDAY).instance for count in (1, 2))
    assert stepcore.solve(one).schedule[0].end == datetime(2027, 3, 8, 20)
    assert stepcore.solve(two).status == "infeasible"


def test_dated_shifts_are_the_only_working_time(shop):
    shifts = "Date,From,To,Machine / 2027-03-05,14:00,18:00, / 2027-03-06,22:00,02:00,Saw"
    options = {"shifts": shifts, "machines": "Machine / Saw / Mill", "objective": "makespan", **FRIDAY}
    fits, too_long = (shop(f"Hours / {hours} / 4", **options) for hours in (8, 9))
    assert (stepcore.solve(fits.instance).objective, fits.warnings) == (38, [])
    assert stepcore.solve(too_long.instance).status == "infeasible"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"overtime": "From,To / 2027-03-06 06:00,2027-03-06 14:00"}, "overtime adds nothing"),
        ({"shifts": "Date / 2027-03-06", "calendar": NIGHTS}, "the calendar was not used"),
        (
            {"shifts": "Date,Machine / 2027-03-06,Saw", "machines": "Machine / Saw / Mill"},
            "'Mill' no working",
        ),
        (
            {"overtime": "Date / 2027-03-06", "breaks": "Date / 2027-03-06", "calendar": NIGHTS},
            "within a break",
        ),
    ],
)
def test_hours_that_change_nothing_get_a_warning(shop, options, words):
    (warning,) = shop("Hours / 1", **options, **FRIDAY).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("due", "options", "words"),
    [
        ("2027-03-28 02:30", BERLIN, "is skipped as the clocks of Europe/Berlin change"),
        ("2027-10-31 02:30", BERLIN, "comes twice"),
        ("1", {"timezone": "Europe/Berlin"}, "--timezone needs the date at time 0"),
        ("1", BERLIN | {"timezone": "Berlin"}, "there is no time zone 'Berlin'"),
        ("1", BERLIN | {"shifts": "From,To / 06:00,14:00"}, "hours that recur belong in --calendar"),
        ("1", BERLIN | {"shifts": "Date / 2027-03-01"}, "no shift ends after the start"),
    ],
)
def test_bad_input_names_its_cause(shop, due, options, words):
    with pytest.raises(stepcore.InputError, match=words):
        shop(f"Hours,Due / 1,{due}", **options)
