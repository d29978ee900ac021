"""A shop's columns and further tables. In the tables, " / " separates the rows."""

import json
from datetime import datetime
from fractions import Fraction

import numpy as np
import pytest

import stepcore
from stepcore import InputError
from stepcore.io import write_instance
from stepcore.io.values.calendars import shifts
from tests import brute_force_shop

FRIDAY = {"start": "2027-03-05T12:00"}
PLAIN = "Order,Hours,Due (h) / A,4,5 / B,3,6"


def clean(reading):
    assert reading.warnings == []
    return reading.instance.columns()


def lengths(reading):
    assert reading.warnings == []
    return (reading.instance.shop.lengths / reading.instance.units.time_scale).tolist()


def test_every_column(shop):
    read = shop(
        "Order,Family,Set-up (min),Hours,Due (h),Predecessors,Machine,Rejection cost,Can pause"
        ' / A,red,30,4,5,,Saw,, / B,Red,,3,6,a,"saw; Mill",2.5,no / C,,60,1,1,"A, B",any,0,Yes',
        breaks="from (h),to (h) / 8,9",
    )
    columns = clean(read)
    assert read.instance.machine_names == ("Saw", "Mill")
    assert columns["eligible"] == [["Saw"], ["Saw", "Mill"], None]
    assert (columns["family"], columns["setup_time"]) == (["red", "red", None], [1, 0, 2])
    assert (columns["after"], columns["pause"]) == ([[], ["A"], ["A", "B"]], [True, False, True])
    assert [cost and read.instance.units.cost(cost) for cost in columns["rejection_cost"]] == [None, 2.5, 0]


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (
            "Order,Hours,Due (h),Family,Pause,Setup time,After,Machine / A,4,5,x,no,0,,M1 / B,3,6,y,,0,-,M1",
            {},
        ),
        (
            "Order,Hours,Due (h),Machine,Setup (h) / A,4,5,Saw,1 / B,3,6,Mill,1",
            {"columns": "machine=-,setup_time=-"},
        ),
        (
            "Order,Hours,Due (h),machine,start,end,cost,machine_name,setup_start / A,4,5,0,0,4,0,Saw,0 / "
            "B,3,6,1,0,3,0,Mill,0",
            {},
        ),
        ("Order,Hours,Due (h),Machine,Start,End / A,4,5,0,0,4 / B,3,6,1,0,3", {}),
    ],
)
def test_columns_that_are_idle_turned_off_or_a_saved_plan_leave_the_plain_problem(shop, table, options):
    assert clean(shop(table, **options)) == clean(shop(PLAIN))


def test_lengths_for_each_machine(shop):
    table = "Order,Hours on Saw,Duration on Laser (min),Due (h) / A,4,30,1 / B,,90,1 / C,2,-,1"
    assert lengths(shop(table)) == [[4, 0.5], [0, 1.5], [2, 0]]
    assert lengths(shop(table, machines="machine / laser / Mill / Saw")) == [
        [0.5, 0, 4],
        [1.5, 0, 0],
        [0, 0, 2],
    ]


def test_speeds_divide_lengths_exactly(shop):
    read = shop(PLAIN, machines="Machine,Speed / Old, / New,150%")
    assert [Fraction(each, read.instance.units.time_scale) for each in read.instance.shop.lengths[0]] == [
        4,
        Fraction(8, 3),
    ]


def test_machines_that_jobs_name_by_number_may_be_fewer_than_the_count(shop):
    assert lengths(shop("p,machine / 4,3 / 2,1;3", machines=3)) == [[0, 0, 4], [2, 0, 2]]
    assert lengths(shop("p,machine / 4,Saw/Mill / 2,Mill / 1,Saw", machines=2)) == [[4, 4], [0, 2], [1, 0]]


@pytest.mark.parametrize("cell", ["Oven 1/Oven 2", "Oven 1|Oven 2", "Oven 2 or Oven 1", "oven 1 + Oven 2"])
def test_machines_in_one_cell_need_not_be_named_alone(shop, cell):
    assert lengths(shop(f"p,machine / 4,Oven 1 / 2,{cell}")) == [[4, 0], [2, 2]]


def test_names_that_are_only_alike_are_no_suspects(shop):
    names = ["Line A", "Line B", "Mill", "Drill", "M1", "M10", "1-12", "11-2", "PressA", "PressB"]
    read = shop(" / ".join(["p,machine", *(f"1,{name}" for name in names)]))
    assert (read.instance.machine_names, read.warnings) == (tuple(names), [])


def test_predecessors_by_another_column_or_already_done(shop):
    table = "ID,Task,Hours,Predecessors,Status / 1,Cut,1,,Done / 2,Weld,1,1,Open / 3,Paint,1,1;2,Open"
    assert clean(shop(table, where="Status=Open"))["after"] == [[], ["Weld"]]


