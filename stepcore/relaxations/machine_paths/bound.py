"""Raises the prices of the machines' paths, on ever finer grids."""

import math

import numpy as np

from stepcore.dual._r_algorithm import RAlgorithm
from stepcore.dual._volume import Volume
from stepcore.dual.fixed_point import FloatArray
from stepcore.problem import IntArray, job_costs
from stepcore.relaxations.machine_paths.model import PathModel, sizes
from stepcore.relaxations.machine_paths.windows import Windows
from stepcore.runtime.run import Run

# Nanoseconds of a sweep on the first grid, and at most on the last.
_FIRST_SWEEP, _LONGEST_SWEEP = 100_000, 50_000_000
_FINER, _FEWEST_CELLS_PER_JOB = 4, 8
# The r-algorithm converges further than the volume algorithm, but its steps take quadratic time.
_MOST_DILATED = 300
_PASSES_PER_JOB, _MOST_PASSES = 3, 300
# A round that closes less than this share of the gap ends an ascent.
_STALLED = 0.02
_DATES_PER_JOB, _MOST_DATES, _ARC_WEIGHT = 2, 60, 2
_VOLUME_STEP, _RESTART = 0.1, 1


class PathBound:
    """``model`` is the relaxation on the present grid, and ``value`` its best, at ``prices``."""

    value: float
    prices: IntArray

    def __init__(self, run: Run, windows: Windows) -> None:
        self.run, self.windows, instance = run, windows, run.instance
        latest, work = windows.latest(run.cutoff), instance.processing_time + instance.shop.setups.shortest
        self.dates, self.weight = _dates(windows, latest), work / work.mean()
        costs = windows.least if run.schedule is None else np.array(job_costs(instance, run.schedule))
        step = max(float(np.abs(costs - windows.least).mean()), 1)
        unit = min(sizes(windows, latest)[1] // _FIRST_SWEEP, int(work.mean() / _FEWEST_CELLS_PER_JOB))
        self._start(unit, -windows.least - step * self.weight, {}, step)

    @property
    def finest(self) -> bool:
        return self.model.unit <= self._finest_unit

    def ascend(self) -> None:
        """Raise the bound until it stalls, and leave the network solved at the prices for a search."""
        run, model, instance = self.run, self.model, self.run.instance
        passes = min(_PASSES_PER_JOB * instance.jobs + 20, _MOST_PASSES)
        while not run.done:
            before = self.value
            if isinstance(self.ascent, RAlgorithm):
                value = self.ascent.run(
                    model.network, passes, model.fixed(run.cutoff), run.clock, before > -math.inf
                )
            else:
                value = self.ascent.run(model.network, passes, model.fixed(run.cutoff), run.clock)
            if value > self.value:
                self.value, self.prices = value, self.ascent.prices.copy()
                run.rule_out(min(model.bound(value) - 1, run.cutoff))
            if self.value - before <= _STALLED * max(model.fixed(run.cutoff) - self.value, 0):
                break
        prices = self.prices
        if instance.least_cost == instance.most_cost:
            # Only feasibility is at stake, and the best prices are 0. These measure the time that is wasted.
            prices = np.zeros_like(prices)
            prices[: instance.jobs] = -self.weight * (model.price_limit / self.weight.max())
        model.network.evaluate(np.maximum(prices, model.network.floor))

    def refine(self) -> None:
        run, model, jobs = self.run, self.model, self.run.instance.jobs
        multipliers = np.ldexp(self.prices, -model.shift)
        by_arc = zip(
            map(tuple, model.arcs.tolist()), multipliers[jobs:].reshape(-1, len(model.dates)), strict=True
        )
        gap = min(run.cutoff - model.bound(int(self.value)), np.abs(multipliers[:jobs]).sum())
        self._start(model.unit // _FINER, multipliers[:jobs], dict(by_arc), _RESTART * max(gap, 1) / jobs)

    def _start(
        self, unit: int, of_jobs: FloatArray, of_arcs: dict[tuple[int, ...], FloatArray], step: float
    ) -> None:
        run = self.run
        latest = self.windows.latest(run.cutoff)
        size, sweep = sizes(self.windows, latest)
        self._finest_unit = max(1, -(-size // max(run.bytes_left // 4, 2**20)), -(-sweep // _LONGEST_SWEEP))
        self.model = model = PathModel(self.windows, latest, max(unit, self._finest_unit), self.dates)
        run.clock.expired(5 * size / model.unit)
        rows = [of_arcs.get(tuple(arc), np.zeros(len(model.dates))) for arc in model.arcs.tolist()]
        prices = np.ldexp(np.concatenate([of_jobs, *rows]), model.shift).clip(
            -model.price_limit, model.price_limit
        )
        self.prices, self.value = np.maximum(prices.astype(np.int64), model.network.floor), -math.inf
        weight = np.append(self.weight, np.full(len(prices) - len(of_jobs), _ARC_WEIGHT / len(model.dates)))
        step = math.ldexp(step, model.shift)
        self.ascent: RAlgorithm | Volume = (
            RAlgorithm(self.prices, step, weight)
            if len(prices) <= _MOST_DILATED
            else Volume(self.prices, _VOLUME_STEP * step, weight)
        )


def _dates(windows: Windows, latest: IntArray) -> IntArray:
    """When precedences are priced: evenly through the working time in which most jobs run."""
    instance, machines = windows.instance, windows.shop.machines
    calendar, first = instance.shop.calendars[0], int(windows.head.min())
    work = sum((instance.processing_time + instance.shop.setups.shortest).tolist()) // machines
    last = max(
        calendar.finish(first, work * 5 // 4 + 1), windows.earliest.max(), instance.costs.last_falls.max()
    )
    low, high = calendar.worked(first), calendar.worked(int(max(min(last, latest.max()), first)))
    parts = min(_DATES_PER_JOB * instance.jobs // machines, _MOST_DATES) + 1
    return np.unique([calendar.resumes(low + (high - low) * part // parts) for part in range(1, parts + 1)])
