"""What the columns mean."""

import json

import pandas as pd
import pytest

from stepcore.io.headers import job_header


@pytest.mark.parametrize(
    ("field", "spellings"),
    {
        "job": ["Job", "Job ID", "job_name", "Order No.", "Task"],
        "processing_time": [
            "p",
            "pj",
            "p_i",
            "p(j)",
            "PT",
            "Duration",
            "processingTime",
            "Processing time (p)",
        ],
        "release_date": ["r", "Release", "Ready time", "earliest_start"],
        "due_date": ["d", "dj", "DUE-DATE", "Due Dates", "Fälligkeit", "Due date (dd/mm/yyyy)"],
        "weight": ["w", "Weights", "tardiness_unit_time_cost", "β", "Weight w_j", "Job weight"],
        "earliness_weight": ["alpha", "earliness_unit_time_cost"],
        "due_2": ["due_2", "Due Date 2", "d2", "Step 2 due"],
        "cost_12": ["cost_12", "c12", "Penalty 12"],
        None: ["Start", "Finish", "Weight (kg)", "Length [mm]", "Lead time", "customer"],
    }.items(),
)
def test_header_spellings(field, spellings):
    assert {spelling: job_header(spelling).field for spelling in spellings} == dict.fromkeys(spellings, field)


@pytest.mark.parametrize(
    "header",
    ["Processing Time (hours)", "p [h]", "duration_hrs", "Dauer in Std.", "durationHours", "p/h", "Hours"],
)
def test_header_units(reading, header):
    assert reading(f"job,{header}\nA,1\n").instance.units.time_unit == "hours"


def test_reading_tells_what_was_used_and_ignored(reading):
    read = reading("ID,Name,PT,Due,Colour,alpha\n1,A,2,3,red,4\n", objective="late-jobs")
    assert read.columns == {"job": "Name", "processing_time": "PT", "due_date": "Due"}
    assert read.ignored == ["ID", "Colour", "alpha"]


@pytest.mark.parametrize(
    ("header", "objective"),
    [
        ("p,x,y", "completion"),
        ("p,d,y", "tardiness"),
        ("p,d,alpha", "earliness-tardiness"),
        ("p,d1,c1", "step"),
    ],
)
def test_objective_follows_from_the_columns(jobs, header, objective):
    assert jobs(f"{header}\n1,2,3\n")["objective"] == objective


def test_cost_or_penalty_stands_in_for_a_missing_weight(jobs):
    assert jobs("p,d,cost\n1,2,7\n", objective="late-jobs")["weight"] == [7]
    assert jobs("p,d,Penalty\n1,2,7\n", objective="tardiness")["weight"] == [7]
    assert jobs("p,d,cost\n1,2,7\n", objective="tardiness")["weight"] == [1]


def test_every_column_and_its_default(reading):
    read = reading("p,r,deadline,due_from,due_date,alpha,w\n2,1,20,4,6,3,5\n3,,,,9,1,\n")
    assert read.instance.columns() == {
        "objective": "earliness-tardiness",
        "machines": 1,
        "names": ["1", "2"],
        "processing_time": [2, 3],
        "release_date": [1, 0],
        "deadline": [20, None],
        "due_from": [4, 9],
        "due_date": [6, 9],
        "earliness_weight": [3, 1],
        "weight": [5, 1],
    }
    assert read.notes == ["empty weights, the first in row 3, were taken as 1"]


@pytest.mark.parametrize(
    "columns",
    [
        "job=Part,processing_time=Machining,due_date=Ship by",
        "Machining=p, ship BY=due_date",
        {"processing_time": 2, "due_date": "Ship by"},
        "job,p,due_date",
    ],
)
def test_columns_option_names_the_rest(jobs, columns):
    read = jobs("Part,Machining,Ship by\nA,4,9\n", columns=columns)
    assert (read["names"], read["processing_time"], read["due_date"]) == (["A"], [4], [9])


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
def test_columns_option_stands_in_for_a_header(jobs, delimiter):
    read = jobs("4,0,9\n5,0,8\n".replace(",", delimiter), columns=["p", "-", "d"])
    assert (read["processing_time"], read["due_date"]) == ([4, 5], [9, 8])


