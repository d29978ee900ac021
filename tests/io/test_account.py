"""Every sheet, column and key that holds data is used, or is named in a warning."""

import json
import random
import shlex
from datetime import datetime, timedelta
from string import ascii_letters

import pytest

import stepcore

START = datetime(2027, 3, 1, 6)


def clean_sheets():
    due = START + timedelta(hours=9)
    return {
        "Jobs": [
            ["Order", "Product", "Qty", "Due", "Machine"],
            *(["A", "Lid", 60, due, "Saw"], ["B", "Cup", 30, due, None], ["C", "Lid", 90, due, "Mill"]),
        ],
        "Products": [["Product", "pcs/h", "Family"], ["Lid", 30, "red"], ["Cup", 60, "blue"]],
        "Machines": [["Machine", "Speed"], ["Saw", 1], ["Mill", 2]],
        "Setups": [["From", "To", "Minutes"], ["red", "blue", 30], ["blue", "red", 15]],
        "Breaks": [["From", "To"], [START, START + timedelta(hours=1)]],
        "Overtime": [["From", "To"], [due, due + timedelta(hours=2)]],
        "Settings": [["Start", START], ["Calendar", "Mon-Fri 06:00-14:00"]],
    }


def random_name(draws):
    known = (
        "Setup (h)",
        "Deadline",
        "Weight",
        "Status",
        "Speed",
        "Machine hours",
        "Start",
        "Shifts",
        "Price, net",
    )
    word = "".join(draws.choices(ascii_letters + "äß -", k=draws.randint(3, 9)))
    return draws.choice(known) if draws.random() < 0.3 else f"Z{word}z"


def random_cells(draws, count):
    kinds = [
        lambda: draws.randint(2, 99),
        lambda: draws.randint(1, 99) / 4,
        lambda: START + timedelta(hours=draws.randint(30, 99)),
        lambda: "KX",
    ]
    make = draws.choice(kinds)
    return [make() for _ in range(count)]


def test_a_random_sheet_column_or_key_is_used_or_named(reading, workbook):
    def read(sheets, **options):
        return reading(workbook(*sheets.values(), names=list(sheets), kind="ods"), **options)

    clean, outcomes = read(clean_sheets()), []
    assert clean.warnings == []
    for seed in range(50):
        draws, sheets = random.Random(seed), clean_sheets()
        name, place = random_name(draws), draws.choice([*sheets, "Jobs", None, None])
        if place is None:
            sheets[name] = [[random_name(draws), *random_cells(draws, 2)] for _ in range(draws.randint(1, 3))]
        elif place == "Settings":
            sheets[place].append([name := f"key{seed}", *random_cells(draws, 1)])
        else:
            at, cells = draws.randint(0, len(sheets[place][0])), random_cells(draws, len(sheets[place]) - 1)
            for row, cell in zip(sheets[place], [name, *cells], strict=True):
                row.insert(at, cell)
        name = " ".join(name.split()) if place else name
        try:
            found = read(sheets)
        except stepcore.InputError as error:
            assert name in str(error), seed
            continue
        is_used = name in found.columns.values() or found.instance.columns() != clean.instance.columns()
        outcomes.append(is_used)
        if not is_used:
            (warning,) = found.warnings
            assert warning.startswith("not used") and repr(name) in warning, seed
            confirmed = read(sheets, ignore=shlex.split(warning.rpartition(" give ")[2])[1::2])
            assert (confirmed.warnings, confirmed.instance.columns()) == ([], clean.instance.columns()), seed
    assert 0 < sum(outcomes) < 15 and len(outcomes) > 40


@pytest.mark.parametrize(
    ("header", "cells", "is_named"),
    [
        ("Zq", "7,7,7", True),
        ("Zq", "T1,T2,t1", True),
        ("Zq", ",x,", True),
        ("Zq", "yes,no,Y", True),
        ("Zq", "2027-03-01,,", True),
        ("Zq", "Acme,Bolt & Co,Corvus", False),
        ("Zq", ",ring them before you start,", False),
        ("Customer", "Acme,Acme,Corvus", False),
        ("Customer", "1,1,2", True),
        ("Zq", ",,", False),
    ],
)
def test_free_text_is_only_listed(shop, header, cells, is_named):
    rows = (f"{name},1,{cell}" for name, cell in zip("ABC", cells.split(","), strict=True))
    read = shop(" / ".join([f"job,p,{header}", *rows]))
    assert (read.ignored, bool(read.warnings)) == ([header], is_named)


def test_one_warning_names_them_all(reading):
    problem = {"jobs": [{"p": 1, "zq": 2}], "machines": [{"machine": "Saw", "state": "down"}], "goal": "fast"}
    (warning,) = reading(json.dumps(problem)).warnings
    assert "the key 'goal' and the column 'zq' and the column 'state' of the key 'machines'" in warning
    assert reading(json.dumps(problem | {"ignore": ["goal", "zq", "state"]})).warnings == []


def test_ignoring_a_column_spares_its_namesake_if_told(shop):
    table, machines = "p,d,Weight / 1,2,5", "Machine,Weight / Saw,900"
    assert shop(table, machines=machines).warnings[0].endswith("--ignore machines:Weight")
    for ignore, weight in (("machines:Weight", 5), ("weight", 1)):
        read = shop(table, machines=machines, ignore=ignore)
        assert (read.instance.weight.tolist(), read.warnings) == ([weight], [])


def test_sheets_of_another_file_and_second_values_count(shop, workbook, tmp_path):
    (path := tmp_path / "shop.xlsx").write_bytes(
        workbook([["Machine"], ["Saw"]], [[1]], names=["Machines", "PM"])
    )
    assert "the sheet 'PM'" in shop("p / 1", machines=path).warnings[0]
    book = workbook([["p (h)"], [1]], [["Start", "2027-03-01", "06:00"]], names=["Jobs", "Settings"])
    assert "the key 'start in column C'" in shop(book).warnings[0]


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Shifts", [["Shift", "From", "To"], ["Early", "06:00", "14:00"]]),
        ("Products", [["Item", "Price"], ["A", 3]]),
    ],
)
def test_sheet_that_only_has_a_known_name_is_named(reading, workbook, name, rows):
    read = reading(workbook([["job", "Hours"], ["A", 4]], rows, names=["Jobs", name]), start=START)
    assert not read.instance.is_shop and f"the sheet {name!r}" in read.warnings[0]


def test_ignoring_a_column_spares_a_setting_of_its_name(reading, workbook):
    settings = [["Start", START], ["Calendar", "Mon 08:00-12:00"]]
    book = workbook([["Hours", "Calendar"], [1, 7]], settings, names=["Jobs", "Settings"])
    assert [reading(book, ignore=name).instance.is_shop for name in ("Calendar", "key:calendar")] == [
        True,
        False,
    ]


def test_values_above_the_header_and_inside_steps_count(shop):
    assert "the key 'Ovens'" in shop("Week 9 / Ovens,3 /  / job,p / A,1").warnings[0]
    assert "'steps.zq'" in shop([{"p": 1, "steps": [{"due": 1, "cost": 2, "zq": 5}]}]).warnings[0]
