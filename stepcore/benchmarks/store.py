"""Time the pipeline and the example queries on a large store.

The store is made up: copies of a real run of refine on 100 jobs, with their own names and random seconds.
Ten methods share the instances, in files of 100, and a tenth of the runs also have an older code version.
"""

import argparse
import json
import math
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

import yaml

from stepcore.benchmarks._timing import print_row
from stepcore.db import layout, parquet
from stepcore.db.reading import QUERIES
from stepcore.errors import StepcoreError
from stepcore.experiment.environment import environment
from stepcore.experiment.instances import write_instances
from stepcore.experiment.plan import Plan
from stepcore.experiment.runs import Setup, perform
from stepcore.experiment.stored import runs_folder
from stepcore.methods import registry

_METHODS = 10
_RUNS_A_FILE = 100

# By the clock, and of the processor.
_Seconds = tuple[float, float]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--runs", type=int, nargs="+", default=[10_000, 100_000], help="the sizes of store")


def run(options: argparse.Namespace) -> int:
    columns = []
    for runs in options.runs:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            _seconds("stepcore", "init", ".")
            _fill(Plan(_configure(runs) | {"only": ["large"]}))
            columns.append(dict(_timings()))
    print_row("seconds", *(heading for runs in options.runs for heading in (f"{runs:,} runs", "processor")))
    for step in columns[0]:
        print_row(step, *(seconds for column in columns for seconds in column[step]))
    return 0


def _timings() -> Iterator[tuple[str, _Seconds]]:
    """Each is a whole command, start-up included."""
    yield "load", _seconds("stepcore", "load")
    yield "report", _seconds("stepcore", "report")
    _seconds("snakemake", "--cores", "1")
    yield "no work", _seconds("snakemake", "--cores", "1")
    yield "add a table", _with_another_table()
    yield "add a query", _with_a_query()
    for query in sorted(QUERIES.glob("*.sql")):
        yield query.stem, _seconds("stepcore", "sql", query.stem)


def _with_another_table() -> _Seconds:
    """Read, solve, load and report one more job table, which must leave the other pages alone."""

    def marks() -> dict[Path, str]:
        return {path: layout.file_mark(path) for path in layout.REPORTS.rglob("*") if path.is_file()}

    before = marks()
    Path("instances/another.csv").write_text("job,processing_time,due_date\nA,4,5\nB,3,3\nC,2,6\n")
    seconds = _seconds("snakemake", "--cores", "1")
    for path, mark in marks().items():
        if (
            mark != before.get(path)
            and path != layout.REPORTS / "index.html"
            and "instances" not in path.parts
        ):
            raise StepcoreError(f"adding a table wrote {path}")
    return seconds


def _with_a_query() -> _Seconds:
    """Add a table from SQL, over all its runs, to the page of the large suite."""
    Path("medians.sql").write_text(
        "SELECT variant, median(seconds), geomean(seconds) FROM best_results WHERE suite = :suite GROUP BY 1"
    )
    config = yaml.safe_load(Path("config.yaml").read_text())
    config["suites"]["large"]["tables"] = {"medians": {"sql": "medians.sql"}}
    Path("config.yaml").write_text(yaml.safe_dump(config))
    seconds = _seconds("snakemake", "--cores", "1")
    if not (layout.REPORTS / "suites/large/medians.csv").exists():
        raise StepcoreError("the query gave no table")
    return seconds


def _seconds(*command: str) -> _Seconds:
    began = os.times()
    done = subprocess.run([sys.executable, "-m", *command], capture_output=True, text=True)
    if done.returncode:
        raise StepcoreError(f"`{' '.join(command)}` failed: {done.stderr[-2000:]}")
    ended = os.times()
    processor = ended.children_user + ended.children_system - began.children_user - began.children_system
    return ended.elapsed - began.elapsed, processor


def _configure(runs: int) -> dict:
    own = {"kind": "exact", "function": registry.find("refine").target}
    methods = {f"rival-{number}": dict(own) for number in range(1, _METHODS)}
    suite = {
        "family": "step",
        "grid": {"jobs": 100},
        "replicates": math.ceil(runs / _METHODS),
        "shard_replicates": _RUNS_A_FILE,
        "methods": ["refine", *methods],
    }
    suites = {"large": suite, "instances": {"files": "instances", "time_limit": 1, "methods": ["auto"]}}
    config = {"only": list(suites), "methods": methods, "suites": suites}
    Path("config.yaml").write_text(yaml.safe_dump(config))
    return config


def _fill(plan: Plan) -> None:
    draws, first = random.Random(0), next(iter(plan.shards.values()))
    write_instances(plan.batches[first.instances].spec | {"replicates": [1, 1]}, Path("sample"))
    (instance,) = parquet.read(Path("sample"))
    sample = perform(Setup(**first.entry.setup()), first.entry.solver, instance, [])
    sample["environment"] = environment()

    names = {}
    for path, batch in plan.batches.items():
        low, high = batch.spec["replicates"]
        names[path] = [
            {"instance": f"s{seed}", "instance_hash": layout.digest(seed)} for seed in range(low, high + 1)
        ]
        parquet.write(Path(path), parquet.INSTANCES, [instance | name for name in names[path]])

    outputs = []
    for number, shard in enumerate(plan.shards.values()):
        versions: list[parquet.Row] = [{}]
        if shard.entry is first.entry:
            versions.append({"code_version": "older", "started_at": "2000-01-01 00:00:00.000000"})
        for changes in versions:
            fields = shard.entry.setup()
            setup = Setup(**fields | {key: changes[key] for key in changes.keys() & fields})
            common = sample | fields | {"parameters": "{}", "inherits": None} | changes
            rows = [common | name | _outcome(draws) for name in names[shard.instances]]
            output = runs_folder("large", setup.method) / f"{number}.{setup.code_version}.parquet"
            parquet.write(output, parquet.RUNS, [row | {"task": setup.task(row, [])} for row in rows])
            outputs += [] if changes else [str(output)]
    layout.write_text(layout.PLAN, json.dumps(plan.record(outputs)))


def _outcome(draws: random.Random) -> parquet.Row:
    seconds = draws.lognormvariate(0, 2.5)
    row = {"uid": draws.randbytes(16).hex(), "seconds": min(seconds, 60)}
    return row if seconds < 60 else row | {"status": "feasible", "stop": "time-limit", "lower_bound": 0}
