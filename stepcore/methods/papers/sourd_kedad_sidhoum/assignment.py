"""The relaxation of section 2.1: each job is cut into operations of unit length, and each takes a slot."""

import numpy as np

from stepcore.errors import UnsupportedProblemError
from stepcore.methods.papers.sourd_kedad_sidhoum._transportation import Transportation
from stepcore.problem import Instance, IntArray
from stepcore.runtime.memory import MEGABYTE
from stepcore.runtime.run import Run

# A limit on (jobs + 1) × slots × the largest cost, under which the kernels' sums fit in 64 bits.
_MOST_TOTAL = 2**54
_BYTES_PER_CELL = 9
# Room for the duals, Σ(t) and the arrays that pricing one job takes.
_SPARE_ROWS = 16


def slot_costs(instance: Instance, job: int) -> tuple[IntArray, int]:
    """The job's cost for each slot under λ*, and its base cost.

    Any p slots in a row and the base cost add up to the job's cost of running in them. λ* makes the p slots
    before the job's cheapest completion free, which for earliness and tardiness gives α⌊(d − t)/p⌋ up to d,
    and β⌈(t − d)/p⌉ after it, for the slot that ends at t.
    """
    length, horizon = int(instance.processing_time[job]), instance.horizon
    lowest, highest = instance.costs.extremes(job, 0, horizon)
    if max(-lowest, highest) * len(instance.costs.pieces[job]) >= 2**60:
        raise _too_costly()
    cost = instance.costs.over(job, np.arange(horizon + 1))
    cheapest, rise = int(cost.argmin()), np.diff(cost)
    slots = np.zeros(horizon, np.int64)
    slots[cheapest:] = _strided_sums(rise[cheapest:], length)
    if cheapest > length:
        slots[: cheapest - length] = -_strided_sums(rise[length:cheapest][::-1], length)[::-1]
    return slots, int(cost[cheapest])


def _strided_sums(values: IntArray, stride: int) -> IntArray:
    padded = np.concatenate([values, np.zeros(-len(values) % stride, np.int64)])
    return padded.reshape(-1, stride).cumsum(axis=0).ravel()[: len(values)]


def _too_costly() -> UnsupportedProblemError:
    return UnsupportedProblemError(
        "the costs are too large for an exact assignment bound; use a coarser unit of time or cost"
    )


class Assignment:
    """The transportation problem of a run's instance, and its latest solution.

    Attributes
    ----------
    value
        A lower bound, in units of 1 / ``scale``. It is LB(λ) if ``solved``.
    """

    def __init__(self, run: Run, finest_scale: int = 1, copies: int = 1) -> None:
        """``copies`` is how many matrices of this size the method will hold."""
        self.run, instance = run, run.instance
        needed = _BYTES_PER_CELL * (copies * instance.jobs + _SPARE_ROWS) * instance.horizon
        if needed > run.bytes_left:
            raise UnsupportedProblemError(
                f"the assignment bound needs {needed / MEGABYTE:,.0f} MB for {instance.jobs:,} jobs and "
                f"{instance.horizon:,} time slots, more than the memory limit leaves"
            )
        self.transportation = Transportation(instance.processing_time, instance.horizon, run.clock)
        self.base_cost = np.zeros(instance.jobs, np.int64)
        self.largest_cost, self.scale, self.value = 1, 1, instance.least_cost
        self.solved = False
        for job in range(instance.jobs):
            if run.clock.expired():
                return
            slots, self.base_cost[job] = slot_costs(instance, job)
            self.transportation.costs[job] = slots
            self.largest_cost = max(self.largest_cost, int(np.abs(slots).max()))
        room = _MOST_TOTAL // ((instance.jobs + 1) * instance.horizon * self.largest_cost)
        if room == 0 or sum(map(abs, self.base_cost.tolist())) > _MOST_TOTAL:
            raise _too_costly()
        self.scale = min(finest_scale, room)
        if self.scale > 1:
            self.transportation.costs[:] *= self.scale
        self.solve()

    def solve(self, constant: int = 0) -> None:
        """Solve from the last duals, and report the bound. ``constant`` is added to the value."""
        instance, transportation = self.run.instance, self.transportation
        # Slots outside a job's window cost more than any exchange of slots between the jobs could save,
        # even once multipliers have doubled the largest cost.
        barred = 4 * (instance.jobs + 1) * self.largest_cost * self.scale
        windows = list(zip(instance.release_date.tolist(), instance.deadline.clip(0).tolist(), strict=True))
        for costs, (release, deadline) in zip(transportation.costs, windows, strict=False):
            costs[:release] = costs[deadline:] = barred
        self.record(transportation, constant)
        if self.solved and instance.has_deadlines:
            for job, costs in enumerate(transportation.costs[:-1]):
                if (costs[transportation.slots_of(job)] == barred).any():
                    self.run.prove_infeasible()
                    return

    def record(self, transportation: Transportation, constant: int = 0) -> None:
        """Solve a problem whose costs are these slots' plus multipliers, and report its bound."""
        self.value = transportation.assign() + self.scale * int(self.base_cost.sum()) + constant
        self.solved = transportation.optimal
        self.run.stats["dual_updates"] = transportation.dual_updates
        self.run.raise_bound(-(-self.value // self.scale))
        if self.solved:
            relaxation = self.value / self.scale
            self.run.stats["relaxation"] = max(relaxation, self.run.stats.get("relaxation", relaxation))
