"""The jobs of one start of Snakemake, as plain data.

The packing follows what is stored, which changes as the jobs run. So it is made once and kept in a file, and
the Snakemake that wraps each cluster job reads that file and plans nothing.
"""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from stepcore.experiment import limits

# Variables of the environment, which a cluster job inherits: the file of jobs, and when the job began.
FILE_VARIABLE, BEGAN_VARIABLE = "STEPCORE_JOBS", "STEPCORE_JOB_BEGAN"


@dataclass(frozen=True)
class Generation:
    """A job that writes files of instances: each a path, a spec and a version. The last is its output."""

    batches: list[tuple[str, dict[str, Any], str]]
    minutes: int


@dataclass(frozen=True)
class Job:
    """Runs of one method in one suite. ``spec`` is the JSON that `worker.work` takes."""

    path: str
    inputs: list[str]
    runs: int
    seconds: float
    threads: int
    time_limit: float
    memory_limit: float
    hours: float
    first_megabytes: int
    spec: str

    def minutes(self, attempt: int) -> int:
        return limits.job_minutes(self.runs, self.seconds, self.time_limit, self.hours, attempt)

    def megabytes(self, attempt: int) -> int:
        """An attempt that only ran out of time is no reason to ask for more."""
        note = handed_on(Path(self.path))
        failures = attempt - 1 - (len(note.read_text()) if attempt > 1 and note.exists() else 0)
        return self.first_megabytes if failures <= 0 else limits.retry_megabytes(self.memory_limit, failures)


@dataclass(frozen=True)
class Jobs:
    """``generations`` and ``solving`` are by output, and a job comes after those that it needs.

    ``rules`` names each method's rule, ``record`` is for the loader, and the fingerprints are the plan's.
    """

    rules: dict[str, str]
    fingerprint: str
    suite_fingerprints: dict[str, str]
    generations: dict[str, Generation]
    solving: dict[str, Job]
    record: dict[str, Any]

    @property
    def outputs(self) -> list[str]:
        return [*self.generations, *self.solving]

    def to_json(self) -> str:
        return json.dumps(vars(self), default=asdict)

    @classmethod
    def read(cls, path: Path) -> "Jobs":
        fields = json.loads(path.read_text(encoding="utf-8"))
        fields["generations"] = {name: Generation(**each) for name, each in fields["generations"].items()}
        fields["solving"] = {name: Job(**each) for name, each in fields["solving"].items()}
        return cls(**fields)


def handed_on(output: Path) -> Path:
    """A file with one character for each attempt of this job that ran out of time."""
    return output.with_suffix(".handed-on")
