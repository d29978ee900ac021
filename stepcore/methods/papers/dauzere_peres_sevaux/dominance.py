"""The jobs that some optimal schedule leaves late, by the rules of section 4."""

import numpy as np

from stepcore.problem import Instance, IntArray
from stepcore.runtime.run import Run


def contenders(instance: Instance) -> IntArray:
    """The jobs that can be on time, and gain by it."""
    fits = instance.release_date + instance.processing_time <= instance.due_date
    return np.flatnonzero(fits & (instance.weight > 0))


def undominated(run: Run, jobs: IntArray) -> IntArray:
    """Drop each job that excludes another which weighs at least as much and can always take its place.

    This is the paper's second rule, of which the first is a special case.
    """
    instance = run.instance
    length, due, weight = instance.processing_time[jobs], instance.due_date[jobs], instance.weight[jobs]
    first_end, last_start = instance.release_date[jobs] + length, due - length
    alive = np.ones(len(jobs), np.bool_)
    for job in range(len(jobs)):
        if run.done:
            break
        exclusive = (first_end[job] > last_start) & (first_end > last_start[job])
        replaces = (first_end <= first_end[job]) & (length <= length[job]) & (last_start >= last_start[job])
        # Only survivors dominate, or twins would remove each other.
        alive[job] = False
        alive[job] = not (alive & exclusive & replaces & (weight >= weight[job])).any()
    return jobs[alive]
