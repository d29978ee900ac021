"""One solve in progress: its limits, and the best schedule and bound so far."""

import math
import threading
from collections.abc import Callable, Iterable
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stepcore.errors import ScheduleError, SolverError
from stepcore.problem import Feature, Instance, Schedule, evaluate, left_shifted
from stepcore.problem.units import Number
from stepcore.runtime import memory
from stepcore.runtime._clock import Clock

# In nanoseconds, as a `Clock` counts work.
_OFFER_WORK, _OFFER_WORK_PER_JOB, _WORK_BETWEEN_REPORTS = 50_000, 1000, 1e6


class Stop(StrEnum):
    """Why a method ended."""

    FINISHED = "finished"
    TIME_LIMIT = "time-limit"
    MEMORY_LIMIT = "memory-limit"
    INTERRUPTED = "interrupted"


class Proof(StrEnum):
    """What a bound, or a claim of infeasibility, rests on."""

    CERTIFIED = "certified"  # A certificate was verified.
    EXACT = "exact"  # Our own arithmetic, in integers or with its rounding error taken off.
    TRUSTED = "trusted"  # The word of another solver, or of a user's method.


class Progress(NamedTuple):
    """The best cost and bound at one moment of a run."""

    seconds: float
    objective: int | None
    lower_bound: int | None


