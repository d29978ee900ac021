"""The interface of a Lagrangean relaxation of "each job exactly once"."""

from libc.stdint cimport int32_t, int64_t

import numpy as np

NO_SOLUTION = INFINITE


cdef class Relaxation:
    """A problem in which a job may be taken any number of times, at its price each time.

    ``omission`` is the fixed-point cost of leaving each job out, or `fixed_point.REQUIRED`.
    """

    def __init__(self, Py_ssize_t jobs, int64_t price_limit, omission=None):
        self.jobs = jobs
        self.price_limit = price_limit
        self.price_floor = np.full(jobs, -INFINITE, np.int64) if omission is None else -omission

    @property
    def floor(self):
        return np.asarray(self.price_floor)

    cdef int64_t solve(self, const int64_t* prices, int32_t* counts) noexcept nogil:
        return -INFINITE

    def evaluate(self, const int64_t[::1] prices):
        """The Lagrangean value at these prices, and how often its solution takes each job."""
        cdef int32_t[::1] counts = np.zeros(self.jobs, np.int32)
        cdef int64_t value
        if prices.shape[0] != self.jobs or (np.asarray(prices) < self.floor).any():
            raise ValueError("there must be one price for each job, and none below its floor")
        with nogil:
            value = self.solve(&prices[0], &counts[0])
        return value, np.asarray(counts)
