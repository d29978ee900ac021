"""Tables as planners keep them: each is read rightly, or gets a warning or a refusal whose remedy works.

In the tables, " / " separates the rows.
"""

import argparse
import json
import re
import shlex
import warnings

import pytest

import stepcore
from stepcore.cli._tables import add_table_arguments, read_jobs
from stepcore.io.write.tables import instance_rows

START = "--start 2027-03-01T06:00"
LISTED = "--columns processing_time,weight,due_date"


@pytest.fixture
def read(tmp_path, saved):
    parser = argparse.ArgumentParser()
    add_table_arguments(parser)

    def run(table, flags=""):
        (path := tmp_path / "jobs.txt").write_text(table.replace(" / ", "\n"), encoding="utf-8")
        first = read_jobs(parser.parse_args([str(path), *shlex.split(flags), "--save-reading", str(saved)]))
        again = read_jobs(parser.parse_args([str(path), "--reading", str(saved)]))
        assert again.instance.columns() == first.instance.columns()
        return first

    return run


def summary(reading):
    """The jobs as "name length due weight", with dates as times from the start."""
    instance = reading.instance
    rows = instance_rows(instance.replace(units=instance.units.to_dict() | {"start": None}))
    return ", ".join(" ".join(map(str, row)) for row in rows[1:])


