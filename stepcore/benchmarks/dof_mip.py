"""``refine`` against ``dof-mip``, side by side. A run without a proof counts as the whole time limit."""

import argparse
from itertools import product

from stepcore import solve
from stepcore.benchmarks._timing import charged_seconds, print_row, require_agreement, speedup
from stepcore.generators import generate


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, nargs="+", default=[100, 200])
    parser.add_argument("--steps", type=int, nargs="+", default=[4, 9])
    parser.add_argument("--replicates", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=60)


def run(options: argparse.Namespace) -> int:
    print_row("jobs", "steps", "seed", "refine s", "dof-mip s", "ratio")
    ours, theirs = [], []
    for jobs, steps, seed in product(options.jobs, options.steps, range(1, options.replicates + 1)):
        instance = generate("step", seed, jobs=jobs, steps=steps)
        refined, baseline = (solve(instance, name, options.time_limit) for name in ("refine", "dof-mip"))
        require_agreement(refined, baseline)
        ours.append(charged_seconds(refined, options.time_limit))
        theirs.append(charged_seconds(baseline, options.time_limit))
        print_row(jobs, steps, seed, ours[-1], float(theirs[-1]), theirs[-1] / ours[-1])
    print(f"refine is {speedup(ours, theirs):.0f} times faster (geometric mean)")
    return 0
