import os
import sys
from pathlib import Path

from stepcore.db.layout import REPORTS, to_json
from stepcore.errors import StepcoreError
from stepcore.experiment import upkeep
from stepcore.experiment.config import ConfigError
from stepcore.experiment.plan import Plan
from stepcore.experiment.state import CHECKED, LOADED, reasons_to_load
from stepcore.report.outline import listed_pages

REPORT = REPORTS / "index.html"

# Jobs use the Python that runs Snakemake, whether or not its environment is active.
os.environ.update(STEPCORE_PYTHON=sys.executable)


def or_exit(function, argument):
    """A fault of the user's gets its message, and no traceback."""
    try:
        return function(argument)
    except StepcoreError as error:
        print(
            f"stepcore: {'config.yaml: ' if isinstance(error, ConfigError) else ''}{error}", file=sys.stderr
        )
        sys.exit(2)


plan = or_exit(Plan, config)
if workflow.is_main_process:
    for note in plan.notes:
        print(f"stepcore: config.yaml: {note}", file=sys.stderr)


wildcard_constraints:
    suite=r"[\w-]+",
    shard=r"[\w.-]+",


def begin():
    """Called as Snakemake works out its jobs. Only then, and only if it will run them, has it an executor.

    `onstart` comes too late to set files aside, and one in the user's own Snakefile would replace it.
    """
    if workflow.is_main_process and workflow.executor_plugin is not None and not workflow.dryrun:
        or_exit(upkeep.begin, plan)


def to_load(wildcards):
    """Snakemake takes a second for each thousand jobs, so a plain run leaves the finished ones out."""
    begin()
    forced = workflow.dag_settings.forceall or workflow.dag_settings.forcerun
    whole = forced or workflow.executor_plugin is None
    return reasons_to_load(plan.record()) + [path for path in plan.files if whole or not os.path.exists(path)]


def planned(jobs, path):
    begin()
    if path not in jobs:
        raise WorkflowError(f"{path} is not in the plan; if the code or config.yaml has changed, run again")
    return jobs[path]


def batch_of(wildcards):
    return planned(plan.batches, f"results/instances/{wildcards.suite}/{wildcards.shard}.parquet")


def shard_of(wildcards):
    return planned(
        plan.shards, f"results/runs/{wildcards.suite}/{wildcards.method}/{wildcards.shard}.parquet"
    )


def report_pages(wildcards):
    checkpoints.outline.get()
    return [REPORTS / page.folder / "index.html" for page in listed_pages()]


def summarise():
    if CHECKED.exists():
        print(f"\n{CHECKED.read_text()}\nThe report is {REPORT}.", file=sys.stderr)
