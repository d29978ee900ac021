"""What a bound rests on, and schedules that came after the limit."""

import json

from stepcore.db.layout import DATABASE
from stepcore.db.reading import reading
from stepcore.experiment.runs import _thinned
from stepcore.report import answers, lateness, summaries
from stepcore.result import Progress
from tests.report.site import results, rows
from tests.store import run


def test_a_late_schedule_counts_for_the_instance_but_not_for_its_method(tmp_path):
    traces = {
        "late": [[0.5, 20, None], [1.26, 10, None]],
        "empty-handed": [[1.9, 10, None]],
        "just": [[1.24, 10, None], [1.9, 10, 3]],
    }
    runs = [
        run("a", name, 10, None, 2, time_limit=1, kind="heuristic", progress=json.dumps(trace))
        for name, trace in traces.items()
    ]
    stored = results(tmp_path, runs)
    with reading(tmp_path / DATABASE) as connection:
        timely = lateness.in_time(connection, stored)
    gaps = {name: row["schedule, mean"] for name, row in rows(summaries.gaps(timely)).items()}
    assert gaps == {"late": "50", "empty-handed": "100", "just": "0"}
    assert lateness.too_late(timely).csv() == "method,runs,with none in time\nlate,1,0\nempty-handed,1,1\n"


def test_a_long_trace_keeps_the_moment_of_its_best_schedule():
    trace = [Progress(at, max(2000 - at, 1499), at) for at in range(1000)]
    kept = _thinned(trace)
    assert len(kept) == 200 and kept == sorted(kept)
    assert {(0, 2000, 0), (501, 1499, 501), (999, 1499, 999)} <= set(kept)


def test_an_answer_has_the_strongest_proof_of_its_bound(tmp_path):
    runs = [
        run("a", "cp-sat", 5, 5),
        run("a", "shop", 5, 5, 9),
        run("b", "cp-sat", 5, 5),
        run("b", "shop", 5, 4),
    ]
    table = rows(answers.answers(answers.best_runs(results(tmp_path, runs)), {}, {}))
    assert [table[name]["proof"] for name in "ab"] == ["exact", "trusted"]
