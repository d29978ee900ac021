"""The fractional solution that is the mean of an ascent's paths, and the ways to branch on it."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stepcore.dual.fixed_point import FloatArray
from stepcore.problem import IntArray
from stepcore.relaxations.time_indexed.diagram import Diagram
from stepcore.relaxations.time_indexed.network import Network

Model = Network | Diagram

_TINY = 1e-9
# How much a job's spread in time counts beside its spread in cost, as a share of its price.
_TIME_WEIGHT = 0.1
_MOST_BRANCHES = 20


class Branch(NamedTuple):
    """The job completes by ``time`` with the share ``early``. ``doubt`` guesses what deciding it gains."""

    job: int
    time: int
    early: float
    doubt: float


class FractionalSolution:
    """``job``, ``end``, ``cost`` and ``share`` describe the arcs that the paths took, in order of time."""

    def __init__(self, model: Model, passes: int) -> None:
        instance, paths = model.instance, model.paths
        arcs = np.flatnonzero(paths.visits)
        arcs = arcs[np.argsort(model.ends(arcs), kind="stable")]
        self.instance, self.earliest, self.latest = instance, model.windows.earliest, model.windows.latest
        self.job, self.end, self.cost = paths.job[arcs], model.ends(arcs), paths.cost[arcs]
        self.share = paths.visits[arcs] * (min(instance.machines, instance.jobs) / passes)
        self.taken = self._by_job(1)
        self.omitted = np.where(model.windows.optional, np.maximum(1 - self.taken, 0), 0)
        self.mean_end = self._by_job(self.end) / np.maximum(self.taken, _TINY)

    def ends(self) -> FloatArray:
        """A completion time for each job."""
        ends = np.where(self.taken > 0, self.mean_end, np.minimum(self.earliest, self.instance.horizon))
        return np.where(self.omitted > 0.5, 2 * self.instance.horizon, ends)

    def branches(self, model: Model, prices: IntArray) -> list[Branch]:
        """For the jobs most in doubt, the split of each window that best separates its costs and times."""
        windows, length = model.windows, self.instance.processing_time.mean()
        total = np.maximum(self.taken + self.omitted, _TINY)
        # Leaving a job out counts as completing it just after its window.
        left_out = np.flatnonzero(self.omitted)
        job, end = (
            np.append(self.job, left_out).astype(np.int64),
            np.append(self.end, windows.latest[left_out] + 1),
        )
        cost, share = (
            np.append(self.cost, model.omission[left_out]),
            np.append(self.share, self.omitted[left_out]),
        )
        order = np.argsort(job, kind="stable")
        job, end, cost, share = job[order], end[order], cost[order], share[order] / total[job[order]]
        first = np.searchsorted(job, job)

        def so_far(values: FloatArray) -> FloatArray:
            sums = np.cumsum(values)
            return sums - (sums - values)[first]

        def imbalance(values: IntArray) -> FloatArray:
            return np.abs(so_far(share * values - share * np.bincount(job, share * values)[job]))

        worth = _TIME_WEIGHT * (np.abs(prices) + model.fixed_point.scale)[job]
        doubt, early = imbalance(cost) + worth * np.minimum(imbalance(end) / length, 1), so_far(share)
        cuts = np.flatnonzero((job[1:] == job[:-1]) & (end[1:] > end[:-1]) & windows.undecided[job[1:]])
        cuts = cuts[np.argsort(-doubt[cuts], kind="stable")]
        cuts = cuts[np.sort(np.unique(job[cuts], return_index=True)[1])]
        if len(cuts):
            return [
                self._branch(int(job[at]), int(end[at]), int(end[at + 1]), early[at], doubt[at])
                for at in cuts[:_MOST_BRANCHES]
            ]
        chosen = int(np.argmax(windows.undecided))
        middle = (int(windows.earliest[chosen]) + int(windows.latest[chosen])) // 2
        return [
            Branch(chosen, middle, float(self.taken[chosen] > 0.5 and self.mean_end[chosen] <= middle), 1.0)
        ]

    def _branch(self, job: int, before: int, after: int, early: float, doubt: float) -> Branch:
        """Cut where the job's cost changes its form, if it does so between these two times, else halfway.

        Between running and being left out only a jump counts, since a job can dodge a kink at little cost.
        """
        pieces = self.instance.costs.pieces[job]
        kinks = [piece.after for piece in pieces if before <= piece.after < after]
        if after > self.latest[job]:
            jumps = {new.after for old, new in pairwise(pieces) if old.at(new.after) != new.value}
            kinks = [time for time in kinks if time in jumps] or [after - 1]
        return Branch(job, kinks[0] if kinks else (before + after - 1) // 2, early, doubt)

    def _by_job(self, values: IntArray | FloatArray | int) -> FloatArray:
        return np.bincount(self.job, self.share * values, self.instance.jobs).astype(np.float64)
