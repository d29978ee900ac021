"""A stopwatch that kernels can ask, without the GIL, whether to stop, and that counts their work."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

cdef double POLL_SECONDS = 0.02


cdef inline double now() noexcept nogil:
    cdef timespec time
    clock_gettime(CLOCK_MONOTONIC, &time)
    return time.tv_sec + 1e-9 * time.tv_nsec


cdef class Clock:
    """Stops at the time limit or after `halt`. It calls ``watch``, which may halt it, every 20 ms."""

    def __init__(self, double time_limit=float("inf"), watch=None):
        self.started = now()
        self.next_poll = POLL_SECONDS
        self.time_limit = time_limit
        self.watch = watch
        self.turn_ends = INFINITY

    def for_worker(self, hand_over):
        """A clock that stops with this one, and calls ``hand_over`` once its work reaches ``turn_ends``."""
        cdef Clock clock = Clock(self.time_limit, self.watch)
        clock.started, clock.parent, clock.hand_over = self.started, self, hand_over
        return clock

    cdef bint spend(self, double work) noexcept nogil:
        self.work += work
        if work and self.work >= self.turn_ends:
            with gil:
                self.hand_over()
        return self.stopped()

    cdef bint stopped(self) noexcept nogil:
        cdef double seconds = now() - self.started
        if seconds >= self.next_poll and not self.halted:
            self.next_poll = seconds + POLL_SECONDS
            with gil:
                self._poll()
        if self.parent is not None and self.parent.halted:
            return True
        return self.halted or seconds >= self.time_limit

    def _poll(self):
        try:
            # Python's signal handlers, which is how Ctrl-C arrives, wait for this call.
            PyErr_CheckSignals()
            if self.watch is not None:
                self.watch()
        except BaseException:
            self.halted = True
            raise

    def expired(self, double work=0):
        return self.spend(work)

    def seconds(self):
        return now() - self.started

    def halt(self):
        self.halted = True
