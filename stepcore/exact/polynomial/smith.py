"""Smith's rule, for linear costs on one machine."""

from itertools import accumulate

import numpy as np

from stepcore.runtime.run import Run

# Two ratios of numbers below 2**53 that differ do so within this many binary places.
_RATIO_BITS = 107


def settle_by_smiths_rule(run: Run) -> None:
    """If every cost is linear, the order of falling slope per unit of length is optimal."""
    instance, costs = run.instance, run.instance.costs
    if instance.features or not costs.regular:
        return
    last = costs.first[1:] - 1
    if (costs.after[last] > instance.processing_time).any():
        return
    lengths = instance.processing_time.tolist()
    for job in np.flatnonzero(costs.after[last] == instance.processing_time).tolist():
        if costs.at(job, lengths[job]) != costs.pieces[job][-1].value:
            return
    slopes = costs.slope[last].tolist()
    order = sorted(range(instance.jobs), key=lambda job: -((slopes[job] << _RATIO_BITS) // lengths[job]))
    ends = accumulate(lengths[job] for job in order)
    value = sum(costs.pieces[job][-1].at(end) for job, end in zip(order, ends, strict=True))
    run.offer_sequence(order, value)
    run.raise_bound(value)
