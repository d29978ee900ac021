"""Cells a second of the dense dynamic program, for each instruction set that this processor runs."""

import argparse
import timeit
from functools import partial

from stepcore.benchmarks._timing import print_row
from stepcore.generators import generate
from stepcore.relaxations.dominant_order._dense import DenseRelaxation, instruction_sets
from stepcore.relaxations.dominant_order.linear import solve_linear
from stepcore.relaxations.dominant_order.occurrences import Occurrences
from stepcore.relaxations.dominant_order.selection import Selection


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, nargs="+", default=[100, 500])
    parser.add_argument("--steps", type=int, default=9)


def run(options: argparse.Namespace) -> int:
    print_row("jobs", "loop", "cells", "1e9 cells/s", "speed-up")
    for jobs in options.jobs:
        instance = generate("step", jobs=jobs, steps=options.steps)
        selection, occurrences = Selection.of(instance), Occurrences.of(instance)
        prices = selection.prices(solve_linear(selection).multipliers)
        rates = []
        for name in instruction_sets():
            # With the total length fixed, no occurrence is skipped, so every counted cell is computed.
            dense = DenseRelaxation(occurrences, jobs, selection.fixed_point, None, instance.horizon, name)
            dense.keep_decisions()
            seconds = min(timeit.repeat(partial(dense.evaluate, prices), number=1, repeat=20))
            rates.append(dense.cells / seconds / 1e9)
            print_row(jobs, name, dense.cells, rates[-1], rates[-1] / rates[0])
    return 0
