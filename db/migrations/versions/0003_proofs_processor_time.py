"""What each bound rests on, processor time, and the Slurm job of a run."""

import json

import sqlalchemy as sa
from alembic import op

from stepcore.db.proofs import exact_solvers

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("runs", sa.Column("proof", sa.Text()))
    op.add_column("runs", sa.Column("cpu_seconds", sa.REAL()))
    op.add_column("runs", sa.Column("slurm_job_id", sa.Text()))
    connection = op.get_bind()
    config = connection.exec_driver_sql("SELECT value FROM settings WHERE name = 'config'").scalar()
    connection.exec_driver_sql(
        """UPDATE runs
           SET proof = CASE WHEN solver IN (SELECT value FROM json_each(?)) THEN 'exact' ELSE 'trusted' END
           WHERE lower_bound IS NOT NULL OR status = 'infeasible'""",
        (json.dumps(sorted(exact_solvers(json.loads(config or "{}")))),),
    )