CLEAN = [
    # Columns, by their values as well as their headers.
    ("Order,Length,Width,Hours,Due (h) / A,1200,300,4,5", "", "A 4 5 1"),
    ("Order,Process,Time,Due / A,Mill,4,5", "", "A 4 5 1"),
    ("Order,Duration,Hours,Due / A,,4,5", "", "A 4 5 1"),
    ("Order,Hours,Minutes,Due (min) / A,1,30,5", "", "A 90 5 1"),
    ("Order,Hours,Minutes,Due (h) / A,1.5,90,5", "", "A 1.5 5 1"),
    ("WO #,Customer,Est. Hours,Promise Date / 7,Acme,4,2027-03-01 11:00", START, "7 4 5 1"),
    ("Order,Hours required,Need by / A,4,2027-03-01 11:00", START, "A 4 5 1"),
    ("Order,Machine hours,Actual hours,Lead time (days),Due,Material / A,4,3,2,5,Steel", "", "A 4 5 1"),
    ("Order,Hours,Due,Order date / A,4,2027-03-01 11:00,2027-02-01", START, "A 4 5 1"),
    ("Order,Hours,Due,Weight / A,4,5,12 kg", "", "A 4 5 1"),
    ("id,order_id,duration,due / 1,500,4,5 / 2,500,3,6", "", "1 4 5 1, 2 3 6 1"),
    (
        "Order,Item,Hours,Due / 1,Lid,4,5 / 1,Door,3,6 / 2,Lid,1,1",
        "",
        "1/Lid 4 5 1, 1/Door 3 6 1, 2/Lid 1 1 1",
    ),
    ("job,p,d,machine,start,end,cost / A,4,5,0,0,4,9", "", "A 4 5 1"),
    ("Order,Length,Day,Due / A,4,9,5", "", "A 4 5 1"),
    ("Order,Std Hrs,Due / A,4,5", "", "A 4 5 1"),
    # Units.
    ("Order,Duration (mm:ss),Due (min) / A,10:30,5", "", "A 10.5 5 1"),
    ("Order,Time mm:ss,Due (mm:ss) / A,1:30,65:00", "", "A 1.5 65 1"),
    ("Order,Duration (h.mm),Due (h) / A,1.30,5 / B,0.45,6 / C,2.3,7", "", "A 1.5 5 1, B 0.75 6 1, C 2.5 7 1"),
    ("Order,Duration [hhmm],Due (h) / A,0130,5", "", "A 1.5 5 1"),
    ("Order,Duration,Unit,Due (h) / A,4,h,5 / B,90,min,6", "", "A 4 5 1, B 1.5 6 1"),
    ("Due unit,Duration,UoM,Due / h,90,Min,5", "", "1 1.5 5 1"),
    ("Duration,Due (h) / 1d 2h,1 / PT1H30M,2 / 1900-01-01 02:00:00,3", "", "1 26 1 1, 2 1.5 2 1, 3 26 3 1"),
    ("Order,Hours,Due,Penalty per day / A,4,5,48", "", "A 4 5 2"),
    ("Order,Hours,Due,Late fee (€/h) / A,4,5,48", "", "A 4 5 48"),
    ("Order,Hours,Due,Penalty / A,4,5,€48/day", "", "A 4 5 2"),
    # Lengths from quantities.
    ("Order,Qty,Min per piece,Due (h) / A,10,6,5", "", "A 1 5 1"),
    ("Order,Qty,Cycle time (s),Due (h) / A,100,36,5", "", "A 1 5 1"),
    ("Order,Qty,Hours per 100,Due (h) / A,250,2,5", "", "A 5 5 1"),
    ("Order,Quantity,Rate (pcs/h),Due (h) / A,100,40,5", "", "A 2.5 5 1"),
    ("Order,Pieces,Units per minute,Due (h) / A,100,7,5", "--round-to 2", "A 0.24 5 1"),
    ("Order,Qty,Total hours,Hours each,Due / A,10,4,0.3,5", "", "A 4 5 1"),
    ("Order,Length (m),Speed (m/min),Due (h) / A,600,10,5", "", "A 1 5 1"),
    # Headers.
    ("Order,Duration (h),Due,Weight / ,h,,- / A,4,5,2", "", "A 4 5 2"),
    ("Order,Duration,Due / text,min,h / A,60,5", "", "A 1 5 1"),
    ("Order,Processing,Due / ,time (min),date (h) / A,60,5", "", "A 1 5 1"),
    (",Time (min),, / Order,Processing,Due,Weight / A,60,300,2", "--time-unit h", "A 1 5 2"),
    ("Order,Hours,Due, / ,,Date,Time / A,4,01.03.2027,11:00", START, "A 4 5 1"),
    ("Orders,week,nine / Order,Hours,Due / A,4,5", "", "A 4 5 1"),
    ("Plan,Week nine / Due (h),Run time / 5,4", "", "1 4 5 1"),
    ("Machine,Lathe / Job,Time,Due / A,4,5", "", "A 4 5 1"),
    ("Plan,Week nine /  / Job,A,B / p,4,3 / d,5,6", "", "A 4 5 1, B 3 6 1"),
    # Dates.
    ("Hours,Due / 4,02032027 / 1,15032027", f"{START} --due-time 06:00", "1 4 24 1, 2 1 336 1"),
    ("Hours,Due date,Due time / 4,2027-03-01,11:00 / 1,2027-03-02,5pm", START, "1 4 5 1, 2 1 35 1"),
    ("Hours,Due,Time / 4,20270301,1100", START, "1 4 5 1"),
    ("Hours,Due / 4,Mon 1 Mar 11:00 / 1,14/3 6:00 / 1,Tue 8:00", START, "1 4 5 1, 2 1 312 1, 3 1 26 1"),
    ("Hours,Due / 4,2 Jan 06:00", "--start 2026-12-31T06:00", "1 4 48 1"),
    ("Hours,Due / 4,14/03/27 06:00 / 1,1. März 2027 8:00", START, "1 4 312 1, 2 1 2 1"),
    ("Hours,Due / 4,20270302 / 1,202703011100", f"{START} --due-time 17:00", "1 4 35 1, 2 1 5 1"),
    ("Hours,Due / 4,46447.4583 / 1,2027-03-01 12:00", START, "1 4 5 1, 2 1 6 1"),
    ("Hours,Due / 4,1803898800", f"{START}+00:00", "1 4 5 1"),
    ("Hours,Due / 4,0900 / 1,1430", START, "1 4 3 1, 2 1 8.5 1"),
    ("Hours,Due / 4,2027-03-01 / 1,2027-03-01 12:00", f"{START} --due-time end-of-day", "1 4 18 1, 2 1 6 1"),
    ("Order,Hours,Due / A,4,5 / Stock,2,", "", "A 4 5 1, Stock 2 6 0"),
    # Rows.
    ("Order,Hours / A,4 / B,3 / Acme Total,7 / C,2 / Sum Bolt,2 / Grand total,9", "", "A 4 1, B 3 1, C 2 1"),
    ("Order,Hours / A,4 / B,3 / ,7 / C,2 / ,2", "", "A 4 1, B 3 1, C 2 1"),
    ("Order,Hours,Due / Acme total,7, / A,4,5 / B,3,6", "", "A 4 5 1, B 3 6 1"),
    ("Customer,Order,Duration / X,A,1:30 / X,B,0:30 / X Subtotal,,2:00", "", "A 1.5 1, B 0.5 1"),
    ("Order,Hours,Due / A,4,5 / Total rebuild,4,9", "", "A 4 5 1, Total rebuild 4 9 1"),
    ("Order,Hours,Status / A,4,Not done / B,3,Incomplete", "", "A 4 1, B 3 1"),
    ("Order,Hours,Status / A,4,Done / B,x,Void / C,3,open", "--where status!=Done,void", "C 3 1"),
    (
        "Order,Hours,Site,Week / A,4,N,9 / B,3,S,9 / C,1,N,8",
        "--where Site=N --where Week=9 --objective completion",
        "A 4 1",
    ),
    # Priorities.
    ("Order,Hours,Due,Priority / A,4,5,low / B,3,6,High", "--weights High=5,Low=0.5", "A 4 5 0.5, B 3 6 5"),
    ("Order,Hours,Due,Class / A,4,5,A / B,3,6,C", "--weights A=3,C=1", "A 4 5 3, B 3 6 1"),
    ("Order,Hours,Due,Priority (5=highest) / A,4,5,1 / B,3,6,5", "", "A 4 5 1, B 3 6 5"),
    # Researchers' files.
    ("2 / 4 1 5 / 3 2 6", LISTED, "1 4 5 1, 2 3 6 2"),
    ("n = 2 /  4   3 /  1   2 /  5   6", LISTED, "1 4 5 1, 2 3 6 2"),
    ("4,3 / 1,2 / 5,6", LISTED, "1 4 5 1, 2 3 6 2"),
    ("2 / 4 3 1 2 / 5 6", LISTED, "1 4 5 1, 2 3 6 2"),
    ("2 / 1 / 9 9 9 /  / 2 / 4 1 5 / 3 2 6", f"{LISTED} --instance 2", "1 4 5 1, 2 3 6 2"),
    ("# one / 9 9 9 / # two / 4 1 5 / 3 2 6", f"{LISTED} --instance 2", "1 4 5 1, 2 3 6 2"),
    ("Instance 1 / p,d / 4,5 / Instance 2 / p,d / 9,9", "--instance 1", "1 4 5 1"),
    ("n = 2; / p = [4, 3]; / d = [5, 6];", "", "1 4 5 1, 2 3 6 1"),
    ("p,alpha,beta / 4,1,2 / 3,2,5", "--h 0.5", "1 4 3 1 2, 2 3 3 2 5"),
    ('// Week 9\n{"objective": " Late jobs", "machines": "1", "jobs": [{"p": 4, "d": 5,},]}', "", "1 4 5 1"),
]


