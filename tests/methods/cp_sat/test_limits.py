import os
import signal
import sys
import time

import psutil
import pytest
from ortools.sat.python import cp_model

from stepcore import Instance, Machine, Stop, UnsupportedProblemError, solve
from stepcore.errors import SolverError
from stepcore.generators import generate
from stepcore.runtime.memory import MEGABYTE, resident_bytes

SMALL = Instance([2, 3], due_date=[2, 3])
OPEN = generate("shop", jobs=15, machines=1, objective="completion", features="precedences")


@pytest.fixture(autouse=True)
def no_process_is_left():
    before = psutil.Process().children()
    yield
    assert psutil.Process().children() == before


@pytest.mark.parametrize("stage", [(cp_model.CpModel, "new_int_var"), (cp_model.CpSolver, "solve")])
def test_a_stage_that_never_looks_at_the_clock_ends_at_the_time_limit(monkeypatch, tmp_path, stage):
    def stall(*_):
        time.sleep(5)
        (tmp_path / "went on").touch()
        raise TimeoutError

    monkeypatch.setattr(*stage, stall)
    assert solve(SMALL, "cp-sat", 0.1).stop is Stop.TIME_LIMIT
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("stage", [(cp_model.CpModel, "new_int_var"), (cp_model.CpSolver, "solve")])
def test_a_stage_that_keeps_allocating_ends_at_the_memory_limit(monkeypatch, stage):
    def swell(*_):
        held = []
        while len(held) < 300:
            held.append(b"x" * MEGABYTE)
            time.sleep(0.003)
        raise TimeoutError

    monkeypatch.setattr(*stage, swell)
    assert solve(SMALL, "cp-sat", memory_limit=resident_bytes() / MEGABYTE + 30).stop is Stop.MEMORY_LIMIT


def test_it_never_gives_up_before_the_time_limit(monkeypatch):
    original = cp_model.CpSolver.solve

    def solve_in_less(solver, *arguments):
        solver.parameters.max_time_in_seconds /= 1000  # CP-SAT gives up if it expects a long step.
        return original(solver, *arguments)

    monkeypatch.setattr(cp_model.CpSolver, "solve", solve_in_less)
    assert solve(OPEN, "cp-sat", 0.3).stop is Stop.TIME_LIMIT


def test_ctrl_c_keeps_the_schedule():
    sent = []

    def interrupt(_):
        if not sent:
            sent.extend([*psutil.Process().children()[-1:], psutil.Process()])
            for process in sent:
                process.send_signal(signal.SIGINT)

    result = solve(OPEN, "cp-sat", on_schedule=interrupt)
    assert (result.status, result.stop) == ("feasible", Stop.INTERRUPTED)


def test_a_crash_of_the_solver_is_an_error(monkeypatch):
    caller = os.getpid()
    monkeypatch.setattr(cp_model.CpSolver, "solve", lambda *_: os.getpid() != caller and os._exit(7))
    with pytest.raises(SolverError, match="died, with exit code 7"):
        solve(SMALL, "cp-sat")


def test_too_many_shifts_are_refused_without_listing_them():
    instance = Instance([1, 1], release_date=[0, 10**15], machines=[Machine(shifts=[(0, 1)], period=3)])
    with pytest.raises(UnsupportedProblemError, match="over 3,000,000 variables"):
        solve(instance, "cp-sat")


def test_a_memory_limit_too_low_for_the_library_is_refused(monkeypatch):
    monkeypatch.delitem(sys.modules, "ortools")
    with pytest.raises(UnsupportedProblemError, match="MB to load OR-Tools"):
        solve(SMALL, "cp-sat", memory_limit=resident_bytes() / MEGABYTE + 30)
