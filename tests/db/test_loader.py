import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pyarrow.parquet as pq
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from stepcore.db import parquet
from stepcore.db.layout import DATABASE
from stepcore.db.loader import load
from stepcore.db.merging import merge
from stepcore.db.models import Base
from stepcore.db.reading import REVISIONS, reading
from stepcore.db.rebuilding import rebuild
from stepcore.db.store import writing
from stepcore.errors import InputError
from tests.lab import FIXTURES, Lab
from tests.store import run, write

EVERYTHING = "select * from runs join run_details on run_id = id order by uid"
PORTABLE = """select suite, instance, variant, status, objective, seconds, started_at, host, latest, progress
              from history join run_details using (run_id) order by started_at"""


@pytest.fixture
def lab(tmp_path):
    write(tmp_path / "ours", "first", [run("a", "fast", 5, 5), run("b", "fast", 2**53, 2**53 - 1)])
    assert load(tmp_path / "ours") == 2
    return Lab(tmp_path / "ours")


def many(lab):
    write(lab.folder, "many", [run(f"i{n}", "fast", n, n, message="x" * 2000) for n in range(300)])


def load_in_a_process(lab, preparation):
    script = (
        f"import sys, stepcore.cli, stepcore.db.loader\n{preparation}\nsys.exit(stepcore.cli.main(['load']))"
    )
    return subprocess.run([sys.executable, "-c", script], cwd=lab.folder, capture_output=True, text=True)


def test_costs_stay_exact_whole_numbers(lab):
    assert repr(lab.sql("select objective, lower_bound from results where instance = 'b'")) == repr(
        [(2**53, 2**53 - 1)]
    )


def test_loading_again_or_a_copy_changes_nothing(lab):
    before = lab.sql(EVERYTHING)
    shutil.copy(lab.folder / "results/runs/first.parquet", lab.folder / "results/runs/copy.parquet")
    assert load(lab.folder) == load(lab.folder) == 0
    assert lab.sql(EVERYTHING) == before


def test_a_later_run_takes_the_place_and_new_content_takes_the_name(lab):
    write(lab.folder, "second", [run("a", "fast", 5, 5, 9.0), run("b", "slow", 1, 1, instance_hash="edited")])
    load(lab.folder)
    assert lab.sql("select instance, method, seconds from results order by 1") == [
        ("a", "fast", 9),
        ("b", "slow", 1),
    ]
    assert lab.sql("select count(*) from history") == [(4,)]


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-100], lambda _: b"", lambda data: data[:30] + b"xx" + data[32:]]
)
def test_a_damaged_file_is_named_and_nothing_is_loaded(lab, damage):
    write(lab.folder, "good", [run("c", "fast", 1, 1)])
    path = write(lab.folder, "last", [run("d", "fast", 1, 1)])
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=r"runs/last\.parquet is truncated or damaged"):
        load(lab.folder)
    assert lab.sql("select count(*) from instances") == [(2,)]


