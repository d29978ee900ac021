"""Whatever a file holds, a reader returns an answer or raises one of the project's errors."""

import io
import json
import random
import zipfile
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pandas as pd
import pytest

import stepcore
from stepcore.errors import StepcoreError
from stepcore.io import read_table
from stepcore.io.reading import ScheduleFile
from stepcore.problem import job_costs

TABLES = [
    "job,p (h),r,deadline,due_from,due_date,alpha,w (€/h)\nA,2.5,0,40,3,4,1,2\nB,1,1,,5,6,2,1.5\nTotal,3.5",
    "job,p,due_1,cost_1,due_2,cost_2\nA,2,3,1,5,4\nB,1,2,2,,",
    "job,p,due,cost\nA,2,2027-03-02 10:00,1\nA,2,14/03/2027,3\nB,1:30,3 Mar 2027,2",
    "job,A,B\np,1,2\nd,3,4",
    "4,9,1\n5,8,2",
    "2\n4,9,1\n5,8,2\n1\n1,1,1",
    "Order,Qty,Rate (pcs/h),Due,Time,Priority,Status\nA,5,2,Mon 1 "
    "Mar,0900,High,Done\nB,1,3,46448,5pm,Low,Open",
    "Order,Duration,Unit,Ship by\n,(h.mm),,\nA,1.30,h,20270302\nSubtotal,1.30,,\nB,2,min,-1",
]
SCHEDULE = "job,machine,start,end,cost\nA,0,0,2.5,0\nB,0,2.5,3.5,1"
WORDS = [
    *(
        "",
        " ",
        "-",
        "0",
        "-1",
        "1e400",
        "1e-30",
        "9" * 30,
        "9" * 5000,
        "0.1234567890123456789",
        "1,250",
        "nan",
    ),
    *(
        "inf",
        "²",
        "٣",
        "1 h",
        "5%",
        "$",
        '"',
        "'",
        "#",
        "---",
        "Total",
        "p",
        "job",
        "steps",
        "due_0",
        "cost_9",
    ),
    *(
        "p ()",
        "d (x)",
        "w (/)",
        "w (per week)",
        "h",
        "(min)",
        "99:99",
        "25:00",
        "1:00 pm",
        "0001-01-01",
        "machine",
    ),
    *(
        "9999-12-31 23:59",
        "31/31/31",
        "0.0.0",
        "2027-03-01T06:00+25:00",
        "1 may",
        "1 Jan 99999999999",
        "start",
    ),
    *(
        "2027-03-01 06:00+01:00",
        "\x00",
        "\ufeff",
        "\n",
        "\r",
        "é",
        "\ud800",
        "A",
        "jobs",
        "machines",
        "objective",
    ),
]
VALUES = [
    *(
        None,
        True,
        0,
        -1,
        10**30,
        1e308,
        5e-324,
        float("nan"),
        float("inf"),
        Decimal("NaN"),
        [],
        [1],
        [[1, 2]],
        {},
    ),
    *({"a": 1}, [{"due": 1}], b"\xff", date(2027, 3, 2), datetime.max, time(1), timedelta(-1), pd.NaT, pd.NA),
]
OPTIONS = {
    "objective": ["step", "late-jobs", "completion", "earliness-tardiness", "piecewise", "?"],
    "machines": [0, 2],
    "columns": ["p,d,w", "p=1", "job=-", "p=-", "due_date=deadline", "p=99", "=", "p,p", "-", "p=A"],
    "start": ["2027-03-01", "2027-03-01T06:00Z", "9999-12-31", "0001-01-01", "?"],
    "time_unit": ["hours", "ms", "shifts", ""],
    "date_order": ["dmy", "ymd"],
    "decimal_mark": [".", ","],
    "round_to": [0, 3],
    "weights": ["High=2,Low=1", "1=1", "=", "a=nan"],
    "where": ["Status=Open", "p!=1", "job=", "="],
    "due_time": ["end-of-day", "25:00"],
    "instance": [1, 2],
    "h": [0.5, -1],
    "encoding": ["utf-16", "latin-1", "hex", "\x00"],
}


def mutated_rows(draws, table, pool):
    rows = [line.split(",") for line in table.split("\n")]
    for _ in range(draws.randint(0, 3)):
        row = draws.choice(rows)
        place = draws.randrange(len(row) + 1)
        match draws.randrange(8):
            case 0:
                del row[place:]
            case 1:
                rows.insert(draws.randrange(len(rows)), [draws.choice(pool) for _ in row[:place]])
            case 2:
                del rows[max(place, 1) :]
            case _:
                row[place : place + 1] = [draws.choice(pool)]
    return rows


def mutated_bytes(draws, data):
    data = bytearray(data)
    for _ in range(draws.choice((0, 0, 1, 3))):
        place = draws.randrange(len(data) + 1)
        data[place : place + draws.choice((0, 1, 1, 9))] = draws.randbytes(draws.randint(0, 1))
    return io.BytesIO(data)


