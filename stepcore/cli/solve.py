"""Schedule the jobs of a table."""

import argparse
import json

from stepcore import read, solve


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file")
    parser.add_argument("--objective")
    parser.add_argument("--machines", type=int, default=1)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--json", action="store_true")


def run(options: argparse.Namespace) -> int:
    instance = read(options.file, options.objective, options.machines)
    result = solve(instance, options.method, options.time_limit)
    print(json.dumps(result.to_dict()) if options.json else result)
    return 0
