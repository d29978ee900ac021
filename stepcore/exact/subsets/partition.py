"""Few jobs with regular costs, on any horizon: solve each set on one machine, then share the jobs out."""

import math

import numpy as np

from stepcore.exact.subsets._partition import NO_SCHEDULE, OneMachine, best_share, with_another_machine
from stepcore.heuristics.construction import near
from stepcore.runtime.run import Run

_MOST_JOBS = 24
_MOST_WORK = 2e10
_LABEL_BYTES = 16
_LABELS_PER_SET = 64


def work(run: Run) -> float:
    """About how many nanoseconds `solve_by_sets` takes, or infinity if it does not apply."""
    instance = run.instance
    if instance.jobs > _MOST_JOBS or not instance.costs.regular or _most_labels(run) < 2**instance.jobs:
        return math.inf
    middle_machines = max(min(instance.machines, instance.jobs) - 2, 0)
    total = (20 if instance.has_release_dates else 5) * instance.jobs * 2**instance.jobs
    total += middle_machines * 3 ** (instance.jobs - 1)
    return total if total <= _MOST_WORK else math.inf


def solve_by_sets(run: Run) -> None:
    """Prove the optimum, unless time or memory runs out."""
    instance, machines = run.instance, min(run.instance.machines, run.instance.jobs)
    earliest = (instance.release_date + instance.processing_time).tolist()
    least = np.array([instance.costs.at(job, end) for job, end in enumerate(earliest)], np.int64)
    one_machine = OneMachine(instance, least, run.cutoff - instance.least_cost, _most_labels(run))
    if (alone := one_machine.costs(run.clock)) is None:
        return
    fewer = [alone][: machines - 1]
    while len(fewer) < machines - 1:
        if (costs := with_another_machine(alone, fewer[-1], run.clock)) is None:
            return
        fewer.append(costs)

    left, parts = len(alone) - 1, []
    for others in reversed(fewer):
        parts.append(best_share(alone, others, left)[1])
        left ^= parts[-1]
    parts.append(left)
    if all(alone[part] < NO_SCHEDULE for part in parts):
        ends = dict(pair for part in parts for pair in one_machine.ends(part))
        run.offer(near(instance, np.array([ends[job] for job in range(instance.jobs)])))
    run.rule_out(run.cutoff)


def _most_labels(run: Run) -> int:
    """Pages that are never written cost no memory, so this may be generous."""
    sets = 2**run.instance.jobs
    tables = 8 * sets * (min(run.instance.machines, run.instance.jobs) + 1)
    return min(_LABELS_PER_SET * sets + 2**16, (run.bytes_left // 2 - tables) // _LABEL_BYTES)
