"""The whole command on random job tables of every objective: wall time, peak memory and the gap it leaves."""

import argparse
import json
import os
import subprocess
import sys
import time
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from stepcore.benchmarks._timing import peak_megabytes, print_row
from stepcore.errors import SolverError
from stepcore.io import write_instance
from stepcore.problem import SUMS, Instance, Objective

_OBJECTIVES = [each.value for each in SUMS if each is not Objective.PIECEWISE]
_KINDS = ("plain", "releases", "deadlines", "seconds", "machines", "equal")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, default=5000)
    parser.add_argument("--objectives", nargs="+", choices=_OBJECTIVES, default=_OBJECTIVES)
    parser.add_argument("--kinds", nargs="+", choices=_KINDS, default=_KINDS)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)


def run(options: argparse.Namespace) -> int:
    print_row("objective", "kind", "status", "gap %", "solving s", "wall s", "peak MB")
    for objective, kind in product(options.objectives, options.kinds):
        instance = _instance(objective, kind, options.jobs, np.random.RandomState(options.seed))
        answer, wall, peak = _solved_by_command(instance, options.time_limit)
        gap = None if answer["gap"] is None else 100.0 * answer["gap"]
        print_row(objective[:12], kind, answer["status"], gap, float(answer["seconds"]), wall, peak)
    return 0


def _instance(objective: str, kind: str, jobs: int, draws: np.random.RandomState) -> Instance:
    """Every kind but the first has release dates, and each of the later ones one more feature."""
    machines = 4 if kind == "machines" else 1
    lengths = (
        np.full(jobs, 17) if kind == "equal" else draws.randint(1, 36_000 if kind == "seconds" else 101, jobs)
    )
    span = int(lengths.sum()) // machines + 2
    releases = draws.randint(0, span // 2, jobs) * (kind != "plain")
    dates = releases + lengths + np.sort(draws.randint(0, span // 2, (3, jobs)), axis=0) + [[0], [1], [2]]
    prices = draws.randint(1, 11, (3, jobs))
    columns: dict[str, Any] = {"release_date": releases}
    if kind == "deadlines":
        columns["deadline"] = np.cumsum(lengths) + span // 2 + draws.randint(0, span // 4 + 1, jobs)
    if objective == Objective.STEP:
        columns["steps"] = np.stack([dates.T, prices.cumsum(axis=0).T], axis=-1).tolist()
    else:
        columns["weight"] = prices[0]
    if objective not in (Objective.STEP, Objective.COMPLETION):
        columns["due_date"] = dates[1]
    if objective == Objective.EARLINESS_TARDINESS:
        columns["earliness_weight"] = prices[1]
    return Instance(lengths, objective=objective, machines=machines, **columns)


def _solved_by_command(instance: Instance, time_limit: float) -> tuple[dict[str, Any], float, int]:
    """The command's JSON, its seconds and its megabytes."""
    options = (
        f"--objective {instance.objective} --machines {instance.machines} --time-limit {time_limit} --json"
    )
    with TemporaryDirectory() as folder:
        write_instance(instance, path := Path(folder, "jobs.csv"))
        began = time.perf_counter()
        command = [sys.executable, "-m", "stepcore", "solve", str(path), *options.split()]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            assert process.stdout is not None
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - began
    if status:
        raise SolverError(f"stepcore solve {options} failed")
    return json.loads(output), wall, peak_megabytes(usage)
