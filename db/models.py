"""The tables. A change here needs a new revision under migrations/versions/."""

from sqlalchemy import REAL, ForeignKey, Index, Numeric, Text, UniqueConstraint
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

# SQLite keeps a whole number in a NUMERIC column as an integer, so a cost reads 98 and not 98.0.
_COST = Numeric(asdecimal=False)


class Base(DeclarativeBase):
    type_annotation_map = {str: Text, float: REAL}  # noqa: RUF012


class Problem(Base):
    """The content of an instance, which several suites may share."""

    __tablename__ = "problems"

    id: Mapped[int] = mapped_column(primary_key=True)
    instance_hash: Mapped[str] = mapped_column(unique=True)
    data: Mapped[str]


class Instance(Base):
    """A problem under its name in a suite. `marks` keeps ``best`` and ``best_bound``."""

    __tablename__ = "instances"
    __table_args__ = (UniqueConstraint("suite", "instance", "instance_hash"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    problem_id: Mapped[int] = mapped_column(ForeignKey("problems.id"), index=True)
    suite: Mapped[str]
    instance: Mapped[str]
    instance_hash: Mapped[str]
    family: Mapped[str | None]
    replicate: Mapped[int | None]
    instance_parameters: Mapped[str]
    objective_name: Mapped[str]
    jobs: Mapped[int]
    machines: Mapped[int]
    horizon: Mapped[float] = mapped_column(_COST)
    best: Mapped[float | None] = mapped_column(_COST)
    best_bound: Mapped[float | None] = mapped_column(_COST)


class Reading(Base):
    """How a job table was read, as the Parquet file ``path`` has it: an error, or a JSON list of warnings."""

    __tablename__ = "readings"

    id: Mapped[int] = mapped_column(primary_key=True)
    path: Mapped[str] = mapped_column(index=True)
    suite: Mapped[str]
    instance: Mapped[str]
    instance_hash: Mapped[str | None]
    file: Mapped[str]
    error: Mapped[str | None]
    warnings: Mapped[str | None]
    planned: Mapped[bool]
    merged: Mapped[bool]
    reported: Mapped[bool]


class SuiteDetail(Base):
    """A suite's job tables by name and its published values, as JSON, and a hash of all that it shows."""

    __tablename__ = "suite_details"

    suite: Mapped[str] = mapped_column(primary_key=True)
    tables: Mapped[str | None]
    published: Mapped[str | None]
    stamp: Mapped[str | None]


class Environment(Base):
    """The hardware and software of a run."""

    __tablename__ = "environments"

    id: Mapped[int] = mapped_column(primary_key=True)
    host: Mapped[str]
    cpu: Mapped[str]
    environment: Mapped[str] = mapped_column(unique=True)


class Run(Base):
    __tablename__ = "runs"
    # This holds all that the views compare. An index that began with `latest` would mislead the planner.
    __table_args__ = (
        Index(
            "ix_runs_outcome",
            *("instance_id", "variant", "latest", "status", "objective", "lower_bound"),
            *("seconds", "inherited_seconds"),
        ),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    uid: Mapped[str] = mapped_column(unique=True)
    task: Mapped[str]
    instance_id: Mapped[int] = mapped_column(ForeignKey("instances.id"))
    environment_id: Mapped[int] = mapped_column(ForeignKey("environments.id"))
    latest: Mapped[bool]
    planned: Mapped[bool]
    method: Mapped[str]
    kind: Mapped[str]
    variant: Mapped[str]
    parameters: Mapped[str]
    inherits: Mapped[str | None]
    solver: Mapped[str]
    seed: Mapped[int]
    code_version: Mapped[str]
    time_limit: Mapped[float]
    memory_limit: Mapped[float]
    status: Mapped[str]
    stop: Mapped[str]
    objective: Mapped[float | None] = mapped_column(_COST)
    lower_bound: Mapped[float | None] = mapped_column(_COST)
    seconds: Mapped[float]
    inherited_seconds: Mapped[float]
    peak_memory: Mapped[float]
    stats: Mapped[str]
    message: Mapped[str | None]
    started_at: Mapped[str]
    threads: Mapped[int] = mapped_column(server_default="1")
    gap_limit: Mapped[float | None]
    merged: Mapped[bool] = mapped_column(server_default="0")
    reported: Mapped[bool] = mapped_column(server_default="0")
    best_of_seed: Mapped[bool] = mapped_column(server_default="0")
    proof: Mapped[str | None]
    cpu_seconds: Mapped[float | None]
    slurm_job_id: Mapped[str | None]


class RunDetail(Base):
    """The long JSON arrays of a run, kept apart so that a scan of the runs stays fast."""

    __tablename__ = "run_details"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), primary_key=True)
    job_starts: Mapped[str | None]
    job_machines: Mapped[str | None]
    job_costs: Mapped[str | None]
    conflict: Mapped[str | None]
    multipliers: Mapped[str | None]
    progress: Mapped[str | None]
    job_ends: Mapped[str | None]
    job_setup_starts: Mapped[str | None]


class File(Base):
    """A Parquet file that is loaded, with the ids of its runs as a JSON array."""

    __tablename__ = "files"

    path: Mapped[str] = mapped_column(primary_key=True)
    mark: Mapped[str]
    run_ids: Mapped[str]


class Setting(Base):
    __tablename__ = "settings"

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[str]
