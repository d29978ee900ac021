"""The analysis of a suite. Each figure here was worked out from its definition, on `site.STUDY` or below."""

import csv
import json
import math
import subprocess
import sys

import pandas as pd
import pytest

from stepcore.db.layout import DATABASE
from stepcore.db.reading import reading
from stepcore.report import lateness, quality, significance
from stepcore.report.anytime import Anytime
from stepcore.report.classes import Measure, by_class
from tests.report.site import results, rows
from tests.store import run

HEURISTIC = {"kind": "heuristic", "stop": "finished"}


def lines(report, name):
    """The rows of a table of the study, with their numbers as such."""

    def value(text):
        try:
            return float(text)
        except ValueError:
            return text

    text = (report / f"suites/study/{name}.csv").read_text(encoding="utf-8")
    return [list(map(value, line)) for line in csv.reader(text.splitlines())]


def near(*expected):
    return [pytest.approx(line) for line in expected]


def test_deviations_leave_out_a_best_of_0_and_charge_a_failure_twice_the_worst(report):
    headings, *figures = lines(report, "deviation")
    assert headings[1:9] == [
        *("seeds", "instances", "best", "mean", "worst", "shared", "mean on shared", "best found, instances")
    ]
    # The last five are the best found by instances and by runs, the failures, and what the first two are of.
    assert figures == near(
        ["anneal", 2, 7, 1 / 7, 5 / 7, 9 / 7, 6, 4 / 6, 7, 11, 0, 8, 16],
        ["descent", 1, 7, *[79 / 7] * 3, 6, 72 / 6, 2, 2, 0, 8, 8],
        ["greedy", 1, 6, *[(10 + 10 + 0 + 36 + 6 + 120) / 6] * 3, 6, 182 / 6, 2, 2, 1, 7, 7],
    )


def test_pairs_are_instances_with_their_seeds_averaged(report):
    # anneal leads descent by 3, 0, -2, 2, 5, 60, ∞ and 6: its loss shares the ranks 1 and 2.
    # It leads greedy by 9, 10, -2, 36, 5, 120 and 0. descent leads greedy by 6, 10, 0, 34, 0, 60, -∞.
    assert lines(report, "wilcoxon")[1:] == near(
        ["anneal", "descent", "cost", 8, 6, 1, 1, 25 / 28, 6 / 128, 18 / 128],
        ["anneal", "greedy", "cost", 7, 5, 1, 1, 19 / 21, 4 / 64, 18 / 128],
        ["descent", "greedy", "cost", 7, 4, 2, 1, 5 / 15, 20 / 32, 20 / 32],
    )


def test_friedman_takes_the_instances_that_all_ran(report):
    # The sums of ranks are 10, 14.5 and 17.5. Four ties of two divide the statistic of 28.5 / 7 by 6 / 7.
    assert lines(report, "friedman")[1:] == near(["cost", 7, 3, 4.75, math.exp(-4.75 / 2), 4.75 / 14])
    assert [line[-1] for line in lines(report, "ranks")[1:]] == pytest.approx([10 / 7, 14.5 / 7, 17.5 / 7])


def test_figures_by_class(report):
    headings, *figures = lines(report, "deviation-by-class")
    assert (
        headings[:4] == ["jobs", "tf", "instances", "anneal (best)"] and headings[-1] == "greedy (best), of"
    )
    assert figures == near(
        [20, 0.2, 2, 0, 0.5, 1, *[2] * 3, *[10] * 3, ""],
        [20, 0.6, 2, 0.5, 1, 1.5, *[1] * 3, *[18] * 3, ""],
        [100, 0.2, 2, 0, 0.5, 1, *[33] * 3, *[63] * 3, ""],
        [100, 0.6, 1, 0, 1, 2, *[7] * 3, *[""] * 3, ""],
        ["All", "", 7, 1 / 7, 5 / 7, 9 / 7, *[79 / 7] * 3, *[182 / 6] * 3, 6],
    )
    assert lines(report, "best-found-by-jobs")[2] == [100, 4, 6, 0, 1, 8, 4, 3]
    assert lines(report, "wins-by-tf")[1:3] == [[0.2, 4, 3, 1, 0, 4, 0, 0, ""], [0.6, 4, 3, 0, 1, 1, 1, 1, 3]]
    # The gap divides by the larger term, where the deviation has 36%.
    assert lines(report, "schedule-gaps-by-class")[2][8] == pytest.approx(100 * 18 / 68)
    assert not list(report.glob("suites/study/*-by-rdd.*"))


