"""Local search for late jobs on one machine, by best subsequences."""

import numpy as np

from stepcore.dual.fixed_point import REQUIRED
from stepcore.relaxations.dominant_order._subsequence import SubsequenceSearch
from stepcore.relaxations.dominant_order.selection import Selection
from stepcore.runtime.run import Run

_CELLS_PER_JOB = 200
_TABLE_RANGE = 2**29
_REACH_IN_LENGTHS = 6
_NOISE_IN_STEPS = 0.2


class Subsequences:
    """Searches for one run. It leaves alone instances in which a job has several steps."""

    def __init__(self, run: Run, selection: Selection) -> None:
        self.run, self.selection, self.kernel = run, selection, None
        every = selection.occurrences.select(selection.occurrences.generators)
        if len(every) == 0 or not selection.single_step:
            return
        # Rounding against the job makes every schedule on a coarse grid a true one.
        unit = int(every.deadline.max()) // (_CELLS_PER_JOB * max(len(every), 100)) + 1
        length, release, due = -(-every.length // unit), -(-every.release // unit), every.deadline // unit
        fits = release + length <= due
        if not fits.any():
            return

        omission = np.where(selection.omission == REQUIRED, run.instance.most_cost + 1.0, selection.omission)
        self.jobs, self.all_late = every.job[fits], float(omission.sum())
        gain = np.subtract(omission[self.jobs], every.cost[fits], dtype=np.float64)
        noise = _NOISE_IN_STEPS * selection.typical_step
        scale = _TABLE_RANGE / (gain.sum() + noise * len(gain))
        reach = int(_REACH_IN_LENGTHS * length[fits].mean()) + 1
        self.kernel = SubsequenceSearch(
            length[fits], release[fits], due[fits], gain, scale, noise, reach, run.seed
        )

    def search(self, moves: int) -> None:
        """Make more moves, and offer the best schedule so far."""
        run = self.run
        if self.kernel is None or run.done:
            return
        self.kernel.search(moves, self.all_late - (run.lower_bound or 0), run.clock)
        run.offer_sequence(self.selection.followed_by_rest(self.jobs[self.kernel.best_sequence()]))
