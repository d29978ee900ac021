"""The choices that are left in the time-indexed model, with costs in fixed point."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stepcore.dual.fixed_point import FixedPoint
from stepcore.problem import NO_DEADLINE, Instance, IntArray
from stepcore.problem.omission import Omission
from stepcore.relaxations.time_indexed._network import Paths
from stepcore.relaxations.time_indexed.times import candidate_times
from stepcore.runtime.run import Run


@dataclass(frozen=True)
class Windows:
    """A job completes from ``earliest`` to ``latest`` or, if ``optional``, may follow all the others.

    A job is optional only if its cost is regular and stops rising, so that the wait costs a known amount.
    """

    earliest: IntArray
    latest: IntArray
    optional: NDArray[np.bool_]

    def split(self, job: int, time: int) -> tuple["Windows", "Windows"]:
        """The job completes by this time, or later."""
        earliest, latest, optional = self.earliest.copy(), self.latest.copy(), self.optional.copy()
        earliest[job], latest[job], optional[job] = time + 1, time, False
        return replace(self, latest=latest, optional=optional), replace(self, earliest=earliest)

    def last_useful(self, instance: Instance) -> IntArray:
        """``latest``, or for an optional job the time after which it can as well be left out."""
        return np.minimum(self.latest, np.where(self.optional, Omission.of(instance).after, NO_DEADLINE))

    def fixed(self, reduced_omission: IntArray, slack: int) -> "Windows":
        """A job that has a window must run if leaving it out has a reduced cost above the slack."""
        return replace(
            self, optional=self.optional & ((reduced_omission <= slack) | (self.earliest > self.latest))
        )

    def ordered(self, first: IntArray, second: IntArray) -> "Windows":
        """Narrowed so that each job in ``first`` completes no later than its partner in ``second``."""
        earliest, latest, optional = self.earliest.copy(), self.latest.copy(), self.optional.copy()
        np.maximum.at(earliest, second, np.where(earliest > latest, NO_DEADLINE, earliest)[first])
        placed = ~self.optional[second]
        np.minimum.at(latest, first[placed], self.latest[second[placed]])
        optional[first[placed]] = False
        return Windows(earliest, latest, optional)

    @property
    def empty(self) -> bool:
        return bool(((self.earliest > self.latest) & ~self.optional).any())

    @property
    def undecided(self) -> NDArray[np.bool_]:
        """The jobs that have more than one choice."""
        return (self.earliest < self.latest) | (self.optional & (self.earliest == self.latest))


@dataclass(frozen=True)
class Network:
    """Arcs cost what their job costs above its least, and ``offset`` is the sum of those least costs.

    ``omission`` is the same for an optional job that follows all the others.
    """

    instance: Instance
    paths: Paths
    windows: Windows
    fixed_point: FixedPoint
    least: IntArray
    omission: IntArray

    def __len__(self) -> int:
        return len(self.paths.job)

    @classmethod
    def of(cls, run: Run, windows: Windows, most_arcs: int) -> "Network | None":
        """``None`` if it would have too many arcs, or if the run ends first."""
        instance, costs = run.instance, run.instance.costs
        last_piece = costs.first[1:] - 1
        latest = windows.last_useful(instance)
        first = int(windows.earliest.min())
        times = candidate_times(instance, first, max(int(latest.max()), first), most_arcs // 4)
        if times is None:
            return None
        times = np.append(0, times)
        low = np.searchsorted(times, windows.earliest)
        high = np.maximum(np.searchsorted(times, latest, "right"), low)
        if (high - low).sum() > most_arcs or (arcs := _arcs(run, times, low, high)) is None:
            return None
        first_arc, job, tail, cost, least = arcs
        least = np.where(high > low, least, costs.value[last_piece])
        omission = np.where(windows.optional, costs.value[last_piece] - least, 0)

        machines = min(instance.machines, instance.jobs)
        longest_path = min(len(times), int(times[-1] // instance.processing_time.min()))
        largest = max(run.cutoff - sum(least.tolist()), int(omission.max()), 1)
        fixed_point = FixedPoint.for_paths(machines * longest_path + instance.jobs, 2 * largest)
        scale, limit = fixed_point.scale, fixed_point.limit
        for each in (cost, omission):
            # A cost that is cut down to the limit only weakens the bound.
            np.minimum(each, limit // scale, out=each)
            each *= scale
        paths = Paths(times, first_arc, job, tail, cost, machines, limit, omission, high > low)
        return cls(instance, paths, windows, fixed_point, least, omission).narrowed(windows)

    @property
    def offset(self) -> int:
        return sum(self.least.tolist())

    def narrowed(self, windows: Windows, keep: NDArray[np.uint8] | None = None) -> "Network":
        """Only the arcs inside these windows, and marked in ``keep``."""
        instance = self.instance
        keep = np.ones(len(self), np.uint8) if keep is None else keep
        # Under regular costs, a job waits for nothing but its release date.
        waits_until = instance.release_date if instance.costs.regular else windows.latest
        arrays, earliest, latest = self.paths.select(
            keep, windows.earliest, windows.latest, instance.processing_time, waits_until
        )
        omission = np.where(windows.optional, self.omission, self.fixed_point.limit)
        machines = min(instance.machines, instance.jobs)
        paths = Paths(*arrays, machines, self.fixed_point.limit, omission, earliest <= latest)
        return replace(self, paths=paths, windows=Windows(earliest, latest, windows.optional))

    def fixed(self, prices: IntArray, slack: int) -> "Network":
        """Without the choices that alone put the Lagrangean value more than ``slack`` above its least."""
        return self.narrowed(
            self.windows.fixed(self.omission + prices, slack), self.paths.within(prices, slack)
        )

    def ends(self, arcs: IntArray) -> IntArray:
        """The completion time of each of these arcs."""
        return self.paths.time[np.searchsorted(self.paths.first, arcs, "right") - 1]


def _arcs(run: Run, times: IntArray, low: IntArray, high: IntArray) -> tuple[NDArray[Any], ...] | None:
    """An arc for each job into its nodes from ``low`` to before ``high``, then each job's least cost."""
    instance, size = run.instance, len(times) + 1
    entering = np.cumsum(np.bincount(low, minlength=size) - np.bincount(high, minlength=size))
    place = np.append(0, np.cumsum(entering[:-1]))
    first_arc, least = place.astype(np.int32), np.zeros(instance.jobs, np.int64)
    job_of, tail, cost = (np.empty(place[-1], kind) for kind in (np.int32, np.int32, np.int64))
    for job in np.flatnonzero(high > low).tolist():
        if run.clock.expired(20_000 + 60 * int(high[job] - low[job])):
            return None
        arcs, ends = place[low[job] : high[job]], times[low[job] : high[job]]
        costs = instance.costs.over(job, ends)
        least[job] = costs.min()
        job_of[arcs], cost[arcs] = job, costs - least[job]
        tail[arcs] = np.searchsorted(times, ends - instance.processing_time[job], "right") - 1
        arcs += 1
    return first_arc, job_of, tail, cost, least
