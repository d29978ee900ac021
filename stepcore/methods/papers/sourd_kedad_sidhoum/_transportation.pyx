"""The Hungarian algorithm for transportation with unit demands, as in section 2.2 of the paper.

The paper's lists are intersections of bit sets: F_i is ``tight[i] & free``, and E_ij is
``owned[i] & tight[j]``. Each path between jobs carries as many slots as it can at once.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from stepcore.runtime._clock cimport Clock

import numpy as np


cdef extern from "stepcore/methods/papers/sourd_kedad_sidhoum/rows.h" nogil:
    void lower_duals(int64_t* dual, const int64_t* cost, int64_t job_dual, int64_t words)
    int64_t least_difference(const int64_t* cost, const int64_t* dual, int64_t words)
    void mark_tight(uint64_t* bits, const int64_t* cost, const int64_t* dual, int64_t job_dual, int64_t words)
    void select_duals(int64_t* copy, const int64_t* dual, const uint64_t* bits, int64_t other, int64_t words)
    void raise_duals(int64_t* dual, const uint64_t* bits, int64_t rise, int64_t words)
    int64_t count_common(const uint64_t* first, const uint64_t* second, int64_t words)
    int popcount "__builtin_popcountll"(uint64_t)
    int lowest_bit "__builtin_ctzll"(uint64_t)

# The dual of a slot that takes no part, so low that no edge to it is ever tight.
cdef int64_t OUTSIDE = -(<int64_t>1 << 62)
cdef uint64_t EVERY_BIT = ~(<uint64_t>0)


cdef aligned_zeros(Py_ssize_t count):
    """A vector load that straddles two cache lines takes twice as long."""
    spare = np.zeros(count + 8, np.int64)
    skipped = -spare.ctypes.data % 64 // 8
    return spare[skipped:skipped + count]


@cython.final
cdef class Transportation:
    """Job j needs ``lengths[j]`` of the slots, and the idle job takes the rest. Fill in `costs` first.

    The largest cost times the number of slots must stay below 2**57.
    """

    def __init__(self, lengths, Py_ssize_t slots, Clock clock not None):
        cdef Py_ssize_t rows = len(lengths) + 1, words = slots // 64 + 1
        self.idle, self.slots, self.clock = rows - 1, slots, clock
        self.cost = aligned_zeros(rows * 64 * words).reshape(rows, -1)
        self.supply = np.append(lengths, 0).astype(np.int64)
        self.job_dual, self.missing, self.slack = np.zeros((3, rows), np.int64)
        self.slot_dual, self.reached_dual = aligned_zeros(64 * words), aligned_zeros(64 * words)
        self.tight = np.zeros((rows, words), np.uint64)
        self.owned = np.zeros((rows + 1, words), np.uint64)
        self.reached = np.zeros(words, np.uint64)
        self.rows, self.takes_from = np.zeros((2, rows), np.intp)
        self.busy_words = np.zeros(words, np.intp)

    @property
    def costs(self):
        """The cost of each slot to each job, and in the last row to the idle job."""
        return np.asarray(self.cost)[:, :self.slots]

    @property
    def duals(self):
        return np.asarray(self.job_dual)

    def assign(self):
        """Solve for every job and slot. If the clock stops it, the value is a lower bound."""
        cdef int64_t[::1] jobs = np.arange(self.idle + 1, dtype=np.int64)
        cdef int64_t value
        with nogil:
            value = self.solve(&jobs[0], self.idle, 0, self.slots, INT64_MAX)
        return value

    def slots_of(self, Py_ssize_t job):
        """The job's slots after `assign`, in order."""
        words = np.asarray(self.owned[job]).astype("<u8")
        return np.flatnonzero(np.unpackbits(words.view(np.uint8), bitorder="little"))

    cdef int64_t solve(
        self, const int64_t* jobs, Py_ssize_t count, Py_ssize_t begin, Py_ssize_t end, int64_t limit
    ) noexcept nogil:
        cdef Py_ssize_t at
        cdef int64_t value
        self.supply[self.idle] = end - begin
        for at in range(count):
            self.rows[at] = jobs[at]
            self.supply[self.idle] -= self.supply[jobs[at]]
        self.rows[count], self.row_count = self.idle, count + 1
        self.first_word = begin >> 6
        self.words = ((end - 1) >> 6) + 1 - self.first_word
        self.optimal = False
        value = self._start_duals(begin, end)
        if value > limit:
            return value
        self._start_matching(begin, end)
        # The paper's limit of n dual updates holds only between two augmentations, so none is set.
        while self.unmatched:
            if self.clock.stopped():
                return value
            if not self._search():
                value += self._update_duals() * self.unmatched
                if value > limit:
                    return value
        self.optimal = True
        return value

    cdef Py_ssize_t slot_of(self, Py_ssize_t job, int64_t rank) noexcept nogil:
        cdef Py_ssize_t word = self.first_word
        cdef uint64_t bits = self.owned[job, word]
        while bits == 0 or popcount(bits) < rank:
            if bits:
                rank -= popcount(bits)
            word += 1
            bits = self.owned[job, word]
        for _ in range(rank - 1):
            bits &= bits - 1
        return 64 * word + lowest_bit(bits)

    cdef int64_t _start_duals(self, Py_ssize_t begin, Py_ssize_t end) noexcept nogil:
        """Give each slot the highest dual that the jobs' duals allow, and return the dual value."""
        cdef Py_ssize_t at, row, slot, first = 64 * self.first_word
        cdef int64_t* dual = &self.slot_dual[0]
        cdef const int64_t* idle_cost = &self.cost[self.idle, 0]
        cdef int64_t value = 0, drift = self.job_dual[self.idle]
        for slot in range(first, begin):
            dual[slot] = OUTSIDE
        for slot in range(begin, end):
            dual[slot] = idle_cost[slot]
        for slot in range(end, first + 64 * self.words):
            dual[slot] = OUTSIDE
        self.job_dual[self.idle] = 0
        for at in range(self.row_count - 1):
            row = self.rows[at]
            self.job_dual[row] -= drift
            value += self.supply[row] * self.job_dual[row]
            lower_duals(dual + first, &self.cost[row, first], self.job_dual[row], self.words)
        for slot in range(begin, end):
            value += dual[slot]
        return value

    cdef void _start_matching(self, Py_ssize_t begin, Py_ssize_t end) noexcept nogil:
        """Keep those edges of the last matching that are still tight."""
        cdef Py_ssize_t at, row, word, first = self.first_word
        cdef uint64_t* free = &self.owned[self.idle + 1, first]
        cdef uint64_t* owned
        cdef const uint64_t* tight
        for word in range(self.words):
            free[word] = EVERY_BIT
        free[0] &= EVERY_BIT << (begin & 63)
        free[self.words - 1] &= EVERY_BIT >> (-end & 63)
        self.unmatched = 0
        for at in range(self.row_count):
            row = self.rows[at]
            self._mark_tight(row, first, self.words)
            owned, tight = &self.owned[row, first], &self.tight[row, first]
            for word in range(self.words):
                owned[word] &= tight[word] & free[word]
                free[word] ^= owned[word]
            self.missing[row] = self.supply[row] - count_common(owned, owned, self.words)
            if self.missing[row] < 0:
                # Only the idle job's share changes between solves. Its surplus is set free.
                self._move(row, self.idle + 1, -self.missing[row])
                self.missing[row] = 0
            self.unmatched += self.missing[row]

    cdef bint _search(self) noexcept nogil:
        """Search the graph of jobs from the free slots. Return whether the matching grew."""
        cdef Py_ssize_t at, row, word, busy, each, giver = self.idle + 1, expanded = 0
        cdef Py_ssize_t* busy_words = &self.busy_words[0]
        cdef const uint64_t* owned
        cdef const uint64_t* tight
        cdef uint64_t common
        cdef bint grown = False
        self.reached_count = 0
        while self.unmatched and self.reached_count < self.row_count:
            owned, busy = &self.owned[giver, 0], 0
            for word in range(self.first_word, self.first_word + self.words):
                busy_words[busy] = word
                busy += owned[word] != 0
            for at in range(self.reached_count, self.row_count):
                row = self.rows[at]
                tight, common = &self.tight[row, 0], 0
                for each in range(busy):
                    common |= tight[busy_words[each]] & owned[busy_words[each]]
                if common:
                    self.rows[at] = self.rows[self.reached_count]
                    self.rows[self.reached_count] = row
                    self.reached_count += 1
                    self.takes_from[row] = giver
                    if self.missing[row]:
                        grown |= self._augment(row)
            if expanded == self.reached_count:
                break
            giver = self.rows[expanded]
            expanded += 1
        return grown

    cdef bint _augment(self, Py_ssize_t last) noexcept nogil:
        """Pass slots along the search's path to this job, unless an earlier augmentation has used it up."""
        cdef Py_ssize_t giver, row = last, first = self.first_word
        cdef int64_t count = self.missing[last]
        while row <= self.idle:
            giver = self.takes_from[row]
            count = min(count, count_common(&self.tight[row, first], &self.owned[giver, first], self.words))
            if count == 0:
                return False
            row = giver
        row = last
        while row <= self.idle:
            self._move(self.takes_from[row], row, count)
            row = self.takes_from[row]
        self.missing[last] -= count
        self.unmatched -= count
        return True

    cdef void _move(self, Py_ssize_t giver, Py_ssize_t taker, int64_t count) noexcept nogil:
        """Hand over the giver's first slots among those that the taker can use."""
        cdef Py_ssize_t word = self.first_word
        cdef uint64_t usable, kept
        while count:
            usable = self.owned[giver, word]
            if taker <= self.idle:
                usable &= self.tight[taker, word]
            if usable:
                kept = 0
                if popcount(usable) <= count:
                    count -= popcount(usable)
                else:
                    kept = usable
                    while count:
                        kept, count = kept & (kept - 1), count - 1
                self.owned[giver, word] ^= usable ^ kept
                self.owned[taker, word] |= usable ^ kept
            word += 1

    cdef int64_t _update_duals(self) noexcept nogil:
        """Raise the duals of the reached slots until a new edge is tight, and return the rise."""
        cdef Py_ssize_t at, row, word, first = self.first_word, last = self.first_word + self.words - 1
        cdef uint64_t* reached = &self.reached[0]
        cdef int64_t rise = INT64_MAX
        self.dual_updates += 1
        for word in range(first, last + 1):
            reached[word] = self.owned[self.idle + 1, word]
        for at in range(self.reached_count):
            row = self.rows[at]
            for word in range(first, last + 1):
                reached[word] |= self.owned[row, word]
        for at in range(self.reached_count):
            row = self.rows[at]
            for word in range(first, last + 1):
                self.tight[row, word] &= reached[word]
        while reached[first] == 0:
            first += 1
        while reached[last] == 0:
            last -= 1

        cdef Py_ssize_t slot = 64 * first, words = last + 1 - first
        select_duals(&self.reached_dual[slot], &self.slot_dual[slot], reached + first, OUTSIDE, words)
        for at in range(self.reached_count, self.row_count):
            row = self.rows[at]
            self.slack[row] = least_difference(&self.cost[row, slot], &self.reached_dual[slot], words)
            self.slack[row] -= self.job_dual[row]
            rise = min(rise, self.slack[row])
        raise_duals(&self.slot_dual[slot], reached + first, rise, words)
        for at in range(self.row_count):
            row = self.rows[at]
            if at < self.reached_count:
                self.job_dual[row] -= rise
            elif self.slack[row] == rise:
                self._mark_tight(row, first, words)
        return rise

    cdef void _mark_tight(self, Py_ssize_t row, Py_ssize_t first, Py_ssize_t words) noexcept nogil:
        cdef const int64_t* cost = &self.cost[row, 64 * first]
        mark_tight(&self.tight[row, first], cost, &self.slot_dual[64 * first], self.job_dual[row], words)
