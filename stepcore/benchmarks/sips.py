"""``auto`` on job tables or OR-Library's wt files, beside Tanaka's SiPS and SiPSi if you have them.

The peer's time is that of its whole process, less what the process takes on one job. A run without a proof
counts as the whole time limit.
"""

import argparse
import re
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

from stepcore import read, solve
from stepcore.benchmarks._timing import SUMMARY_HEADINGS, charged_seconds, print_row, speedup, summary
from stepcore.errors import InputError, SolverError
from stepcore.problem import Instance, Objective
from stepcore.result import Result, Status

_WT_INSTANCES = 125
# The peer's start-up varies by about this much, so no shorter time can be told apart.
_LEAST_SECONDS = 1e-3


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", type=Path, nargs="+", help="job tables, or wt40.txt, wt50.txt and wt100.txt")
    parser.add_argument("--sips", type=Path, metavar="PROGRAM", help="the peer for weighted tardiness")
    parser.add_argument("--sipsi", type=Path, metavar="PROGRAM", help="the peer for earliness-tardiness")
    parser.add_argument(
        "--optima", type=Path, nargs="+", default=[], help="published optima, in the same order"
    )
    parser.add_argument("--time-limit", type=float, default=100)


def run(options: argparse.Namespace) -> int:
    instances = [each for path in options.files for each in _instances(path)]
    optima = [int(word) for path in options.optima for word in path.read_text().split() if word.isdigit()]
    if options.optima and len(optima) != len(instances):
        raise InputError(f"{len(optima)} optima were given for {len(instances)} instances")
    print_row("instance", "status", "cost", "bound", "auto s", "peer s")
    results, ours, theirs = [], [], []
    for index, (name, instance) in enumerate(instances):
        results.append(result := solve(instance, "auto", options.time_limit))
        if optima:
            _require_optimum(name, result, optima[index])
        peer = options.sipsi if instance.objective is Objective.EARLINESS_TARDINESS else options.sips
        if peer:
            cost, seconds = _run_peer(peer, _peer_rows(name, instance), options.time_limit)
            if cost is not None:
                _require_optimum(name, result, cost)
            ours.append(max(charged_seconds(result, options.time_limit), _LEAST_SECONDS))
            theirs.append(max(seconds, _LEAST_SECONDS))
        print_row(
            name,
            result.status,
            result.objective,
            result.lower_bound,
            result.seconds,
            *theirs[-1:] * bool(peer),
        )
    print_row(*SUMMARY_HEADINGS)
    print_row(*summary(results))
    if theirs:
        print(f"Geometric means: auto {geometric_mean(ours):.4f} s, the peer {geometric_mean(theirs):.4f} s")
        print(f"Totals: auto {sum(ours):.1f} s, the peer {sum(theirs):.1f} s")
        print(f"auto is {speedup(ours, theirs):.2f} times as fast")
    return 0 if all(result.status is Status.OPTIMAL for result in results) else 1


def _instances(path: Path) -> Iterator[tuple[str, Instance]]:
    if re.fullmatch(r"wt\d+\.txt", path.name):
        for number in range(1, _WT_INSTANCES + 1):
            yield f"{path.stem}:{number}", read(path, instance=number)
    else:
        yield path.stem, read(path)


def _require_optimum(name: str, result: Result, optimum: int) -> None:
    if (result.lower_bound or 0) > optimum or (result.objective is not None and result.objective < optimum):
        raise SolverError(f"{name}: {optimum} is not between {result.lower_bound} and {result.objective}")


def _peer_rows(name: str, instance: Instance) -> list[tuple[int, ...]]:
    plain = not instance.has_deadlines and (instance.due_from == instance.due_date).all()
    if plain and instance.objective is Objective.EARLINESS_TARDINESS:
        columns = [instance.release_date, instance.due_date, instance.earliness_weight, instance.weight]
    elif plain and instance.objective is Objective.TARDINESS and not instance.has_release_dates:
        columns = [instance.due_date, instance.weight]
    else:
        raise InputError(f"the peer does not take {name}")
    return list(zip(instance.processing_time.tolist(), *(each.tolist() for each in columns), strict=True))


def _run_peer(program: Path, rows: list[tuple[int, ...]], time_limit: float) -> tuple[int | None, float]:
    start_up = min(_timed_process(program, rows[:1], time_limit)[1] for _ in range(3))
    cost, seconds = _timed_process(program, rows, time_limit)
    return cost, time_limit if cost is None else seconds - start_up


def _timed_process(program: Path, rows: list[tuple[int, ...]], time_limit: float) -> tuple[int | None, float]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "jobs.txt")
        path.write_text("".join(" ".join(map(str, row)) + "\n" for row in [(len(rows),), *rows]))
        began = time.perf_counter()
        try:
            output = subprocess.run(
                [program.resolve(), "-v", "0", path], capture_output=True, text=True, timeout=time_limit
            ).stdout
        except subprocess.TimeoutExpired:
            return None, time_limit
        except OSError as error:
            raise InputError(f"cannot start {program}: {error.strerror}") from None
        seconds = time.perf_counter() - began
    if not (found := re.search(r"f=(\d+)", output)):
        raise InputError(f"{program} ended without printing f=COST")
    return int(found[1]), seconds