def test_classes_of_any_name_and_kind():
    cells = [
        {"class": 10, "../x": [1]},
        {"class": "b", "../x": True},
        {"class": 9},
        {"class": 9, "instance": 2},
    ]
    runs = pd.DataFrame(
        {"instance_id": range(4), "variant": "a", "instance_parameters": map(json.dumps, cells)}
    )
    measure = Measure.of("m", "M", "", runs, pd.Series([1.0, 2, 3, 5]), {"mean": "mean"})
    tables = by_class(runs, [measure])["M"]
    assert len({table.name for table in tables.values()}) == 3
    assert not any("/" in table.name for table in tables.values())
    assert [[cell.text for cell in row] for row in tables["class, ../x"].rows[:3]] == [
        ["9", "–", "2", "4"],
        ["10", "[1]", "1", "1"],
        ["b", "true", "1", "2"],
    ]


def test_a_page_opens_with_its_leader_and_has_only_sections_with_something_to_say(report):
    pages = {
        name: (report / f"suites/{name}/index.html").read_text() for name in ("study", "wordy", "tables")
    }
    assert (
        "anneal leads on the mean relative deviation from the best known cost: 0.714%, against 11.3% for "
        "descent. That lead is not significant (Wilcoxon with Holm&#39;s correction, p = 0.141, on 8"
    ) in pages["study"]
    sections = ("lead", "quality", "significance", "progress", "classes")
    assert {name: [each for each in sections if f'id="{each}"' in page] for name, page in pages.items()} == {
        "study": list(sections),
        "wordy": ["lead", "significance", "progress"],
        "tables": [],
    }


def headline(folder, runs):
    return significance.standings(results(folder, runs))[0].headline()


def test_a_short_limit_or_a_crash_wins_no_lead_on_time(tmp_path):
    runs = []
    for number in range(9):
        runs.append(run(f"i{number}", "steady", 5, 5, 9.9))
        runs.append(run(f"i{number}", "hasty", 5, 4, 1, time_limit=1))
        runs.append(run(f"i{number}", "frail", 5, None, 0.1, status="error", stop="crashed"))
    assert headline(tmp_path, runs) == (
        "steady leads on the time to a proof, as a shifted geometric mean: 9.90 s, against 100.0 s for "
        "frail. The lead over every method that it met is significant "
        "(Wilcoxon with Holm's correction, p = 0.012)."
    )


def test_running_only_the_easy_instances_wins_no_lead(tmp_path):
    costs = {"picky": [101, None], "sound": [100, 150], "lucky": [190, 100]}
    runs = [
        run(instance, method, cost, None, **HEURISTIC)
        for method, own in costs.items()
        for instance, cost in zip(("easy", "hard"), own, strict=True)
        if cost
    ]
    said = headline(tmp_path, runs)
    assert said.startswith("sound leads") and said.endswith("needs 6 instances, and the two share 1.")


@pytest.mark.parametrize(
    ("costs", "words"),
    [
        ([(7, 7)] * 6, "a and b tie for the lead"),
        ([(0, 1)] * 6, "cost, ahead of b by ranks alone. The lead is significant"),
        (
            [(101, 100)] * 19 + [(100, 200)],
            "0.950%, against 5% for b. But by ranks, b is significantly better",
        ),
    ],
)
def test_the_line_on_ties_on_costs_of_0_and_on_a_lead_by_one_outlier(tmp_path, costs, words):
    runs = [
        run(f"i{number}", method, cost, None, **HEURISTIC)
        for number, pair in enumerate(costs)
        for method, cost in zip("ab", pair, strict=True)
    ]
    assert words in headline(tmp_path, runs)


