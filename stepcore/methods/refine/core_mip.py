"""Schedules for a small core with deadlines, from HiGHS. Nothing that it proves is used.

Where jobs cannot be left out, a graph that is cut down to a budget seldom holds a schedule at all.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from stepcore.dual.fixed_point import REQUIRED, FloatArray
from stepcore.errors import UnsupportedProblemError
from stepcore.lp.program import Columns, Program, require_room
from stepcore.methods.refine import tuning
from stepcore.problem import IntArray
from stepcore.relaxations.dominant_order.selection import Selection
from stepcore.runtime.run import Run


def offer_mip_schedules(
    run: Run, core: Selection, share: FloatArray, offer: Callable[[IntArray], object]
) -> None:
    """``share`` is the LP's solution, and ``offer`` gets the occurrences of each better solution."""
    occurrences, required = core.occurrences, core.omission == REQUIRED
    spare = occurrences.deadline - np.cumsum(share * occurrences.length)
    last_of_deadline = np.diff(occurrences.deadline, append=-1) != 0
    ends = np.flatnonzero(last_of_deadline & (spare < tuning.NEAR_LENGTHS * occurrences.length.mean()))
    # HiGHS cannot pause, so the others get its share of the work first.
    if run.clock.expired(tuning.MIP_WORK_PER_COLUMN * len(occurrences)):
        return
    every = np.arange(len(occurrences))
    try:
        nonzeros = tuning.MIP_GROWTH * int(ends.sum() + len(every))
        require_room(
            run, "core", tuning.MIP_GROWTH * len(every), core.jobs + len(ends), nonzeros, integer=True
        )
    except UnsupportedProblemError:
        return
    row, column = np.nonzero(every <= ends[:, None])
    columns = Columns.of(
        occurrences.cost - np.where(required, 0, core.omission)[occurrences.job],
        (occurrences.job, every, 1),
        (core.jobs + row, column, occurrences.length[column]),
    )
    lower, upper = np.append(required, 0 * ends), np.append(np.ones(core.jobs), occurrences.deadline[ends])
    with suppress(UnsupportedProblemError):  # Past HiGHS's range, the graphs must do without it.
        program = Program(run.aside(), columns, lower, upper, mip_max_nodes=tuning.MOST_MIP_NODES)
        program.solve_mip(lambda chosen: offer(np.flatnonzero(chosen)), proof=False)
