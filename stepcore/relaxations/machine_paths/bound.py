"""Raises the prices of the machines' paths, on ever finer grids."""

import math

import numpy as np

from stepcore.dual._r_algorithm import RAlgorithm
from stepcore.dual._volume import Volume
from stepcore.dual.adam import Adam
from stepcore.dual.fixed_point import FloatArray
from stepcore.problem import MUST_RUN, Feature, IntArray, job_costs, job_times
from stepcore.relaxations.machine_paths.model import PathModel, sizes
from stepcore.relaxations.machine_paths.windows import Windows
from stepcore.runtime.run import Run

# The longest that a sweep may take, in nanoseconds, and how much finer each grid is than the last.
_LONGEST_SWEEP, _FINER = 50_000_000, 4
# The cells of a mean job on the first grid. With fewer, a sweep is hardly faster.
_FIRST_CELLS = 24
# Rounded set-ups give poor prices, so a shop that has any begins on the finest grid if its sweeps are short.
_QUICK_SWEEP = 30_000_000
# The r-algorithm converges further than the volume algorithm, but its steps take quadratic time.
_MOST_DILATED = 300
_PASSES_PER_JOB, _MOST_PASSES, _ADAM_ROUNDS, _REPORTS = 3, 150, 3, 5
# A round that closes less than this share of the gap ends an ascent.
_STALLED = 0.02
_DATES_PER_JOB, _MOST_DATES, _ARC_WEIGHT = 3, 60, 4
# First prices for a job of mean length, in the mean cost of leaving one out.
_SHARES = (0.03, 0.1, 0.2, 0.4, 0.8)
# First steps, as shares of the mean price.
_VOLUME_STEP, _DILATED_STEP, _ADAM_STEP = 0.05, 0.1, 0.1


