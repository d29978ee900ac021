"""Measure the gaps of Detienne et al.'s Lagrangean bound and heuristic on their test bed.

As in the paper, both are relative to the unrounded bound: that of the bound is to the best schedule of
refine and the heuristic, and that of the heuristic is from its own schedule.
"""

import argparse
from statistics import fmean

from stepcore.benchmarks._timing import print_row, require_agreement
from stepcore.benchmarks.path_removal import add_grid
from stepcore.generators import generate
from stepcore.methods.papers.detienne.lagrangian import ASCENTS
from stepcore.problem import Instance
from stepcore.solving import solve


def configure(parser: argparse.ArgumentParser) -> None:
    add_grid(parser)
    parser.add_argument("--ascent", choices=ASCENTS, default="volume")
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS", help="for refine")


def run(options: argparse.Namespace) -> int:
    print_row("jobs", "bound gap %", "heur. gap %", "bound s", "heuristic s", "optimum known")
    every = []
    for jobs in options.jobs:
        rows = [
            _measure(generate("step", seed, jobs=jobs, steps=steps), options)
            for steps in options.steps
            for seed in range(1, options.seeds + 1)
        ]
        print_row(jobs, *map(fmean, zip(*rows, strict=True)))
        every += rows
    print_row("mean", *map(fmean, zip(*every, strict=True)))
    return 0


def _measure(instance: Instance, options: argparse.Namespace) -> tuple[float, ...]:
    bound = solve(instance, "dof-lagrangian", parameters={"ascent": options.ascent})
    heuristic = solve(instance, "dof-heuristic", parameters={"ascent": options.ascent})
    best = solve(instance, "refine", options.time_limit, start=heuristic.solution)
    require_agreement(bound, heuristic, best)
    value = bound.stats["relaxation"]
    gaps = (100 * ((result.objective or 0) - value) / max(value, 1) for result in (best, heuristic))
    return *gaps, bound.seconds, heuristic.seconds, best.objective == best.lower_bound