def test_shop_columns_in_long_form(shop):
    read = clean(shop("job,p,due,cost,after,setup_time / A,2,3,1,, / B,1,2,1,A,4 / B,1,5,3,,"))
    assert (read["after"], read["setup_time"]) == ([[], ["A"]], [0, 4])


@pytest.mark.parametrize("objective", ["tardiness", "max-lateness"])
def test_job_with_no_due_date_never_counts(shop, objective):
    instance = shop(
        "Order,Hours,Due (h) / A,4,900 / B,30,", calendar="Mon 08:00-12:00", objective=objective, **FRIDAY
    ).instance
    costs = stepcore.problem.job_costs(instance, stepcore.problem.left_shifted(instance, [0, 1]))
    assert costs[1] <= costs[0] <= 0


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        (
            "Mon-Tue 06:00-14:00 14:30-22:00; Sat 06:00-12:00",
            [(6, 14), (30, 38), (14.5, 22), (38.5, 46), (126, 132)],
        ),
        ("Sun-Mon 22:00-06:00", [(166, 174), (22, 30)]),
        ("monday, Wed: 8am to 4:30pm, Sun closed", [(8, 16.5), (56, 64.5)]),
        ("Di–Mi 6-14; Sa 24h", [(30, 38), (54, 62), (120, 144)]),
        ("00:00-24:00", [(24 * day, 24 * day + 24) for day in range(7)]),
    ],
)
def test_calendar_spellings(text, hours):
    assert [(begin / 3600, end / 3600) for begin, end in shifts(text, datetime(2027, 3, 1))] == hours


def windows(reading, machine=0, count=3):
    found, scale = reading.instance.shop.calendars[machine].windows(), reading.instance.units.time_scale
    return [tuple(time / scale for time in next(found)) for _ in range(count)]


def test_calendar_counts_from_the_start_and_gives_way_to_a_machines_own(shop):
    machines = "Machine,Calendar,Available from / Saw,, / Oven,Sat 22:00-02:30,2027-03-06 23:00"
    read = shop(PLAIN, calendar="Mon-Fri 08:00-16:00", machines=machines, **FRIDAY)
    assert (windows(read), windows(read, 1, 2)) == ([(0, 4), (68, 76), (92, 100)], [(35, 38.5), (202, 206.5)])


@pytest.mark.parametrize(
    ("breaks", "first", "second"),
    [
        ("From,To / 2027-03-06 00:00,2027-03-07 00:00", (12, 36), (12, 36)),
        ("From,To,Reason / 06.03.2027,06.03.2027,Fair", (12, 36), (12, 36)),
        ("Date / 2027-03-06", (12, 36), (12, 36)),
        ("Date / 2027-03-06 00:00", (12, 36), (12, 36)),
        ("Day,Start time,End time / 2027-03-05,22:00,06:00", (10, 18), (10, 18)),
        ("Start date,Start time,End date,End time / 2027-03-05,13:00,2027-03-07,13:00", (1, 49), (1, 49)),
        ("From (min),To (min),Machine / 60,90,saw / 120,180,Mill", (1, 1.5), (2, 3)),
    ],
)
def test_breaks(shop, breaks, first, second):
    read = shop(PLAIN, breaks=breaks, machines="Machine / Saw / Mill", **FRIDAY)
    stops = [(before[1], after[0]) for before, after in (windows(read, machine, 2) for machine in (0, 1))]
    assert (stops, read.warnings) == ([first, second], [])


COLOURS = "Order,Colour,Minutes / A,white,30 / B,black,20"
CHANGEOVERS = [[None, "white", 5], ["white", "black", 10], ["black", "white", 45]]


