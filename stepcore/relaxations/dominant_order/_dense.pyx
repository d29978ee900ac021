"""The Lagrangean subproblem over occurrences and time, as a dynamic program on one row of cells."""

from libc.stdint cimport int32_t, int64_t, uint16_t
from libc.string cimport memcpy, memset

import numpy as np

from stepcore.dual._relaxation cimport INFINITE, Relaxation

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


cdef inline void fill(int32_t* row, int64_t begin, int64_t end, int32_t value) noexcept nogil:
    cdef int64_t t
    for t in range(begin, end):
        row[t] = value


cdef class DenseRelaxation(Relaxation):
    """Take any occurrences, in their order, such that each fits its window, at the least priced cost.

    A copy can be taken only together with its generator; see `Occurrences`.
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

        release, deadline, generators = occurrences.release, occurrences.deadline, occurrences.generators
        first = np.append(0, generators + 1)
        self.first, self.blocks = first, len(generators)
        earliest = np.minimum.accumulate(np.append(release, release.max(initial=0))[::-1])[::-1]
        self.earliest = earliest[first]
        self.latest = np.maximum(np.maximum.accumulate(np.append(0, deadline)), earliest)[first]

        first_start, last_start = release.copy(), deadline - occurrences.length
        first_start[generators] = release[first[:self.blocks]]
        self.cells = np.maximum(last_start - first_start + 1, 0).sum()
        self.work = 0.1 * self.cells + 30 * self.layers
        words = np.where(last_start >= first_start, last_start // GROUP - first_start // GROUP + 1, 0)
        self.first_word = np.append(0, np.cumsum(words))
        self.taken = np.empty(0, np.uint16)

        self.width = group_of(max(self.latest[self.blocks], self.total_length)) + 3 * GROUP
        self.rows = aligned_row(2 * self.width)
        self.row, self.inner = &self.rows[0], &self.rows[self.width]
        self.priced, self.waits_from, self.entry, self.path = np.zeros((4, self.layers + 1), np.int64)

    @property
    def decision_bytes(self):
        return 2 * self.first_word[self.layers]

    def keep_decisions(self):
        """Make room, ``decision_bytes`` of it, for what `evaluate` and dual ascent need to trace a path."""
        self.taken = np.empty(self.first_word[self.layers] + 1, np.uint16)
        return self

    def rounded(self, const int64_t[::1] prices):
        """Prices near these that the cells hold exactly, so that `evaluate` gives their own value."""
        exact = np.array(prices)
        self.set_prices(&prices[0])
        return -(-exact >> self.shift) << self.shift

    def last_path(self):
        """The occurrences that the last solution took."""
        return np.array(self.path[:self.path_length])

    cdef int64_t solve(self, const int64_t* prices, int32_t* counts) noexcept nogil:
        cdef int64_t price_sum = self.set_prices(prices)
        cdef Py_ssize_t block
        if self.taken.shape[0] == 0:
            return -INFINITE
        self.reset_row()
        for block in range(self.blocks - 1, -1, -1):
            self.step_back(block, self.earliest[block], self.latest[block], True)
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
        fill(self.row, self.earliest[self.blocks], self.width, 0 if self.total_length < 0 else UNREACHABLE)
        if self.total_length >= 0:
            self.row[self.total_length] = 0

    cdef void step_back(self, Py_ssize_t block, int64_t low, int64_t high, bint record) noexcept nogil:
        """Turn the cost-to-go after the block into that before it, for the times low to high."""
        cdef Py_ssize_t k = self.first[block + 1] - 1, copy
        cdef int32_t* row = self.row
        cdef int64_t entry = self.release[k], last_start = self.deadline[k] - self.length[k], t
        cdef int64_t shift = self.length[k]
        cdef int32_t cost = <int32_t>min(self.priced[k], CELL_LIMIT)
        fill(row, low, self.earliest[block + 1], row[self.earliest[block + 1]])
        self.waits_from[k] = INFINITE
        if last_start < max(entry, low):
            return
        if k > self.first[block]:
            entry, shift = self.start_inner(k, row, low), self.width
            for copy in range(k - 1, self.first[block] - 1, -1):
                entry = self.step_inner(copy, entry, low, record)
        elif cost >= 0 and self.total_length < 0:
            return  # Where idle time is free, the cost-to-go never falls with time, so only a gain helps.

        cdef int32_t after_waiting = row[entry + shift] + cost
        t = min(entry, high + 1)
        while t > low and row[t - 1] > after_waiting:
            t -= 1
            row[t] = after_waiting
        self.waits_from[k], self.entry[k] = t, entry
        cdef uint16_t* taken = &self.taken[self.first_word[k]] if record else NULL
        self.shift_min(row, max(entry, low), min(last_start, high) + 1, shift, cost, taken)

    cdef int64_t start_inner(self, Py_ssize_t generator, const int32_t* after, int64_t low) noexcept nogil:
        """Set the inner row to the cost-to-go with just the generator left to run, from the returned time."""
        cdef int64_t start = max(self.release[generator], low), end = start + self.length[generator]
        memcpy(self.inner + start, after + end, (self.deadline[generator] - end + 1) * sizeof(int32_t))
        return start

    cdef int64_t step_inner(self, Py_ssize_t copy, int64_t known, int64_t low, bint record) noexcept nogil:
        """Put a copy in front of the inner row. Below the returned time, the row is the same as at it."""
        cdef int64_t start = max(self.release[copy], low), end = self.deadline[copy] - self.length[copy] + 1
        self.waits_from[copy] = INFINITE
        if self.priced[copy] >= 0 or start >= end:
            return known
        fill(self.inner, start, known, self.inner[known])
        self.waits_from[copy], self.entry[copy] = 0, start
        cdef uint16_t* taken = &self.taken[self.first_word[copy]] if record else NULL
        self.shift_min(self.inner, start, end, self.length[copy], <int32_t>self.priced[copy], taken)
        return start

    cdef bint is_taken(self, Py_ssize_t k, int64_t t) noexcept nogil:
        if t < self.waits_from[k] or t + self.length[k] > self.deadline[k]:
            return False
        if t < self.entry[k]:
            return True
        cdef int64_t cell = t - group_of(self.entry[k])
        return self.taken[self.first_word[k] + cell // GROUP] >> cell % GROUP & 1

    cdef void trace(self, int32_t* counts) noexcept nogil:
        cdef Py_ssize_t block, generator, k
        cdef int64_t t = 0
        memset(counts, 0, self.jobs * sizeof(int32_t))
        self.path_length = 0
        for block in range(self.blocks):
            t, generator = max(t, self.earliest[block]), self.first[block + 1] - 1
            if not self.is_taken(generator, t):
                continue
            for k in range(self.first[block], generator + 1):
                t = max(t, self.release[k])
                if k == generator or self.is_taken(k, t):
                    t += self.length[k]
                    counts[self.job[k]] += 1
                    self.path[self.path_length] = k
                    self.path_length += 1
