"""Run a benchmark and print its figures."""

import argparse

from stepcore.commands import dispatch


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", help="the benchmark; leave it out to list them")
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="its own options; see NAME --help")


def run(options: argparse.Namespace) -> int:
    arguments = [options.name or "--help", *options.arguments]
    return dispatch("stepcore.benchmarks", "stepcore bench", __doc__, arguments)
