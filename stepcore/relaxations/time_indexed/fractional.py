"""The fractional solution that is the mean of an ascent's paths, and where to branch on it."""

import numpy as np

from stepcore.dual.fixed_point import FloatArray
from stepcore.problem import IntArray
from stepcore.relaxations.time_indexed.network import Network, Windows

_TINY = 1e-9
# How much a job's spread in time counts beside its spread in cost, as a share of its price.
_TIME_WEIGHT = 0.02


class FractionalSolution:
    """``job``, ``end``, ``cost`` and ``share`` describe the arcs that the paths took, in order of time."""

    def __init__(self, network: Network, passes: int) -> None:
        instance, paths = network.instance, network.paths
        arcs = np.flatnonzero(paths.visits)
        self.instance, self.earliest = instance, network.windows.earliest
        self.job, self.end, self.cost = paths.job[arcs], network.ends(arcs), paths.cost[arcs]
        self.share = paths.visits[arcs] * (min(instance.machines, instance.jobs) / passes)
        self.taken = self._by_job(1)
        self.omitted = np.where(network.windows.optional, np.maximum(1 - self.taken, 0), 0)
        self.mean_end = self._by_job(self.end) / np.maximum(self.taken, _TINY)

    def ends(self) -> FloatArray:
        """A completion time for each job."""
        ends = np.where(self.taken > 0, self.mean_end, self.earliest)
        return np.where(self.omitted > 0.5, 2 * self.instance.horizon, ends)

    def branches(self, network: Network, prices: IntArray) -> tuple[Windows, Windows]:
        """Split the window of the job whose cost is most in doubt. The likelier part comes first."""
        windows, total = network.windows, np.maximum(self.taken + self.omitted, _TINY)
        mean_cost = (self._by_job(self.cost) + self.omitted * network.omission) / total
        omission_doubt = self.omitted * np.abs(network.omission - mean_cost)
        doubt = self._by_job(np.abs(self.cost - mean_cost[self.job])) + omission_doubt
        spread = (
            self._by_job(np.abs(self.end - self.mean_end[self.job])) / self.instance.processing_time.mean()
        )
        score = doubt + _TIME_WEIGHT * np.minimum(spread, 2) * (np.abs(prices) + network.fixed_point.scale)
        job = int(np.argmax(np.where(windows.undecided, score, -1)))

        first, last = int(windows.earliest[job]), int(windows.latest[job])
        if first == last or (windows.optional[job] and omission_doubt[job] > doubt[job] / 4):
            time = last
        else:
            middle = int(self.mean_end[job]) if spread[job] > _TINY else (first + last) // 2
            time = min(max(middle, first), last - 1)
        early, late = windows.split(job, time)
        early_share = self.share[(self.job == job) & (self.end <= time)].sum()
        return (early, late) if early_share >= total[job] / 2 else (late, early)

    def _by_job(self, values: IntArray | FloatArray | int) -> FloatArray:
        return np.bincount(self.job, self.share * values, self.instance.jobs).astype(np.float64)
