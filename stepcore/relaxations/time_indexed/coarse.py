"""A relaxation that counts time in a larger unit, for a horizon on which no exact search fits."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stepcore.errors import InputError
from stepcore.heuristics.schedules import descend, near
from stepcore.problem import NO_DEADLINE, Instance, IntArray, Piece, Schedule
from stepcore.runtime._clock import Clock
from stepcore.runtime.memory import MEGABYTE
from stepcore.runtime.run import Progress, Run

# Costs are divided down to this range, which leaves room for prices in fixed point.
_COST_RANGE = 2**36


def solve_coarse(run: Run, unit: int, search: Callable[[Run], object], seconds: float = math.inf) -> None:
    """Search the coarse instance. Its bounds hold for the run, and its best order is a good one."""
    instance = run.instance
    try:
        coarse = Coarsening.of(instance, unit)
    except InputError:  # Rounding took a cost past its limit.
        return

    def follow(progress: Progress) -> None:
        if inner.infeasible:
            run.prove_infeasible()
        elif progress.lower_bound is not None:
            run.rule_out(coarse.bound(progress.lower_bound) - 1)

    inner = Run(
        coarse.instance, memory_limit=run.memory_limit_bytes / MEGABYTE, seed=run.seed, on_progress=follow
    )
    inner.clock = Clock(min(seconds, run.seconds_left), lambda: inner.halt(run.stop) if run.done else None)
    inner.raise_bound(coarse.instance.least_cost)
    search(inner)
    run.stats["time_unit"] = unit
    if inner.schedule is not None:
        starts = instance.release_date if run.schedule is None else run.schedule.start
        descend(run, near(instance, coarse.ends(inner.schedule, starts + instance.processing_time)))


@dataclass(frozen=True)
class Coarsening:
    """Starts and lengths are rounded down to cells of ``unit`` ticks, so every schedule stays feasible.

    A job costs the least that it could, had it started anywhere in its cell. Those shorter than a cell are
    left out, at their least cost. ``kept`` are the others.
    """

    original: Instance
    instance: Instance
    unit: int
    kept: IntArray
    cost_unit: int
    left_out_cost: int

    @classmethod
    def of(cls, original: Instance, unit: int) -> "Coarsening":
        lengths, releases = original.processing_time, original.release_date
        kept = np.flatnonzero(lengths >= unit)
        cost_unit = (original.most_cost - original.least_cost) // _COST_RANGE + 1
        last_starts = (original.deadline - lengths)[kept] // unit
        instance = Instance(
            lengths[kept] // unit,
            release_date=releases[kept] // unit,
            deadline=[
                None if original.deadline[job] == NO_DEADLINE else start + lengths[job] // unit
                for job, start in zip(kept, last_starts, strict=True)
            ],
            machines=original.machines,
            pieces=[_pieces(original, job, unit, cost_unit) for job in kept.tolist()],
        )
        left_out_cost = sum(
            original.costs.extremes(job, int(releases[job] + lengths[job]), original.horizon)[0]
            for job in np.flatnonzero(lengths < unit).tolist()
        )
        return cls(original, instance, unit, kept, cost_unit, left_out_cost)

    def bound(self, coarse_bound: int) -> int:
        return coarse_bound * self.cost_unit + self.left_out_cost

    def ends(self, coarse: Schedule, others: IntArray) -> IntArray:
        """Completion times near those of a coarse schedule. The jobs left out get theirs from ``others``."""
        ends = others.copy()
        ends[self.kept] = coarse.start * self.unit + self.original.processing_time[self.kept]
        return ends


def _pieces(original: Instance, job: int, unit: int, cost_unit: int) -> list[Piece]:
    """A cell that holds a kink gets a piece of its own. Between those cells the least cost is linear."""
    costs, length = original.costs, int(original.processing_time[job])
    rest = length % unit

    def least(cell: int) -> int:
        return costs.extremes(job, cell * unit + rest, (cell + 1) * unit + rest - 1)[0]

    first = int(original.release_date[job]) // unit + length // unit
    kinks = sorted({first} | {max((piece.after - rest) // unit, first) for piece in costs.pieces[job]})
    pieces = [Piece(0, least(first) // cost_unit)]
    for cell, following in zip(kinks, [*kinks[1:], NO_DEADLINE], strict=True):
        pieces.append(Piece(cell - 1, least(cell) // cost_unit))
        if following > cell + 1:
            slope = least(cell + 2) - least(cell + 1) if following > cell + 2 else 0
            pieces.append(Piece(cell, least(cell + 1) // cost_unit - slope // cost_unit, slope // cost_unit))
    return pieces
