"""For few jobs, or too many times for a grid: a search over sets of jobs, bounded by the capacity prices."""

import numpy as np

from stepcore.exact.subsets._beam import bytes_per_width
from stepcore.exact.subsets._timed import TimedBeam
from stepcore.methods.ssdp import tuning
from stepcore.problem import Schedule
from stepcore.problem.dominance import Dominance
from stepcore.relaxations.capacity.bound import CapacityBound
from stepcore.runtime.run import Run


def search_sets(run: Run, capacity: CapacityBound, work: float) -> bool:
    """Search with a beam that takes about this much work. False if no wider one would fit in memory."""
    instance, jobs = run.instance, run.instance.jobs
    if jobs > tuning.MOST_BEAM_JOBS:
        return False
    width, widest = int(work / (jobs**2 * (30 + jobs / 4))), max(run.bytes_left // bytes_per_width(jobs), 1)
    if width and not run.done:
        pricing = capacity.pricing(
            np.linspace(0, instance.horizon, tuning.CELLS_PER_JOB * jobs).astype(np.int64)
        )
        beam = TimedBeam(capacity.jobs, Dominance.of(instance).as_bits(), pricing.tabulate())
        cutoff = run.cutoff
        if (ends := beam.run(min(width, widest), cutoff * pricing.scale, run.clock)) is not None:
            run.offer(Schedule.on_one_machine(ends - instance.processing_time), beam.value)
        run.raise_bound(min(beam.value, cutoff + 1, -(-beam.lowest_dropped // pricing.scale)))
        run.count("labels", beam.labels)
    return width < widest
