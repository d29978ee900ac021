"""The two Lagrangean duals: λ of section 2.3, and μ of Appendix A. Both start from λ*.

Multipliers are whole numbers of 1 / ``scale``, so each bound is exact.
"""

import numpy as np

from stepcore.errors import UnsupportedProblemError
from stepcore.methods.papers.sourd_kedad_sidhoum._transportation import Transportation
from stepcore.methods.papers.sourd_kedad_sidhoum.assignment import Assignment
from stepcore.runtime.memory import MEGABYTE

# A cost, a multiplier and two bits.
_BYTES_PER_CELL = 17


class Lambda:
    """An unbroken job has one slot in each residue class of its length. λ prices that, class by class."""

    patience = 10

    def __init__(self, assignment: Assignment) -> None:
        self.assignment, self.lengths = assignment, assignment.run.instance.processing_time.tolist()
        self.firsts = np.cumsum([0, *self.lengths])
        self.exact, self.applied = np.zeros(self.firsts[-1]), np.zeros(self.firsts[-1], np.int64)

    def step(self, rise: float) -> bool:
        """Take Polyak's step towards a value this much higher. Return False if the subgradient is 0."""
        assignment, transportation = self.assignment, self.assignment.transportation
        classes = [
            self.firsts[job] + transportation.slots_of(job) % length
            for job, length in enumerate(self.lengths)
        ]
        excess = np.bincount(np.concatenate(classes), minlength=len(self.exact)) - 1
        if not excess.any():
            return False
        most = assignment.largest_cost * assignment.scale
        self.exact = np.clip(self.exact + rise / float(excess @ excess) * excess, -most, most)
        change = np.trunc(self.exact).astype(np.int64) - self.applied
        self.applied += change
        for costs, own in zip(transportation.costs, np.split(change, self.firsts[1:-1]), strict=False):
            costs += np.tile(own, len(costs) // len(own) + 1)[: len(costs)]
        # Equation (3) makes each job's λ add up to 0. Taking the sum off the value comes to the same.
        assignment.solve(-int(self.applied.sum()))
        return True


class Mu:
    """Prices (10): an operation has slot t exactly if the job's next one has slot t + 1.

    A job's operations no longer cost the same, so each is a row of an ordinary assignment problem. At its
    best, the bound is that of the time-indexed linear program.
    """

    def __init__(self, assignment: Assignment) -> None:
        run, by_job = assignment.run, assignment.transportation
        lengths, horizon = run.instance.processing_time, run.instance.horizon
        if (needed := _BYTES_PER_CELL * int(lengths.sum()) * horizon) > run.bytes_left:
            raise UnsupportedProblemError(
                f"the ascent on mu needs {needed / MEGABYTE:,.0f} MB for {lengths.sum():,} operations and "
                f"{horizon:,} time slots, more than the memory limit leaves; use ascent=lambda"
            )
        job = np.repeat(np.arange(len(lengths)), lengths)
        self.assignment, self.patience = assignment, max(Lambda.patience, len(job))
        self.operations = Transportation(np.ones_like(job), horizon, run.clock)
        np.take(by_job.costs, job, axis=0, out=self.operations.costs[:-1], mode="clip")
        self.operations.duals[:] = by_job.duals[np.append(job, len(lengths))]
        self.followed = np.flatnonzero(job[:-1] == job[1:])
        # Column s is for the next operation in slot s. The paper's idle ends stand in for the first and last.
        self.prices = np.zeros((len(job), horizon + 1), np.int64)
        # At λ* a job's operations are alike, so taking its slots in order is one optimal assignment.
        self.slots = np.concatenate([by_job.slots_of(each) for each in range(len(lengths))])

    def step(self, rise: float) -> bool:
        """Take Polyak's step towards a value this much higher. Return False if the subgradient is 0."""
        assignment, operations = self.assignment, self.operations
        broken = self.followed[self.slots[self.followed] + 1 != self.slots[self.followed + 1]]
        if not len(broken):
            return False
        most = assignment.largest_cost * assignment.scale
        length = min(max(round(rise / (2 * len(broken))), 1), most)
        for columns, sign in ((self.slots[broken] + 1, 1), (self.slots[broken + 1], -1)):
            before = self.prices[broken, columns]
            change = np.clip(before + sign * length, -most, most) - before
            self.prices[broken, columns] += change
            own, following = columns > 0, columns < operations.slots
            operations.costs[broken[own], columns[own] - 1] += change[own]
            operations.costs[broken[following] + 1, columns[following]] -= change[following]
        assignment.record(operations)
        if assignment.solved:
            self.slots = np.concatenate([operations.slots_of(row) for row in range(len(self.slots))])
        return True
