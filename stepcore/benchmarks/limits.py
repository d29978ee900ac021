"""How closely large shops keep to a time limit, to Ctrl-C and to a memory limit."""

import argparse
import multiprocessing
import os
import resource
import signal
import threading
import time
from itertools import product
from typing import Any

import numpy as np

from stepcore.benchmarks._timing import peak_megabytes, print_row
from stepcore.errors import InputError, UnsupportedProblemError
from stepcore.generators import generate
from stepcore.problem import Instance, Machine, Objective
from stepcore.problem.grid import subdivided
from stepcore.runtime.memory import MEGABYTE, resident_bytes
from stepcore.solving import solve

_SHAPES = ("every-feature", "own-breaks", "own-shifts", "own-machines", "minutes")
_OBJECTIVES = [each.value for each in Objective if each is not Objective.PIECEWISE]
_DAY = 1440


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, nargs="+", default=[2000, 20_000])
    parser.add_argument("--machines", type=int, default=50)
    parser.add_argument("--shapes", nargs="+", choices=_SHAPES, default=_SHAPES)
    parser.add_argument("--objectives", nargs="+", choices=_OBJECTIVES, default=["tardiness", "makespan"])
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float, default=0.5)
    parser.add_argument("--memory", type=int, default=100, help="megabytes on top of the loaded instance")
    parser.add_argument("--interrupt", action="store_true", help="press Ctrl-C in place of the time limit")


def run(options: argparse.Namespace) -> int:
    print_row("jobs", "shape", "objective", "status", "stop", "building s", "over s", "peak/limit")
    for case in product(options.jobs, options.shapes, options.objectives):
        # A process of its own has a peak of its own.
        process = multiprocessing.get_context("fork").Process(target=_measure, args=(options, *case))
        process.start()
        process.join()
    return 0


def shop(jobs: int, shape: str, objective: str, machines: int) -> Instance:
    """The family ``shop``, with a trait that makes its preparation slow."""
    features = "all" if shape in ("every-feature", "minutes") else "precedences"
    instance = generate("shop", 1, jobs=jobs, machines=machines, objective=objective, features=features)
    draws, names, span = np.random.RandomState(1), instance.machine_names or (), 200 * jobs // machines
    changes: dict[str, Any] = {}
    if shape == "own-breaks":
        begins = draws.randint(0, span, (machines, 40)).tolist()
        changes["machines"] = [
            Machine(name, [(begin, begin + 45) for begin in own])
            for name, own in zip(names, begins, strict=True)
        ]
    elif shape == "own-shifts":
        changes["machines"] = [
            Machine(name, shifts=[(7 * number, 7 * number + 900)], period=_DAY)
            for number, name in enumerate(names)
        ]
    elif shape == "own-machines":
        changes = {"machines": None, "eligible": [[f"M{job}"] for job in range(jobs)]}
    elif shape == "minutes":  # Given in seconds, so that a common factor is divided out.
        return subdivided(instance, 60)
    return instance.replace(**changes)


def _measure(options: argparse.Namespace, jobs: int, shape: str, objective: str) -> None:
    case, began = (jobs, shape[:12], objective[:12]), time.perf_counter()
    try:
        instance = shop(jobs, shape, objective, options.machines)
        built, limit = time.perf_counter(), resident_bytes() / MEGABYTE + options.memory
        if options.interrupt:
            threading.Timer(options.time_limit, os.kill, (os.getpid(), signal.SIGINT)).start()
        result = solve(
            instance, options.method, None if options.interrupt else options.time_limit, memory_limit=limit
        )
    except (InputError, UnsupportedProblemError) as refusal:
        print_row(*case, "refused", "", time.perf_counter() - began, refusal)
        return
    over = time.perf_counter() - built - options.time_limit
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    peak = peak_megabytes(resource.getrusage(resource.RUSAGE_SELF))
    print_row(*case, result.status, result.stop, built - began, over, peak / limit)
