"""One table, saved in every way."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

import stepcore
from stepcore.io import cells

HEADER = ["job", "processing_time", "due_date", "weight"]
ROWS = [["Café", 4, 6, 2], ["007", 3, 5, 1], ["Bügel", 2, 9, 3]]
TABLE = [HEADER, *ROWS]
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
FRAME = pd.DataFrame(RECORDS)
EXPECTED = {
    "objective": "tardiness",
    "machines": 1,
    "names": ["Café", "007", "Bügel"],
    "processing_time": [4, 3, 2],
    "due_date": [6, 5, 9],
    "weight": [2, 1, 3],
}


def text(rows=TABLE, delimiter=",", end="\n", form="{}"):
    return "".join(delimiter.join(map(form.format, row)) + end for row in rows)


TEXTS = {
    "plain": text(),
    "semicolons": text(delimiter=";", end="\r\n"),
    "tabs": text(delimiter="\t"),
    "old mac": text(end="\r"),
    "spaces": text(delimiter=" "),
    "aligned": text(delimiter="", form="{:<18}"),
    "padded": text(form=" {} "),
    "quoted": text(delimiter=" , ", form='"{}"'),
    "declared": "sep=;\n" + text(delimiter=";"),
    "title": "Orders, week 12\n\nDuration,5\n\n" + text(),
    "offset": ",,,,\n" + text([["", *row] for row in TABLE]),
    "transposed": text(zip(*TABLE, strict=True)),
    "empty rows": text(end="\n,,,\n\n"),
    "empty columns": text(delimiter=",,", end=",,\n"),
    "ragged": text([[*HEADER, "", ""], ROWS[0], [*ROWS[1], "", "", "rush"], ROWS[2]]),
    "extra columns": text([[*HEADER, "customer", "qty"], *([*row, "x", 9] for row in ROWS)]),
    "comments": "# exported\n" + text(TABLE[:2]) + "# checked, by me\n" + text(TABLE[2:]),
    "footer": text() + "\nConfidential\nPage 1 of 1\n",
    "total": text() + "Total,9,,\n",
    "unnamed total": text() + ",9,,\n",
    "repeated header": text(TABLE[:2]) + text([HEADER, *ROWS[1:]]),
    "markdown": "```\n" + text([["", *row, ""] for row in (HEADER, ["---"] * 4, *ROWS)], " | ") + "```\n",
    "pandas index": FRAME.set_index("job").rename_axis(None).to_csv(),
    "dos end": text() + "\x1a",
    "records": json.dumps(RECORDS),
    "lines": "\n".join(map(json.dumps, RECORDS)),
    "wrapped": json.dumps({"title": "week 12", "jobs": RECORDS}),
    "rows": json.dumps(TABLE),
    "lists": json.dumps(FRAME.to_dict("list")),
    "by name": FRAME.set_index("job").to_json(orient="index"),
    **{f"pandas {form}": FRAME.to_json(orient=form) for form in ("columns", "split", "table", "index")},
}


@pytest.mark.parametrize("kind", TEXTS)
def test_text_forms_give_the_same_jobs(jobs, kind):
    assert jobs(TEXTS[kind]) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_give_the_same_jobs(jobs, encoding):
    assert jobs(text(delimiter="\t").encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Корпус насоса", "Вал приводной", "Шестерня"]),
        ("cp932", ["ポンプの本体", "シャフトの加工", "歯車を検査する"]),
        ("gbk", ["齿轮箱", "传动轴", "外壳"]),
        ("cp949", ["기어 박스", "구동축", "펌프 본체"]),
        ("cp1252", ["Ä", "Ö"]),
        ("cp1250", ["Wał napędowy", "Koło zębate", "Łożysko"]),
    ],
)
def test_code_page_is_detected_and_reported(reading, encoding, names):
    read = reading(text([["job", "p"], *([name, 1] for name in names)]).encode(encoding))
    assert list(read.instance.names) == names
    assert "--encoding" in read.notes[0]


def test_encoding_can_be_named(jobs, refusal):
    assert jobs(text().encode("cp850"), encoding="cp850") == EXPECTED
    assert "unknown encoding" in refusal(text(), encoding="klingon")
    assert "not valid" in refusal(text().encode("cp850"), encoding="utf-8")


def test_stray_byte_spoils_no_other_name(jobs):
    assert (
        jobs(text().encode().replace("é".encode(), b"\xe9") + "Öl süß,1,1,1".encode())["names"][0] == "Café"
    )


@pytest.mark.parametrize(
    "table",
    [
        FRAME,
        FRAME.set_index("job"),
        FRAME.convert_dtypes(),
        FRAME.astype(str),
        RECORDS,
        FRAME.to_dict("list"),
    ],
)
def test_objects_give_the_same_jobs(jobs, table):
    assert jobs(table) == EXPECTED


def test_index_of_order_numbers_names_the_jobs(jobs, reading):
    frame = pd.DataFrame({"p": [4, 3]}, index=[5001, 5007])
    assert jobs(frame)["names"] == jobs(frame.to_parquet())["names"] == ["5001", "5007"]
    assert jobs(frame.set_axis([1, 0]))["names"] == ["1", "2"]
    filtered = reading(FRAME[1:])
    assert (filtered.instance.names, filtered.warnings) == (("007", "Bügel"), [])


def test_solve_takes_a_table():
    assert stepcore.solve(FRAME).objective == stepcore.solve(stepcore.read(FRAME)).objective == 2


def test_long_cells_and_odd_names_read_back_or_are_refused(tmp_path):
    names = ["x" * 140_000, "_x0041_"]
    stepcore.io.write_instance(stepcore.Instance([1, 2], names=names), path := tmp_path / "jobs.csv")
    assert stepcore.read(path).names == tuple(names)
    stepcore.io.write_instance(stepcore.Instance([2], names=names[1:]), path := tmp_path / "jobs.xlsx")
    with pytest.raises(stepcore.InputError, match="over 32,767 characters"):
        stepcore.io.write_instance(stepcore.Instance([1, 2], names=names), path)
    assert stepcore.read(path).names == ("_x0041_",)


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_plan_with_fractions_of_a_millisecond_reads_back(tmp_path, suffix):
    instance = stepcore.read({"p (s)": [1.0004, 2.00007, 3]}, start="2027-03-01T06:00")
    result = stepcore.solve(instance)
    stepcore.io.write_result(result, path := tmp_path / f"plan.{suffix}")
    assert stepcore.read_schedule(path, instance).start.tolist() == result.solution.start.tolist()


def test_parquet_gives_the_same_jobs(jobs):
    assert jobs(FRAME.to_parquet()) == jobs(FRAME.set_index("job").to_parquet()) == EXPECTED


def test_single_precision_keeps_its_short_decimals(jobs):
    frame = pd.DataFrame({"p": np.array([2.8, 0.1], dtype=np.float32)})
    assert jobs(frame)["processing_time"] == jobs(frame.to_parquet())["processing_time"] == [28, 1]


def test_workbook_is_read_whatever_its_name_and_layout(jobs, workbook, tmp_path):
    (path := tmp_path / "jobs.xls").write_bytes(workbook(TABLE, at=(2, 2)))
    assert stepcore.read(path).columns() == EXPECTED
    assert jobs(workbook([["Read me"]], zip(*TABLE, strict=True))) == EXPECTED


def test_workbook_name_keeps_the_zeros_that_it_shows(jobs, workbook):
    assert jobs(workbook([["job", "p"], [7, 1], [8.0, 1]], formats={"A2": "000"}))["names"] == ["007", "8"]


def test_two_sheets_with_tables_need_a_choice(jobs, refusal, workbook):
    book = workbook(TABLE[:2], TABLE)
    assert "--sheet" in refusal(book)
    assert jobs(book, sheet="s2") == jobs(book, ignore="S1") == EXPECTED
    assert jobs(workbook(TABLE[:2], TABLE, names=["Archive", "Jobs"])) == EXPECTED
    assert "'S1', 'S2'" in refusal(book, sheet="Plan")


def test_formula_gives_its_saved_value_or_is_refused(jobs, refusal, workbook):
    book = workbook([["p", "w"], [3, "=A2*2"]])
    assert "row 2, column 'w' (weight): the formula '=A2*2' has no saved value" in refusal(book)
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(saved := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<v></v>", b"<v>6</v>").replace(b"<v />", b"<v>6</v>"))
    assert jobs(saved.getvalue())["weight"] == [6]


def test_json_may_state_its_problem(jobs):
    content = json.dumps({"objective": "late-jobs", "machines": 2, "jobs": RECORDS})
    assert jobs(content) == EXPECTED | {"objective": "late-jobs", "machines": 2}
    assert jobs(content, objective="tardiness", machines=1) == EXPECTED


def test_jobs_named_like_headers_do_not_turn_the_table(jobs):
    table = [["job", "p", "d"], *([name, 1 + number, 30] for number, name in enumerate("ABCDIJPRW"))]
    assert jobs(text(table))["processing_time"] == list(range(1, 10))
    assert jobs(text(zip(*table, strict=True))) == jobs(text(table))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("job,p,d\nShaft, 2,4,9\n", "row 2 has 4 cells"),
        ("job,p,d\nA,2,5,9\n", "row 2 has 4 cells"),
        ('job,p\n"A,4\nB,5\n', "row 2: a quote"),
        ("job processing time due\nA 4 9\n", "separate the cells"),
        ("job,p,d\nA,4,9\nB\n", "row 3"),
        ("job,p,d\nA,4,9\nTotal,5,9\n", "may be a job or a row of totals"),
        ('[{"p": 1, "p": 2}]', "repeated"),
        ('[{"p": 1} {"p": 2}]', "not valid JSON"),
        ('{"p": [1, 2], "d": [1]}', "has 1 values"),
        pytest.param("[" * 100_000, "nested", id="deep"),
        (b"\xd0\xcf\x11\xe0....", "save the table as plain XLSX"),
        (b"PK\x03\x04....", "damaged"),
        (b"PAR1....", "damaged"),
        (b"\x89PNG\x01\x02", "not a table"),
        ("<html><table>", "web page"),
        ("set J := 1 2;\nparam p :=\n1 4\n2 5;", "AMPL"),
    ],
)
def test_broken_files_are_refused(refusal, content, words):
    assert words in refusal(content)


def test_missing_file_is_named(tmp_path):
    with pytest.raises(stepcore.InputError, match=r"nothing\.csv: cannot read"):
        stepcore.read(tmp_path / "nothing.csv")


def test_limits_are_refused_before_any_cell_is_read(refusal, workbook, monkeypatch, tmp_path):
    assert "1,000,001 rows" in refusal("p\n" + "x\n" * 1_000_001)
    with (path := tmp_path / "big.csv").open("wb") as file:
        file.truncate(cells.MAX_BYTES + 1)
    assert "100 MB" in refusal(path)
    monkeypatch.setattr(cells, "MAX_CELLS", 8)
    for content in (text(), FRAME, FRAME.to_parquet(), json.dumps(RECORDS), workbook(TABLE)):
        assert "limit of 8 cells" in refusal(content)


def test_empty_rows_below_the_table_do_not_count(jobs):
    assert jobs(text() + ",,,\n" * 1_048_570) == EXPECTED
