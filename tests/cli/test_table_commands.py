"""solve, check, generate and methods, as a user runs them."""

import json
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import load_workbook

import stepcore
from stepcore import generators
from stepcore.cli import _progress, main
from stepcore.methods.registry import METHODS

EXACT = ("--method", "time-indexed-mip")
DATES = ("--start", "2027-03-01T06:00", "--time-unit", "hours")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("jobs.csv").write_text(
        "Name,PT (min),Due (h),w,Colour\n=1+1,20,1,2,red\n007,90,1,3,\nÖse,60,1,0.5,\n"
    )


@pytest.fixture
def command(capsys):
    def run(*arguments, code=0):
        assert main(list(arguments)) == code, capsys.readouterr()
        out, err = capsys.readouterr()
        assert code != 2 or not out
        assert err.count("\n") == 1 if code == 2 else not err or arguments[0] == "generate"
        return err if code == 2 else out

    return run


def test_summary_tells_how_the_table_was_read_and_the_answer(command):
    out = command("solve", "jobs.csv", *EXACT)
    for words in (
        "tardiness",
        "'PT (min)' as processing_time",
        "'Colour'",
        "optimal",
        "3.4167",
        "2 of 3: 007, Öse",
    ):
        assert words in out


def test_json_is_one_object_in_the_inputs_units(command):
    answer = json.loads(command("solve", "jobs.csv", "--json", "--objective", "late-jobs"))
    assert (answer["status"], answer["objective"], answer["lower_bound"]) == ("optimal", 3.5, 3.5)
    assert answer["schedule"][0] == {"job": "=1+1", "machine": 0, "start": 0, "end": 1 / 3, "cost": 0}
    assert answer["reading"]["ignored"] == ["Colour"]


def test_warning_stands_next_to_the_cost_and_in_every_saved_plan(command):
    Path("odd.csv").write_text("Job,Duration,Due\nA,4,-1\nB,3,3\n")
    labels = [line.split(" ")[0] for line in command("solve", "odd.csv", *EXACT).splitlines()]
    assert labels[labels.index("Cost") :][:3] == ["Cost", "Bound", "Warning"]
    for suffix, load in {"csv": pd.read_csv, "xlsx": pd.read_excel, "parquet": pd.read_parquet}.items():
        answer = json.loads(command("solve", "odd.csv", *EXACT, "--json", "-o", f"out.{suffix}"))
        assert load(f"out.{suffix}")["warnings"].dropna().tolist() == answer["reading"]["warnings"] != []
        assert "Warning" in command("check", "odd.csv", f"out.{suffix}")
    command("solve", "odd.csv", *EXACT, "-o", "out.json")
    assert json.loads(Path("out.json").read_text())["reading"] == answer["reading"]


def test_bounding_method_gives_no_schedule(command):
    answer = json.loads(
        command("solve", "jobs.csv", "--json", "--method", "time-indexed-lp", "-o", "out.json")
    )
    assert (answer["status"], answer["objective"], answer["schedule"]) == ("unknown", None, [])
    assert "no schedule" in command("check", "jobs.csv", "out.json", code=2)


def test_infeasible_answer_points_to_late_jobs(command):
    Path("hard.csv").write_text("job,p,d,Deadline\nA,3,1,4\nB,3,1,4\nC,1,1,\n")
    out = command("solve", "hard.csv", *EXACT, "--gantt", "none.svg")
    assert "infeasible" in out and "--objective late-jobs" in out
    assert "A, B cannot all meet their deadlines" in out
    assert "1 of 3" in command("solve", "hard.csv", *out.split("solve with ")[1].split("\n")[0].split())


@pytest.mark.parametrize("options", [(), DATES, ("--machines", "2"), ("--start", "2027-03-01T06:00+01:00")])
@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "json", "parquet"])
def test_check_accepts_what_solve_writes(command, suffix, options):
    answer = json.loads(command("solve", "jobs.csv", *EXACT, *options, "--json", "--output", f"out.{suffix}"))
    verdict = json.loads(command("check", "jobs.csv", f"out.{suffix}", *options, "--json"))
    assert verdict["valid"] and verdict["objective"] == answer["objective"]


def test_check_takes_the_problem_from_the_json_of_a_solve(command):
    out = command("solve", "jobs.csv", *EXACT, "--json", "--machines", "2", "--objective", "late-work")
    Path("out.json").write_text(out)
    assert "2 machines" in command("check", "jobs.csv", "out.json")
    Path("out.json").write_text(json.dumps(json.loads(out) | {"objective": 0}))
    assert "the schedule costs" in command("check", "jobs.csv", "out.json", code=1)