def test_methods_that_beat_each_other_in_a_circle_have_no_leader(tmp_path):
    runs = [
        run(pair, method, cost, None, **HEURISTIC)
        for pair in ("ab", "bc", "ca")
        for method, cost in zip(pair, (10, 11), strict=True)
    ]
    said = headline(tmp_path, runs)
    assert said.startswith("No method leads") and said.endswith("it has 10%, against 0% for c.")


def test_a_failure_is_behind_every_schedule(tmp_path):
    runs = [
        run("a", name, cost, None, **HEURISTIC) for name, cost in (("good", 10), ("near", 11), ("none", None))
    ]
    runs.append(run("a", "crashed", 10, None, kind="heuristic", status="error", stop="crashed"))
    table = rows(quality.deviations(quality.with_deviations(results(tmp_path, runs))))
    assert {name: row["mean"] for name, row in table.items()} == {
        "good": "0",
        "near": "10",
        "none": "100",
        "crashed": "100",
    }
    assert table["crashed"]["best found, runs"] == "0"


def test_integrals_curves_and_times_to_a_target(tmp_path):
    def traced(method, points, seconds, **changes):
        return run(
            "a", method, *points[-1][1:], seconds, progress=json.dumps(points), **{"time_limit": 10} | changes
        )

    runs = [
        traced("exact", [[1, 200, None], [3, 125, 50], [6, 101, 80], [15, 100, 100]], 15, time_limit=20),
        traced("search", [[2, 100, None]], 4, **HEURISTIC),
        traced("search", [[1, 400, None], [5, 200, None]], 10, seed=1, **HEURISTIC),
        traced("heir", [[0, 100, None]], 1, inherited_seconds=4, **HEURISTIC),
        traced("frail", [[0.1, 100, None]], 1, kind="heuristic", status="error", stop="crashed"),
        traced("tardy", [[1, 200, None], [12, 100, None]], 12, **HEURISTIC),
        traced("lp", [[4, None, 90]], 4, kind="bound"),
    ]
    stored = results(tmp_path, runs)
    with reading(tmp_path / DATABASE) as connection:
        anytime = Anytime.of(connection, lateness.in_time(connection, stored))
    table = rows(anytime.table())

    def column(name):
        return {method: float(row[name]) for method, row in table.items() if row[name]}

    primal = {"exact": 1 + 2 * 0.5 + 3 * 0.2 + 4 / 101, "search": (2 + 1 + 4 * 0.75 + 5 * 0.5) / 2}
    assert column("primal integral") == pytest.approx(primal | {"heir": 4, "frail": 10, "tardy": 1 + 9 * 0.5})
    assert column("dual integral") == pytest.approx({"exact": 3 + 3 * 0.5 + 4 * 0.2, "lp": 4 + 6 * 0.1})
    # A miss counts as the longest limit, which is 20 s.
    seconds = {"search": math.sqrt(2.1 * 20.1) - 0.1, "heir": 4, "frail": 20, "tardy": 20}
    assert column("seconds to 1%") == pytest.approx(seconds | {"exact": 6})
    assert column("seconds to 0%") == pytest.approx(seconds | {"exact": 15})
    assert column("runs to 0%") == {"exact": 1, "search": 1, "heir": 1, "frail": 0, "tardy": 0}
    curve = anytime.curves["search"]
    assert [curve.asof(at) for at in (0.5, 1.5, 3, 14)] == pytest.approx([100, 87.5, 37.5, 25])


def test_a_page_with_nothing_to_test_does_without_scipy():
    code = "import sys, stepcore.report.suites, stepcore.report.comparison; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
