"""What users have added to a database of an earlier release."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from stepcore.db.layout import DATABASE
from stepcore.db.loader import load
from stepcore.db.namesakes import later_names
from stepcore.db.reading import REVISIONS, reading
from stepcore.db.rebuilding import rebuild
from stepcore.db.store import migrate, writing
from tests.lab import FIXTURES, Lab

NAMES = """select name from sqlite_master where name not like 'sqlite%' union
           select t.name || '.' || c.name from sqlite_master as t, pragma_table_info(t.name) as c
           where t.type = 'table'"""


def changed(tmp_path, revision, script):
    lab = Lab(shutil.copytree(FIXTURES / revision, tmp_path / "lab"))
    execute(lab, script)
    return lab


def execute(lab, script):
    with closing(sqlite3.connect(lab.folder / DATABASE)) as connection:
        connection.executescript(script)


@pytest.mark.parametrize("revision", REVISIONS)
def test_every_name_that_a_revision_takes_is_listed(tmp_path, revision):
    lab = changed(tmp_path, revision, "")
    before = {name for (name,) in lab.sql(NAMES)}
    load(lab.folder)
    new = {name for (name,) in lab.sql(NAMES)} - before
    assert {name for name in new if "." not in name or name.split(".")[0] in before} == later_names(revision)


@pytest.mark.parametrize("revision", ["0001", "0002"])
@pytest.mark.parametrize(
    "definition",
    [
        "create table \"{NAME}\" as select 'mine' as {name}",
        "create view [{NAME}] as select 'mine' as {name}",
    ],
)
def test_views_follow_a_renamed_table_or_view(tmp_path, revision, definition, caplog):
    names = sorted(name for name in later_names(revision) if "." not in name)
    script = "create view stale as select * from gone; create table my_seed_progress (taken);"
    for name in names:
        script += definition.format(name=name, NAME=name.upper())
        script += f"; create view on_{name} as select {name}.{name}, '{name}' from main.{name};"
    lab = changed(tmp_path, revision, script)
    with reading(lab.folder / DATABASE) as connection:
        assert connection.execute("select * from on_seed_progress").fetchall() == [("mine", "seed_progress")]
    load(lab.folder)
    for name in names:
        assert lab.sql(f"select * from on_{name}") == [("mine", name)]
    assert lab.sql("select * from my_my_seed_progress") == [("mine",)]
    assert lab.sql("select count(*) from seed_progress") > [(1,)]
    assert "of that name is now my_my_seed_progress" in caplog.text


def test_indexes_columns_keys_and_triggers_survive_a_load_and_a_rebuild(tmp_path):
    lab = changed(
        tmp_path,
        "0001",
        """create table notes (note references published (value));
           create table published (value primary key);
           create unique index Failures on notes (note);
           create index ix_readings_path on runs (seconds);
           drop view gaps; create table gaps as select 7;
           create view suites as select note from notes;
           create trigger readings instead of insert on suites
               begin insert into published values (new.note); end;
           create trigger through_ours instead of delete on results
               begin insert or ignore into suites values (2); end;
           create trigger frozen before update of reported on runs begin select raise(abort, 'no'); end;
           alter table runs add column Proof default 'by hand';
           create view by_hand as select distinct proof from runs""",
    )
    load(lab.folder)
    execute(lab, "insert into my_suites values (1); delete from results where latest")
    assert lab.sql("select * from my_published") == [(1,), (2,)]
    assert lab.sql("select * from my_gaps, by_hand") == [(7, "by hand")]
    assert lab.sql("""select "table" from pragma_foreign_key_list('notes')""") == [("my_published",)]
    assert lab.sql("select name from pragma_index_list('notes') where \"unique\"") == [("my_failures",)]
    assert lab.sql("pragma integrity_check") == [("ok",)]
    rebuilt = rebuild(lab.folder)
    assert {"readings", "through_ours", "frozen", "my_ix_readings_path"} <= set(rebuilt.own)
    assert rebuilt.left == ["your column runs.my_proof"]


def test_a_view_that_needs_the_users_own_function_is_followed_too(tmp_path):
    script = "create view suites as select twice(2) as four; create view mine as select four from suites"
    lab = changed(tmp_path, "0001", script)
    load(lab.folder)
    with closing(sqlite3.connect(lab.folder / DATABASE)) as connection:
        connection.create_function("twice", 1, lambda x: 2 * x)
        assert connection.execute("select * from mine").fetchall() == [(4,)]


def test_a_view_that_the_second_release_left_reading_ours_is_named(tmp_path, caplog, monkeypatch):
    lab = changed(tmp_path, "0001", "create table published (x); create view old as select * from published")
    with monkeypatch.context() as patch:
        patch.setattr("stepcore.db.store._upgrade", lambda connection, _: migrate(connection, "0002"))
        with writing(lab.folder / DATABASE):
            pass
    execute(lab, "create view new as select * from published")
    load(lab.folder)
    assert "your view old names published, which is stepcore's; you may mean my_published" in caplog.text
    assert "view new" not in caplog.text
