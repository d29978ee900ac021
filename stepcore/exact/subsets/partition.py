"""Few jobs, on any horizon: solve each set on one machine, then share the jobs out."""

import math

import numpy as np

from stepcore.dual._relaxation import NO_SOLUTION
from stepcore.exact.subsets._beam import bytes_per_width
from stepcore.exact.subsets._partition import best_share, with_another_machine
from stepcore.exact.subsets._timed import TimedBeam
from stepcore.heuristics.construction import near
from stepcore.problem import MAX_COST, Instance, IntArray
from stepcore.problem._jobs import Jobs
from stepcore.problem.blocks import parts
from stepcore.runtime.run import Run

_MOST_JOBS, _MOST_WORK = 22, 3e10
# Memory is reserved for this many labels a set, but pages that are never written cost none.
_LABELS_PER_SET = 16


def work(run: Run) -> float:
    """About how many nanoseconds `solve_by_sets` takes, or infinity if it does not apply."""
    instance = run.instance
    if instance.jobs > _MOST_JOBS:
        return math.inf
    labels = (
        (1 if instance.costs.regular else 10) * (3 if instance.has_release_dates else 1) * 2**instance.jobs
    )
    middle_machines = max(min(instance.machines, instance.jobs) - 2, 0)
    total = 40 * instance.jobs * labels + middle_machines * 3 ** (instance.jobs - 1)
    return total if total <= _MOST_WORK else math.inf


def solve_by_sets(run: Run) -> None:
    """Prove the optimum, unless time or memory runs out."""
    instance, machines = run.instance, min(run.instance.machines, run.instance.jobs)
    if 8 * (machines + 1) * 2**instance.jobs > run.bytes_left // 2:
        return
    by_others = np.full(2**instance.jobs, NO_SOLUTION)
    by_others[-1] = 0
    if not _every_set(run, instance, cutoff := run.cutoff, by_others)[0]:
        return
    alone = by_others[::-1].copy()
    fewer = [alone][: machines - 1]
    while len(fewer) < machines - 1:
        if (costs := with_another_machine(alone, fewer[-1], run.clock)) is None:
            return
        fewer.append(costs)

    left, masks = len(alone) - 1, []
    for others in reversed(fewer):
        masks.append(best_share(alone, others, left)[1])
        left ^= masks[-1]
    masks.append(left)
    if (value := sum(alone[masks].tolist())) <= cutoff:
        ends = np.zeros(instance.jobs, np.int64)
        shares = [np.flatnonzero(mask >> np.arange(instance.jobs) & 1) for mask in masks if mask]
        for share, part in zip(shares, parts(instance, shares), strict=True):
            complete, found = _every_set(run, part, MAX_COST)
            if not complete or found is None:
                return
            ends[share] = found
        run.offer(near(instance, ends), value)
    run.raise_bound(min(value, cutoff + 1))


def _every_set(
    run: Run, instance: Instance, limit: int, cheapest: IntArray | None = None
) -> tuple[bool, IntArray | None]:
    """Whether no set within the limit was lost, and the best ends of all the jobs on one machine."""
    count = instance.jobs
    width = min(_LABELS_PER_SET * 2**count // count + 64, run.bytes_left // 2 // bytes_per_width(count))
    beam = TimedBeam(Jobs(instance), np.zeros((count, 1), np.uint64))
    ends = beam.run(max(width, 1), limit, run.clock, cheapest)
    return beam.lowest_dropped == NO_SOLUTION, ends
