"""The jobs' subproblems: each takes the time at which its cost plus the price of its machine time is least.

That total is linear except where the job's start or end meets an edge, or its end a kink of its cost. So the
work does not depend on the horizon. All sums are in fixed point.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t

import numpy as np

from stepcore.dual._relaxation cimport INFINITE
from stepcore.problem._jobs cimport Job, Jobs, Segment, cost_on, segment_at
from stepcore.runtime._bits cimport lowest_bit
from stepcore.runtime._clock cimport Clock


@cython.final
cdef class Pricing:
    """``edges`` rise from 0 to past the horizon, and ``rate`` is each interval's price for a unit of time.

    A job may also be left out, at its entry of ``omission``.
    """

    def __init__(self, Jobs jobs, int64_t scale, edges, rate, omission):
        self.jobs, self.scale, self.edges, self.rate, self.omission = jobs, scale, edges, rate, omission
        self.income = np.concatenate([[0], np.cumsum(np.diff(edges) * rate)])
        self.total_income = self.price_until(self.interval_at(jobs.horizon), jobs.horizon)

    def cheapest(self, const int64_t[::1] hints, Clock clock):
        """Each job's least total and its completion time, 0 if left out. ``None`` if the clock stops.

        Good ``hints`` at the times save work.
        """
        cdef int64_t[::1] least = np.array(self.omission), ends = np.zeros(self.jobs.count, np.int64)
        cdef Py_ssize_t index
        cdef const Job* job
        cdef int64_t end, start, total
        cdef double work = 0
        cdef Scan found
        with nogil:
            for index in range(self.jobs.count):
                job, end = &self.jobs.job[index], hints[index]
                found = Scan(least[index], 0, -INFINITE, 0, 0, NULL)
                if job.earliest <= end <= job.latest:
                    start, total = end - job.length, self.scale * cost_on(segment_at(job, end), end)
                    total += self.price_until(self.interval_at(end), end)
                    total -= self.price_until(self.interval_at(start), start)
                    if total < found.least:
                        found.least, found.cheapest_end = total, end
                work += 150 + 6 * self.scan(index, &found)
                least[index], ends[index] = found.least, found.cheapest_end
                if work > 1e5 or index + 1 == self.jobs.count:
                    if clock.spend(work):
                        with gil:
                            return None
                    work = 0
        return np.asarray(least), np.asarray(ends)

    def windows(self, const int64_t[::1] most):
        """Narrower windows, outside which each job's total is above its entry of ``most``."""
        cdef int64_t[:, ::1] limits = np.empty((2, self.jobs.count), np.int64)
        cdef Py_ssize_t index
        cdef Scan found
        with nogil:
            for index in range(self.jobs.count):
                found = Scan(INFINITE, 0, most[index], self.jobs.horizon + 1, 0, NULL)
                self.scan(index, &found)
                limits[0, index], limits[1, index] = found.first, found.last
        return tuple(np.asarray(limits))

    def tabulate(self):
        """Prepare for `bound`."""
        least = np.tile(self.omission, (self.rate.shape[0], 1))
        self.least = least
        cdef Py_ssize_t index
        cdef Scan found
        with nogil:
            for index in range(self.jobs.count):
                found = Scan(INFINITE, 0, INFINITE, 0, 0, &self.least[0, index])
                self.scan(index, &found)
        np.minimum.accumulate(least[::-1], out=least[::-1])
        return self

    cdef Py_ssize_t interval_at(self, int64_t time) noexcept nogil:
        cdef Py_ssize_t interval = 0, count = self.rate.shape[0], half
        while count > 1:
            half = count >> 1
            interval += half * (time >= self.edges[interval + half])
            count -= half
        return interval

    cdef int64_t price_until(self, Py_ssize_t interval, int64_t time) noexcept nogil:
        return self.income[interval] + self.rate[interval] * (time - self.edges[interval])

    cdef Py_ssize_t scan(self, Py_ssize_t index, Scan* found) noexcept nogil:
        """Try both ends of each run of completion times with a linear total, and return how many they are."""
        cdef const Job* job = &self.jobs.job[index]
        cdef const Segment* segment = job.first
        cdef const int64_t* edges = &self.edges[0]
        cdef const int64_t* rate = &self.rate[0]
        cdef Py_ssize_t opening, closing, tried = 0
        cdef int64_t end, limit, before, slope, cost, total, delay, to_opening, to_closing
        cdef int64_t length = job.length
        cdef Scan scan = found[0]
        while segment <= job.last:
            end, limit = max(segment.after + 1, job.earliest), min(segment.until, job.latest)
            segment += 1
            if end > limit:
                continue
            cost, slope = self.scale * cost_on(segment - 1, end), 0
            if end < limit:
                slope = self.scale * (segment - 1).slope
            opening, closing = self.interval_at(end - length), self.interval_at(end)
            total = cost + self.price_until(closing, end) - self.price_until(opening, end - length)
            before, delay = end, 0
            # No price is negative, so the times at which the cost alone is too high can be passed over.
            while slope < 0 or cost < scan.least or cost <= scan.most:
                if total < scan.least:
                    scan.least, scan.cheapest_end = total, end
                if total <= scan.most:
                    scan.first, scan.last = min(scan.first, before), end
                if scan.by_start != NULL:
                    lower(scan.by_start + opening * self.jobs.count, total)
                if end == limit:
                    break
                to_opening, to_closing = edges[opening + 1] - end + length, edges[closing + 1] - end
                delay = min(to_opening, to_closing, limit - end)
                if total <= scan.most:
                    scan.last = end + delay
                before, end, cost = end, end + delay, cost + slope * delay
                total += (slope + rate[closing] - rate[opening]) * delay
                opening += delay == to_opening
                closing += delay == to_closing
                tried += 1
        found[0] = scan
        return tried

    cdef int64_t bound(
        self, const uint64_t* left, int64_t first, int64_t last, int64_t cost, int64_t slope
    ) noexcept nogil:
        """The bound on one machine if the jobs not ``left`` end at some time from ``first`` to ``last``.

        They cost ``cost`` at the first, and ``slope`` more for each unit after it.
        """
        cdef Py_ssize_t interval = self.interval_at(first), word, job
        cdef const int64_t* least = &self.least[interval, 0]
        cdef int64_t total = -self.total_income, time = first
        cdef int64_t best = self.scale * cost + self.price_until(interval, first)
        cdef uint64_t bits
        for word in range(self.jobs.count // 64 + 1):
            bits = left[word]
            while bits:
                job = 64 * word + lowest_bit(bits)
                bits &= bits - 1
                if first + self.jobs.job[job].length > self.jobs.job[job].latest or least[job] == INFINITE:
                    return INFINITE
                total += least[job]
        while time < last:
            time = min(self.edges[interval + 1], last)
            best = min(best, self.scale * (cost + slope * (time - first)) + self.price_until(interval, time))
            interval += 1
        return total + best


cdef inline void lower(int64_t* cell, int64_t value) noexcept nogil:
    cell[0] = min(cell[0], value)
