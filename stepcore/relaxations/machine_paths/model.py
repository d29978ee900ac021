"""A shop's paths on a grid of working time. On a coarser grid, lengths and costs are rounded down."""

import math

import numpy as np

from stepcore.dual.fixed_point import REQUIRED, FloatArray
from stepcore.problem import MUST_RUN, NO_DEADLINE, Feature, IntArray
from stepcore.relaxations.machine_paths._network import Network
from stepcore.relaxations.machine_paths._paths import Paths
from stepcore.relaxations.machine_paths.windows import Windows

# With more families than this, each job just pays its shortest set-up.
_MOST_STATES = 128
_FINEST_SHIFT = 16


class PathModel:
    """The relaxation of the schedules that end each job by ``latest``, with ``unit`` ticks to a cell.

    The paths end at ``until``, and later jobs cost their least from then on. Precedences are priced at so
    many ``dates``.

    Attributes
    ----------
    leaves, state, state_of
        The family that each job leaves behind, its state on a path, and the state of each such family.
    on_path
        Jobs that fill no cell stay off the paths, and cost their least.
    shift
        Costs are in fixed point, times ``2**shift`` and rounded down.
    """

    def __init__(self, windows: Windows, latest: IntArray, unit: int, until: int, dates: int) -> None:
        self.windows, self.latest, self.unit, self.head = windows, latest, unit, windows.head
        self.instance = instance = windows.instance
        self.until = until
        setups, twins = instance.shop.setups, windows.shop.twins()
        self.lead, self.leaves = setups.shortest, families_left(windows)
        self.on_path = instance.processing_time + self.lead >= unit
        self.last_end = np.minimum(latest, until)
        pairs = [(i, j) for j, before in enumerate(instance.shop.predecessors) for i in before if dates]
        self.arcs = np.array([pair for pair in pairs if self.on_path[list(pair)].all()], np.int64).reshape(
            -1, 2
        )
        self.dates = np.array([*(self._dates(dates, until) if len(self.arcs) else ()), NO_DEADLINE])

        families, self.state = np.unique(self.leaves, return_inverse=True)
        tracked = len(families) <= _MOST_STATES and self.on_path.all() and (self.lead < setups.longest).any()
        self.tracked = bool(tracked)
        self.one_job_each = bool(tracked and len(families) == instance.jobs)
        self.one_job_each &= not np.isin(setups.initial, families).any()
        if self.one_job_each:
            families, self.state = self.leaves, np.arange(instance.jobs)
        self.state *= tracked
        self.state_of = np.full(max(families.max(), setups.initial.max()) + 1, len(families) * tracked)
        self.state_of[self.leaves] = self.state

        self.bits = (instance.jobs + 1).bit_length()
        self.shift, self.price_limit = self._fixed_point()
        omission = np.where(self.on_path, windows.omission, windows.least)
        if (latest > until).any():
            later = instance.costs.all_extremes(np.full(instance.jobs, until + 1), int(latest.max()))[0]
            omission = np.where(latest > until, np.minimum(omission, later), omission)
        self.omission = np.array([REQUIRED if c == MUST_RUN else self.fixed(c) for c in omission.tolist()])
        paths = {}
        for machine in np.unique(twins).tolist():
            initial = setups.initial[machine]
            changeover = (
                self._changeover(np.append(families, initial)) if tracked else np.zeros((1, 1), np.int64)
            )
            paths[machine] = Paths(self, windows.shop, machine, changeover, self.state_of[initial])
        weight = np.bincount(twins, minlength=len(twins)).astype(np.int32)
        self.network = Network(self, [paths[twin] for twin in twins.tolist()], weight)

    def fixed(self, cost: int) -> int:
        return cost << self.shift if self.shift >= 0 else cost >> -self.shift

    def prices(self, multipliers: FloatArray) -> IntArray:
        """The nearest that the network allows, in fixed point."""
        prices = np.ldexp(multipliers, self.shift).clip(-self.price_limit, self.price_limit)
        return np.maximum(prices.astype(np.int64), self.network.floor)

    def bound(self, value: int) -> int:
        """The least whole cost that a fixed-point value allows."""
        return -(-value >> self.shift) if self.shift >= 0 else value << -self.shift

    def _dates(self, count: int, until: int) -> list[int]:
        """Evenly through the first machine's working time."""
        calendar = self.instance.shop.calendars[0]
        low, high = calendar.worked(int(self.head.min())), calendar.worked(until)
        dates = (calendar.resumes(low + (high - low) * part // (count + 1)) for part in range(1, count + 1))
        return sorted({min(date, until) for date in dates})

    def _changeover(self, families: IntArray) -> IntArray:
        """From each family to each state, the least that a set-up exceeds its shortest by."""
        extra = self.instance.shop.setups.before(np.arange(self.instance.jobs), families[:, None]) - self.lead
        states = range(len(families) - 1)
        return np.column_stack([extra[:, self.state == state].min(axis=1) for state in states]).clip(0)

    def _fixed_point(self) -> tuple[int, int]:
        """The finest scale, and the largest price, at which no sum over the paths can overflow."""
        instance, windows = self.instance, self.windows
        last = max(int(self.latest.max()), 1)
        costs = instance.costs_with(instance.shop.longest).all_extremes(
            np.minimum(windows.earliest, last), last
        )
        finite = [
            *costs,
            windows.least[windows.least != MUST_RUN],
            windows.omission[windows.omission != MUST_RUN],
        ]
        largest = 2 * instance.jobs * max(int(np.abs(np.concatenate(finite)).max()), 1)
        shortest = max(int((instance.processing_time + self.lead).min()) // self.unit, 1)
        visits = windows.shop.machines * int(self.last_end.max() - self.head.min()) // self.unit // shortest
        degree = np.bincount(self.arcs.ravel()).max(initial=0)
        terms = (max(visits, 0) + windows.shop.machines + instance.jobs) * (2 + int(degree) * len(self.dates))
        shift = min(58 - self.bits - (terms * largest).bit_length(), _FINEST_SHIFT)
        return shift, max(int(math.ldexp(largest, shift)), 1)


def families_left(windows: Windows) -> IntArray:
    """The family that each job leaves its machine set up for. Those that no set-up depends on are one."""
    setups = windows.instance.shop.setups
    members = np.bincount(np.append(setups.family, setups.initial))
    alone = (members[setups.family] == 1) & (setups.family >= len(setups.changeover) - 1)
    return np.where(alone | (Feature.SETUPS not in windows.instance.features), len(members), setups.family)


def sizes(windows: Windows, last: int) -> tuple[int, int]:
    """With one tick to a cell: the bytes of the paths, and about the nanoseconds of one sweep."""
    instance, first = windows.instance, int(windows.head.min())
    calendars = [instance.shop.calendars[machine] for machine in np.unique(windows.shop.twins())]
    cells = sum(max(calendar.worked(last) - calendar.worked(first), 1) for calendar in calendars)
    states = len(np.unique(families_left(windows)))
    states = states if states <= _MOST_STATES else 1
    return cells * (11 * instance.jobs + 40 * states), cells * (instance.jobs + 6 * states + states**2) // 2
