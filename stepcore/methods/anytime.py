"""The anytime driver of our exact methods: a proof, a bound and a search for schedules take turns.

Nothing here reads the time limit, so a run that ends by itself gives the same answer under any.
"""

import math
from collections.abc import Callable
from functools import partial

from stepcore.exact.feasibility.deadlines import settle_deadlines
from stepcore.exact.subsets import partition
from stepcore.heuristics.construction import first_schedule
from stepcore.heuristics.guide import Guide
from stepcore.heuristics.local_search import LocalSearch
from stepcore.methods.blocks import solve_blocks
from stepcore.problem import IntArray
from stepcore.problem._jobs import Jobs
from stepcore.problem.blocks import independent_blocks
from stepcore.relaxations.capacity.bound import CapacityBound
from stepcore.runtime.run import Run
from stepcore.runtime.workers import Team, Worker

# Work is in nanoseconds, as a `Clock` counts it. Most published instances are proven within the head start.
_LEAST_HEAD_START, _MOST_HEAD_START, _HEAD_START_PER_PIECE = 1.5e8, 5e8, 1e5
# A stage of a proof may begin once the work so far, times this, is enough for its first result.
_AFFORDABLE, _ALWAYS_AFFORDABLE = 4, 3e8
# The proof's share, and a local search's: as much, or more at a large gap. A proof that has the best bound
# and is close should not be slowed, so the search's share then falls with the gap.
_PROOF_SHARE, _MOST_SHARE = 0.35, 0.6
_CLOSE, _SHARE_PER_GAP, _LEAST_SHARE = 0.04, 6, 0.005
# It rises again as the proof drags on, unless that finds the last improvements sooner, as it does in a shop
# and for step costs on one machine.
_LONG_PROOF, _SHARE_IN_LONG_PROOF = 2e10, 0.15
# A search's share falls once the work is twice that of the last gain and this much more, to this part of it.
# It does not while the bound says nothing.
_PATIENCE, _STALLED_SHARE = 3e9, 0.2
# The capacity bound's share, in those of a local search.
_BEFORE_FINEST, _AFTER_FINEST = 8, 0.5
# The capacity bound ends once all that it could still gain is below this share of the gap.
_CONVERGED, _MOST_BOUND_ROUNDS = 0.02, 400
# The search over sets goes first where it takes less than this.
_QUICK_SETS = 1e7
# Without a time limit, the work after which a run ends if no proof is in reach.
_WORK_WITHOUT_LIMIT = 1e10

Prove = Callable[["Anytime"], None]


