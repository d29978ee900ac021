"""solve, check and generate on shops."""

import json
from pathlib import Path

import pandas as pd
import pytest

import stepcore
from stepcore import generators
from stepcore.cli import main

SHOP = (
    "jobs.csv",
    "--start",
    "2027-03-05T12:00",
    "--calendar",
    "Mon-Fri 08:00-16:00",
    "--breaks",
    "stops.csv",
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("jobs.csv").write_text(
        "Order,Machine,Hours,Setup (h),Due (h),After,Rejection cost\n"
        "A,Saw,3,1,4,,\nB,=Mill,2,,72,A,\nC,Saw,5,,5,,2.5\n"
    )
    Path("stops.csv").write_text("From,To,Machine\n2027-03-08 09:00,2027-03-08 10:00,=Mill\n")


@pytest.fixture
def command(capsys):
    def run(*arguments, code=0):
        assert main(list(arguments)) == code, capsys.readouterr()
        return "".join(capsys.readouterr())

    return run


def test_summary_names_the_rules_the_machines_and_the_rejected_jobs(command):
    lines = [
        " ".join(line.split())
        for line in command("solve", *SHOP, "--threads", "all", "--gap", "0").splitlines()
    ]
    assert {"Machines Saw, =Mill", "Cost 2.5", "Rejected 1 of 3: C"} <= set(lines)
    assert "A Saw 2027-03-05 12:00 2027-03-05 13:00 2027-03-05 16:00 0" in lines
    assert any(line.startswith("Shop working hours") and "--columns machine=-" in line for line in lines)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "parquet"])
def test_check_accepts_what_solve_writes(command, suffix):
    command("solve", *SHOP, "-o", f"plan.{suffix}")
    verdict = json.loads(command("check", SHOP[0], f"plan.{suffix}", *SHOP[1:], "--json"))
    assert (verdict["valid"], verdict["objective"], verdict["rejected"]) == (True, 2.5, ["C"])


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_plan_that_rejects_every_job(command, suffix):
    Path("few.csv").write_text("job,p,d,rejection_cost\nA,9,1,2\n")
    command("solve", "few.csv", "-o", f"plan.{suffix}")
    assert json.loads(command("check", "few.csv", f"plan.{suffix}", "--json"))["objective"] == 2


@pytest.mark.parametrize(
    ("plan", "code", "words"),
    [
        ("job,start\nA,1\nB,68.5", 0, "Cost       2.5"),
        ("job,machine,start,end\nA,saw,1,4\nB,=Mill,68,71\nC,Saw,68,73", 0, "Cost       68"),
        ("job,start,end\nA,1,4\nB,68,70", 1, "'B' has its end at 2027-03-08 11:00"),
        ("job,setup_start,start\nA,1,1\nB,68,68", 1, "'A' has its setup_start at 2027-03-05 12:00"),
        ("job,start\nA,0\nB,68", 1, "too early for its set-up"),
        ("job,start\nA,1\nB,20", 1, "while its machine does not work"),
        ("job,start\nA,1\nB,0", 1, "before its predecessor"),
        ("job,start\nA,1", 1, "'B' is not in the schedule"),
        ("job,start,rejected\nA,1,\nB,,yes", 1, "'B' must run"),
        ("job,machine,start\nA,Saw,1\nB,Saw,68", 1, "cannot run it"),
        ("job,machine,start\nA,Saw,1\nB,Drill,68", 1, "no machine 'Drill'"),
    ],
)
def test_check_judges_a_plan_made_by_hand(command, plan, code, words):
    Path("mine.csv").write_text(plan)
    assert words in command("check", SHOP[0], "mine.csv", *SHOP[1:], code=code)


def test_check_takes_the_largest_cost_under_makespan(command):
    Path("two.csv").write_text("job,p\nA,2\nB,3.5\n")
    command("solve", "two.csv", "--objective", "makespan", "--machines", "2", "-o", "plan.json")
    assert "Cost       3.5" in command("check", "two.csv", "plan.json")


def test_plan_pasted_beside_its_jobs_constrains_nothing(command):
    Path("plain.csv").write_text("job,p,d\nA,2,1\nB,3,2\nC,1,1\n")
    command("solve", "plain.csv", "--machines", "2", "-o", "plan.csv")
    both = pd.read_csv("plain.csv").merge(pd.read_csv("plan.csv"))
    assert stepcore.read(both, machines=3).columns() == stepcore.read("plain.csv", machines=3).columns()


def test_output_never_replaces_a_table_of_the_shop(command):
    assert "the table of breaks itself" in command("solve", *SHOP, "-o", "stops.csv", code=2)


def test_generated_shop_reads_back(command):
    instance = generators.generate("shop", seed=3)
    Path("made.json").write_text(command("generate", "shop", "--seed", "3"))
    command("generate", "shop", "--seed", "3", "-o", "made.xlsx")
    for path in ("made.json", "made.xlsx"):
        assert stepcore.read(path).columns() == instance.columns()
    assert "use .json or .xlsx" in command("generate", "shop", "-o", "made.csv", code=2)


def test_example_week_is_a_clean_shop_with_every_rule():
    reading = stepcore.io.read_table(Path(__file__).parents[2] / "instances/example-week.xlsx")
    assert reading.warnings == []
    unused = {each.name for each in set(stepcore.problem.Feature) - reading.instance.features}
    assert unused == {"DEADLINES", "BOTTLENECK"}
