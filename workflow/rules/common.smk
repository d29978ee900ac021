import os
import sys
from pathlib import Path

from stepcore.db.layout import REPORTS, to_json
from stepcore.errors import StepcoreError
from stepcore.experiment import upkeep
from stepcore.experiment.config import ConfigError
from stepcore.experiment.plan import Plan
from stepcore.experiment.state import CHECKED, LOADED
from stepcore.report.outline import listed_pages

REPORT = REPORTS / "index.html"

# Jobs use the Python that runs Snakemake, whether or not its environment is active.
os.environ.update(STEPCORE_PYTHON=sys.executable)

try:
    plan = Plan(config)
    if workflow.is_main_process:
        upkeep.prepare(plan, dry_run=workflow.output_settings.dryrun)
except StepcoreError as error:
    print(f"stepcore: {'config.yaml: ' if isinstance(error, ConfigError) else ''}{error}", file=sys.stderr)
    sys.exit(2)


wildcard_constraints:
    suite=r"[\w-]+",
    shard=r"[\w.-]+",


def planned(jobs, path):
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
