"""One solve in progress: its limits, and the best schedule and bound so far."""

import math
from collections.abc import Callable, Iterable
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stepcore.errors import ScheduleError, SolverError
from stepcore.problem import Instance, Schedule, evaluate, left_shifted
from stepcore.runtime import memory
from stepcore.runtime._clock import Clock


class Stop(StrEnum):
    """Why a method ended."""

    FINISHED = "finished"
    TIME_LIMIT = "time-limit"
    MEMORY_LIMIT = "memory-limit"
    INTERRUPTED = "interrupted"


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
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.instance = instance
        self.seed = seed
        self.memory_limit_bytes = (
            memory.default_limit_bytes() if memory_limit is None else int(memory_limit * memory.MEGABYTE)
        )
        self.clock = Clock(math.inf if time_limit is None else time_limit, self._watch_memory)
        self.schedule: Schedule | None = None
        self.objective: int | None = None
        self.lower_bound: int | None = None
        self.infeasible = False
        self.conflict: tuple[int, ...] = ()
        self.multipliers: NDArray[np.float64] | None = None
        self.stats: dict[str, float] = {}
        self.trace: list[Progress] = []
        self._on_progress = on_progress
        self._halted_by = Stop.INTERRUPTED

    @property
    def cutoff(self) -> int:
        """The highest cost that would still improve on the best schedule."""
        return self.instance.most_cost if self.objective is None else self.objective - 1

    @property
    def proven(self) -> bool:
        return self.infeasible or (self.objective is not None and self.objective == self.lower_bound)

    @property
    def done(self) -> bool:
        """Whether the answer is proven, a limit is reached or the user has interrupted."""
        return self.proven or self.clock.expired()

    @property
    def stop(self) -> Stop:
        if self.proven:
            return Stop.FINISHED
        if self.clock.halted:
            return self._halted_by
        return Stop.FINISHED if self.seconds_left > 0 else Stop.TIME_LIMIT

    @property
    def seconds_left(self) -> float:
        return max(self.clock.time_limit - self.clock.seconds(), 0.0)

    @property
    def bytes_left(self) -> int:
        return max(self.memory_limit_bytes - memory.resident_bytes(), 0)

    def aside(self) -> "Run":
        """A run on the same clock whose findings this one never hears, for a model of only some schedules."""
        other = Run(self.instance, seed=self.seed)
        other.clock = self.clock
        return other

    def halt(self, reason: Stop) -> None:
        self._halted_by = reason
        self.clock.halt()

    def offer(self, schedule: Schedule) -> int:
        """Evaluate a feasible schedule, keep it if it is the best so far, and return its cost."""
        try:
            cost = evaluate(self.instance, schedule)
        except ScheduleError as error:
            raise SolverError(f"a method gave a schedule in which {error}") from error
        if self.objective is None or cost < self.objective:
            self.schedule = Schedule(schedule.start.copy(), schedule.machine.copy())
            self.objective = cost
            self._record()
        return cost

    def offer_sequence(self, sequence: Iterable[int]) -> int | None:
        """Offer the jobs in this order, each as early as it can start. ``None`` if that misses a deadline."""
        schedule = left_shifted(self.instance, sequence)
        if (schedule.start + self.instance.processing_time > self.instance.deadline).any():
            return None
        return self.offer(schedule)

    def raise_bound(self, bound: int) -> None:
        """Record a proof that no schedule costs less than ``bound``."""
        if self.lower_bound is None or bound > self.lower_bound:
            self.lower_bound = int(bound)
            self._record()

    def rule_out(self, cost: int) -> None:
        """Record a proof that no schedule both beats the best one and costs ``cost`` or less."""
        if self.objective is None and cost >= self.instance.most_cost:
            self.prove_infeasible()
        else:
            self.raise_bound(min(cost, self.cutoff) + 1)

    def prove_infeasible(self, conflict: Iterable[int] = ()) -> None:
        self.infeasible = True
        self.conflict = tuple(map(int, conflict))
        self._record()

    def _record(self) -> None:
        if self.objective is not None and self.infeasible:
            raise SolverError("a method called a feasible instance infeasible")
        if self.objective is not None and self.lower_bound is not None and self.lower_bound > self.objective:
            raise SolverError(f"a method's bound {self.lower_bound} is above a schedule of {self.objective}")
        self.trace.append(Progress(self.clock.seconds(), self.objective, self.lower_bound))
        if self._on_progress is not None:
            self._on_progress(self.trace[-1])

    def _watch_memory(self) -> None:
        if self.bytes_left == 0:
            self.halt(Stop.MEMORY_LIMIT)
