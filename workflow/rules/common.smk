import os
import sys
from pathlib import Path

from stepcore.db.layout import REPORTS
from stepcore.errors import StepcoreError
from stepcore.experiment.config import ConfigError
from stepcore.experiment.launch import Launch
from stepcore.experiment.upkeep import CHECKED, LOADED
from stepcore.report.outline import listed_pages

REPORT = REPORTS / "index.html"


def or_exit(function, *arguments):
    """A fault of the user's gets its message, and no traceback."""
    try:
        return function(*arguments)
    except StepcoreError as error:
        print(
            f"stepcore: {'config.yaml: ' if isinstance(error, ConfigError) else ''}{error}", file=sys.stderr
        )
        sys.exit(2)


def local_cores():
    """Snakemake has no number of cores if it submits to a cluster."""
    try:
        return workflow.cores
    except WorkflowError:
        return None


launch = or_exit(Launch, config, local_cores())

# Jobs use the Python that runs Snakemake, whether or not its environment is active.
os.environ.update(STEPCORE_PYTHON=sys.executable)


envvars:
    "STEPCORE_JOBS",


wildcard_constraints:
    suite=r"[\w-]+",
    job=r"[\w.-]+",


def begin():
    """Lock the folder, and say how long the work will take. An `onstart` of the user's should call this."""
    or_exit(launch.begin)


def planned(jobs, path):
    if path not in jobs:
        raise WorkflowError(f"{path} is not among the jobs that are left; run the experiment again")
    return jobs[path]


def generation_of(wildcards):
    return planned(launch.jobs.generations, f"results/instances/{wildcards.suite}/{wildcards.job}.parquet")


def job_of(wildcards):
    path = f"results/runs/{wildcards.suite}/{wildcards.method}/{wildcards.job}.parquet"
    return planned(launch.jobs.solving, path)


def report_pages(wildcards):
    """Papers without runs are left to the job of the index, since each job spends a second on its imports."""
    checkpoints.outline.get()
    pages = [page for page in listed_pages() if page.has_rows or page.own_data]
    return [REPORTS / page.folder / "index.html" for page in pages]


def summarise():
    if CHECKED.exists():
        print(f"\n{CHECKED.read_text()}\nThe report is {REPORT}.", file=sys.stderr)
