"""Shares sets of jobs, as bit masks, among identical machines, given what each costs on one."""

from libc.stdint cimport int64_t

import numpy as np

from stepcore.dual._relaxation cimport INFINITE
from stepcore.runtime._clock cimport Clock

cdef enum:
    SETS_PER_POLL = 64


cdef (int64_t, Py_ssize_t) share(const int64_t* alone, const int64_t* others, Py_ssize_t jobs) noexcept nogil:
    # The machines are alike, so the new one may as well take the lowest job.
    cdef Py_ssize_t lowest = jobs & -jobs, free = jobs ^ lowest, rest = free, chosen = 0
    cdef int64_t least = min(alone[jobs], INFINITE)
    while rest:
        if max(alone[jobs ^ rest], others[rest]) < INFINITE and alone[jobs ^ rest] + others[rest] < least:
            least, chosen = alone[jobs ^ rest] + others[rest], rest
        rest = (rest - 1) & free
    return least, jobs ^ chosen


def best_share(const int64_t[::1] alone, const int64_t[::1] others, Py_ssize_t jobs):
    """The least cost of a set on one machine more than ``others`` has, and the part that this one takes."""
    return share(&alone[0], &others[0], jobs)


def with_another_machine(const int64_t[::1] alone, const int64_t[::1] others, Clock clock):
    """That cost for each set without job 0, which the last machine takes. ``None`` if the clock stops."""
    cdef int64_t[::1] costs = np.zeros(alone.shape[0], np.int64)
    cdef Py_ssize_t jobs
    # A set has 1.5 to the power of the jobs parts, on average.
    cdef double work = SETS_PER_POLL * alone.shape[0] ** 0.585
    with nogil:
        for jobs in range(2, alone.shape[0], 2):
            if jobs % SETS_PER_POLL == 0 and clock.spend(work):
                with gil:
                    return None
            costs[jobs] = share(&alone[0], &others[0], jobs)[0]
    return np.asarray(costs)
