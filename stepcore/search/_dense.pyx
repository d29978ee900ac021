"""The Lagrangean subproblem over occurrences and time, as a dynamic program on one row of cells."""

from libc.stdint cimport int32_t, int64_t, uint16_t
from libc.string cimport memset

import numpy as np

from stepcore.search._dual cimport INFINITE, Relaxation

# A cell holds a sum below CELL_LIMIT in size, or UNREACHABLE plus such a sum.
cdef int64_t CELL_LIMIT = 1 << 29
cdef int32_t UNREACHABLE = 1 << 30

_LEVELS = ("portable", "avx2", "avx512")


def instruction_sets():
    """The versions of the inner loop that this processor runs, slowest first."""
    return tuple([name for level, name in enumerate(_LEVELS) if shift_min_for(level) != NULL])


def fastest_instruction_set():
    return max(instruction_sets(), key=_LEVELS.index)


def aligned_row(Py_ssize_t cells):
    spare = np.zeros(cells + 3 * GROUP, np.int32)
    return spare[-spare.ctypes.data % (4 * GROUP) // 4:]


cdef class DenseRelaxation(Relaxation):
    """Take any occurrences, in their order, such that each fits its window, at the least priced cost.

    With ``total_length``, for occurrences without release dates, their lengths must add up to it.
    Cells have 32 bits, so prices are rounded and costs rounded down as needed. The bound stays valid.
    """

    def __init__(
        self, occurrences, jobs, fixed_point, omission=None, total_length=None, instruction_set=None
    ):
        Relaxation.__init__(self, jobs, fixed_point.limit, omission)
        self.shift_min = shift_min_for(_LEVELS.index(instruction_set or fastest_instruction_set()))
        if self.shift_min == NULL:
            raise ValueError(f"this processor does not run {instruction_set}")
        self.layers = len(occurrences)
        self.job, self.length = occurrences.job, occurrences.length
        self.release, self.deadline = occurrences.release, occurrences.deadline
        self.cost = occurrences.cost * fixed_point.scale
        self.total_length = -1 if total_length is None else total_length

        release, deadline = occurrences.release, occurrences.deadline
        last = max(deadline.max(initial=0), release.max(initial=0), self.total_length)
        earliest = np.minimum.accumulate(np.append(release, release.max(initial=0))[::-1])[::-1].copy()
        self.earliest = earliest
        self.latest = np.maximum(np.maximum.accumulate(np.append(0, deadline)), earliest)

        last_start = deadline - occurrences.length
        self.cells = np.maximum(last_start - release + 1, 0).sum()
        words = np.where(last_start >= release, last_start // GROUP - release // GROUP + 1, 0)
        self.first_word = np.append(0, np.cumsum(words))
        self.taken = np.empty(0, np.uint16)
        self.row = aligned_row(last + 1)
        self.priced, self.waits_from, self.path = np.zeros((3, self.layers + 1), np.int64)

    @property
    def decision_bytes(self):
        return 2 * self.first_word[self.layers]

    def keep_decisions(self):
        """Make room, ``decision_bytes`` of it, for what `evaluate` and dual ascent need to trace a path."""
        self.taken = np.empty(self.first_word[self.layers] + 1, np.uint16)
        return self

    def last_path(self):
        """The occurrences that the last solution took."""
        return np.array(self.path[:self.path_length])

    cdef int64_t solve(self, const int64_t* prices, int32_t* counts) noexcept nogil:
        cdef int64_t price_sum = self.set_prices(prices)
        cdef Py_ssize_t k
        if self.taken.shape[0] == 0:
            return -INFINITE
        self.reset_row()
        for k in range(self.layers - 1, -1, -1):
            self.step_back(k, self.earliest[k], self.latest[k], &self.taken[self.first_word[k]])
        self.trace(counts)
        if self.row[self.earliest[0]] >= CELL_LIMIT:
            return INFINITE
        return (self.row[self.earliest[0]] - price_sum) * (<int64_t>1 << self.shift)

    cdef int64_t set_prices(self, const int64_t* prices) noexcept nogil:
        """Price every occurrence, and return the sum of the prices in the same unit."""
        cdef Py_ssize_t k, job
        cdef int64_t priced, size = 0, price_sum = 0
        cdef bint costly_paths_count = self.total_length >= 0
        for k in range(self.layers):
            priced = self.cost[k] + prices[self.job[k]]
            size += max(-priced, priced if costly_paths_count else 0)
        self.shift = 0
        while (size >> self.shift) + self.layers >= CELL_LIMIT:
            self.shift += 1
        # Prices round up, so that none falls below its floor.
        for k in range(self.layers):
            self.priced[k] = (self.cost[k] >> self.shift) - (-prices[self.job[k]] >> self.shift)
        for job in range(self.jobs):
            price_sum -= -prices[job] >> self.shift
        return price_sum

    cdef void reset_row(self) noexcept nogil:
        cdef Py_ssize_t t
        cdef int32_t* row = &self.row[0]
        cdef int32_t at_end = 0 if self.total_length < 0 else UNREACHABLE
        for t in range(self.earliest[self.layers], self.row.shape[0]):
            row[t] = at_end
        if self.total_length >= 0:
            row[self.total_length] = 0

    cdef void step_back(self, Py_ssize_t k, int64_t low, int64_t high, uint16_t* taken) noexcept nogil:
        """Turn the cost-to-go after occurrence k into that before it, for the times low to high."""
        cdef int32_t* row = &self.row[0]
        cdef int64_t release = self.release[k], last_start = self.deadline[k] - self.length[k], t
        cdef int32_t cost = <int32_t>min(self.priced[k], CELL_LIMIT)
        cdef int32_t after_waiting = row[self.earliest[k + 1]]
        for t in range(low, self.earliest[k + 1]):
            row[t] = after_waiting

        self.waits_from[k] = INFINITE
        # Where idle time is free, the cost-to-go never falls with time, so only a gain is worth taking.
        if last_start < release or (cost >= 0 and self.total_length < 0):
            return
        after_waiting = row[release + self.length[k]] + cost
        t = min(release, high + 1)
        while t > low and row[t - 1] > after_waiting:
            t -= 1
            row[t] = after_waiting
        self.waits_from[k] = t
        self.shift_min(row, max(release, low), min(last_start, high) + 1, self.length[k], cost, taken)

    cdef void trace(self, int32_t* counts) noexcept nogil:
        cdef Py_ssize_t k
        cdef int64_t t = 0, cell
        memset(counts, 0, self.jobs * sizeof(int32_t))
        self.path_length = 0
        for k in range(self.layers):
            t = max(t, self.earliest[k])
            if t < self.waits_from[k] or t + self.length[k] > self.deadline[k]:
                continue
            cell = t - group_of(self.release[k])
            if t < self.release[k] or self.taken[self.first_word[k] + cell // GROUP] >> cell % GROUP & 1:
                t = max(t, self.release[k]) + self.length[k]
                counts[self.job[k]] += 1
                self.path[self.path_length] = k
                self.path_length += 1