@pytest.mark.parametrize(("table", "flags", "expected"), CLEAN)
def test_one_sensible_reading_is_taken(read, table, flags, expected):
    reading = read(table, flags)
    assert summary(reading) == expected
    if reading.warnings:  # Only of the columns that lost to others.
        (warning,) = reading.warnings
        confirmed = read(table, f"{flags} {remedies(warning)[0]}")
        assert warning.startswith("not used") and (summary(confirmed), confirmed.warnings) == (expected, [])


def remedies(message):
    """The options that a message proposes, with their values."""
    option = (
        r"--(?:columns|ignore|weights|where|due-time|objective|start|time-unit|instance|machines) "
        r"(?:'[^']*'|[^\s;]*[^\s;,])"
    )
    found = re.findall(rf"{option}(?: {option})*", message)
    return [each for each in found if not re.search(r"HEADER|--start (and|is)", each)]


DOUBTFUL = [
    ("Order,Time,Hours,Due / A,2,4,5", "", "not used: the column 'Time'"),
    ("Order,Length,Width,Due / A,1200,300,5", "", "workpiece"),
    (
        "WO,Status,Est. Hours,Ship in (h) / 101,P,4,4 / 102,R,3,5 / 103,D,2,6",
        "",
        "'Ship in (h)' was taken as",
    ),
    ("Order,Hours,Wunsch / A,4,2027-03-02 10:00", START, "'Wunsch' was taken as due_date"),
    ("Order,Hours,Must leave / A,4,5", "", "not used: the column 'Must leave'"),
    ("Order,Hours,Due,Material date / A,4,2027-03-02 10:00,2027-03-01 09:00", START, "taken as release_date"),
    ("Order,Hours,Due,Material in (h) / A,4,5,1", "", "not used"),
    ("Order,Hours,Due (h),Cleaning (min) / A,4,5,10", "", "not used"),
    ("Order,Hours,Due,Waits for / A,4,5, / B,1,1,A", "", "not used"),
    ("Order,Hours,Due,Line / A,4,5,North", "", "not used"),
    ("Order,Hours,Due,Wieght / A,4,5,2", "", "not used"),
    ("Order,Hours,Due,Urgency / A,4,5,Low / B,1,1,High", "", "not used"),
    ("Order,Hours,Due,Qty / A,4,5,10", "", "not used"),
    ("Order,Qty,Rate,Due (h) / A,100,40,5", "", "pieces in one unit of time"),
    ("Order,Hours,Due,Penalty / A,4,5,10", "", "for each unit of time late"),
    ("Order,Hours,Due,Weight,Penalty / A,4,5,1,10", "--objective tardiness", "not used"),
    ("Order,Hours,Due,Priority / A,4,5,10 / B,3,6,2", "", "a higher 'Priority'"),
    ("Order,Hours,Due,Cost / 1001,4,4,100 / 1001,4,6,150", "", "'1001' is also in row 2"),
    ("Order,Hours,Due / A,4,2027-03-02", START, "work that ends on its day is late"),
    ("Order,Hours,Status / A,4,Done / B,3,Open / C,1,Cancelled", "", "'Status!=Done,Cancelled'"),
    ("Order,Hours,Shipped / A,4,x / B,3,", "", "'Shipped' says 'x' in row 2"),
    ("Order,Hours,% complete / A,4,100 / B,3,50", "", "says '100'"),
    ("Order,Hours,Active / A,4,no / B,3,yes", "", "'Active' says 'no'"),
    ("Order,Hours,Due,Vorher / A,4,5, / B,1,1,A", "", "not used"),
    ("Order,Hours,Due,Asset / A,4,5,Lathe 1 / B,1,1,Mill", "", "not used"),
    ("Order,Hours,Due (h),Drying (min) / A,4,5,10", "", "not used"),
    ("instance,p,d / 1,4,5 / 2,3,6", "", "not used"),
    ("p,d / 4,5 / p,d / 3,6", "", "header is repeated"),
    ("4 1 5 / 3 2 6 /  / 1 1 1 / 2 2 2", LISTED, "2 groups of lines"),
]


