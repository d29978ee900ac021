import threading
import time

import pytest

from stepcore import Instance, Stop
from stepcore.runtime.run import Run
from stepcore.runtime.workers import Team, Worker

TURN = 1e6


def run_of(**options):
    return Run(Instance([2, 3], due_date=[0, 0]), **options)


def counting(run, log, name, steps, share=1.0, seconds=0.0):
    def work():
        for _ in range(steps):
            log.append(name)
            time.sleep(seconds)
            if run.clock.expired(TURN):
                return

    return Worker(work, lambda _: share)


def test_turns_follow_counted_work_and_not_the_clock():
    logs = [[], []]
    for log, seconds in zip(logs, (0, 0.001), strict=True):
        run = run_of()
        Team(run).take_turns([counting(run, log, "a", 90, 0.6, seconds), counting(run, log, "b", 90, 0.2)])
    assert logs[0] == logs[1]
    assert 2.5 <= logs[0][:100].count("a") / logs[0][:100].count("b") <= 3.5


def test_a_proof_within_the_head_start_starts_no_other_worker():
    run, log = run_of(), []
    prove = Worker(lambda: run.raise_bound(run.offer_sequence([0, 1])), lambda _: 1)
    Team(run, head_start=1e9).take_turns([prove, counting(run, log, "b", 5)])
    assert run.proven and not log


def test_a_worker_waits_until_the_others_have_done_the_work():
    run, log = run_of(), []
    team = Team(run)
    patient = Worker(lambda: (team.wait_until(20 * TURN), log.append("late")), lambda _: 1)
    team.take_turns([patient, counting(run, log, "b", 40)])
    assert 20 <= log.index("late") <= 24


def test_a_worker_without_memory_ends_alone():
    run, log = run_of(), []
    Team(run).take_turns(
        [Worker(lambda: run.halt(Stop.MEMORY_LIMIT), lambda _: 1), counting(run, log, "b", 9)]
    )
    assert len(log) == 9 and run.stop is Stop.MEMORY_LIMIT


@pytest.mark.parametrize("threads", [1, 2])
def test_a_failure_ends_every_worker_and_reaches_the_caller(threads):
    run, log = run_of(threads=threads), []
    with pytest.raises(ZeroDivisionError):
        Team(run).take_turns([counting(run, log, "a", 10**6), Worker(lambda: 1 / 0, lambda _: 1)])
    assert 0 < len(log) < 10**5


def test_a_worker_inside_a_long_step_does_not_hold_up_the_answer():
    run, step = run_of(time_limit=0.01), threading.Event()
    reported = threading.Event()
    Team(run).take_turns([Worker(lambda: (step.wait(60), run.raise_bound(1), reported.set()), lambda _: 1)])
    step.set()
    assert reported.wait(60) and run.lower_bound is None and run.stop is Stop.TIME_LIMIT


def test_two_threads_run_side_by_side():
    run, meeting = run_of(threads=2), threading.Barrier(2, timeout=20)
    met = []
    meet = Worker(lambda: (run.clock.expired(1e7), met.append(meeting.wait())), lambda _: 1)
    Team(run).take_turns([meet, meet])
    assert sorted(met) == [0, 1]


def test_a_run_on_the_side_stops_after_its_work_and_passes_that_on():
    run = run_of()
    side, log = run.aside(work=5 * TURN), []
    counting(side, log, "a", 100).work()
    assert len(log) == 5 and run.clock.work == 5 * TURN and not run.done
