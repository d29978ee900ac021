"""Solves independent blocks one by one, each with more work in every round, and adds up their answers."""

from collections.abc import Callable

import numpy as np

from stepcore.heuristics.construction import near, offer
from stepcore.problem import Instance, IntArray
from stepcore.problem.blocks import parts
from stepcore.problem.omission import Omission
from stepcore.runtime.run import Run

# In nanoseconds as a `Clock` counts them. A round starts each block afresh from its best schedule and bound.
_FIRST_WORK_PER_JOB, _GROWTH, _SET_UP_WORK_PER_JOB = 1e6, 4, 100_000


def solve_blocks(run: Run, blocks: list[IntArray], solve: Callable[[Run], None]) -> bool:
    """Blocks whose optima overlap are joined. Returns whether they have all become one.

    The blocks' bounds add up whatever the blocks are, and the evaluator judges their joint schedule.
    """
    instance, omission = run.instance, Omission.of(run.instance)
    ends, work = np.zeros(instance.jobs, np.int64), _FIRST_WORK_PER_JOB
    runs = [_fresh(run, part) for part in parts(instance, blocks)]
    while not run.done and len(blocks) > 1:
        run.stats["blocks"], hopeful = len(blocks), False
        bound = sum(part.lower_bound or 0 for part in runs)
        for number, (last, block) in enumerate(zip(runs, blocks, strict=True)):
            if last.proven or run.clock.expired(_SET_UP_WORK_PER_JOB * len(block)) or run.done:
                continue
            part = runs[number] = _fresh(run, last.instance, work * len(block), last)
            solve(part)
            hopeful |= not part.proven and part.clock.halted
            if part.infeasible:
                run.prove_infeasible()
            elif part.schedule is not None:
                ends[block] = part.schedule.start + part.instance.processing_time
            bound += (part.lower_bound or 0) - (last.lower_bound or 0)
            run.raise_bound(bound)
        placed = ~omission.allowed | (ends <= omission.after)
        if ends.all() and not run.infeasible:
            offer(run, near(instance, np.where(placed, ends, 2 * instance.horizon)))
        if hopeful:
            work *= _GROWTH
        elif not all(part.proven for part in runs):
            return False
        elif not run.done:
            known = {block.tobytes(): part for block, part in zip(blocks, runs, strict=True)}
            blocks = _joined(blocks, ends - instance.processing_time, ends * placed)
            runs = [
                known.get(block.tobytes()) or _fresh(run, part)
                for block, part in zip(blocks, parts(instance, blocks), strict=True)
            ]
    return len(blocks) == 1


def _fresh(run: Run, instance: Instance, work: float = 0, last: Run | None = None) -> Run:
    part = run.aside(instance, work)
    part.raise_bound(instance.least_cost if last is None else last.lower_bound or 0)
    if last is not None and last.schedule is not None:
        part.offer(last.schedule)
    return part


def _joined(blocks: list[IntArray], starts: IntArray, ends: IntArray) -> list[IntArray]:
    """Each block with the next if it ends after that starts. All of them, if none does."""
    joined = [blocks[0]]
    for block in blocks[1:]:
        if ends[joined[-1]].max() > starts[block].min():
            joined[-1] = np.append(joined[-1], block)
        else:
            joined.append(block)
    return joined if len(joined) < len(blocks) else [np.concatenate(blocks)]