class PathBound:
    """``model`` is the present relaxation, and ``value`` its best, at ``prices``."""

    value: float
    prices: IntArray
    stalled: bool
    round_work: float
    ascent: Adam | RAlgorithm | Volume

    def __init__(self, run: Run, windows: Windows) -> None:
        self.run, self.windows, instance = run, windows, run.instance
        work = instance.processing_time + instance.shop.setups.shortest
        self.until, self.weight, self.rounds = _busy_until(windows), work / work.mean(), 0
        multipliers = _first_multipliers(run, windows)
        unit = int(work.mean() / _FIRST_CELLS)
        if Feature.SETUPS in instance.features and sizes(windows, self.until)[1] <= _QUICK_SWEEP:
            unit = 1
        # Where jobs can be left out, one price for time explains more than the schedule does.
        saved = (windows.omission - windows.least)[windows.omission != MUST_RUN]
        levels = [share * saved.mean() for share in _SHARES if saved.any()]
        self._start(unit, 0, [multipliers, *(-windows.least - each * self.weight for each in levels)], {})

    @property
    def finest(self) -> bool:
        return self.model.unit <= self._finest_unit and self._dates == self._most_dates

    @property
    def multipliers(self) -> FloatArray:
        return np.ldexp(self.prices[: self.run.instance.jobs], -self.model.shift)

    @property
    def _most_dates(self) -> int:
        instance = self.run.instance
        dates = min(_DATES_PER_JOB * instance.jobs, _MOST_DATES)
        return dates * (Feature.PRECEDENCES in instance.features)

    def ascend(self) -> None:
        """One round of ascent, which leaves the network solved at the prices for a search."""
        run, model, instance = self.run, self.model, self.run.instance
        passes = min(_PASSES_PER_JOB * instance.jobs + 20, _MOST_PASSES)
        passes *= _ADAM_ROUNDS if isinstance(self.ascent, Adam) else 1
        before, goal, began = self.value, model.fixed(run.cutoff), run.clock.work
        if isinstance(self.ascent, RAlgorithm):
            # The sooner the run hears of a close bound, the sooner its other workers yield.
            for part in np.diff(np.linspace(0, passes, _REPORTS + 1).astype(int)).tolist():
                if not run.done:
                    resume = self.value > -math.inf
                    self._note(self.ascent.run(model.network, part, goal, run.clock, resume))
        else:
            self._note(self.ascent.run(model.network, passes, goal, run.clock))
        self.stalled = self.value - before <= _STALLED * max(min(goal - self.value, abs(self.value)), 0)
        self.round_work, self.rounds = run.clock.work - began, self.rounds + 1
        prices = self.prices
        if instance.least_cost == instance.most_cost:
            # Only feasibility is at stake, and the best prices are 0. These measure the time that is wasted.
            prices = np.zeros_like(prices)
            prices[: instance.jobs] = -self.weight * (model.price_limit / self.weight.max())
        model.network.evaluate(np.maximum(prices, model.network.floor))

    def refine(self) -> None:
        """Go on to a finer grid, and price the precedences."""
        model, jobs = self.model, self.run.instance.jobs
        of_jobs, of_arcs = np.split(np.ldexp(self.prices, -model.shift), [jobs])
        by_arc = dict(
            zip(map(tuple, model.arcs.tolist()), of_arcs.reshape(-1, len(model.dates)), strict=True)
        )
        unit = model.unit // _FINER if model.unit > 2 * _FINER else 1
        self._start(unit, self._most_dates, [of_jobs], by_arc)

    def _note(self, value: int) -> None:
        if value > self.value:
            self.value, self.prices = value, self.ascent.prices.copy()
            self.run.raise_bound(min(self.model.bound(value), self._complete_to + 1))

    def _start(
        self, unit: int, dates: int, guesses: list[FloatArray], of_arcs: dict[tuple[int, ...], FloatArray]
    ) -> None:
        run, self._dates, self.stalled, self.round_work = self.run, dates, False, 0.0
        self._complete_to = run.cutoff
        latest = self.windows.latest(self._complete_to)
        size, sweep = sizes(self.windows, min(self.until, int(latest.max())))
        self._finest_unit = max(1, -(-size // max(run.bytes_left // 4, 2**20)), -(-sweep // _LONGEST_SWEEP))
        self.model = model = PathModel(self.windows, latest, max(unit, self._finest_unit), self.until, dates)
        run.clock.expired(3 * size / model.unit)
        rows = [of_arcs.get(tuple(arc), np.zeros(len(model.dates))) for arc in model.arcs.tolist()]

        def prices(of_jobs: FloatArray) -> IntArray:
            return model.prices(np.concatenate([of_jobs, *rows]))

        # A sweep also tells the ascent how much work one takes.
        of_jobs = max(guesses, key=lambda each: model.network.evaluate(prices(each))[0])
        self.prices, self.value = prices(of_jobs), -math.inf
        weight = np.append(
            self.weight, np.full(len(self.prices) - len(of_jobs), _ARC_WEIGHT / len(model.dates))
        )
        step = math.ldexp(max(float(np.abs(of_jobs + self.windows.least).mean()), 1), model.shift)
        if len(model.arcs):
            self.ascent = Adam(self.prices, _ADAM_STEP * step, weight)
        elif self.finest and len(self.prices) <= _MOST_DILATED:
            self.ascent = RAlgorithm(self.prices, _DILATED_STEP * step, weight)
        else:
            self.ascent = Volume(self.prices, _VOLUME_STEP * step, weight)


def _first_multipliers(run: Run, windows: Windows) -> FloatArray:
    """Each job's cost in the best schedule, and what its length costs the jobs that end later."""
    instance, schedule = run.instance, run.schedule
    if schedule is None:
        return -1.0 * windows.least - instance.processing_time / instance.processing_time.mean()
    ends, lengths = job_times(instance, schedule).end, instance.processing_time
    costs = np.array(job_costs(instance, schedule), float)
    sooner = instance.costs.at_each(np.maximum(ends - int(lengths.mean()), windows.earliest))
    rates = (costs - sooner).clip(0).astype(float) * (ends > 0) / lengths.mean() / windows.shop.machines
    later = np.empty(instance.jobs)
    later[np.argsort(-ends)] = rates[np.argsort(-ends)].cumsum()
    return -costs - later * lengths


def _busy_until(windows: Windows) -> int:
    """A time by which a good schedule has probably ended."""
    instance, shop = windows.instance, windows.instance.shop
    works = (shop.shortest + shop.longest + shop.setups.shortest + shop.setups.longest) // 2
    work = sum((works + works * ~shop.pause // 3).tolist()) // windows.shop.machines + 1
    first, waits = int(windows.head.min()), int(max(windows.earliest.max(), instance.costs.last_falls.max()))
    ends = [max(each.finish(first, work), waits) for each in set(shop.calendars)]
    return min(
        shop.calendars[0].finish(sum(ends) // len(ends), work // 5 + int(works.max())), instance.horizon
    )
