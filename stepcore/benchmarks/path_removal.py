"""Count the instances of Detienne et al.'s test bed that path-removal proves.

Every instance gets the first time limit. Each later limit goes only to those still open, and only until
--enough are proven, since a proof within a short limit is a proof within a long one too.
"""

import argparse
from itertools import product

from stepcore.benchmarks._timing import SUMMARY_HEADINGS, print_row, summary
from stepcore.generators import generate
from stepcore.methods.papers.detienne.path_removal.method import RULE_SETS
from stepcore.result import Result, Status
from stepcore.solving import solve

JOBS = (10, 20, 30, 50, 100, 200, 300, 400, 500)
STEPS = (2, 3, 4, 9)


def add_grid(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, nargs="+", default=JOBS, help="numbers of jobs")
    parser.add_argument(
        "--steps", type=int, nargs="+", default=STEPS, help="jump points a job, the paper's K"
    )
    parser.add_argument(
        "--seeds", type=int, default=10, choices=range(1, 101), metavar="N", help="instances a cell"
    )


def configure(parser: argparse.ArgumentParser) -> None:
    add_grid(parser)
    parser.add_argument("--time-limits", type=float, nargs="+", default=(5, 60), metavar="SECONDS")
    parser.add_argument("--enough", type=int, default=328, help="proofs at which to stop (the paper's count)")
    parser.add_argument("--rules", choices=RULE_SETS, default="all")


def run(options: argparse.Namespace) -> int:
    # Roughly from easy to hard, so that the long limits go where they are most likely to give a proof.
    cells = sorted(product(options.jobs, options.steps), key=lambda cell: cell[0] * cell[1] ** 2)
    seeds = range(1, options.seeds + 1)
    results: dict[tuple[int, int, int], Result] = {}

    def proven() -> int:
        return sum(result.status is Status.OPTIMAL for result in results.values())

    for limit in options.time_limits:
        if results and proven() >= min(options.enough, len(results)):
            break
        print(f"At {limit:g} s:")
        print_row("jobs", "K", *SUMMARY_HEADINGS, "mean paths")
        for jobs, steps in cells:
            tried = []
            for seed in seeds:
                earlier = results.get((jobs, steps, seed))
                if earlier is None or (earlier.status is not Status.OPTIMAL and proven() < options.enough):
                    instance = generate("step", seed, jobs=jobs, steps=steps)
                    tried.append(solve(instance, "path-removal", limit, parameters={"rules": options.rules}))
                    results[jobs, steps, seed] = tried[-1]
            if tried:
                paths = sum(result.stats["paths_removed"] for result in tried) // len(tried)
                print_row(jobs, steps, *summary(tried), paths)
        print(f"Proven: {proven()} of {len(results)}")
    return 0
