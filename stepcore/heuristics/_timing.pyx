"""Optimal timing of a sequence under convex costs, after Garey, Tarjan and Wilfong.

Time is measured as the idle time before a job, so that the kinks of a block stay put as the block grows.
Popping a kink shifts the last block left past it, which merges the block with any that it meets.
"""

cimport cython
from libc.stdint cimport int64_t

import numpy as np

_KINK = np.dtype([("time", np.int64), ("weight", np.int64)])


@cython.final
cdef class Timing:
    """The costs of an instance, prepared for timing many sequences."""

    def __init__(self, instance):
        cdef const int64_t[::1] first = instance.costs.first
        cdef const int64_t[::1] after = instance.costs.after
        cdef const int64_t[::1] value = instance.costs.value
        cdef const int64_t[::1] slope = instance.costs.slope
        cdef Py_ssize_t job, piece, count = 0
        cdef int64_t time, cost, rise, step, current
        self.jobs = instance.jobs
        self.length = instance.processing_time
        self.earliest = instance.release_date + instance.processing_time
        self.latest = np.minimum(instance.deadline, instance.horizon)
        self.last_cost = np.zeros(self.jobs, np.int64)
        self.last_slope = np.zeros(self.jobs, np.int64)
        self.first = np.zeros(self.jobs + 1, np.intp)
        self.kinks = np.empty(2 * after.shape[0] + 1, _KINK)
        self.convex = True
        for job in range(self.jobs):
            piece, time, current = first[job], self.earliest[job], 0
            while piece + 1 < first[job + 1] and after[piece + 1] < time:
                piece += 1
            cost = value[piece] + slope[piece] * (time - after[piece])
            while time < self.latest[job]:
                if piece + 1 < first[job + 1] and after[piece + 1] == time:
                    # A jump is a slope that lasts one tick.
                    piece += 1
                    rise, step = value[piece] + slope[piece] - cost, 1
                else:
                    rise, step = slope[piece], self.latest[job] - time
                    if piece + 1 < first[job + 1]:
                        step = min(step, after[piece + 1] - time)
                if time > self.earliest[job] and rise != current:
                    self.convex &= rise > current
                    self.kinks[count] = Kink(time, rise - current)
                    count += 1
                current, cost, time = rise, cost + rise * step, time + step
            self.last_cost[job], self.last_slope[job], self.first[job + 1] = cost, current, count
        self.heap = np.empty(count + self.jobs + 1, _KINK)

    def completions(self, const int64_t[::1] sequence):
        """The completion time at each position, or ``None`` if a deadline must be missed."""
        cdef int64_t[::1] ends = np.empty(sequence.shape[0] + 1, np.int64)
        if self.solve(&sequence[0] if sequence.shape[0] else NULL, sequence.shape[0], &ends[0]) == UNTIMELY:
            return None
        return np.asarray(ends)[:sequence.shape[0]]

    def sigma(self, const int64_t[::1] sequence, int64_t last):
        """The least cost if the sequence ends by t, for t from 0 to ``last``; 2**61 where it cannot."""
        cdef int64_t[::1] costs = np.full(last + 1, UNTIMELY, np.int64)
        if self.completions(sequence) is not None:
            self.profile(last, &costs[0])
        return np.asarray(costs)

    cdef int64_t cost(self, Py_ssize_t job, int64_t completion) noexcept nogil:
        cdef int64_t time = self.latest[job], cost = self.last_cost[job], slope = self.last_slope[job]
        cdef Py_ssize_t kink = self.first[job + 1] - 1
        while kink >= self.first[job] and self.kinks[kink].time > completion:
            cost -= slope * (time - self.kinks[kink].time)
            time, slope = self.kinks[kink].time, slope - self.kinks[kink].weight
            kink -= 1
        return cost - slope * (time - completion)

    cdef int64_t solve(self, const int64_t* sequence, Py_ssize_t count, int64_t* ends) noexcept nogil:
        cdef Py_ssize_t position, job, kink
        cdef int64_t busy = 0, total = 0, end = UNTIMELY
        self.size = self.least_idle = 0
        for position in range(count):
            job = sequence[position]
            busy += self.length[job]
            self.least_idle = max(self.least_idle, self.earliest[job] - busy)
            if self.latest[job] - busy < self.least_idle:
                return UNTIMELY
            for kink in range(self.first[job], self.first[job + 1]):
                if self.kinks[kink].time - busy > self.least_idle:
                    self._push(self.kinks[kink].time - busy, self.kinks[kink].weight)
            ends[position] = busy + self._settle(self.last_slope[job], self.latest[job] - busy)
        for position in range(count - 1, -1, -1):
            job = sequence[position]
            end = ends[position] = min(end, ends[position])
            total += self.cost(job, end)
            end -= self.length[job]
        self.total_length, self.total_cost = busy, total
        return total

    cdef void profile(self, int64_t last, int64_t* sigma) noexcept nogil:
        cdef int64_t time, low, high = last, cost = self.total_cost, slope = 0, kink = 0
        cdef int64_t first = self.total_length + self.least_idle
        # Going left, each kink steepens the line. The times above `high` are done.
        while high >= first:
            low = max(self.heap[0].time + self.total_length, first) if self.size else first
            for time in range(low, high + 1):
                sigma[time] = cost + slope * (kink - time)
            high = min(high, low - 1)
            if low > first:
                cost, slope, kink = cost + slope * (kink - low), slope + self.heap[0].weight, low
                self._pop()
        for time in range(high + 1):
            sigma[time] = UNTIMELY

    cdef int64_t _settle(self, int64_t slope, int64_t most_idle) noexcept nogil:
        """Shift the last block left while that costs nothing, and return the idle time before it."""
        while self.size and self.heap[0].time > self.least_idle:
            if self.heap[0].time < most_idle and slope < self.heap[0].weight:
                break
            slope -= self.heap[0].weight
            self._pop()
        if slope < 0:
            self._push(most_idle, -slope)
            return most_idle
        if self.size and self.heap[0].time > self.least_idle:
            self.heap[0].weight -= slope
            return self.heap[0].time
        return self.least_idle

    cdef void _push(self, int64_t time, int64_t weight) noexcept nogil:
        cdef Py_ssize_t hole = self.size
        self.size += 1
        while hole and self.heap[(hole - 1) >> 1].time < time:
            self.heap[hole] = self.heap[(hole - 1) >> 1]
            hole = (hole - 1) >> 1
        self.heap[hole].time, self.heap[hole].weight = time, weight

    cdef void _pop(self) noexcept nogil:
        cdef Py_ssize_t hole = 0, child = 1
        self.size -= 1
        cdef Kink moved = self.heap[self.size]
        while child < self.size:
            child += child + 1 < self.size and self.heap[child + 1].time > self.heap[child].time
            if self.heap[child].time <= moved.time:
                break
            self.heap[hole] = self.heap[child]
            hole, child = child, 2 * child + 1
        self.heap[hole] = moved
