"""The time-indexed model of Sousa and Wolsey with every completion time, and its linear relaxation."""

import numpy as np

from stepcore.methods.time_indexed.model import TimeIndexed
from stepcore.problem import Instance, IntArray
from stepcore.search.run import Run


def solve_lp(run: Run) -> None:
    model = TimeIndexed.within(run, *completion_range(run.instance), integer=False)
    # The flow is so degenerate that the simplex method takes ten times as long.
    solution = model.program(run, solver="ipm", run_crossover="off", presolve="off").report_lp()
    if solution.optimal:
        run.multipliers = -solution.dual[: run.instance.jobs]


def solve_mip(run: Run) -> None:
    TimeIndexed.within(run, *completion_range(run.instance), integer=True).solve_mip(run, mip_lp_solver="ipm")


def completion_range(instance: Instance) -> tuple[IntArray, IntArray]:
    """Each job's first and last completion time in some optimal schedule."""
    lengths = instance.processing_time
    total = int(lengths.sum())
    # Once waiting gains nothing, a job starts at the latest when the others fill every machine until then.
    latest = instance.horizon - total + (total - lengths) // instance.machines + lengths
    return instance.release_date + lengths, np.minimum(latest, instance.deadline)
