"""What the Snakefile calls: the jobs of this start of Snakemake, planned here or by the one that sent us."""

import os
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import psutil

from stepcore.experiment import upkeep
from stepcore.experiment.jobs import BEGAN_VARIABLE, FILE_VARIABLE, Jobs

# Looking at an experiment must not change it, and Snakemake writes its logs here in any case.
_SCRATCH = Path(".snakemake")
_WRITTEN_HERE: set[str] = set()


class Launch:
    """``cores`` is ``None`` on a cluster."""

    def __init__(self, config: Mapping[str, Any], cores: int | None) -> None:
        self.is_loaded, self.forecast = False, ""
        self.file = os.environ.get(FILE_VARIABLE, "")
        if self.file not in _WRITTEN_HERE and Path(self.file).is_file():
            # This Snakemake wraps one job on a node, whose wall time has run since the first such began.
            os.environ.setdefault(BEGAN_VARIABLE, str(psutil.Process().create_time()))
            self.jobs = Jobs.read(Path(self.file))
        else:
            os.environ.pop(BEGAN_VARIABLE, None)
            self.jobs = self._planned(config, cores)
            self.file = self._written()

    @property
    def load_inputs(self) -> list[str]:
        """The file of jobs is new, so as an input it makes Snakemake load."""
        return [] if self.is_loaded else [self.file, *self.jobs.outputs]

    def begin(self) -> None:
        """To be called once it is clear that jobs will run."""
        upkeep.lock()
        if not self.is_loaded:
            upkeep.adopt(self.jobs.record)
        if self.forecast:
            print(f"stepcore: {self.forecast}", file=sys.stderr)

    def _planned(self, config: Mapping[str, Any], cores: int | None) -> Jobs:
        from stepcore.experiment.plan import Plan

        plan = Plan(config)
        for note in plan.notes:
            print(f"stepcore: config.yaml: {note}", file=sys.stderr)
        self.is_loaded = not plan.retry_errors and upkeep.is_loaded(plan.fingerprint)
        if self.is_loaded:
            return Jobs(plan.rules, plan.fingerprint, plan.suite_fingerprints, {}, {}, {})

        from stepcore.experiment.packing import pack
        from stepcore.experiment.progress import forecast
        from stepcore.experiment.survey import Survey

        survey = Survey(plan, {} if plan.retry_errors else upkeep.finished_suites(plan.suite_fingerprints))
        jobs = pack(survey, cores)
        self.forecast = forecast(survey, jobs, cores)
        return jobs

    def _written(self) -> str:
        """The file goes when Snakemake ends. If that is killed, it stays for the jobs in the queue."""
        _SCRATCH.mkdir(exist_ok=True)
        self._file = tempfile.NamedTemporaryFile("w", dir=_SCRATCH, prefix="jobs.", suffix=".json")  # noqa: SIM115
        self._file.write(self.jobs.to_json())
        self._file.flush()
        os.environ[FILE_VARIABLE] = name = os.path.relpath(self._file.name)
        _WRITTEN_HERE.add(name)
        return name
