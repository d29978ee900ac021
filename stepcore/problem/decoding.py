"""From a list of jobs to the schedule that starts each as early as it can."""

from collections.abc import Iterable
from heapq import heapreplace

import numpy as np

from stepcore.errors import ScheduleError
from stepcore.problem.instance import Instance
from stepcore.problem.schedule import REJECTED, Schedule


def left_shifted(
    instance: Instance, sequence: Iterable[int], machines: Iterable[int] | None = None
) -> Schedule:
    """Start each job of the sequence as early as it can, after the earlier ones on its machine.

    ``machines`` has one for each entry of the sequence. By default a job takes the machine that ends it
    first. In a shop, jobs that are not listed are rejected, and predecessors must be listed first.
    Deadlines are not checked.
    """
    jobs = sequence.tolist() if isinstance(sequence, np.ndarray) else list(sequence)
    if instance.is_shop or machines is not None:
        return _in_shop(instance, jobs, None if machines is None else list(machines))
    lengths, releases = instance.processing_time.tolist(), instance.release_date.tolist()
    starts, chosen = [-1] * instance.jobs, [0] * instance.jobs
    free = [(0, machine) for machine in range(min(instance.machines, instance.jobs))]
    for job in jobs:
        time, machine = free[0]
        starts[job], chosen[job] = max(time, releases[job]), machine
        heapreplace(free, (starts[job] + lengths[job], machine))
    return Schedule(np.array(starts, dtype=np.int64), np.array(chosen, dtype=np.int64))


def _in_shop(instance: Instance, jobs: list[int], machines: list[int] | None) -> Schedule:
    shop, releases = instance.shop, instance.release_date.tolist()
    starts, ends, chosen = [0] * instance.jobs, [0] * instance.jobs, [REJECTED] * instance.jobs
    free, family = [0] * instance.machines, shop.setups.initial.copy()
    for place, job in enumerate(jobs):
        ready = max([releases[job], *(ends[other] for other in shop.predecessors[job])])
        lengths, setups = shop.lengths[job].tolist(), shop.setups.before(job, family).tolist()
        options = []
        for machine in range(instance.machines) if machines is None else machines[place : place + 1]:
            calendar, work = shop.calendars[machine], setups[machine] + lengths[machine]
            begin = calendar.earliest(max(ready, free[machine]), work, pause=shop.pause[job])
            if lengths[machine] and begin is not None:
                start = calendar.resumes(calendar.worked(begin) + setups[machine])
                options.append((calendar.finish(begin, work), machine, start))
        if not options:
            raise ScheduleError(f"job {instance.names[job]!r} fits on no machine at its place in the list")
        ends[job], chosen[job], starts[job] = min(options)
        free[chosen[job]], family[chosen[job]] = ends[job], shop.setups.family[job]
    return Schedule(np.array(starts, dtype=np.int64), np.array(chosen, dtype=np.int64))