@pytest.mark.parametrize(
    ("schedule", "code", "words"),
    [
        ("job,start\nA,0.25\nB,2.5", 0, "Cost       3.75"),
        ("Job;Machine;Begin\nA;Lathe;0\nB;Lathe;2,5", 0, "Cost       3.5"),
        ("job,start\nA,0\nB,1", 1, "'A' and 'B' overlap"),
        ("job,start\nA,-1\nB,5", 1, "before its release"),
        ("job,start\nA,0", 1, "'B' is not in the schedule"),
        ("job,start\nA,0\nB,2\nA,9", 1, "again in row 4"),
        ("job,start\nA,0\nB,2\nC,9", 1, "not in the job table"),
        ("job,start,end\nA,0,1\nB,2,5", 1, "'A' takes 2"),
        ("job,start,cost\nA,0,0\nB,2,1", 1, "'B' costs 3 under tardiness, not 1"),
        ("job,machine,start\nA,0,0\nB,1,0", 1, "--machines 2"),
        ("job,start\nA,0\nB,soon", 2, "row 3, column 'start'"),
        ("job,when\nA,0", 2, "columns job and start"),
    ],
)
def test_check_judges_a_schedule_made_by_hand(command, schedule, code, words):
    Path("two.csv").write_text("job,p,d\nA,2,2\nB,3,2\n")
    Path("plan.csv").write_text(schedule)
    assert words in command("check", "two.csv", "plan.csv", code=code)


def test_names_are_never_formulas_or_terminal_codes(command):
    command("solve", "jobs.csv", *EXACT, "-o", "out.xlsx")
    cells = load_workbook("out.xlsx").active["A"][1:3]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), ("007", "s")]
    command("solve", "jobs.csv", *EXACT, "-o", "out.csv")
    assert "\n'=1+1," in Path("out.csv").read_text()
    Path("codes.csv").write_text("job,p\n\x1b[2JA,1\n")
    assert "\x1b" not in command("solve", "codes.csv", *EXACT, "-o", "out.xlsx")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--output", "./jobs.csv"), "the job table itself"),
        (("--output", "out.doc"), ".xlsx"),
        (("--gantt", "nowhere/chart.png"), "no folder nowhere"),
        (("--method", "magic"), "unknown method"),
        (("--method", "dof-mip"), "does not take the objective tardiness"),
        ((*EXACT, "--param", "colour=red"), "no parameter 'colour'"),
        (("--param", "colour"), "KEY=VALUE"),
        (("--time-limit", "0"), "above 0"),
        (("--memory-limit", "-1"), "above 0"),
        (("--seed", "-1"), "seed"),
        (("--machines", "0"), "machines"),
    ],
)
def test_bad_option_gets_one_message(command, arguments, words):
    table = Path("jobs.csv").read_bytes()
    assert words in command("solve", "jobs.csv", *arguments, code=2)
    assert Path("jobs.csv").read_bytes() == table


@pytest.mark.parametrize("family", sorted(generators.FAMILIES.keys() - {"shop"}))
def test_generated_table_reads_back_as_the_instance(command, family):
    instance = generators.generate(family, seed=3)
    Path("made.csv").write_text(command("generate", family, "--seed", "3"))
    for suffix in ("xlsx", "json", "parquet"):
        command("generate", family, "--seed", "3", "-o", f"made.{suffix}")
    for path in Path().glob("made.*"):
        assert stepcore.read(path, instance.objective, instance.machines).columns() == instance.columns()


def test_methods_lists_the_registry(command):
    assert [method["name"] for method in json.loads(command("methods", "--json"))] == list(METHODS)
    assert {line.split()[0] for line in command("methods").split("\n\n")} == {"auto", *METHODS}
    assert "parameters:" in command("methods", "dof-heuristic")


def test_progress_is_drawn_on_a_terminal_and_cleared(capsys, monkeypatch):
    monkeypatch.setattr(_progress, "_INTERVAL_SECONDS", 0.001)
    for stream in (sys.stdout, sys.stderr):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    drawn, patience = "", time.monotonic() + 60
    with _progress.live_progress() as on_progress:
        on_progress(stepcore.Progress(0, 10, 9))
        while "cost 10  bound 9  gap 10.00%" not in drawn:
            assert time.monotonic() < patience
            time.sleep(0.005)
            drawn += capsys.readouterr().err
    assert capsys.readouterr().err.endswith("\r\x1b[K")


def test_solving_a_csv_from_a_pipe_loads_no_heavy_library():
    heavy = [
        "pandas",
        "pyarrow",
        "matplotlib",
        "sqlalchemy",
        "openpyxl",
        "dateutil",
        "charset_normalizer",
        "xlrd",
    ]
    script = "import sys; from stepcore.cli import main; main(['solve', '-']); "
    script += f"print([name for name in {heavy} if name in sys.modules])"
    run = subprocess.run(
        [sys.executable, "-c", script],
        input="p,due,cost\n2,1,5\n",
        capture_output=True,
        text=True,
        check=True,
    )
    assert "optimal" in run.stdout and run.stdout.endswith("[]\n") and not run.stderr