@pytest.mark.parametrize(
    "setups",
    [
        "from/to (min),white,black / start,5, / white,0,10 / black,45,-",
        "Changeovers in minutes / ,White,Black,Green / Start,5,0,1 / White,x,10,1 / Black,45,x,1 / "
        "Green,1,1,x",
        "to\\from (s);start;white;black / white;300;;2700 / black;;600;",
        "From,To,Time (min) / ,white,5 / white,black,10 / black,white,45",
        "From colour,To colour,Minutes / start,white,5 / start,black,0 / *,black,10 / any,any,45",
        {(None, "white"): 5, ("white", "black"): 10, ("black", "white"): 45},
        {"start": {"white": 5}, "white": {"black": 10}, "black": {"white": 45}},
    ],
)
def test_setups_in_every_form_find_their_column(shop, setups):
    columns = clean(shop(COLOURS, setups=setups))
    assert columns["family"] == ["white", "black"]
    assert sorted(columns["setups"], key=lambda row: row[2]) == CHANGEOVERS


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_one_workbook_holds_it_all(shop, workbook, kind):
    sheets = {
        "Settings": [["Start", datetime(2027, 3, 5, 12)], ["Calendar", "Mon-Fri 08:00-16:00"]],
        "Machines": [["Machine", "Speed", "Set up for"], ["Saw", 1, "black"], ["Mill", 2, None]],
        "Jobs": [["Order", "Family", "Minutes"], ["A", "white", 30], ["B", "black", 20]],
        "Set-ups": [["from/to (min)", "white", "black"], ["start", 5, 0], ["white", 0, 10], ["black", 45, 0]],
        "Breaks": [["From", "To", "Machine"], [datetime(2027, 3, 5, 13), datetime(2027, 3, 5, 14), "Mill"]],
    }
    read = shop(workbook(*sheets.values(), names=list(sheets), kind=kind))
    columns = clean(read)
    assert (columns["setups"], columns["machines"][0]["family"]) == (CHANGEOVERS, "black")
    assert (lengths(read), windows(read, 1, 2)) == ([[30, 15], [20, 10]], [(0, 60), (120, 240)])


def test_json_form(shop):
    problem = {
        "objective": "tardiness",
        "machines": [{"machine": "M1", "breaks": [[0, 360], [600, 630]]}, {"machine": "M (2)"}],
        "setups": [{"from": None, "to": "A", "time": 5}, {"from": "A", "to": "B", "time": 20}],
        "jobs": [
            {"job": "J,1", "processing_time": {"M1": 40, "M (2)": 55}, "due_date": 500, "family": "A"},
            {
                "job": "J2",
                "processing_time": 30,
                "due_date": 450,
                "family": "B",
                "after": ["J,1"],
                "pause": False,
            },
        ],
    }
    read = shop(json.dumps(problem))
    columns = clean(read)
    assert columns["machines"] == [{"name": "M1", "breaks": [[0, 360], [600, 630]]}, {"name": "M (2)"}]
    assert (lengths(read), columns["setups"]) == ([[40, 55], [30, 30]], [[None, "A", 5], ["A", "B", 20]])
    assert (columns["after"], columns["pause"], read.ignored) == ([[], ["J,1"]], [True, False], [])


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (COLOURS, {"setups": ",white,black / white,0,10 / black,45,0"}, "no unit were taken as minutes"),
        (
            "Order,Family,p / A,white,1 / B,blak,1",
            {"setups": ",white,black / white,0,1"},
            "does not list 'blak'",
        ),
        (PLAIN, {"breaks": "From,To / 2027-03-06,2027-03-08", **FRIDAY}, "to last through '2027-03-08'"),
        (PLAIN, {"breaks": "From,To / 13:00,14:00", **FRIDAY}, "daily breaks belong in --calendar"),
        (PLAIN, {"machines": "Machine,Capacity / Oven,4"}, "not used: the column 'Capacity' of --machines"),
        ("Order,Days / A,2", {"calendar": "Mon-Fri 8:00-16:00", **FRIDAY}, "24 working hours"),
        ("Order,Hours on Saw,Hours on Mill / A,0,2", {}, "0 was taken to mean"),
        ("p,machine / 1,Mill 1 / 1,Mill-01", {}, "'Mill-01' looks like another spelling of 'Mill 1'"),
        ("p,machine / 1,Laser / 1,Lsaer", {}, "'Lsaer' looks like another spelling of 'Laser'"),
        ("p,machine / 1,Saw / 1,Saw or Mill", {}, "'Saw or Mill' looks like a list"),
        ("p,machine / 1,M1 / 1,M1-M3", {}, "'M1-M3' looks like a list"),
        ("p,machine / 1,Saw / 1,Mill / 1,Saw-Mill", {}, "'Saw-Mill' looks like a list"),
        ("p,machine / 1,Saw / 1,not assigned", {}, "'not assigned' was taken to mean any machine"),
        ("p,family,setup / 1,oak,1 / 1,#N/A,1", {}, "'#N/A' looks like an error value"),
        ("p,family,setup / 1,oak,1 / 1,TBD,1", {}, "'TBD' looks like a placeholder"),
        ("job,p,after,Status / A,1,,Hold / B,1,A,Open", {"where": "Status=Open"}, "--where left out 'A'"),
    ],
)
def test_doubt_gets_a_warning(shop, table, options, words):
    (warning,) = shop(table, **options).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ("job,p,after / A,1,B / B,1,A", {}, "circle"),
        ("job,p,after / A,1, / B,1,Z", {}, "row 3, column 'after': there is no job 'Z'"),
        (
            "job,p,machine / A,1,Sow",
            {"machines": "machine / Saw"},
            "row 2, column 'machine': there is no machine 'Sow'",
        ),
        ("job,p on Sow / A,1", {"machines": "machine / Saw"}, "is for no machine; the machines are 'Saw'"),
        (
            "job,p on Saw,p on Mill / A,1,1 / B,,",
            {},
            "row 3, column 'p on Saw' (processing_time on Saw): no machine",
        ),
        ("job,p on Saw,p on Mill,machine / A,1,,Mill", {}, "job 'A': no machine can run it"),
        ("job,p,machine / A,1,Saw / B,1,#REF!", {}, "'#REF!' is an error value, not a machine"),
        ("job,p,machine / A,1,Saw / B,1,Mill", {"machines": 3}, "the jobs name 2"),
        ("job,Hours,pause / A,9,no", {"calendar": "Mon-Fri 08:00-16:00", **FRIDAY}, "fits no shift"),
        ("job,Hours,pause / A,9,perhaps", {}, "neither yes nor no"),
        ("job,p,rejection_cost / A,1,2", {"objective": "makespan"}, "--columns rejection_cost=-"),
        (PLAIN, {"calendar": "Mon-Fri 08:00-16:00"}, "such as --start"),
        (PLAIN, {"calendar": "Mon-Fri", **FRIDAY}, "has no working hours"),
        (PLAIN, {"calendar": "", **FRIDAY}, "has no working hours"),
        (PLAIN, {"calendar": "Mon 8:00-16:00; Sat", **FRIDAY}, "days with no hours"),
        (PLAIN, {"calendar": "Mon-Fry 08:00-16:00", **FRIDAY}, "'fry' is not a day"),
        (PLAIN, {"calendar": "Mon-Fri 8-4", **FRIDAY}, "in the afternoon or the next morning"),
        (PLAIN, {"calendar": "Mon-Fri 6-22; Fri 6-12", **FRIDAY}, "two sets of hours"),
        (PLAIN, {"calendar": "Mon 08:00-25:00", **FRIDAY}, "not a time of day"),
        (PLAIN, {"machines": "Machine,Speed / Saw,0"}, "--machines: row 2, column 'Speed' (speed): must be"),
        (PLAIN, {"machines": "Machine / Saw / Saw"}, "'Saw' is repeated from row 2"),
        (PLAIN, {"machines": "Saw / Mill"}, "the column machine"),
        (PLAIN, {"breaks": "from,to / 5,3"}, "--breaks: row 2, column 'from': the break ends before"),
        (PLAIN, {"breaks": "from,to,machine / 1,3,Saw"}, "there is no machine 'Saw'"),
        (PLAIN, {"setups": "from,to,time / A,B,1 / A,B,2"}, "row 3, column 'time' (changeover): the change"),
        (PLAIN, {"setups": ",A,B / A,0,soon"}, "--setups: row 2"),
        (PLAIN, {"setups": ",red,blue / red,0,1"}, "name the column that holds these"),
        ("job,p / A,1 / B,1", {"setups": "min,A,B / A,0,5"}, "--time-unit minutes"),
    ],
)
def test_bad_input_names_its_cause(shop, table, options, words):
    with pytest.raises(InputError) as caught:
        shop(table, **options)
    assert words in str(caught.value)


