"""`stepcore solve` in an experiment's folder."""

import json
import os
import signal
import sys

import pytest

from tests.lab import Lab

METHOD = """
def solve(run, *, first=0):
    print("chatter")
    run.stats["limit"] = round(run.seconds_left)
    run.offer_sequence([first, 1 - first])
"""


@pytest.fixture
def solve(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "tuned.py").write_text(METHOD)
    (tmp_path / "a.csv").write_text("job,processing_time,due_date,weight\nA,2,5,1\nB,3,2,4\n")
    lines = {
        "program": """echo chatter; echo '{"sequence": [1, 0], "stats": {"limit": {time_limit}}}'""",
        "liar": """echo '{"sequence": [1, 0], "objective": 1}'""",
        "endless": f"""echo '{{"sequence": [1, 0]}}'; sleep 0.5; kill -INT {os.getpid()}; exec sleep 600""",
    }
    methods = {name: {"kind": "heuristic", "command": ["sh", "-c", line]} for name, line in lines.items()}
    methods |= {"tuned": {"kind": "heuristic", "function": "tuned:solve"}, "kindless": {"function": "a:b"}}
    (lab := Lab(tmp_path)).write_config({"time_limit": 300, "methods": methods, "suites": "unfinished"})

    def command(*arguments):
        code = lab.command("solve", "a.csv", "--json", "--method", *arguments)
        captured = capsys.readouterr()
        return captured.err if code else json.loads(captured.out)

    return command


def test_a_function_and_a_program_give_clean_json(solve):
    assert [solve("tuned", "--param", f"first={job}")["objective"] for job in (0, 1)] == [12, 4]
    assert solve("tuned")["stats"]["limit"] == pytest.approx(300, abs=30)
    answer = solve("program", "--time-limit", "70")
    assert (answer["method"], answer["objective"], answer["stats"]) == ("program", 4, {"limit": 70})


def test_ctrl_c_keeps_a_programs_schedule(solve):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        answer = solve("endless")
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (answer["objective"], answer["stop"]) == (4, "interrupted")


def test_mistakes_get_a_message_and_our_methods_need_no_sound_file(solve, tmp_path):
    assert "costs 1, not 4" in solve("liar")
    assert "config.yaml: methods.kindless: 'kind' is a required" in solve("kindless")
    assert "tuned" in solve("tunes").partition("choose from")[2]
    (tmp_path / "config.yaml").write_text("methods: [")
    assert "cannot read config.yaml" in solve("tuned")
    assert solve("ssdp")["status"] == "optimal"
