"""A stopwatch that kernels can ask, without the GIL, whether to stop."""

from cpython.exc cimport PyErr_CheckSignals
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

    cdef bint stopped(self) noexcept nogil:
        cdef double seconds = now() - self.started
        if seconds >= self.next_poll and not self.halted:
            self.next_poll = seconds + POLL_SECONDS
            with gil:
                self._poll()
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

    def expired(self):
        return self.stopped()

    def seconds(self):
        return now() - self.started

    def halt(self):
        self.halted = True