def as_text(draws, table):
    delimiter = draws.choice(",,;\t| ")
    text = "\n".join(map(delimiter.join, mutated_rows(draws, table, WORDS)))
    return mutated_bytes(draws, text.encode(draws.choice(("utf-8", "utf-8", "utf-16")), "replace"))


def as_objects(draws, table):
    header, *rows = mutated_rows(draws, table, WORDS + VALUES)
    records = [dict(zip(map(str, header), row, strict=False)) for row in rows]
    extra = {
        draws.choice(("machines", "objective", "status", "data", "columns")): draws.choice(WORDS + VALUES)
    }
    by_name = dict(zip("ABCDEFG", records, strict=False))
    columns = {str(key): [record.get(str(key)) for record in records] for key in header}
    return draws.choice((records, [header, *rows], {"jobs": records} | extra, by_name, columns | extra))


def as_json(draws, table):
    return mutated_bytes(draws, json.dumps(as_objects(draws, table), default=str).encode())


def frame_of(draws, table, pool):
    header, *rows = mutated_rows(draws, table, pool)
    return pd.DataFrame([(row + [None] * 9)[: len(header)] for row in rows], columns=list(map(str, header)))


def as_frame(draws, table):
    return frame_of(draws, table, WORDS[:-5] + VALUES)


def as_parquet(draws, table):
    frame = frame_of(draws, table, WORDS[:-5])
    return mutated_bytes(draws, frame.loc[:, ~frame.columns.duplicated()].to_parquet())


def as_workbook(draws, table):
    frame_of(draws, table, WORDS[:40]).to_excel(whole := io.BytesIO(), index=False)
    with zipfile.ZipFile(whole) as old, zipfile.ZipFile(data := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(
                name, mutated_bytes(draws, old.read(name)).read() if "sheet" in name else old.read(name)
            )
    return data.seek(0) or data


def as_orlib(draws, _):
    return mutated_bytes(draws, draws.choice((b"1\n2\n4 3 6\n6 7 8\n", b"1 2 3 4 5 6\n", b"1\n0\n")))


FORMS = {
    as_text: 1500,
    as_json: 600,
    as_objects: 600,
    as_frame: 200,
    as_parquet: 60,
    as_workbook: 40,
    as_orlib: 200,
}


def read_jobs(draws, form):
    options = {name: draws.choice(values) for name, values in OPTIONS.items() if draws.random() < 0.08}
    if form is as_orlib:
        options |= draws.choice(({"h": 0.5}, {"jobs": 2}, {"jobs": 0}, {"instance": 1}))
    elif draws.random() < 0.4:
        options = {"start": "2027-03-01T06:00", "time_unit": "hours"} | options
    instance = read_table(form(draws, draws.choice(TABLES)), **options).instance
    assert stepcore.Instance(**json.loads(json.dumps(instance.columns()))).columns() == instance.columns()


SHOP = {
    "source": "job,p (h),p on Saw,due,machine,after,family,setup,pause,rejection cost\n"
    "A,2,,4,Mill,,x,1,no,\nB,,1,,,A,y,,,3",
    "machines": "machine,speed,available from,calendar,family\nSaw,1.5,2,Mon-Fri 6:00-14:00,x\nMill,,,,",
    "setups": "from/to,x,y\nstart,1,2\nx,0,1",
    "breaks": "from,to,machine\n2027-03-02,2027-03-03 10:00,Saw",
}


def read_shop(draws, form):
    changed = draws.choice(list(SHOP))
    tables = {
        name: form(draws, text) if name == changed else io.StringIO(text) for name, text in SHOP.items()
    }
    calendar = draws.choice((None, "Mon-Fri 06:00-22:00", f"Mon {draws.choice(WORDS)}"))
    assert read_table(**tables, start="2027-03-01", calendar=calendar).instance.machines > 0


def read_schedule(draws, form):
    options = draws.choice(({}, {"start": "2027-03-01", "time_unit": "h"}))
    instance = stepcore.read({"job": ["A", "B"], "p": [2.5, 1]}, **options)
    plan = ScheduleFile(form(draws, SCHEDULE)).plan(instance)
    assert len(job_costs(plan.instance, plan.schedule)) == 2


def accepted(reader, form, seeds):
    count = 0
    for seed in seeds:
        try:
            reader(random.Random(seed), form)
            count += 1
        except StepcoreError as error:
            assert "\n" not in str(error), seed
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    return count


@pytest.mark.parametrize("form", FORMS)
def test_job_tables_never_crash(form):
    assert 0 < accepted(read_jobs, form, range(FORMS[form])) < FORMS[form]


@pytest.mark.parametrize("form", [as_text, as_json])
def test_schedules_never_crash(form):
    assert 0 < accepted(read_schedule, form, range(400)) < 400


@pytest.mark.parametrize("form", [as_text, as_json, as_objects])
def test_shops_never_crash(form):
    assert 0 < accepted(read_shop, form, range(100)) < 100