def test_deadline_alone_needs_a_meaning(jobs, refusal):
    content = "p,Deadline\n4,9\n"
    assert "--columns due_date=Deadline" in refusal(content)
    assert jobs(content, columns="due_date=Deadline")["due_date"] == [9]
    assert jobs(content, objective="completion")["deadline"] == [9]
    assert jobs(content, columns="deadline=Deadline")["deadline"] == [9]


STEPS = {"A": [[5, 1], [9, 4]], "B": [[6, 2]], "C": []}
NESTED = [{"job": name, "p": 3, "steps": steps} for name, steps in STEPS.items()]
OBJECTS = [job | {"steps": [{"cost": c, "due": d} for d, c in job["steps"]]} for job in NESTED]


@pytest.mark.parametrize(
    "content",
    [
        "job,p,due_1,cost_1,due_2,cost_2\nA,3,5,1,9,4\nB,3,6,2,,\nC,3\n",
        "job,p,due_date,cost\nA,3,9,4\nB,3,6,2\nA,3,5,1\nC,3,,\n",
        "job,p,due_date,cost\nA,3,5,1\n,,9,4\nB,3,6,2\nC,3,,\n",
        json.dumps(NESTED),
        json.dumps(OBJECTS),
        pd.DataFrame(NESTED),
        pytest.param(pd.DataFrame(OBJECTS).to_parquet(), id="parquet"),
    ],
)
def test_steps_in_wide_long_and_nested_form(jobs, content):
    read = jobs(content)
    assert dict(zip(read["names"], read["steps"], strict=True)) == STEPS


def test_long_form_joins_names_that_look_the_same(jobs):
    assert jobs("job,p,due,cost\nCafé 1,3,5,1\nCafe\u0301\xa01,3,9,4\n")["steps"] == [STEPS["A"]]


def test_names_stay_text(jobs):
    names = ["007", "NA", "1e3", "2027-03-01", "=A1", "#12", "1.50"]
    assert jobs("job,p\n" + "".join(f"{name},1\n" for name in names))["names"] == names


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("4,9\n5,8\n", {}, ["no header", "--columns"]),
        ("Part,Machining\nA,4\n", {}, ["'Machining'", "--columns processing_time=Machining"]),
        ("p,duration\n1,2\n", {}, ["could both be", "--columns processing_time=duration"]),
        ("p,Ship\n1,2\n", {"objective": "tardiness"}, ["needs due_date", "'Ship'"]),
        ("p\n1\n", {"columns": "due_date=Ship"}, ["no column is named 'Ship'"]),
        ("p\n1\n", {"columns": "colour=Ship"}, ["not a field"]),
        ("A,1,2\nB, 7,1,2\n", {"columns": "job,p,d"}, ["row 2 has 4 cells"]),
        ("job,p\nA,1\nB,2\nA,3\n", {}, ["row 4, column 'job'", "row 2", "give each job its own"]),
        ("job,p\nA,1\n,2\n", {}, ["row 3", "no name"]),
        ("job,PT\nA,0\n", {}, ["row 2, column 'PT' (processing_time)", "above 0"]),
        ("job,A,B\np,1,x\n", {}, ["column C, row 'p'", "'x' is not a number"]),
        ("p,w\n1,-2\n", {}, ["column 'w'", "0 or more"]),
        ("p,d,alpha\n1,2,1\n1,2,\n", {}, ["row 3, column 'alpha'", "no value"]),
        ("p,due_from,d,alpha\n1,5,4,1\n", {}, ["row 2, column 'due_from'"]),
        ("p,due_1,cost_1,due_2,cost_2\n1,5,4,9,2\n", {}, ["row 2, column 'cost_2'", "falls", "total"]),
        ("p,due_1,cost_1\n1,5,\n", {}, ["row 2, column 'cost_1'", "both"]),
        ("p,due_1,cost_1,due_2\n1,5,1,7\n", {}, ["needs a column cost_2"]),
        ("job,p,due,cost\nA,1,5,1\nA,2,6,2\n", {}, ["row 3, column 'p'", "differs from row 2"]),
    ],
)
def test_refusal_names_the_place_and_the_way_out(refusal, content, options, words):
    message = refusal(content, **options)
    assert all(word in message for word in words), message
