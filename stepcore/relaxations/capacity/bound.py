"""A bound for any costs, machines and horizon, from a price on machine time.

Each job picks its cheapest time on its own, that price included. Their totals, less what the machines could
earn, bound every schedule. The price is constant on intervals, whose number doubles from level to level.
"""

import numpy as np

from stepcore.dual.fixed_point import REQUIRED, SUM_LIMIT, FloatArray
from stepcore.heuristics.guide import Guide
from stepcore.heuristics.moves import typical_step
from stepcore.problem import NO_DEADLINE, Instance, IntArray
from stepcore.problem._jobs import Jobs
from stepcore.problem.omission import Omission
from stepcore.relaxations.capacity._master import Master
from stepcore.relaxations.capacity._pricing import Pricing
from stepcore.runtime.run import Run

_FIRST_INTERVALS = 8
# More intervals than this for each job no longer raise the bound, and pricing takes jobs times intervals.
_INTERVALS_PER_JOB, _MOST_CELLS = 4, 40_000_000
# Sweeps between two pricings, which then take about as long as each other.
_SWEEPS = 15
# A level ends once its residuals are below this share of what the last level gained, or after so many rounds.
_SETTLED, _FEWEST_ROUNDS, _MOST_ROUNDS = 0.5, 2, 8
# The penalty, in typical steps, follows whichever residual is larger by this factor.
_IMBALANCE, _PENALTY_CHANGE, _PENALTY_RANGE = 2, 1.4, (0.03, 10)
# Fine enough for a price of a millionth on a horizon of a thousand million.
_FINEST_SCALE = 2**32


