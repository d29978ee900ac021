"""Next week's export is read as this week's was, or is refused by name.

The fixture `reading` also reads every table of the other tests by its saved reading.
"""

import io
import random
import re

import pytest
import yaml

import stepcore
from stepcore import InputError
from stepcore.experiment.makers import named_files
from stepcore.experiment.tables import READ_OPTIONS

WEEK = "Order;Hours;Ship by;Price;Weight\nA;1,5;14/03/2027 08:00;12;2\n"
OPTIONS = {"start": "2027-03-01T06:00", "columns": "due_date=Ship by"}


@pytest.fixture
def next_week(reading, saved):
    assert "'Price'" in reading(WEEK, **OPTIONS).warnings[0]
    return lambda table, **options: reading(table, reading=saved, **options)


def test_decisions_hold_where_the_new_cells_would_not_tell(next_week, refusal):
    table = "Week 10\n\nWeight;Order;Ship by;Hours\n1;B;03/04/2027 08:00;1,250\n"
    assert "ambiguous" in refusal(table, **OPTIONS)
    read = next_week(table, start="2027-04-03T06:00")
    instance = read.instance
    assert (instance.units.duration(instance.processing_time[0]), read.warnings) == (1.25, [])
    assert instance.units.duration(instance.due_date[0]) == 2
    assert "the start 2027-03-01T06:00 is that of the saved reading" in next_week(WEEK).notes[0]


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (WEEK.replace("Price", "Set-up"), {}, "does not list the column 'Set-up'"),
        (WEEK.replace("Hours", "Minutes"), {}, "needs a column 'Hours'"),
        (WEEK.replace("1,5", "1.5"), {}, "'1.5' is not a number with the decimal mark ','"),
        (WEEK.replace("14/03/2027 08:00", "46460"), {}, "'46460' stands among dates"),
        (WEEK, {"columns": "weight=Price"}, "--columns and the reading differ on weight"),
        (WEEK, {"breaks": [[1, 2]]}, "the reading has no table of breaks"),
    ],
)
def test_what_has_changed_is_refused_by_name(next_week, table, options, words):
    with pytest.raises(InputError, match=re.escape(words)):
        next_week(table, **options)


def test_options_may_be_repeated_and_a_new_column_ignored(next_week):
    assert next_week(WEEK.replace("Price", "Cost"), ignore="Cost", **OPTIONS).warnings == []


def test_new_sheet_is_refused_until_the_reading_is_edited(reading, refusal, workbook, saved):
    jobs, stops = [["job", "p"], ["A", 4]], [["No", "Until"], [1, 3]]
    reading(workbook(jobs))
    assert "does not list the sheet 'S2'" in refusal(workbook(jobs, stops), reading=saved)
    saved.write_text(
        saved.read_text() + "  breaks: {sheet: S2, header: [1, 1], columns: {No: from, Until: to}}\n"
    )
    assert reading(workbook(jobs, stops), reading=saved).instance.shop.machines[0].breaks == ((1, 3),)


def test_columns_that_were_empty_or_idle_are_not_settled(reading, saved):
    reading("job,p,w,After,Zq\nA,1,5,,\n", objective="makespan")
    read = reading("job,p,w,After,Zq\nA,1,5,,\nB,1,2,A,7\n", reading=saved, objective="completion")
    assert read.instance.columns()["after"] == [[], ["A"]] and "'w', 'Zq'" in read.warnings[0]


def test_further_files_are_found_from_the_readings_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stops.csv").write_text("from,to\n1,3\n")
    (tmp_path / "kept").mkdir()
    first = stepcore.read({"p": [4]}, breaks="stops.csv", save_reading="kept/week.yaml")
    monkeypatch.chdir("kept")
    assert stepcore.read({"p": [4]}, reading="week.yaml").columns() == first.columns()
    assert named_files([{"reading": "week.yaml"}]) == ["../stops.csv", "week.yaml"]
    (tmp_path / "kept/other.csv").write_text("from,to\n2,3\n")
    stepcore.read({"p": [4]}, reading="week.yaml", breaks="other.csv", save_reading="next.yaml")
    assert stepcore.read({"p": [4]}, reading="next.yaml").shop.machines[0].breaks == ((2, 3),)
    assert "reading" in READ_OPTIONS and "save_reading" not in READ_OPTIONS


def test_a_spoilt_reading_never_crashes(reading, saved, tmp_path):
    table = "job,Qty,Min each,Due,Time,After\nA,1,2,2027-03-02,08:00,\nTotal,1,2,,,\n"
    reading(table, start="2027-03-01", breaks=[[1, 2]])
    text, path, refused = saved.read_text(), tmp_path / "spoilt.yaml", 0
    values = [
        "",
        "Qty",
        "job",
        "rate",
        "product",
        "cost_1",
        "0",
        "-5",
        "true",
        [],
        ["1"],
        ["9", "2"],
        {},
        {"a": []},
    ]
    names = [
        "field",
        "per",
        "time",
        "day",
        "line",
        "units",
        "refers_to",
        "format",
        "matrix",
        "listed",
        "sheet",
    ]
    for seed in range(40):
        draws, data = random.Random(seed), yaml.load(text, yaml.BaseLoader)
        place = data
        while (inner := [each for each in place.values() if isinstance(each, dict)]) and draws.random() < 0.9:
            place = draws.choice(inner)
        place[draws.choice([*place, *place, *names])] = draws.choice(values)
        path.write_text(yaml.dump(data))
        try:
            stepcore.io.read_table(io.StringIO(table), reading=path, breaks=[[1, 2]])
        except InputError:
            refused += 1
    assert 0 < refused < 40


def test_count_of_machines_beside_their_sheet(jobs, workbook):
    book = workbook([["p"], [1]], [["Machine"], ["Saw"], ["Mill 2"]], names=["Jobs", "Machines"])
    assert jobs(book, machines="2")["machines"] == [{"name": "Saw"}, {"name": "Mill 2"}]