class Run:
    """The only channel between a method and its caller.

    A method reports through `offer`, `raise_bound` and `prove_infeasible` as soon as it knows more, and
    returns when `done`. So a run that is cut short still holds its best answer.

    Attributes
    ----------
    threads, gap
        The cores that the method may use, and the gap in per cent at which it is `done`.
    stated
        Turns a cost of ``instance`` into the user's units, for messages.
    stats
        Figures that the method reports, such as nodes or ``relaxation``, a bound before rounding.
    multipliers
        One price a job on "scheduled exactly once", in cost units, added to the job's cost. A method may
        start from these, and may leave its own for a later one.
    conflict
        Jobs that cannot all meet their deadlines, once the instance is proven infeasible.
    """

    def __init__(
        self,
        instance: Instance,
        *,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        seed: int = 0,
        threads: int = 1,
        gap: float = 0.0,
        on_progress: Callable[[Progress], None] | None = None,
        stated: Callable[[int], Number] | None = None,
    ) -> None:
        self.instance, self.stated = instance, stated or instance.units.cost
        self.seed, self.threads, self.gap = seed, threads, gap
        self.memory_limit_bytes = (
            memory.default_limit_bytes() if memory_limit is None else int(memory_limit * memory.MEGABYTE)
        )
        self._clock = Clock(math.inf if time_limit is None else time_limit, self._watch_memory)
        self._own, self._lock = threading.local(), threading.RLock()
        self.schedule: Schedule | None = None
        self.objective: int | None = None
        self.lower_bound: int | None = None
        self.infeasible = False
        self.conflict: tuple[int, ...] = ()
        self.multipliers: NDArray[np.float64] | None = None
        self.stats: dict[str, float] = {}
        self.trace: list[Progress] = []
        self._on_progress = on_progress
        self._halted_by: Stop | None = None
        self.is_aside = self._closed = False
        self._ceiling: int | None = None

    @property
    def clock(self) -> Clock:
        """The clock of the calling worker, or else of the whole run."""
        return getattr(self._own, "clock", self._clock)

    @clock.setter
    def clock(self, clock: Clock) -> None:
        self._clock = clock

    def use_clock(self, clock: Clock) -> None:
        """Make this the calling thread's `clock`."""
        self._own.clock = clock

    @property
    def cutoff(self) -> int:
        """The highest cost that would still improve on the best schedule."""
        if self.objective is not None:
            return self.objective - 1
        most = self.instance.most_cost
        return most if self._ceiling is None else min(most, self._ceiling)

    @property
    def proven(self) -> bool:
        return self.infeasible or (self.objective is not None and self.objective == self.lower_bound)

    @property
    def done_searching(self) -> bool:
        """Whether the answer is proven, or within the gap that was asked for."""
        objective, bound = self.objective, self.lower_bound
        if not self.gap or objective is None or bound is None:
            return self.proven
        return 100 * (objective - bound) <= self.gap * max(abs(objective), abs(bound))

    @property
    def done(self) -> bool:
        """Whether the answer is good enough, a limit is reached or the user has interrupted."""
        return self.done_searching or self.clock.expired()

    @property
    def stop(self) -> Stop:
        if self.done_searching:
            return Stop.FINISHED
        if self._clock.halted:
            return self._halted_by or Stop.INTERRUPTED
        return Stop.TIME_LIMIT if self.seconds_left == 0 else self._halted_by or Stop.FINISHED

    @property
    def seconds_left(self) -> float:
        return max(self.clock.time_limit - self.clock.seconds(), 0.0)

    @property
    def bytes_left(self) -> int:
        return max(self.memory_limit_bytes - memory.resident_bytes(), 0)

    def aside(
        self, instance: Instance | None = None, work: float = math.inf, ceiling: int | None = None
    ) -> "Run":
        """A run within this one's limits whose findings this one never hears, for a part of the problem.

        It stops after so much work, which counts as this run's too. It takes no schedule that costs more
        than ``ceiling``, and is infeasible if there is no other.
        """
        other = Run(self.instance if instance is None else instance, seed=self.seed)
        other.memory_limit_bytes, outer, passed_on = self.memory_limit_bytes, self.clock, 0.0

        def pass_on() -> None:
            nonlocal passed_on
            if outer.expired(clock.work - passed_on) or clock.work >= work:
                clock.halt()
            passed_on, clock.turn_ends = clock.work, clock.work + _WORK_BETWEEN_REPORTS

        other.clock = clock = outer.for_worker(pass_on)
        clock.turn_ends, other.is_aside, other._ceiling = 0, True, ceiling
        return other

    def halt(self, reason: Stop) -> None:
        """End the run or, for want of memory, just the calling worker."""
        if not self._clock.halted:
            self._halted_by = reason
        (self.clock if reason is Stop.MEMORY_LIMIT else self._clock).halt()

    def close(self) -> None:
        """Take no more reports, so that the answer can be read while a worker is still on its way out."""
        with self._lock:
            self._closed = True

    def count(self, name: str, amount: float = 1) -> None:
        """Add to one of the ``stats``."""
        self.stats[name] = self.stats.get(name, 0) + amount

    def offer(self, schedule: Schedule, value: int | None = None) -> int:
        """Evaluate a feasible schedule, keep it if it is the best so far, and return its cost.

        A proof gives the ``value`` of the solution from which it rebuilt the schedule. The schedule may cost
        less, as when a job that was left out is on time after all. If it costs more, the optimum may be lost.
        """
        try:
            cost = evaluate(self.instance, schedule)
        except ScheduleError as error:
            raise SolverError(f"a method gave a schedule in which {error}") from error
        if value is not None and cost > value:
            raise SolverError(
                f"a method's solution of {self.stated(value)} became a schedule of {self.stated(cost)}"
            )
        with self._lock:
            is_first = self.objective is None and self._ceiling is None
            if not self._closed and (is_first or cost <= self.cutoff):
                self.schedule = Schedule(schedule.start.copy(), schedule.machine.copy())
                self.objective = cost
                self._record()
        self.clock.expired(_OFFER_WORK + _OFFER_WORK_PER_JOB * self.instance.jobs)
        return cost

    def offer_sequence(self, sequence: Iterable[int], value: int | None = None) -> int | None:
        """Offer the jobs in this order, each as early as it can start.

        ``None`` if that misses a deadline, which the solution of a ``value`` must not.
        """
        instance = self.instance
        schedule = left_shifted(instance, sequence)
        if value is not None:
            return self.offer(schedule, value)
        if instance.is_shop:
            try:
                evaluate(instance, schedule)
            except ScheduleError:
                return None
        elif (schedule.start + instance.processing_time > instance.deadline).any():
            return None
        return self.offer(schedule)

    def raise_bound(self, bound: int) -> None:
        """Record a proof that no schedule costs less than ``bound``. Above every cost, there is none."""
        instance = self.instance
        may_be_infeasible = self.is_aside or instance.has_deadlines or Feature.NO_PAUSE in instance.features
        with self._lock:
            if may_be_infeasible and self.objective is None and bound > self.cutoff:
                self.prove_infeasible()
            elif not self._closed and (self.lower_bound is None or bound > self.lower_bound):
                self.lower_bound = int(bound)
                self._record()

    def rule_out(self, cost: int) -> None:
        """Record a proof that no schedule both beats the best one and costs ``cost`` or less.

        It is for a search that prunes against `cutoff` as it goes. No schedule can contradict this claim, so
        every bound that holds whatever the best schedule is must go through `raise_bound`.
        """
        with self._lock:
            self.raise_bound(min(cost, self.cutoff) + 1)

    def prove_infeasible(self, conflict: Iterable[int] = ()) -> None:
        with self._lock:
            if not self._closed:
                self.infeasible, self.conflict = True, tuple(map(int, conflict)) or self.conflict
                self._record()

    def _record(self) -> None:
        if self.objective is not None and self.infeasible:
            raise SolverError("a method called a feasible instance infeasible")
        if self.objective is not None and self.lower_bound is not None and self.lower_bound > self.objective:
            bound, cost = self.stated(self.lower_bound), self.stated(self.objective)
            raise SolverError(f"a method's bound {bound} is above a schedule of {cost}")
        self.trace.append(Progress(self.clock.seconds(), self.objective, self.lower_bound))
        if self._on_progress is not None:
            self._on_progress(self.trace[-1])

    def _watch_memory(self) -> None:
        if self.bytes_left == 0:
            self.halt(Stop.MEMORY_LIMIT)
            self._clock.halt()
