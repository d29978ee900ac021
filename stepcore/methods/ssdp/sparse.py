"""Few jobs, or a horizon too long for a table: a search over sets of jobs."""

import numpy as np

from stepcore.methods.ssdp._outlook import Outlook
from stepcore.methods.ssdp._subsets import SubsetSearch, bytes_per_width
from stepcore.problem import Schedule
from stepcore.search._jobs import Jobs
from stepcore.search.run import Run, Stop


def search_sets(run: Run, jobs: Jobs) -> None:
    instance = run.instance
    edges = np.unique(np.linspace(0, instance.horizon, 64).astype(np.int64))
    outlook = Outlook(jobs, 1, np.append(edges, instance.horizon + 1), np.zeros(len(edges), np.int64))
    width = 256
    while not run.done:
        if width * bytes_per_width(instance.jobs) > run.bytes_left:
            run.halt(Stop.MEMORY_LIMIT)
            return
        search = SubsetSearch(jobs, outlook, width, run.cutoff * outlook.scale)
        if (ends := search.run(run.clock)) is not None:
            run.offer(Schedule.on_one_machine(ends - instance.processing_time))
        run.rule_out((search.lowest_dropped - 1) // outlook.scale)
        width *= 4