def meaning(instance):
    """All that decides a schedule's feasibility and cost, in whatever form it was given."""
    shop, jobs = instance.shop, np.arange(instance.jobs)
    families = [*shop.setups.initial, *shop.setups.family]
    return {
        "head": (instance.objective, instance.names, instance.machine_names, instance.units),
        "times": [each.tolist() for each in (shop.lengths, instance.release_date, instance.deadline)],
        "costs": (instance.costs.pieces, shop.rejection_cost.tolist()),
        "setups": [shop.setups.before(jobs, family).tolist() for family in families],
        "calendars": [(each.breaks, each.shifts, each.period) for each in shop.calendars],
        "rules": (shop.predecessors, shop.pause.tolist() if any(c.stops for c in shop.calendars) else None),
    }


@pytest.mark.parametrize(("suffix", "count"), [("json", 80), ("xlsx", 20)])
def test_written_shop_reads_back_as_the_same_problem(tmp_path, suffix, count):
    path, written = tmp_path / f"shop.{suffix}", 0
    for number, columns in enumerate(brute_force_shop.cases(count)):
        units = {"time_unit": "minutes", "start": "2027-03-01T06:00"} if number % 2 else None
        instance = stepcore.Instance(**columns, units=units)
        try:
            write_instance(instance, path)
        except InputError as error:
            assert "cannot hold" in str(error)
            continue
        written += 1
        assert meaning(
            stepcore.io.read_table(path, instance.objective, instance.machines).instance
        ) == meaning(instance), columns
    assert written > count / 2
