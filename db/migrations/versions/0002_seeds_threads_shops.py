"""Threads and gap limits, the runs that a report shows, how tables were read, and shop schedules."""

import logging
import re

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_NEW_TABLES = ("readings", "suite_details")
_NEW_VIEWS = (
    "best_results",
    "seed_results",
    "seed_spread",
    "failures",
    "reading_warnings",
    "published",
    "suites",
)
# CREATE VIEW, then a name that may be quoted. SQLite stores these two words in this form.
_VIEW_NAME = re.compile(r"""CREATE VIEW\s+(\w+|"[^"]*"|'[^']*'|`[^`]*`|\[[^]]*])""")


def upgrade() -> None:
    _move_aside_namesakes()
    op.add_column("instances", sa.Column("best_bound", sa.Numeric(asdecimal=False)))
    op.add_column("runs", sa.Column("threads", sa.Integer(), nullable=False, server_default="1"))
    op.add_column("runs", sa.Column("gap_limit", sa.REAL()))
    for flag in ("merged", "reported", "best_of_seed"):
        op.add_column("runs", sa.Column(flag, sa.Boolean(), nullable=False, server_default="0"))
    op.add_column("run_details", sa.Column("job_ends", sa.Text()))
    op.add_column("run_details", sa.Column("job_setup_starts", sa.Text()))
    op.create_table(
        "readings",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("path", sa.Text(), nullable=False, index=True),
        sa.Column("suite", sa.Text(), nullable=False),
        sa.Column("instance", sa.Text(), nullable=False),
        sa.Column("instance_hash", sa.Text()),
        sa.Column("file", sa.Text(), nullable=False),
        sa.Column("error", sa.Text()),
        sa.Column("warnings", sa.Text()),
        sa.Column("planned", sa.Boolean(), nullable=False),
        sa.Column("merged", sa.Boolean(), nullable=False),
        sa.Column("reported", sa.Boolean(), nullable=False),
    )
    op.create_table(
        "suite_details",
        sa.Column("suite", sa.Text(), primary_key=True),
        sa.Column("tables", sa.Text()),
        sa.Column("published", sa.Text()),
        sa.Column("stamp", sa.Text()),
    )
    op.execute("""
        UPDATE runs SET merged = 1
        WHERE id IN (SELECT value FROM files, json_each(run_ids) WHERE files.path GLOB '*/_merged/*'
                     EXCEPT
                     SELECT value FROM files, json_each(run_ids) WHERE files.path NOT GLOB '*/_merged/*')
    """)


def _move_aside_namesakes() -> None:
    """A user may have given a table or a view one of the names that this revision takes."""
    connection = op.get_bind()
    found = connection.exec_driver_sql("SELECT type, lower(name), sql FROM sqlite_master").all()
    taken = {name for _, name, _ in found}
    for kind, name, sql in found:
        if kind in ("table", "view") and name in (*_NEW_TABLES, *_NEW_VIEWS):
            free = f"my_{name}"
            while free in taken:
                free = f"my_{free}"
            if kind == "view":
                connection.exec_driver_sql(f"DROP VIEW {name}")
                connection.exec_driver_sql(_VIEW_NAME.sub(f"CREATE VIEW {free}", sql, count=1))
            else:
                # The newer way fails if any view of the user's is out of date.
                connection.exec_driver_sql("PRAGMA legacy_alter_table = ON")
                connection.exec_driver_sql(f"ALTER TABLE {name} RENAME TO {free}")
            logging.getLogger("stepcore").warning(
                "stepcore now has its own %s, so your %s of that name is now %s", name, kind, free
            )
