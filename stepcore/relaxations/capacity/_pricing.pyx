"""A bound on what the jobs that are left will cost, from a rent on machine time.

Each job takes its cheapest time on its own, rent included, and the rent of all the time left is paid back.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t

import numpy as np

from stepcore.relaxations.time_indexed._adjacent cimport lowest_bit
from stepcore.dual._relaxation cimport INFINITE
from stepcore.problem._jobs cimport Job, Jobs, Segment, cost_on, segment_at


@cython.final
cdef class Pricing:
    """``edges`` rise from 0 to just past the horizon. ``rate`` is each cell's rent a unit, in fixed point."""

    def __init__(self, Jobs jobs, int64_t scale, edges, rate):
        self.jobs, self.scale, self.edges, self.rate = jobs, scale, edges, rate
        self.income = np.concatenate([[0], np.cumsum(np.diff(edges) * rate)])
        self.total_income = self.rent_by(len(rate) - 1, jobs.horizon)
        self.least = np.full((len(rate), jobs.count), INFINITE, np.int64)
        cdef Py_ssize_t job
        for job in range(jobs.count):
            self.tabulate(job)
        self.least = np.minimum.accumulate(self.least.base[::-1])[::-1].copy()

    def of_all_jobs(self):
        """The bound on every schedule, in fixed point."""
        return sum(self.least.base[0].tolist()) - self.total_income

    cdef Py_ssize_t cell_at(self, int64_t time) noexcept nogil:
        cdef Py_ssize_t cell = 0, count = self.rate.shape[0], half
        while count > 1:
            half = count >> 1
            cell += half * (time >= self.edges[cell + half])
            count -= half
        return cell

    cdef int64_t rent_by(self, Py_ssize_t cell, int64_t time) noexcept nogil:
        return self.income[cell] + self.rate[cell] * (time - self.edges[cell])

    cdef void tabulate(self, Py_ssize_t index) noexcept nogil:
        """Try both ends of each run of completion times on which the cost and the rent are linear."""
        cdef const Job* job = &self.jobs.job[index]
        cdef const Segment* segment
        cdef int64_t time = job.earliest, until, end, value
        cdef Py_ssize_t opening, closing, side
        while time <= job.latest:
            segment = segment_at(job, time)
            opening, closing = self.cell_at(time - job.length), self.cell_at(time)
            until = min(self.edges[opening + 1] + job.length, self.edges[closing + 1]) - 1
            until = min(until, segment.until, job.latest)
            for side in range(2):
                end = until if side else time
                value = self.rent_by(closing, end) - self.rent_by(opening, end - job.length)
                value += self.scale * cost_on(segment, end)
                self.least[opening, index] = min(self.least[opening, index], value)
            time = until + 1

    cdef int64_t bound(
        self, const uint64_t* left, int64_t first, int64_t last, int64_t cost, int64_t slope
    ) noexcept nogil:
        """The bound on a schedule in which the jobs not ``left`` end at some time from ``first`` to ``last``.

        They cost ``cost`` at the first, and ``slope`` more for each unit after it.
        """
        cdef Py_ssize_t cell = self.cell_at(first), word, job
        cdef const int64_t* least = &self.least[cell, 0]
        cdef int64_t total = -self.total_income, best = self.scale * cost + self.rent_by(cell, first), time
        cdef uint64_t bits
        for word in range(self.jobs.count // 64 + 1):
            bits = left[word]
            while bits:
                job = 64 * word + lowest_bit(bits)
                bits &= bits - 1
                if first + self.jobs.job[job].length > self.jobs.job[job].latest or least[job] == INFINITE:
                    return INFINITE
                total += least[job]
        time = first
        while time < last:
            time = min(self.edges[cell + 1], last)
            best = min(best, self.scale * (cost + slope * (time - first)) + self.rent_by(cell, time))
            cell += 1
        return total + best
