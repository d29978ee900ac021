"""Workers that share a run, and take turns by counted work, so that one thread and one seed give one answer.

A worker is a plain function that asks ``run.clock`` whether to stop. It runs in a thread of its own, which
keeps its place between turns, and no more than ``run.threads`` of them run at a time.
"""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from stepcore.runtime._clock import Clock
from stepcore.runtime.run import Run, Stop

# Work is in nanoseconds, as kernels estimate them. A turn is a share of all work so far, within these limits.
_TURN_SHARE, _SHORTEST_TURN, _LONGEST_TURN = 0.03, 2e6, 3e7
# The weight that a worker's earlier turns keep in its rate of progress, after each of its turns.
_MEMORY = 0.85
# A worker that alone closes the gap gets this many more shares.
_FAVOUR = 2
# Closing less than this share of the gap, in as much work as has been done, earns little of that.
_FAINT_GAIN = 0.01
_POLL_SECONDS, _GRACE_SECONDS = 0.02, 0.1


@dataclass(frozen=True)
class Worker:
    """``least_share`` gives its share of the work while it makes no progress, from the relative gap."""

    work: Callable[[], None]
    least_share: Callable[[float], float]


@dataclass(eq=False)
class _Seat:
    worker: Worker
    clock: Clock
    resume: threading.Lock = field(default_factory=threading.Lock)
    started: bool = False
    # Work divided by share. Whoever has the least goes next.
    virtual_time: float = 0.0
    not_before: float = 0.0
    counted: float = 0.0
    gap_before: float = math.inf
    gain: float = 0.0
    effort: float = 1.0


class Team:
    """The first worker has ``head_start`` of work before any other begins."""

    def __init__(self, run: Run, head_start: float = 0.0) -> None:
        self.run, self.work = run, 0.0
        self._clock, self._head_start = run.clock, head_start
        self._lock, self._ended = threading.Lock(), threading.Event()
        self._seats: list[_Seat] = []
        self._running: list[_Seat] = []
        self._failure: BaseException | None = None

    def take_turns(self, workers: Sequence[Worker]) -> None:
        """Return once every worker has or, at a limit, without one that is still inside a long step."""
        run, seats = self.run, [self._seat(worker) for worker in workers]
        with self._lock:
            self._seats = list(seats)
            self._give_turn(seats[0], self._head_start if run.threads == 1 else _SHORTEST_TURN)
        try:
            # This thread stays free for Ctrl-C and the limits.
            while not self._ended.wait(min(_POLL_SECONDS, run.seconds_left)) and not self._clock.expired():
                pass
        finally:
            for seat in seats:
                seat.clock.halt()
        # A run on the side must not outlive its caller's turn. That caller can be left behind in its place.
        if not self._ended.wait(None if run.is_aside else _GRACE_SECONDS):
            run.close()
        if self._failure is not None:
            raise self._failure

    def wait_until(self, work: float) -> None:
        """Give the calling worker no turn until the team has done this much work, or no other wants one."""
        clock = self.run.clock
        seat = next(seat for seat in list(self._seats) if seat.clock is clock)
        if self.work + clock.work - seat.counted < work and not clock.halted:
            seat.not_before = work
            self._hand_over(seat)

    def _seat(self, worker: Worker) -> _Seat:
        seat = _Seat(worker, self._clock.for_worker(lambda: self._hand_over(seat)))
        seat.resume.acquire()
        return seat

    def _serve(self, seat: _Seat) -> None:
        self.run.use_clock(seat.clock)
        try:
            seat.worker.work()
        except MemoryError:
            self.run.halt(Stop.MEMORY_LIMIT)
        except BaseException as failure:
            self._failure = self._failure or failure
        with self._lock:
            self._account(seat)
            self._seats.remove(seat)
            self._next_turns(seat)

    def _hand_over(self, seat: _Seat) -> None:
        with self._lock:
            self._account(seat)
            self._next_turns(seat)
        seat.resume.acquire()

    def _account(self, seat: _Seat) -> None:
        work, gap = seat.clock.work - seat.counted, self._gap()
        seat.counted, self.work = seat.clock.work, self.work + work
        gain = 1 - gap / seat.gap_before if 0 < seat.gap_before < math.inf else 0
        seat.gain, seat.effort = _MEMORY * seat.gain + gain, _MEMORY * seat.effort + work
        rates = sum(each.gain / each.effort for each in self._seats)
        relative_gap = min(gap / max(abs(self.run.objective or 0), 1), 1)
        progress = seat.gain / seat.effort / (rates + _FAINT_GAIN / max(self.work, 1))
        share = seat.worker.least_share(relative_gap) * (1 + _FAVOUR * progress)
        if self.work > work:  # The head start is free.
            seat.virtual_time += work / share
        if self._clock.expired(work) or self.run.done_searching or self._failure is not None:
            self._dismiss()

    def _next_turns(self, leaving: _Seat) -> None:
        if leaving in self._running:
            self._running.remove(leaving)
        if not self._seats:
            self._ended.set()
        now = min((seat.virtual_time for seat in self._seats if seat.not_before == 0), default=0)
        while len(self._running) < self.run.threads:
            idle = [seat for seat in self._seats if seat not in self._running]
            ready = [seat for seat in idle if seat.not_before <= self.work]
            if not ready and (self._running or not idle):
                return
            seat = min(ready or idle, key=lambda seat: seat.virtual_time if ready else seat.not_before)
            if seat.not_before:  # Waiting earns no claim on the turns that it missed.
                seat.virtual_time, seat.not_before = max(seat.virtual_time, now), 0
            self._give_turn(seat)

    def _give_turn(self, seat: _Seat, work: float = 0.0) -> None:
        self._running.append(seat)
        seat.gap_before = self._gap()
        if not seat.clock.halted:
            turn = work or min(max(_TURN_SHARE * self.work, _SHORTEST_TURN), _LONGEST_TURN)
            seat.clock.turn_ends = seat.clock.work + turn
        if seat.started:
            seat.resume.release()
        else:
            seat.started = True
            threading.Thread(target=self._serve, args=(seat,), daemon=True).start()

    def _dismiss(self) -> None:
        """Stop every worker at its next question, and start no other."""
        self._seats[:] = [seat for seat in self._seats if seat.started]
        for seat in self._seats:
            seat.clock.halt()
            seat.clock.turn_ends, seat.not_before = math.inf, 0
            if seat not in self._running:
                self._give_turn(seat)

    def _gap(self) -> float:
        run = self.run
        return (
            math.inf if run.objective is None or run.lower_bound is None else run.objective - run.lower_bound
        )
