import pytest

import stepcore

WT = " 1 2 3\n 4 5 6\n\n 7 8 9\n 10 11 12\n"
SCH = " 2\n 1\n 5 1 2\n 2\n 4 3 6\n 6 7 8\n"


def test_wt_holds_lengths_then_weights_then_due_dates(jobs):
    read = jobs(WT, jobs=2, instance=2)
    assert (read["processing_time"], read["weight"], read["due_date"]) == ([7, 8], [9, 10], [11, 12])


def test_wt_size_comes_from_the_name_or_the_published_sizes(jobs, tmp_path):
    (path := tmp_path / "wt2.txt").write_text(WT)
    assert stepcore.read(path, "late-jobs", instance=1).due_date.tolist() == [5, 6]
    assert len(jobs((" 1" * 20 + "\n") * 750, instance=125)["names"]) == 40


def test_sch_due_date_is_the_rounded_down_share_of_the_total(jobs):
    read = jobs(SCH, instance=2, h=0.79)
    assert (read["earliness_weight"], read["weight"], read["due_date"]) == ([3, 7], [6, 8], [7, 7])
    assert jobs("1\n1\n100 1 1\n", h=0.29)["due_date"] == [29]


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (WT, {"jobs": 2}, "--instance 1 to 2"),
        (WT, {"jobs": 2, "instance": 0}, "--instance 1 to 2"),
        (WT, {"instance": 1}, "--jobs"),
        (WT, {"jobs": 3}, "check --jobs"),
        (WT, {}, "header"),
        (SCH, {"instance": 1}, "--h"),
        ("p\n1\n", {"jobs": 1}, "only for OR-Library"),
        ("p\n1\n", {"instance": 2}, "holds one instance"),
    ],
)
def test_missing_choice_is_refused(refusal, content, options, words):
    assert words in refusal(content, **options)
