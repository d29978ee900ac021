"""``auto`` on the equal-length grid of Diepen et al., and side by side with ``equal-length-mip``."""

import argparse
from itertools import product
from statistics import fmean

from stepcore import solve
from stepcore.benchmarks._timing import (
    SUMMARY_HEADINGS,
    charged_seconds,
    print_row,
    require_agreement,
    speedup,
    summary,
)
from stepcore.generators import generate
from stepcore.generators.equal_length import OBJECTIVES


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, nargs="+", default=[70, 80, 90, 100])
    parser.add_argument("--lengths", type=int, nargs="+", default=[5, 10, 15, 20, 25, 30])
    parser.add_argument("--machines", type=int, default=1)
    parser.add_argument("--replicates", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument(
        "--mip-limit", type=float, default=60, help="what a MIP without a proof counts as; 0 leaves it out"
    )


def run(options: argparse.Namespace) -> int:
    print_row("jobs", "objective", *SUMMARY_HEADINGS, *(["MIP mean s", "ratio"] if options.mip_limit else []))
    ours, theirs, every = [], [], []
    for jobs, objective in product(options.jobs, OBJECTIVES):
        instances = [
            generate(
                "equal-length", seed, jobs=jobs, length=length, objective=objective, machines=options.machines
            )
            for length, seed in product(options.lengths, range(1, options.replicates + 1))
        ]
        results = [solve(instance, "auto", options.time_limit) for instance in instances]
        every += results
        comparison = []
        if options.mip_limit:
            for instance, result in zip(instances, results, strict=True):
                baseline = solve(instance, "equal-length-mip", options.mip_limit)
                require_agreement(result, baseline)
                ours.append(charged_seconds(result, options.time_limit))
                theirs.append(charged_seconds(baseline, options.mip_limit))
            row = slice(-len(results), None)
            comparison = [fmean(theirs[row]), speedup(ours[row], theirs[row])]
        print_row(jobs, objective, *summary(results), *comparison)
    print_row("all", "", *summary(every), *([fmean(theirs), speedup(ours, theirs)] if theirs else []))
    return 0
