"""A bound for any costs, machines and horizon, from a rent on machine time.

Each job picks its cheapest time on its own, rent included. Their totals, less what the machines could earn,
bound every schedule. The rent is constant on stretches of time, which are halved from level to level.
"""

import math
from dataclasses import dataclass

import numpy as np

from stepcore.dual._dilation import Dilation
from stepcore.dual.fixed_point import FloatArray
from stepcore.heuristics.schedules import descend, near
from stepcore.problem import NO_DEADLINE, IntArray, Schedule
from stepcore.relaxations.capacity._capacity import Tenants
from stepcore.runtime.run import Run

_EPSILON = float(np.finfo(np.float64).eps)
_FIRST_STRETCHES = 4
_PASSES_PER_STRETCH = 4
# The ascent holds a matrix with a row and a column for each stretch.
_MOST_STRETCHES = 1024
# The weight of the last pass in the mean completion times.
_NEWS = 0.05


@dataclass(frozen=True)
class _Point:
    """Rents, and each job's least total under them. Rounding has moved ``value`` by less than ``error``."""

    edges: IntArray
    rent: FloatArray
    least: FloatArray
    value: float
    error: float


class CapacityBound:
    """The stretches hold equal numbers of the starts and ends of ``schedule``, which may miss deadlines.

    Attributes
    ----------
    mean_end
        The completion time that each job chose, averaged over the last passes.
    """

    def __init__(self, run: Run, earliest: IntArray, latest: IntArray, schedule: Schedule) -> None:
        instance = run.instance
        self.run, self.machines = run, min(instance.machines, instance.jobs)
        self.tenants = Tenants(instance, earliest, latest)
        ends = schedule.start + instance.processing_time
        self.events = np.sort(np.concatenate([schedule.start, ends]))
        self.mean_end = ends.astype(np.float64)
        self.stretches = _FIRST_STRETCHES // 2
        self.best = self._evaluate(np.array([0, NO_DEADLINE]), np.zeros(1))[0]

    @property
    def finest(self) -> bool:
        return self.stretches >= min(2 * self.run.instance.jobs, _MOST_STRETCHES)

    @property
    def multipliers(self) -> FloatArray:
        return -self.best.least

    def advance(self, stretches: float, share: float) -> None:
        """Refine to so many stretches, within this share of the time left, and offer the jobs' own order."""
        run = self.run
        until = run.clock.seconds() + share * run.seconds_left
        while self.stretches < stretches and not (self.finest or run.done or run.clock.seconds() > until):
            self.refine(until=until)
        if not run.done:
            descend(run, near(run.instance, self.mean_end))

    def refine(self, passes: int | None = None, until: float = math.inf) -> None:
        """Halve the stretches, raise the bound until that many seconds into the run, and report it."""
        self.stretches *= 2
        passes = passes or _PASSES_PER_STRETCH * self.stretches + 10
        picks = np.arange(self.stretches + 1) * (len(self.events) - 1) // self.stretches
        edges = np.union1d(self.events[picks], self.best.edges)
        rent = self.best.rent[np.searchsorted(self.best.edges, edges[:-1], "right") - 1]
        # The variables are what a machine earns in each stretch. The last has no end, and so no rent.
        widths = np.diff(edges)[:-1]
        gap = max(self.run.cutoff - self.best.value, 1)
        dilation = Dilation(rent[:-1] * widths, gap / self.machines / len(widths))
        for done in range(passes):
            incomes = dilation.point
            point, ends, load = self._evaluate(edges, np.append(np.maximum(incomes, 0) / widths, 0))
            if point.value > self.best.value:
                self.best = point
            self.mean_end += max(_NEWS, 1 / (done + 1)) * (ends - self.mean_end)
            if (
                self.run.done
                or self.run.clock.seconds() > until
                or point.value - point.error > self.run.cutoff
            ):
                break
            dilation.tell(np.where(incomes < 0, 1, load[:-1] / widths / self.machines - 1))
        best = self.best
        self.run.rule_out(math.ceil(best.value - best.error) - 1)

    def windows(self) -> tuple[IntArray, IntArray]:
        """Each job's first and last completion time in any schedule that beats the run's."""
        best = self.best
        self.tenants.charge(best.edges, best.rent)
        slack = self.run.cutoff - best.value + 2 * best.error
        return self.tenants.windows(best.least + slack + 8 * _EPSILON * abs(slack))

    def _evaluate(self, edges: IntArray, rent: FloatArray) -> tuple[_Point, IntArray, FloatArray]:
        """The point, the jobs' choices, and the time that these use of each stretch."""
        income = self.tenants.charge(edges, rent)
        least, ends, load = self.tenants.choose()
        value = float(least.sum()) - self.machines * income
        size = float(np.abs(least).sum()) + 3 * len(least) * income
        error = (2 * len(edges) + 64) * _EPSILON * size
        return _Point(edges, rent, least, value, error), ends, load