def test_a_full_disk_leaves_the_database_as_it_was(lab):
    many(lab)
    before = (lab.folder / DATABASE).read_bytes()
    done = load_in_a_process(
        lab, "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))"
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "the database is as it was" in done.stderr
    assert lab.sql("pragma integrity_check") == [("ok",)]
    assert (lab.folder / DATABASE).read_bytes() == before
    assert load(lab.folder) == 300


def test_a_kill_with_pages_already_written_is_rolled_back_by_the_next_reader(lab):
    many(lab)
    before = (lab.folder / DATABASE).read_bytes()
    preparation = """
import os, sqlalchemy as sa
sa.event.listen(sa.Engine, "begin", lambda c: c.connection.driver_connection.execute("PRAGMA cache_size = 1"))
sa.event.listen(sa.Engine, "commit", lambda _: os.kill(os.getpid(), 9))"""
    assert load_in_a_process(lab, preparation).returncode == -signal.SIGKILL
    assert (lab.folder / DATABASE).read_bytes() != before
    with reading(lab.folder / DATABASE) as connection:
        assert connection.execute("select count(*) from history").fetchall() == [(2,)]
    assert (lab.folder / DATABASE).read_bytes() == before
    assert load(lab.folder) == 300
    assert lab.sql("pragma integrity_check") == [("ok",)]


def test_a_damaged_database_is_rebuilt_from_parquet(lab):
    before = lab.sql(EVERYTHING)
    (lab.folder / DATABASE).write_bytes(b"rubbish" * 1000)
    with pytest.raises(InputError, match="--rebuild"):
        load(lab.folder)
    assert rebuild(lab.folder).runs == 2
    assert lab.sql(EVERYTHING) == before


def test_a_newer_database_is_refused_with_the_remedy(lab):
    with closing(sqlite3.connect(lab.folder / DATABASE)) as connection, connection:
        connection.execute("update alembic_version set version_num = '9999'")
    for opening in (reading, writing):
        with pytest.raises(InputError, match=r"newer stepcore.*upgrade"), opening(lab.folder / DATABASE):
            pass


def test_a_newer_parquet_file_is_refused(lab):
    table = parquet.RUNS.empty_table().replace_schema_metadata({"stepcore.format": str(parquet.FORMAT + 1)})
    pq.write_table(table, lab.folder / "results/new.parquet")
    with pytest.raises(InputError, match=r"new\.parquet was written by a newer"):
        load(lab.folder)


def test_the_migrations_give_the_models(lab):
    with writing(lab.folder / DATABASE) as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_older_views_are_replaced_and_the_users_own_kept(lab):
    with closing(sqlite3.connect(lab.folder / DATABASE)) as connection:
        connection.executescript(
            "drop view gaps; create view mine as select * from results; update settings set value = 'old'"
        )
    before = (lab.folder / DATABASE).read_bytes()
    with reading(lab.folder / DATABASE) as connection:
        assert len(connection.execute("select * from gaps").fetchall()) == 2
    assert (lab.folder / DATABASE).read_bytes() == before
    load(lab.folder)
    assert lab.sql("select count(*) from gaps, mine") == [(4,)]


@pytest.mark.parametrize("revision", REVISIONS)
def test_the_database_and_files_of_every_schema_still_open(revision, tmp_path):
    lab = Lab(shutil.copytree(FIXTURES / revision, tmp_path / "old"))
    with reading(lab.folder / DATABASE) as connection:
        stored = connection.execute(PORTABLE).fetchall()
    assert load(lab.folder) == 0
    assert lab.sql("select version_num from alembic_version") == [(REVISIONS[-1],)]
    assert lab.sql("select objective from results where instance = 'halves'") == [(2.25,)]
    assert rebuild(lab.folder).runs == len(stored) > 10
    assert lab.sql(PORTABLE) == stored


@pytest.mark.parametrize("part", ["", "results", "db/results.sqlite"])
def test_a_colleagues_results_merge_once_and_survive_a_rebuild(lab, tmp_path, part):
    theirs = tmp_path / "theirs"
    shutil.copytree(lab.folder, theirs)
    write(theirs, "more", [run("a", "theirs", 5, 4), run("z", "theirs", 1.5, 1.5)])
    load(theirs)
    assert merge(theirs / part, lab.folder) == 2
    assert merge(theirs / part, lab.folder) == 0
    rebuild(lab.folder)
    assert lab.sql(PORTABLE) == Lab(theirs).sql(PORTABLE)


def test_a_merge_that_fails_leaves_nothing_behind(lab, tmp_path):
    write(tmp_path / "theirs", "more", [run("z", "theirs", 1, 1)]).write_bytes(b"PAR1")
    with pytest.raises(InputError, match=r"more\.parquet"):
        merge(tmp_path / "theirs", lab.folder)
    assert not list(lab.folder.glob("results/*/_merged/**/*.parquet"))
