"""Families of the user's own, and classes from file names."""

import json
import sys

import pytest

from stepcore.errors import InputError
from stepcore.experiment.check import check
from stepcore.experiment.classes import class_spec
from tests.lab import Lab

FAMILY = """
from stepcore import Instance
from widths import WIDTH


def draw(random, jobs, slack=0.5, *, kind="plain", unstated=None):
    if jobs == 4:
        raise ValueError("<b>four</b>")
    if jobs == 5:
        return {}
    times = random.randint(1, WIDTH, jobs)
    return Instance(times, due_date=(times * slack).astype(int))
"""
TABLE = "job,processing_time,due_date\nA,2,{}\nB,3,2\n"


def with_family(folder, **suite):
    lab = Lab.create(folder, run=["in-order"], **suite)
    (folder / "own_family.py").write_text(FAMILY)
    (folder / "widths.py").write_text("WIDTH = 100")
    config = lab.config | {"families": {"ours": {"function": "own_family:draw"}}, "only": ["lab", "other"]}
    config["suites"]["lab"]["family"] = "ours"
    config["suites"]["other"] = {"family": "step", "grid": {"jobs": 1}, "methods": ["in-order"]}
    lab.write_config(config)
    return lab


def errors(lab):
    return dict(lab.sql("select instance, message from failures"))


def test_an_own_family_is_drawn_again_when_its_code_changes(tmp_path, monkeypatch, capsys):
    lab = with_family(tmp_path, grid={"slack": [0.5, 1], "jobs": 3}, replicates=2)
    lab.change(methods=[{"method": "in-order", "where": {"kind": "plain", "jobs": 3}}])
    lab.perform()
    query = (
        "select instance, replicate, instance_parameters, instance_hash from results where family = 'ours'"
    )
    found = {name: rest for name, *rest in lab.sql(query)}
    replicate, parameters, _ = found["ours_slack1.0_jobs3_s2"]
    assert (replicate, json.loads(parameters)) == (2, {"jobs": 3, "slack": 1, "kind": "plain"})
    assert len({content for *_, content in found.values()}) == 4

    monkeypatch.setattr(sys, "path", list(sys.path))
    capsys.readouterr()
    assert lab.command("generate", "ours", "--param", "jobs=3", "--param", "slack=1", "--seed", 2) == 0
    for module in ("own_family", "widths"):
        del sys.modules[module]
    (data,) = lab.sql(
        "select data from problems join instances using (instance_hash) where instance like '%1.0%s2'"
    )
    drawn = [int(line.split(",")[1]) for line in capsys.readouterr().out.splitlines()[1:]]
    assert drawn == json.loads(data[0])["processing_time"]

    (tmp_path / "own_family.py").write_text(FAMILY + "# A remark changes no instance.")
    assert any(job.startswith("Generate") and "lab" in job for job in lab.perform()) and lab.calls == []
    (tmp_path / "widths.py").write_text("WIDTH = 9")
    lab.perform()
    assert lab.calls == ["in-order 3"] * 4


def test_a_bad_generator_is_named_and_holds_up_nothing_else(tmp_path):
    lab = with_family(tmp_path, grid=[{"jobs": [3, 4, 5]}, {"jobs": 3, "slak": 1}])
    lab.perform()
    assert lab.calls == ["in-order 1", "in-order 3"]
    assert errors(lab) == {
        "ours_jobs4_s1": "own_family.py, line 8: ValueError: <b>four</b>",
        "ours_jobs5_s1": "own_family.py: it returned dict, not a stepcore.Instance",
        "ours_jobs3_slak1_s1": "own_family.py: TypeError: draw() got an unexpected keyword argument 'slak'",
    }
    with pytest.raises(Exception, match="cannot be read or drawn: 3"):
        check(tmp_path / "db/results.sqlite")

    lab.change(grid={"jobs": 3}, methods=[{"method": "in-order", "where": {"slack": 0.5}}])
    (tmp_path / "widths.py").write_text("\nWIDTH = (")
    lab.perform()
    assert errors(lab) == {"ours": "widths.py, line 2: SyntaxError: '(' was never closed"}
    (tmp_path / "widths.py").write_text("WIDTH = 100")
    lab.perform()
    assert errors(lab) == {} and lab.sql("select count(*) from best_results") == [(2,)]


def test_classes_come_and_go_without_solving_again(tmp_path):
    lab = Lab.create(tmp_path, files="set", run=["in-order"])
    (tmp_path / "set").mkdir()
    for number, name in enumerate(("wt2_0.2_1", "wt3_0.4_2", "notes")):
        (tmp_path / f"set/{name}.csv").write_text(TABLE.format(number))
    lab.perform()
    query = "select instance, replicate, instance_parameters from best_results order by 1"
    plain, stamp = lab.sql(query), lab.sql("select stamp from suites")

    entries = ["in-order", {"method": "follower", "where": {"tf": {"min": 0.3}, "replicate": 2}}]
    lab.change(classes="wt{jobs}_{tf}_{replicate}", methods=entries)
    lab.perform()
    assert lab.calls == ["cold-follower 2"]
    assert sorted(set(lab.sql(query))) == [
        ("notes", None, "{}"),
        ("wt2_0.2_1", 1, '{"jobs":2,"tf":0.2}'),
        ("wt3_0.4_2", 2, '{"jobs":3,"tf":0.4}'),
    ]
    assert sorted(lab.sql("select message from reading_warnings")) == [
        ("set/notes.csv has no class, since its name does not fit the pattern 'wt{jobs}_{tf}_{replicate}'",),
        ("the name of set/wt3_0.4_2.csv gives jobs as 3, but it was read with 2",),
    ]
    assert lab.sql("select stamp from suites") != stamp

    config = lab.config
    del config["suites"]["lab"]["classes"]
    lab.write_config(config)
    lab.change(methods=["in-order"])
    lab.perform()
    assert sorted(set(lab.sql(query))) == plain


@pytest.mark.parametrize(
    ("pattern", "file", "expected"),
    [
        ("n{jobs}m{machines}", "a/n040m2.csv", {"class": {"jobs": 40, "machines": 2}}),
        ("{kind}/x_{tf}", "a/tight/x_.5.csv", {"class": {"kind": "tight", "tf": 0.5}}),
        ("{a}_{replicate}.txt", "b_c_1.txt", "gives 'c_1' as its replicate"),
        ("({a}).txt", "(nan).txt", {"class": {"a": "nan"}}),
        ("wt{jobs", "wt4.csv", "a brace"),
        ("wt", "wt.csv", "no {name}"),
        ("{a}_{a}", "1_1.csv", "a name twice"),
        ("{a}{b}", "11.csv", "nothing between"),
    ],
)
def test_patterns(pattern, file, expected):
    found = class_spec(pattern, file)
    assert expected in found["class_fault"] if isinstance(expected, str) else found == expected


def test_a_family_takes_no_classes(tmp_path):
    with pytest.raises(InputError, match=r"suites\.lab\.classes: only a suite of files"):
        Lab.create(tmp_path, classes="{a}").perform()