class CapacityBound:
    """Each `advance` raises the bound a little, and reports it to the run.

    Attributes
    ----------
    value, residual
        The best bound so far before rounding, and about how much more the present intervals can give.
    """

    def __init__(self, run: Run, jobs: Jobs) -> None:
        instance = run.instance
        self.run, self.jobs, self.machines = run, jobs, min(instance.machines, instance.jobs)
        self.omission = omission = Omission.of(instance)
        self.span = max(
            int(np.where(omission.allowed, omission.after, instance.completion_range()[1]).max()), 1
        )
        self.events = _events(instance, self.span)
        self.ends = jobs.cheapest_ends()
        self.least = jobs.costs_at(self.ends).astype(np.float64)
        # With all jobs at their cheapest, the first overloads would push some prices far too high.
        first = self.ends if run.schedule is None else run.schedule.start + instance.processing_time
        self.master = Master(
            jobs, self.machines, np.where(omission.allowed, omission.cost, np.inf), first, run.seed
        )
        self.edges, self.best_rate = np.array([0, self.span]), np.zeros(1)
        self.value, self.residual = float(self.least.sum()), np.inf
        self.intervals, self._rounds, self._penalty = _FIRST_INTERVALS // 2, 0, 1.0
        self._incomes, self._level_began_at, self._last_gain = np.zeros(1), self.value, np.inf
        self._next_level()
        self._last_gain = np.inf

    @property
    def finest(self) -> bool:
        most = min(_INTERVALS_PER_JOB * self.jobs.count, _MOST_CELLS // self.jobs.count, 2 * self.span)
        return self.intervals >= most

    @property
    def multipliers(self) -> FloatArray:
        return -self.least

    @property
    def _settled(self) -> bool:
        small = self._rounds >= _FEWEST_ROUNDS and self.residual < _SETTLED * self._last_gain
        return small or self._rounds >= _MOST_ROUNDS

    def advance(self) -> None:
        if self._settled and not self.finest:
            self._next_level()
        run, widths, mean_length = self.run, np.diff(self.edges), self.run.instance.processing_time.mean()
        # A narrow interval gets a high penalty for its width, since jobs that just overlap need a high price.
        step = typical_step(self.jobs, self._ends(), int(max(mean_length, widths.mean())))
        penalties = (
            self._penalty * step / self.machines**0.5 * (0.3 * widths.mean() + 0.7 * widths) / mean_length
        )
        self.master.set_rows(self.edges, self._incomes, penalties)
        self.master.sweep(self.ends, _SWEEPS, run.clock)
        self._incomes, self._rounds = self.master.mean_multipliers, self._rounds + 1
        pricing = self._pricing(self.edges, self._incomes / widths)
        if (cheapest := pricing.cheapest(self.ends, run.clock)) is None:
            return
        least, self.ends = cheapest
        total = sum(least.tolist()) - self.machines * pricing.total_income
        run.raise_bound(-(-total // pricing.scale))
        if (value := total / pricing.scale) > self.value:
            self.value, self.least, self.best_rate = value, least / pricing.scale, self._incomes / widths
        self._balance(value)
        run.clock.expired(200_000 + 300 * self.jobs.count)

    def advance_to(self, intervals: float) -> None:
        """Advance until a level of so many intervals has settled."""
        while not self.run.done and not (self._settled and (self.intervals >= intervals or self.finest)):
            self.advance()

    def guide(self) -> Guide:
        return Guide(*self.master.solution(), self.edges, self.best_rate)

    def pricing(self, more_edges: IntArray) -> Pricing:
        """The jobs' subproblems at the best prices, with more edges for a finer table."""
        edges = np.union1d(self.edges, more_edges)
        return self._pricing(
            edges, np.append(self.best_rate, 0)[np.searchsorted(self.edges, edges[:-1], "right") - 1]
        )

    def windows(self) -> tuple[IntArray, IntArray]:
        """Each job's first and last completion time in any schedule that beats the run's."""
        run, pricing = self.run, self._pricing(self.edges, self.best_rate)
        if (cheapest := pricing.cheapest(self.ends, run.clock)) is None:
            return run.instance.completion_range()
        value = sum(cheapest[0].tolist()) - self.machines * pricing.total_income
        return pricing.windows(cheapest[0] + min(max(run.cutoff * pricing.scale - value, -1), SUM_LIMIT))

    def _ends(self) -> IntArray:
        ends = self.master.solution()[0][:, 0]
        return np.where(ends > 0, ends, self.omission.after)

    def _next_level(self) -> None:
        """Half of the edges are evenly spaced, and half are the ends of the tightest windows."""
        self.intervals, half = 2 * self.intervals, self.intervals
        even = np.linspace(0, self.span, half + 1)[:-1].astype(np.int64)
        edges = np.union1d(self.edges, np.append(even, self.events[:half]))
        within = np.searchsorted(self.edges, edges[:-1], "right") - 1
        self._incomes = (self._incomes / np.diff(self.edges))[within] * np.diff(edges)
        self.edges, self.best_rate, self._rounds = edges, self.best_rate[within], 0
        self._last_gain, self._level_began_at = self.value - self._level_began_at, self.value

    def _balance(self, value: float) -> None:
        """A high penalty removes overloads sooner, and a low one keeps jobs nearer their cheapest times."""
        lagrangean, overloads = self.master.residuals()
        regret = lagrangean - value
        self.residual = max(regret, 0) + overloads
        if overloads > _IMBALANCE * regret:
            self._penalty = min(self._penalty * _PENALTY_CHANGE, _PENALTY_RANGE[1])
        elif regret > _IMBALANCE * overloads:
            self._penalty = max(self._penalty / _PENALTY_CHANGE, _PENALTY_RANGE[0])

    def _pricing(self, edges: IntArray, rate: FloatArray) -> Pricing:
        """Any rates give a valid bound, so those that could overflow are scaled down."""
        instance, omission = self.run.instance, self.omission
        # Every job may pay the whole price.
        prices = float(rate @ np.diff(edges)) * (instance.jobs + 1)
        costs = (
            float(np.abs(self.least).sum())
            + abs(instance.least_cost)
            + instance.most_cost
            - instance.least_cost
        )
        room = SUM_LIMIT / (prices + costs + 1)
        scale = min(max(int(room), 1), _FINEST_SCALE)
        whole = np.append(rate * min(scale, room), 0).astype(np.int64)
        omitted = np.where(omission.allowed, omission.cost * omission.allowed * scale, REQUIRED)
        return Pricing(self.jobs, scale, np.append(edges, NO_DEADLINE), whole, omitted)


def _events(instance: Instance, span: int) -> IntArray:
    """The release dates, due dates and deadlines within the span, those of the tightest windows first."""
    costs = instance.costs
    job = np.append(np.repeat(np.arange(instance.jobs), np.diff(costs.first)), np.arange(instance.jobs))
    closes = np.append(np.where(costs.after > 0, costs.after, NO_DEADLINE), instance.deadline)
    opens = instance.release_date[job]
    order = np.argsort((closes - opens) / instance.processing_time[job], kind="stable")
    times = np.column_stack([closes[order], opens[order]]).ravel()
    times = times[(times > 0) & (times < span)]
    return times[np.sort(np.unique(times, return_index=True)[1])]
