"""Section 2: the time-indexed model over only the completion times that can occur."""

from dataclasses import dataclass

import numpy as np

from stepcore.errors import UnsupportedProblemError
from stepcore.lp.program import require_room
from stepcore.problem import Instance, IntArray
from stepcore.relaxations.time_indexed.program import TimeIndexed
from stepcore.relaxations.time_indexed.times import progressions
from stepcore.runtime.run import Run

_MOST_TIMES = 10**7
# Devex pricing takes less than half the time of the default on these models.
LP_OPTIONS = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}


@dataclass(frozen=True)
class CompletionTimes:
    """The paper's A_j: job j's own ``first`` time, and those of K, the ``shared`` times, after it."""

    instance: Instance
    first: IntArray
    shared: IntArray

    @classmethod
    def of(cls, instance: Instance) -> "CompletionTimes":
        length, dates = int(instance.processing_time[0]), np.unique(instance.release_date)
        shared = progressions(dates, length, (2, instance.jobs), (0, instance.horizon), _MOST_TIMES)
        if shared is None:
            raise UnsupportedProblemError(
                f"the equal-length model has more than {_MOST_TIMES:,} completion times; use another method"
            )
        return cls(instance, instance.release_date + length, shared)

    def count(self) -> int:
        """The number of pairs of a job and a time."""
        _, counts, own = self._ranges(0, self.instance.horizon)
        return int(counts.sum() + own.sum())

    def pairs(self, earliest: int, latest: int) -> tuple[IntArray, IntArray]:
        """The jobs and the times of the pairs in this span, by job and then by time."""
        low, counts, own = self._ranges(earliest, latest)
        job = np.repeat(np.arange(self.instance.jobs), counts)
        times = self.shared[np.arange(len(job)) + (low + counts - np.cumsum(counts))[job]]
        job, times = np.append(np.flatnonzero(own), job), np.append(self.first[own], times)
        order = np.argsort(job, kind="stable")
        return job[order], times[order]

    def _ranges(self, earliest: int, latest: int) -> tuple[IntArray, IntArray, np.ndarray]:
        last = np.minimum(self.instance.deadline, latest)
        low = np.searchsorted(self.shared, np.maximum(self.first + 1, earliest))
        counts = np.maximum(np.searchsorted(self.shared, last, "right") - low, 0)
        return low, counts, (earliest <= self.first) & (self.first <= last)


def full_model(run: Run, integer: bool) -> TimeIndexed:
    instance = run.instance
    times = CompletionTimes.of(instance)
    pairs, rows = times.count(), len(times.shared) + 2 * instance.jobs
    require_room(run, "equal-length", pairs + rows, rows + instance.jobs, 3 * pairs + 2 * rows, integer)
    return TimeIndexed(instance, *times.pairs(0, instance.horizon))


def solve_lp(run: Run) -> None:
    solution = full_model(run, integer=False).program(run, **LP_OPTIONS).report_lp()
    if solution.optimal:
        run.multipliers = -solution.dual[: run.instance.jobs]


def solve_mip(run: Run) -> None:
    full_model(run, integer=True).solve_mip(run)