class Anytime:
    """What a method's ``prove`` works with. That may return without a proof, if none fits in memory.

    Attributes
    ----------
    schedule
        The first schedule, which may miss deadlines.
    guide
        The latest fractional schedule, which the local search rounds.
    """

    def __init__(self, run: Run) -> None:
        instance = run.instance
        head_start = _HEAD_START_PER_PIECE * len(instance.costs.after)
        self.team = Team(run, min(max(head_start, _LEAST_HEAD_START), _MOST_HEAD_START))
        self.run, self.jobs = run, Jobs(instance)
        self.schedule = first_schedule(run, self.jobs)
        self.guide: Guide | None = None
        self._finest = False
        self._proof_improves = instance.is_shop or (instance.machines == 1 and not instance.costs.slope.any())
        # The best cost, and the work after which it was found.
        self._best: tuple[int | None, float] = None, 0.0
        self._proving, self._capacity_bound, self._afforded = 0, -math.inf, _ALWAYS_AFFORDABLE

    @classmethod
    def solve(cls, run: Run, *proofs: Prove) -> None:
        """The first of the ``proofs`` has a head start."""
        run.raise_bound(run.instance.least_cost)
        instance, self = run.instance, cls(run)
        classical = not instance.is_shop
        if classical and run.schedule is None:
            settle_deadlines(run)
        if run.done:
            return
        if classical and (work := partition.work(run)) < math.inf:
            proofs = (*proofs, _by_sets) if work > _QUICK_SETS else (_by_sets, *proofs)
        elif classical and (blocks := independent_blocks(instance)):
            proofs = (partial(_by_blocks, blocks, proofs),)
        self._proving = len(proofs)
        workers = [Worker(partial(self._prove, each), lambda _: _PROOF_SHARE) for each in proofs]
        if classical:
            workers.append(Worker(self._bound, self._bound_share))
        workers += [Worker(partial(self._search, number), self._share) for number in range(run.threads)]
        self.team.take_turns(workers)

    @property
    def affordable_work(self) -> float:
        """The most that a stage may take to give its first result, if it begins now."""
        return max(_AFFORDABLE * self.team.work, self._afforded)

    def afford(self, work: float) -> None:
        self._afforded = max(self._afforded, work)

    def wait_to_afford(self, work: float) -> None:
        """Leave the turns to the others until then, so that a short run spends nothing on a long stage."""
        if work > self.affordable_work:
            self.team.wait_until(work / _AFFORDABLE)

    def _prove(self, prove: Prove) -> None:
        try:
            prove(self)
        finally:
            self._proving -= 1

    def _bound(self) -> None:
        run, capacity = self.run, CapacityBound(self.run, self.jobs)
        while not capacity.finest and not run.done and self._goes_on():
            capacity.advance_to(2 * capacity.intervals)
            self.guide, self._capacity_bound = capacity.guide(), capacity.value
        self._finest = True
        for done in range(1, _MOST_BOUND_ROUNDS):
            gain = capacity.value + capacity.residual - (run.lower_bound or 0)
            if (
                run.done
                or not self._goes_on()
                or (done > 8 and gain < _CONVERGED * (run.cutoff - capacity.value))
            ):
                break
            capacity.advance()
            self._capacity_bound = capacity.value
            if done.bit_count() == 1:
                self.guide = capacity.guide()
        self.guide = capacity.guide()
        if run.multipliers is None:
            run.multipliers = capacity.multipliers

    def _search(self, number: int) -> None:
        run = self.run
        search = LocalSearch(run, self.jobs, run.schedule or self.schedule, run.seed + 7919 * number)
        search.improve(lambda: self.guide, self._goes_on)

    def _goes_on(self) -> bool:
        return self._proving > 0 or self.run.seconds_left < math.inf or self.team.work < _WORK_WITHOUT_LIMIT

    def _bound_share(self, gap: float) -> float:
        """The local search gains most from the finest level's guide, so it yields until there is one."""
        return self._share(gap) * (_AFTER_FINEST if self._finest or self._is_close(gap) else _BEFORE_FINEST)

    def _share(self, gap: float) -> float:
        if self._is_close(gap):
            lasted = 0 if self._proof_improves else min(self.team.work / _LONG_PROOF, 1)
            return max(_SHARE_PER_GAP * gap, _LEAST_SHARE, lasted * _SHARE_IN_LONG_PROOF)
        if self.run.objective != self._best[0]:
            self._best = self.run.objective, self.team.work
        patience = (_PATIENCE + 2 * self._best[1]) / max(self.team.work, 1) if gap < 1 else 1
        return (_MOST_SHARE if gap > _CLOSE else _PROOF_SHARE) * min(max(patience, _STALLED_SHARE), 1)

    def _is_close(self, gap: float) -> bool:
        return gap < _CLOSE and (self.run.lower_bound or 0) > self._capacity_bound + 1


def _by_sets(anytime: Anytime) -> None:
    partition.solve_by_sets(anytime.run)


def _by_blocks(blocks: list[IntArray], proofs: tuple[Prove, ...], anytime: Anytime) -> None:
    if solve_blocks(anytime.run, blocks, lambda part: Anytime.solve(part, *proofs)):
        proofs[0](anytime)
