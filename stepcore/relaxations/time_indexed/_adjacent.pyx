"""Which job may directly follow which, as time runs back from the horizon.

Among the optimal schedules, take one with the least sum of completion times, each weighted by its job's
length times a factor that falls with its rank. No rule here rejects that schedule, on any number of machines,
since each names a change that would lower that sum.
A verdict on a pair holds over a long stretch of time, so it is kept until it may change.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t

import numpy as np

from stepcore.problem._jobs cimport Job, Jobs, Segment, cost_at, cost_on, segment_at
from stepcore.runtime._bits cimport lowest_bit

cdef enum:
    NONE = -1


@cython.final
cdef class AdjacentPairs:
    """Starts just past the horizon. ``rank`` is any numbering of the jobs, and breaks ties."""

    def __init__(self, Jobs table, const int64_t[::1] rank):
        self.table, self.rank, self.time = table, rank, table.horizon + 1
        self.words = (table.count + 63) // 64
        self.allowed, self.known = np.zeros((2, table.count, self.words), np.uint64)
        self.expiring = np.full(table.horizon + 2, NONE, np.int32)
        self.next_expiring = np.empty(table.count**2, np.int32)

    cdef void step_back(self) noexcept nogil:
        cdef Py_ssize_t pair = self.expiring[self.time], second
        self.time -= 1
        while pair != NONE:
            second = pair % self.table.count
            self.known[pair // self.table.count, second >> 6] &= ~(1ULL << (second & 63))
            pair = self.next_expiring[pair]

    cdef void successors(self, Py_ssize_t job, const uint64_t* among, uint64_t* chosen) noexcept nogil:
        """Of the jobs ``among``, which can start now, choose those that may follow a job that ends now."""
        cdef Py_ssize_t word
        cdef uint64_t unknown
        for word in range(self.words):
            unknown = among[word] & ~self.known[job, word]
            while unknown:
                self.judge(job, 64 * word + lowest_bit(unknown))
                unknown &= unknown - 1
            chosen[word] = among[word] & self.allowed[job, word]

    cdef void judge(self, Py_ssize_t first, Py_ssize_t second) noexcept nogil:
        """Forbid the pair if it could swap and would gain, and note from when that verdict holds."""
        cdef const Job* one = &self.table.job[first]
        cdef const Job* other = &self.table.job[second]
        cdef int64_t now = self.time, end = now + other.length, swapped = end - one.length
        cdef int64_t span, gain, drift
        cdef const Segment* segment[4]
        cdef bint allowed = first != second
        if first == second or swapped < other.earliest:
            span = now
        elif end > one.latest:
            span = end - one.latest - 1
        else:
            segment[0], segment[1] = segment_at(one, now), segment_at(other, end)
            segment[2], segment[3] = segment_at(other, swapped), segment_at(one, end)
            gain = cost_on(segment[0], now) + cost_on(segment[1], end)
            gain -= cost_on(segment[2], swapped) + cost_on(segment[3], end)
            gain += self.rank[second] < self.rank[first]
            allowed = gain <= 0

            # Going back, the gain changes by `drift` a unit until one of the four costs meets a kink.
            drift = segment[2].slope + segment[3].slope - segment[0].slope - segment[1].slope
            span = min(now - segment[0].after, swapped - segment[2].after, swapped - other.earliest + 1)
            span = min(span, end - segment[1].after, end - segment[3].after) - 1
            if allowed and drift > 0:
                span = min(span, -gain // drift)
            elif not allowed and drift < 0:
                span = min(span, (gain - 1) // -drift)

        cdef uint64_t bit = 1ULL << (second & 63)
        self.known[first, second >> 6] |= bit
        self.allowed[first, second >> 6] = self.allowed[first, second >> 6] & ~bit | (bit if allowed else 0)
        if span < now:
            self.next_expiring[first * self.table.count + second] = self.expiring[now - span]
            self.expiring[now - span] = first * self.table.count + second

    cdef bint may_precede_idle(self, Py_ssize_t job, int64_t end) noexcept nogil:
        cdef const Job* data = &self.table.job[job]
        return end == data.latest or cost_at(data, end + 1) >= cost_at(data, end)

    cdef bint may_follow_idle(self, Py_ssize_t job, int64_t end) noexcept nogil:
        cdef const Job* data = &self.table.job[job]
        return end == data.earliest or cost_at(data, end - 1) > cost_at(data, end)
