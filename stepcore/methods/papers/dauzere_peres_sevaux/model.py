"""The master-sequence model: when each position may start, whether its job takes it or not."""

from dataclasses import dataclass

import numpy as np

from stepcore.errors import UnsupportedProblemError
from stepcore.methods.papers.dauzere_peres_sevaux.dominance import contenders, undominated
from stepcore.methods.papers.dauzere_peres_sevaux.master_sequence import master_blocks
from stepcore.problem import Instance, IntArray
from stepcore.runtime.memory import MEGABYTE
from stepcore.runtime.run import Run

# The model's arrays and their temporaries, and those of the subgradient method.
_BYTES_PER_POSITION = 200


@dataclass(frozen=True)
class Model:
    """Choose at most one position for each job, so that the chosen jobs weigh the most.

    With u = 1 if position k is chosen and 0 if not, it starts at a time t such that
    ``earliest[k] + delay[k] * u <= t <= latest[k] - advance[k] * u``, and the next starts no earlier than
    ``t + length[k] * u``. In the paper's terms, ``delay`` is RR and ``advance`` is p + D.

    Attributes
    ----------
    job
        The instance's job at each position.
    weight
        For each job of the instance, in multiples of ``unit``. It is 0 for a job that has no position.
    fixed_cost
        What the jobs with no position cost.
    """

    job: IntArray
    length: IntArray
    earliest: IntArray
    delay: IntArray
    latest: IntArray
    advance: IntArray
    weight: IntArray
    unit: int
    fixed_cost: int

    def __len__(self) -> int:
        return len(self.job)

    @property
    def equal_weights(self) -> bool:
        return bool(self.weight.max() <= 1)

    @classmethod
    def of(cls, run: Run, reductions: bool = True, improvements: bool = True) -> "Model | None":
        """The model of section 5 or 7, with sections 4 and 6 if asked. ``None`` if the run ends first."""
        instance = run.instance
        jobs = contenders(instance)
        if reductions:
            jobs = undominated(run, jobs)
        unit = max(int(np.gcd.reduce(instance.weight[jobs])), 1)
        weight = np.zeros(instance.jobs, np.int64)
        weight[jobs] = instance.weight[jobs] // unit
        if (positions := _positions(run, jobs, reductions)) is None:
            return None
        job, generator, reach = positions

        length, due = instance.processing_time[job], _due_dates(instance)
        # With equal weights, a job that would run past an empty position can give way to a shorter one.
        latest = due[job] if weight.max() <= 1 else np.maximum(due[job], reach)
        earliest, delay = instance.release_date[job], np.zeros_like(job)
        run.stats |= {
            "positions": len(job),
            "positions_past_due": int((latest > due[job]).sum()),
            "jobs_removed": instance.jobs - len(jobs),
            "total_weight": int(instance.weight.sum()),
        }
        if improvements:
            earliest = instance.release_date[generator]
            latest = np.minimum.accumulate(latest[::-1])[::-1].copy()
            # Proposition 4: a copy that ended before its generator's due date could run before the generator.
            delay = np.where(job == generator, 0, np.maximum(due[generator] - length - earliest, 0))
        advance = length + np.maximum(latest - due[job], 0)
        fixed_cost = sum(instance.weight.tolist()) - unit * int(weight.sum())
        return cls(job, length, earliest, delay, latest, advance, weight, unit, fixed_cost)

    def cost(self, late_weight: int) -> int:
        """The instance's cost if the model's late jobs weigh this much."""
        return self.fixed_cost + self.unit * late_weight


def offer_on_time(run: Run, on_time: IntArray, value: int | None = None) -> None:
    """Offer these jobs in this order, followed by all the others. ``value`` is as in `Run.offer`."""
    by_release = np.argsort(run.instance.release_date, kind="stable")
    run.offer_sequence(np.append(on_time, by_release[~np.isin(by_release, on_time)]), value)


def _due_dates(instance: Instance) -> IntArray:
    return np.minimum(instance.due_date, instance.horizon)


def _positions(run: Run, jobs: IntArray, reductions: bool) -> tuple[IntArray, IntArray, IntArray] | None:
    """For each position: its job, the job that generated it, and how far an earlier job may run past it.

    A job that starts before the generator is released ends by that reach, which gives the paper's D.
    """
    instance = run.instance
    length, release, due = (
        each[jobs] for each in (instance.processing_time, instance.release_date, _due_dates(instance))
    )
    room = run.bytes_left
    blocks, generators, reaches, count = [jobs[:0]], [], [], 0
    for generator, copies in master_blocks(release, due):
        if run.done:
            return None
        # Of the earlier jobs, only those with a copy here can end after a due date of this block.
        reaches.append(np.minimum(due[copies], release[generator] + length[copies] - 1).max(initial=0))
        if reductions:
            copies = copies[release[generator] + length[copies] <= due[copies]]
        blocks.append(jobs[np.append(generator, copies)])
        generators.append(generator)
        count += len(blocks[-1])
        if count * _BYTES_PER_POSITION > room:
            raise UnsupportedProblemError(
                f"the master sequence is too long: it has {count:,} positions or more, and the memory limit "
                f"leaves {room // MEGABYTE:,} MB; use another method"
            )
    sizes = [len(block) for block in blocks[1:]]
    return (
        np.concatenate(blocks),
        np.repeat(jobs[generators], sizes),
        np.repeat(np.array(reaches, np.int64), sizes),
    )
