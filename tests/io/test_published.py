import pytest

import stepcore

COUNTED = " 2\n 4 9 1\n 3 7 2\n"
SETUPS = (
    "Problem Instance: 1\nProblem Size: 2\nBegin Problem Specification\nProcess "
    "Times:\n4\n3\nWeights:\n1\n0\n"
    "Duedates:\n9\n7\nSetup Times:\n-1\t0\t5\n-1\t1\t6\n0\t1\t2\n1\t0\t8\nEnd Problem Specification\n"
)
ACCEPTANCE = "0,1,2,0\n0,4,3,0\n0,9,7,0\n0,11,8,0\n0,5,6,0\n0,2.5,6,0\n0,1,2,0\n0,0,3,0\n0,4,0,0\n0,0,0,0\n"


def test_parallel_divides_the_due_dates_by_the_machines(jobs, tmp_path):
    (path := tmp_path / "wt002_001.dat").write_text(COUNTED)
    read = jobs(path, machines=2)
    assert (read["processing_time"], read["due_date"], read["weight"]) == ([4, 3], [4, 3], [1, 2])
    assert jobs(COUNTED, format="parallel", machines="2") == read
    assert jobs(path, machines=2, columns="p,d,w")["due_date"] == [9, 7]


def test_geiger_has_all_of_each_field_in_turn(tmp_path):
    (path := tmp_path / "wt_2_1.txt").write_text(COUNTED)
    read = stepcore.read(path).columns()
    assert (read["processing_time"], read["weight"], read["due_date"]) == ([4, 9], [1, 3], [7, 2])


def test_setups_count_jobs_from_zero(jobs):
    read = jobs(SETUPS)
    assert (read["processing_time"], read["weight"], read["due_date"]) == ([4, 3], [1, 0], [9, 7])
    assert read["setups"] == [[None, "0", 5], [None, "1", 6], ["0", "1", 2], ["1", "0", 8]]


def test_acceptance_drops_the_dummies_and_prices_rejection_at_the_revenue(reading):
    read = reading(ACCEPTANCE)
    columns = read.instance.columns()
    assert [columns[name] for name in ("release_date", "due_date", "deadline")] == [[1, 2], [9, 7], [11, 8]]
    assert list(map(read.instance.units.cost, columns["rejection_cost"] + columns["weight"])) == [
        5,
        6,
        2.5,
        6,
    ]
    assert columns["setups"] == [[None, "1", 1], [None, "2", 2], ["1", "2", 3], ["2", "1", 4]]
    assert "profit is 11 less the cost" in read.notes[0] and read.warnings == []


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (COUNTED, {"format": "parallel"}, "such as --machines 2"),
        (COUNTED + "1", {"format": "geiger"}, "not a whole file of the format geiger"),
        (SETUPS[:-40], {}, "not a whole file of the format setups"),
        (ACCEPTANCE[:-8], {"format": "acceptance"}, "not a whole file"),
        (COUNTED, {"format": "wt"}, "--format must be one of"),
    ],
)
def test_damaged_file_or_missing_option_is_refused(refusal, content, options, words):
    assert words in refusal(content, **options)
