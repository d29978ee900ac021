"""What the benchmarks share: timed solves, their summaries and a plain table."""

import math
import resource
import sys
from collections.abc import Iterable, Sequence
from statistics import fmean, geometric_mean

from stepcore.errors import SolverError
from stepcore.result import Result, Status


def charged_seconds(result: Result, time_limit: float) -> float:
    """A run without a proof counts as the whole time limit."""
    return result.seconds if result.status in (Status.OPTIMAL, Status.INFEASIBLE) else time_limit


def speedup(ours: Iterable[float], theirs: Iterable[float]) -> float:
    """The geometric mean of their seconds over ours."""
    return geometric_mean(slow / fast for fast, slow in zip(ours, theirs, strict=True))


def require_agreement(*results: Result) -> None:
    bound = max(-math.inf if result.lower_bound is None else result.lower_bound for result in results)
    cost = min(math.inf if result.objective is None else result.objective for result in results)
    if bound > cost:
        methods = ", ".join(result.method for result in results)
        raise SolverError(f"{methods} disagree: a bound of {bound} is above a schedule of {cost}")


SUMMARY_HEADINGS = ("proven", "mean s", "worst s")


def summary(results: Sequence[Result]) -> tuple[str, float, float]:
    proven = sum(result.status is Status.OPTIMAL for result in results)
    seconds = [result.seconds for result in results]
    return f"{proven}/{len(results)}", fmean(seconds), max(seconds)


def peak_megabytes(usage: resource.struct_rusage) -> int:
    return usage.ru_maxrss // (2**20 if sys.platform == "darwin" else 2**10)


def print_row(*cells: object) -> None:
    """One line of a table, shown at once, since the next may take minutes."""
    texts = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(" ".join(f"{text:>12}" for text in texts), flush=True)
