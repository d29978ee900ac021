"""``refine`` on generated grids: how many instances it proves, and how fast."""

import argparse
from collections.abc import Iterator
from itertools import product
from typing import Any

from stepcore import solve
from stepcore.benchmarks._timing import SUMMARY_HEADINGS, print_row, summary
from stepcore.generators import generate

_SPREADS = (1, 5, 10, 20)
_DUE_RANGES = ((0.1, 0.3), (0.1, 0.5), (0.1, 0.9), (0.3, 0.7), (0.5, 0.9))


def _cells(grid: str, step_counts: list[int] | None) -> Iterator[tuple[str, dict[str, Any]]]:
    match grid:
        case "steps":
            for steps in step_counts or (2, 3, 4, 9):
                yield "step", {"steps": steps}
        case "steps-released":
            for steps in step_counts or (2, 3, 4):
                yield "step", {"steps": steps, "release_spread": 0.5}
        case "late-released" | "late-released-unweighted":
            for k1, k2 in product(_SPREADS, _SPREADS):
                yield "late-jobs", {"k1": k1, "k2": k2, "weighted": grid == "late-released"}
        case _:
            for first, last in _DUE_RANGES:
                yield "due-range", {"first": first, "last": last, "deadlines": grid == "late-deadlines"}


def configure(parser: argparse.ArgumentParser) -> None:
    grids = ("steps", "steps-released", "late", "late-deadlines", "late-released", "late-released-unweighted")
    parser.add_argument("grid", choices=grids)
    parser.add_argument("--jobs", type=int, nargs="+", required=True)
    parser.add_argument("--steps", type=int, nargs="+", help="for the grids of step costs (default: all)")
    parser.add_argument("--replicates", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=60)


def run(options: argparse.Namespace) -> int:
    print_row("jobs", "cell", *SUMMARY_HEADINGS, "worst gap %")
    for jobs in options.jobs:
        every = []
        for family, parameters in _cells(options.grid, options.steps):
            seeds = range(options.first_seed, options.first_seed + options.replicates)
            results = [
                solve(generate(family, s, jobs=jobs, **parameters), "refine", options.time_limit)
                for s in seeds
            ]
            gap = max(100 * (each.gap or 0) for each in results)
            cell = ",".join(str(value) for value in parameters.values() if not isinstance(value, bool))
            print_row(jobs, cell, *summary(results), float(gap))
            every += results
        print_row(jobs, "all", *summary(every))
    return 0