@pytest.mark.parametrize(("table", "flags", "words"), DOUBTFUL)
def test_warning_goes_with_each_option_that_it_proposes(read, table, flags, words):
    (warning,) = (text for text in read(table, flags).warnings if words in text)
    assert remedies(warning)
    for remedy in remedies(warning):
        assert not [text for text in read(table, f"{flags} {remedy}").warnings if words in text], remedy


@pytest.mark.parametrize(
    ("table", "flags", "words"),
    [
        ("Job,Duration,Due / A,4,-1 / B,3,3", "", "row 2, column 'Due' (due_date): -1 was taken as a time"),
        ("Job,Duration,Due,Deadline / A,4,1,-1", "", "'-1' was taken to mean that there is no date"),
        ("Hours,Due / 4,TBD / 1,1900-01-00 / 1,2027-03-02 10:00", START, "'TBD' was taken to mean"),
        ("p,d,alpha / 4,9999,1 / 3,5,1", "", "if it means no due date"),
        ("Hours,Due / 4,46448 / 3,46449", "", "serial number"),
        ("Hours,Due / 4,270302", START, "no job can be late"),
        ("Minutes,Due time / 120,900 / 300,830", START, "if it is a time of day"),
        ("Hours,Due / 4,1 Nov 10:00", START, "has no year, and was taken as 2027-11-01"),
        ("Hours,Due / 1.30,5 / 0.45,6", "", "(h.mm)"),
        ("Hours,Due week / 4,10", START, "weeks of the year"),
        ("Hours,Due,Release / 4,5,-1", "", "'-1' was taken to mean"),
        ("Hours,Due / 4,", "", "no job has a due date"),
        ("Order,Hours / A,4 / Acme Total,9", "", "does not add up"),
        ("Job,Op,Hours / A,1,4 / A,2,3", "--objective completion", "must follow each other"),
        ("Kind,Zeug,Bis / P,4,4 / D,2,6", "", "each column as a job"),
        ("2 2 / 4 1 5 / 3 2 6", LISTED, "--machines 2"),
        (json.dumps({"jobs": [{"p": 1}], "num_machines": 2, "title": "x"}), "", "the key 'num_machines'"),
        (json.dumps({"jobs": [{"p": 1}], "precedences": [[1, 2]]}), "", "the key 'precedences'"),
    ],
)
def test_doubtful_value_gets_one_warning(read, table, flags, words):
    assert sum(words in warning for warning in read(table, flags).warnings) == 1


