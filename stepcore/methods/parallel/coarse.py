"""A relaxation that counts time in a larger unit, for a horizon on which no exact search fits.

Round each start and each length down to the unit. Jobs still do not overlap, and one that completed at C now
does so at most two units earlier. It is charged no more than it can have cost there.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from stepcore.errors import InputError
from stepcore.methods.parallel.schedules import near, offer
from stepcore.problem import NO_DEADLINE, Instance, IntArray, Objective, Piece
from stepcore.search.run import Progress, Run


def relaxed(instance: Instance, unit: int) -> tuple[Instance, IntArray] | None:
    """The relaxation and its jobs, which are those at least one unit long. ``None`` if there is none."""
    jobs = np.flatnonzero(instance.processing_time >= unit)
    columns: dict[str, Any]
    if instance.costs.regular:
        pieces = (instance.costs.pieces[job] for job in jobs)
        columns = {"pieces": [[_on_grid(piece, unit) for piece in job] for job in pieces]}
    elif instance.objective is Objective.EARLINESS_TARDINESS:
        columns = {
            "due_from": (instance.due_from[jobs] + 2) // unit - 2,
            "due_date": -(-instance.due_date[jobs] // unit),
            "weight": [unit * each for each in instance.weight[jobs].tolist()],
            "earliness_weight": [unit * each for each in instance.earliness_weight[jobs].tolist()],
        }
    else:
        return None
    try:
        return Instance(
            instance.processing_time[jobs] // unit,
            release_date=instance.release_date[jobs] // unit,
            deadline=[
                None if end == NO_DEADLINE else end // unit for end in instance.deadline[jobs].tolist()
            ],
            machines=instance.machines,
            **columns,
        ), jobs
    except InputError:  # A piece extended back to the grid may pass the limit on costs.
        return None


def solve_relaxed(run: Run, unit: int, search: Callable[[Run], object]) -> None:
    """Search the relaxation. Its bounds hold for the run, and its schedules suggest the run's."""
    instance = run.instance
    if (relaxation := relaxed(instance, unit)) is None:
        return
    coarse, jobs = relaxation
    earliest = instance.release_date + instance.processing_time
    too_short = np.setdiff1d(np.arange(instance.jobs), jobs).tolist()
    offset = sum(instance.costs.extremes(job, int(earliest[job]), instance.horizon)[0] for job in too_short)
    followed = None

    def follow(progress: Progress) -> None:
        nonlocal followed
        if inner.infeasible:
            run.prove_infeasible()
        elif progress.lower_bound is not None:
            run.raise_bound(progress.lower_bound + offset)
        if inner.schedule is not None and inner.schedule is not followed:
            followed = inner.schedule
            ends = earliest.copy() if run.schedule is None else run.schedule.start + instance.processing_time
            ends[jobs] = followed.start * unit + instance.processing_time[jobs]
            offer(run, near(instance, ends))

    inner = Run(coarse, seed=run.seed, on_progress=follow)
    inner.clock, inner.memory_limit_bytes = run.clock, run.memory_limit_bytes
    inner.raise_bound(coarse.least_cost)
    search(inner)
    run.stats["time_unit"] = unit


def _on_grid(piece: Piece, unit: int) -> Piece:
    return Piece(piece.after // unit, piece.at(piece.after // unit * unit), piece.slope * unit)
