"""What keeps a large shop within its limits. ``stepcore bench limits`` has the times."""

import random
import tracemalloc

import pytest

from stepcore import InputError, Instance, Machine, UnsupportedProblemError, solve
from stepcore.problem import horizon
from stepcore.problem.calendar import Calendar, folded, merged


def test_the_horizon_asks_a_calendar_only_at_its_breaks(monkeypatch):
    calls, finish = [], Calendar.finish
    monkeypatch.setattr(Calendar, "finish", lambda *arguments: calls.append(1) or finish(*arguments))
    machines = [Machine(f"M{number}", breaks=[(40 * number, 40 * number + 9)]) for number in range(50)]
    Instance([5] * 2000, machines=machines, after=[[job] * (job > 0) for job in range(2000)])
    assert len(calls) < 200


@pytest.mark.parametrize("window", [0, 3])
def test_the_horizon_is_that_of_asking_every_calendar_at_every_step(window):
    draws = random.Random(window)

    def spans(count, last, longest):
        begins = draws.sample(range(last), count)
        return [(begin, begin + draws.randint(1, longest)) for begin in begins]

    for _ in range(60):
        periods = [draws.choice((0, 8, 12)) for _ in range(3)]
        calendars = [
            Calendar(merged(spans(3, 150, 20)), folded(spans(2, 8, 5), period) if period else (), period)
            for period in periods
        ]
        time, work = 2, draws.randint(3, 9)
        for _ in range(12):
            time = max(horizon._finish(calendar, time, work, window) for calendar in calendars)
        assert horizon.latest_finish(calendars, 2, 12, work, window) == time


def test_too_many_pairs_of_a_job_and_a_machine_are_refused_before_they_take_memory():
    tracemalloc.start()
    with pytest.raises(InputError, match=r"10,000 jobs on 10,000 machines .* limit of 20,000,000"):
        Instance([1] * 10_000, eligible=[[f"M{job}"] for job in range(10_000)])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


@pytest.mark.parametrize("method", ["auto", "local-search"])
@pytest.mark.parametrize(
    "columns",
    [
        {"processing_time": [2, 3], "release_date": [0, 10**7]},
        {"processing_time": [2, 3], "release_date": [0, 10**7], "deadline": [50, 2 * 10**7]},
        {"processing_time": [2, 10**7], "deadline": [50, None]},
        {"processing_time": [2, 10**7], "objective": "late-jobs", "due_date": [5, 5]},
    ],
)
def test_work_past_the_listed_shifts_is_refused_by_name(method, columns):
    with pytest.raises(UnsupportedProblemError, match="limit of 200,000 shifts"):
        solve(Instance(**columns, machines=[Machine(shifts=[(0, 5)], period=10)]), method)


def test_a_horizon_past_the_listed_shifts_does_no_harm_if_the_jobs_end_before():
    machines = [Machine("Slow", shifts=[(0, 1)], period=10, speed=1e-6), Machine("Fast")]
    result = solve(Instance([2, 3], machines=machines, deadline=[5, 3]))
    assert (result.status, result.objective) == ("optimal", 8)


def test_errors_that_list_names_stay_short():
    with pytest.raises(InputError, match=r"circle: '\d+' after .* after 19,990 more after '\d+'$") as circle:
        Instance([1] * 20_000, after=[[job or 20_000] for job in range(20_000)])
    with pytest.raises(
        InputError, match=r"no machine 'Saw'; the machines are 0, 1, .* more, 4999$"
    ) as unknown:
        Instance([1], machines=map(str, range(5000)), eligible=[["Saw"]])
    assert len(str(circle.value)) < 300 and len(str(unknown.value)) < 300
