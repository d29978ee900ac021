"""An initial sequence, its cost Σ(t), and the dominance rules of section 3.3.3.

A terminal sequence is an initial sequence of the instance with time reversed.

Jobs with no idle time between them in the chain's best schedule have none when the chain must end sooner,
and each then ends somewhere from its packed time to its best time. Costs are convex, so delaying a job costs
most at its best time, and advancing it costs most at its packed time. The paper's conditions (1) to (3) add
up these worst cases. They are strict here, or two equal jobs would rule out both of their orders.
"""

cimport cython
from libc.stdint cimport int64_t

from stepcore.heuristics._timing cimport Timing

from fractions import Fraction

import numpy as np


@cython.final
cdef class Chain:
    """The first jobs of a schedule that ends by ``horizon``, in an instance with one due window a job."""

    def __init__(self, instance, int64_t horizon, jobs=()):
        self.timing, self.horizon = Timing(instance), horizon
        self.due_from, self.due_date = instance.due_from, instance.due_date
        self.earliness_weight, self.weight = instance.earliness_weight, instance.weight
        self.sequence, self.packed, self.ends = np.zeros((3, instance.jobs + 1), np.int64)
        self.sigma = np.zeros(horizon + 1, np.int64)
        ratios = list(map(Fraction, instance.weight.tolist(), instance.processing_time.tolist()))
        by_ratio = sorted(range(instance.jobs), key=ratios.__getitem__, reverse=True)
        self.smith_order = np.array(by_ratio, np.int64)
        for job in jobs:
            self.push(job)

    cdef void push(self, int64_t job) noexcept nogil:
        self.sequence[self.size] = job
        self.packed[self.size + 1] = self.packed[self.size] + self.timing.length[job]
        self.size += 1
        self.timed = self.profiled = False

    cdef void pop(self) noexcept nogil:
        self.size -= 1
        self.timed = self.profiled = False

    cdef const int64_t* costs(self) noexcept nogil:
        if not self.profiled:
            if not self.timed:
                self.timing.solve(&self.sequence[0], self.size, &self.ends[0])
            self.timing.profile(self.horizon, &self.sigma[0])
            self.timed = self.profiled = True
        return &self.sigma[0]

    cpdef bint swap_dominates(self) noexcept nogil:
        cdef Py_ssize_t i, j, between, first = self._last_block()
        cdef int64_t change, shift
        for j in range(self.size - 1, first, -1):
            for i in range(j - 1, first - 1, -1):
                change = self._delay_cost(i, self.packed[j + 1] - self.packed[i + 1])
                change += self._advance_cost(j, self.packed[j] - self.packed[i])
                shift = self.timing.length[self.sequence[j]] - self.timing.length[self.sequence[i]]
                if shift > 0:
                    for between in range(i + 1, j):
                        change += self._delay_cost(between, shift)
                elif shift < 0:
                    for between in range(i + 1, j):
                        change += self._advance_cost(between, -shift)
                if change < 0:
                    return True
        return False

    cpdef bint move_dominates(self) noexcept nogil:
        cdef Py_ssize_t moved, other, first = self._last_block()
        cdef int64_t length, passed
        for moved in range(self.size - 1, first - 1, -1):
            length, passed = self.timing.length[self.sequence[moved]], 0
            for other in range(moved - 1, first - 1, -1):
                passed += self._delay_cost(other, length)
                if passed + self._advance_cost(moved, self.packed[moved] - self.packed[other]) < 0:
                    return True
            passed = 0
            for other in range(moved + 1, self.size):
                passed += self._advance_cost(other, length)
                if passed + self._delay_cost(moved, self.packed[other + 1] - self.packed[moved + 1]) < 0:
                    return True
        return False

    cdef bint makes_late(self, const int64_t* jobs, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t at
        # The chain's best end would not do here: later jobs may push the chain left of it.
        for at in range(count):
            if self.packed[self.size] + self.timing.length[jobs[at]] < self.due_date[jobs[at]]:
                return False
        return True

    cdef Py_ssize_t _last_block(self) noexcept nogil:
        """Where the last block begins. The blocks before it are as they were in a shorter chain."""
        cdef Py_ssize_t first = self.size - 1
        if not self.timed:
            self.timing.solve(&self.sequence[0], self.size, &self.ends[0])
            self.timed = True
        cdef int64_t idle = self.ends[max(first, 0)] - self.packed[self.size]
        while first > 0 and self.ends[first - 1] - self.packed[first] == idle:
            first -= 1
        return max(first, 0)

    cdef inline int64_t _cost(self, int64_t job, int64_t end) noexcept nogil:
        cdef int64_t early = max(self.due_from[job] - end, 0), late = max(end - self.due_date[job], 0)
        return self.earliness_weight[job] * early + self.weight[job] * late

    cdef inline int64_t _delay_cost(self, Py_ssize_t position, int64_t delay) noexcept nogil:
        cdef int64_t job = self.sequence[position], end = self.ends[position]
        return self._cost(job, end + delay) - self._cost(job, end)

    cdef inline int64_t _advance_cost(self, Py_ssize_t position, int64_t advance) noexcept nogil:
        cdef int64_t job = self.sequence[position], end = self.packed[position + 1]
        return self._cost(job, end - advance) - self._cost(job, end)