@pytest.mark.parametrize(
    ("table", "flags", "words"),
    [
        ("WO,Status,Zeug,Due / 101,P,4,4 / 102,R,3,5", "", "no column is processing_time"),
        ("WO,Tool,Crew,Planned Hs / 1,7-AB,2,4", "", "processing_time=Planned Hs"),
        ("4,9 / 5,8", "", "no header row"),
        ("2 / 4 1 5 / 3 2 6", "", "no header row"),
        ("Est. hours,Planned hours / 1,2", "", "could both be"),
        ("p,p / 1,2", "", "could both be"),
        (
            "Order,Item,Hours,Due,Cost / 1001,Lid,4,4,1 / 1001,Door,4,6,2",
            "",
            "row 3, column 'Order' (job): '1001'",
        ),
        ("Order,Hours / A,1 / A,2", "", "is repeated from row 2"),
        ("Order,Hours / A,1 / ,2 / B,1", "", "has no name"),
        ("Order,Hours,Due,Priority (1=highest) / A,4,4,1 / B,4,4,2", "", "--weights 1=2,2=1"),
        ("Order,Hours,Due,Priority level / A,4,4,3 / B,4,4,1", "", "look like ranks"),
        ("Order,Hours,Due,Priority / A,4,4,Low / B,4,4,Rush / C,1,1,High", "", "Rush=3,High=2,Low=1"),
        ("Order,Hours,Due,Priority / A,4,4,Low / B,4,4,Mid", "--weights Low=1", "row 3, column 'Priority'"),
        ("Order,Hours,Due / A,4,20270302", "", "--start 2027-03-02T00:00"),
        ("Order,Duration,Due / A,4,2031-05-06 10:00", "", "--start 2031-05-06T00:00 --time-unit hours"),
        ("Order,Hours,Due / A,4,14:00", "", "time of day"),
        ("Order,Hours,Due / A,4,1803898800", START, "Unix time"),
        ("Order,Hours / A,0 / B,1", "", "row 2, column 'Hours' (processing_time): must be above 0"),
        ("Order,Hours / A, / B,1", "", "row 2, column 'Hours' (processing_time): the cell has no value"),
        ("Order,Qty,Hours each / A,0,1 / B,2,1", "", "row 2, column 'Qty'"),
        ("Order,Hours,Ship / A,4,5", "--objective tardiness", "needs due_date"),
        ("Order,Hours,Due / A,4,5", "--h 0.5", "no due dates"),
        ("1 / 4 1 5 / 1 / 3 2 6", LISTED, "2 instances"),
        ("job,p / A,1 / job,p / A,2", "", "choose an instance"),
    ],
)
def test_refusal_proposes_options_that_work_when_pasted(read, table, flags, words):
    with pytest.raises(stepcore.InputError) as caught:
        read(table, flags)
    assert words in str(caught.value) and remedies(str(caught.value))
    for remedy in remedies(str(caught.value)):
        assert read(table, f"{flags} {remedy}").instance.jobs, remedy


@pytest.mark.parametrize(
    ("table", "flags", "words"),
    [
        ("Order,Hours,Status / A,4,Open", "--where Status=Opne", "leaves no job; 'Status' holds 'Open'"),
        ("Order,Hours / A,4", "--where State=Open", "no column is named 'State'"),
        ("Order,Hours / A,4", "--where Open", "HEADER=VALUES"),
        ("Order,Hours / A,4", "--weights High", "such as High=5"),
        ("Order,Hours / A,4", "--due-time late", "end-of-day"),
        ("Duration (h.mm) / 1.75", "", "'1.75' is not a time in the form h.mm"),
        ("Duration (h),Due / min, / 4,5", "", "has the unit 'min' below it"),
        ("Hours,Due / 4,Fri 1 Mar", START, "in 2027 it is a Monday"),
        ("Order,Hours,Due / A,soon,soon / B,1,2", "", "row 2"),
        ("Status,Zeug,Bis / P,4,4 / R,3,5 / D,2,6", "", "if it is among 'Zeug', 'Bis', name it"),
        ("Job,Cut (h),Weld (h) / A,4,3", "", "give each operation a row"),
        ("3 / 4 1 5 / 3 2 6", LISTED, "line 1 says that there are 3 jobs"),
        ("job,machine,start,end,cost / A,0,0,4,0", "", "a saved plan"),
    ],
)
def test_refusal_names_its_cause(read, table, flags, words):
    with pytest.raises(stepcore.InputError, match=re.escape(words)):
        read(table, flags)


def test_json_keys_that_are_not_read_are_listed(read):
    reading = read(json.dumps({"title": "x", "meta": {"by": "me"}, "jobs": [{"p": 1, "colour": "red"}]}))
    assert (reading.ignored, reading.warnings) == (["colour", "title", "meta"], [])


def test_read_raises_warnings_as_python_does():
    with pytest.warns(stepcore.InputWarning, match="-1"):
        stepcore.read({"p": [4, 3], "d": [-1, 3]})
    with warnings.catch_warnings(action="error"):
        assert stepcore.read({"p": [4, 3], "d": [1, 3]}).jobs == 2
